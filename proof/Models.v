(** The models of a partial formula, each as the word of its false literals that may still occur. *)
From Smallunsat Require Export Solver.

(** Adds the model with each choice of values for the variables of these positive literals. *)
Fixpoint extensions (variables : list word) (M : word) (found : list word) : list word :=
  match variables with
  | [] => M :: found
  | v :: rest => extensions rest (union M v) (extensions rest (union M (negated v)) found)
  end.

(** Files the models by their sizes. *)
Fixpoint with_size (size M : word) (groups : list (word * list word)) : list (word * list word) :=
  match groups with
  | [] => [(size, [M])]
  | (own, models) :: rest =>
      if (own =? size)%uint63 then (own, M :: models) :: rest
      else if (size <? own)%uint63 then (size, [M]) :: groups else (own, models) :: with_size size M rest
  end.

Fixpoint has_part (M : word) (models : list word) : bool :=
  match models with [] => false | M' :: rest => subset M' M || has_part M rest end.

(** Forgets the literals that are not [open], drops each model that contains another, and puts the smallest first. *)
Definition narrowed (open : word) (models : list word) : list word :=
  let groups := fold_left (fun groups M => let M := inter M open in with_size (ones M) M groups) models [] in
  let keep kept M := if has_part M kept then kept else M :: kept in
  rev_append (fold_left (fun kept group => fold_left keep (snd group) kept) groups []) [].

(** From the solutions with the pivot false. A free variable matters only if both its literals are [open]. *)
Definition models_from (all : list word) (open : word) : list word :=
  let undecided := inter (inter open (negated open)) positives in
  fold_left (fun found s => extensions (singles (minus undecided (both_signs s))) (inter s open) found) all [].

(** Those that satisfy a further clause, with these [known] literals and [fresh] variables. *)
Definition surviving (known : word) (fresh : list word) (models : list word) : list word :=
  match fresh with
  | [] => filter (fun M => negb (subset known M)) models
  | _ =>
      let all_fresh := union_of fresh in let choices := extensions fresh nothing [] in
      let satisfying := filter (fun choice => negb (subset all_fresh choice)) choices in
      fold_left (fun found M =>
          fold_left (fun found choice => union M choice :: found) (if subset known M then satisfying else choices) found)
        models []
  end.

(** [P] has the variables up to [n], among them the pivot [t], and [R] is still to come. *)
Record Modelled (t : Z) (n : nat) (P R : formula) (models : list word) : Prop := {
  models_sound : forall M, In M models -> exists a, failures a P = 0 /\
    forall l, 1 <= degree l R -> (Z.abs l <= Z.of_nat n)%Z -> l <> t -> value a l = false -> has l M = true;
  models_whole : forall a, failures a P = 0 -> exists M, In M models /\ Extends a M }.

Definition Confines (t : Z) (n : nat) (R : formula) (open : word) :=
  forall l, 1 <= degree l R -> (Z.abs l <= Z.of_nat n)%Z -> l <> t -> has l open = true.

Lemma narrowed_models t n P R open models : Confines t n R open ->
  Modelled t n P R models -> Modelled t n P R (narrowed open models).
Admitted.

Lemma first_models t n clauses R open : Small t -> n <= 31 -> Within (Z.of_nat n) (formula_of clauses) ->
  (forall a, failures a (formula_of clauses) = 0 -> value a t = false) -> Confines t n R open -> ~ In 0%Z (concat R) ->
  Modelled t n (formula_of clauses) R (models_from (solutions clauses (single t)) open).
Admitted.

(** The clause [C] has the literals [known], perhaps the pivot, and the next [fresh] variables. *)
Lemma surviving_models t n P C R known fresh models : n + fresh <= 31 -> Within (Z.of_nat n) P ->
  (1 <= t <= Z.of_nat n)%Z -> (forall a, failures a P = 0 -> value a t = false) ->
  (forall l, has l known = true -> (Z.abs l <= Z.of_nat n)%Z /\ l <> t) ->
  (forall l, l <> t -> In l C <-> has l known = true \/ In l (variables_after (Z.of_nat n) fresh)) ->
  Modelled t n P (C :: R) models ->
  Modelled t (n + fresh) (C :: P) R (surviving known (map single (variables_after (Z.of_nat n) fresh)) models).
Admitted.
