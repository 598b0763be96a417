(** The shape of some clauses is the list of their holes. Its order matters only for speed. *)
From Smallunsat Require Export Renaming Deficiency.

Notation shape := (list nat).

Definition shape_of (k : nat) (F : formula) : shape := map (fun C => k - length C) F.

(** The shape of the clauses that hold a literal. *)
Definition around (k : nat) (l : Z) (F : formula) : shape := shape_of k (filter (mem l) F).

(** The most holes come first, so the many full clauses are a tail that shapes share. *)
Fixpoint with_clause (h : nat) (s : shape) : shape :=
  match s with h' :: rest => if h' <=? h then h :: s else h' :: with_clause h rest | [] => [h] end.

Definition joined (s sorted : shape) : shape := fold_right with_clause sorted s.
Definition in_order (s : shape) : shape := joined s [].

Lemma with_clause_perm h s : Permutation (with_clause h s) (h :: s).
Admitted.

Lemma joined_perm s s' : Permutation (joined s s') (s ++ s').
Admitted.

Lemma in_order_perm s : Permutation (in_order s) s.
Admitted.

Lemma in_order_eq s s' : Permutation s s' -> in_order s = in_order s'.
Admitted.

Definition equal_shapes : shape -> shape -> bool := equal_lists Nat.eqb.

Lemma equal_shapes_iff s s' : equal_shapes s s' = true <-> s = s'.
Admitted.

Fixpoint without_clause (h : nat) (s : shape) : option shape :=
  match s with
  | [] => None
  | h' :: rest =>
      if h' =? h then Some rest else match without_clause h rest with Some s => Some (h' :: s) | None => None end
  end.

Lemma without_clause_perm h s s' : Permutation s (h :: s') ->
  exists rest, without_clause h s = Some rest /\ Permutation rest s'.
Admitted.

(** What is left of [s] without the [part], if it has that. *)
Fixpoint less (s part : shape) : option shape :=
  match part with
  | [] => Some s
  | h :: part => match without_clause h s with Some s => less s part | None => None end
  end.

Lemma less_perm s part s' : Permutation s (part ++ s') -> exists rest, less s part = Some rest /\ Permutation rest s'.
Admitted.

(** Each part with at most so many clauses, and its rest. Once a clause is [passed], so are equal ones after it. *)
Fixpoint parts_after (passed : option nat) (most : nat) (s : shape) : list (shape * shape) :=
  match most, s with
  | S fewer, h :: rest =>
      let is_left := match passed with Some h' => h' =? h | None => false end in
      if is_left && forallb (Nat.eqb h) rest then [([], s)]
      else (if is_left then [] else map (fun '(a, b) => (h :: a, b)) (parts_after None fewer rest)) ++
           map (fun '(a, b) => (a, h :: b)) (parts_after (Some h) most rest)
  | _, _ => [([], s)]
  end.

Definition parts_of := parts_after None.

Lemma parts_complete most s a b : Permutation s (a ++ b) -> length a <= most ->
  exists a' b', In (a', b') (parts_of most s) /\ Permutation a' a /\ Permutation b' b.
Admitted.

Definition short_clauses (s : shape) : shape := filter (Nat.ltb 0) s.
Definition literal_count (k : nat) (s : shape) : nat := sum (fun h => k - h) s.

(** Adds up a value of the holes. *)
Fixpoint amount (w : nat -> Z) (s : shape) : Z := match s with [] => 0 | h :: rest => w h + amount w rest end%Z.

Lemma amount_app w s s' : (amount w (s ++ s') = amount w s + amount w s')%Z.
Admitted.

Lemma amount_perm w s s' : Permutation s s' -> amount w s = amount w s'.
Admitted.

Fixpoint power_of_two (n : nat) : positive := match n with 0 => 1 | S n => (power_of_two n)~0 end.

(** How much the clauses exclude at most, if all assignments together weigh [2^k]. *)
Definition share : shape -> Z := amount (fun h => Z.pos (power_of_two h)).

Lemma unsat_share k F : (forall C, In C F -> is_clause k C) -> Unsat F ->
  (Z.pos (power_of_two k) <= share (shape_of k F))%Z.
Admitted.

Lemma shape_of_app k F G : shape_of k (F ++ G) = shape_of k F ++ shape_of k G.
Proof. apply map_app. Qed.

Lemma around_app k l F G : around k l (F ++ G) = around k l F ++ around k l G.
Admitted.

Lemma around_length k l F : length (around k l F) = degree l F.
Admitted.

Lemma copy_shape k r F G : Copy r F G -> Permutation (shape_of k G) (shape_of k F).
Admitted.

Lemma copy_around k r F G l : Renaming r -> Copy r F G -> Permutation (around k (r l) G) (around k l F).
Admitted.

(** * Variables *)

Definition variables_of (F : formula) : list Z := nodup Z.eq_dec (map Z.abs (concat F)).
Definition variable_count (F : formula) : nat := length (variables_of F).

(** The variables are just those from 1 to [n]. *)
Definition Numbered (n : nat) (F : formula) := forall v, In v (map Z.abs (concat F)) <-> (1 <= v <= Z.of_nat n)%Z.

Lemma numbered_count n F : Numbered n F -> variable_count F = n.
Admitted.

Lemma copy_variable_count r F G : Renaming r -> Copy r F G -> variable_count G = variable_count F.
Admitted.

(** Fewer variables are still to come than clauses. *)
Lemma few_variables_to_come P R : Unsat (P ++ R) -> Minimal (P ++ R) -> ~ In 0%Z (concat R) ->
  variable_count P <= variable_count (P ++ R) <= variable_count P + (length R - 1).
Admitted.

(** * Isomorphism *)

Definition Alike (F G : formula) := exists r, Renaming r /\ Copy r F G.

Lemma copy_compose r q F G H : Copy r F G -> Copy q G H -> Copy (fun l => q (r l)) F H.
Admitted.

Lemma alike_perm F G : Permutation F G -> Alike F G.
Admitted.

Lemma alike_trans F G H : Alike F G -> Alike G H -> Alike F H.
Admitted.

Lemma alike_sym F G : Alike F G -> Alike G F.
Admitted.
