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
Proof. induction s as [|h' s IH]; simpl; auto. destruct (h' <=? h); auto. rewrite IH. constructor. Qed.

Lemma joined_perm s s' : Permutation (joined s s') (s ++ s').
Proof. induction s; simpl; auto. rewrite with_clause_perm. auto. Qed.

Lemma in_order_perm s : Permutation (in_order s) s.
Proof. unfold in_order. now rewrite joined_perm, app_nil_r. Qed.

Lemma with_clause_swap a b s : with_clause a (with_clause b s) = with_clause b (with_clause a s).
Proof.
  induction s as [|h s IH]; simpl;
    repeat match goal with |- context [?x <=? ?y] => destruct (Nat.leb_spec x y); simpl; try lia end;
    congruence || now replace b with a by lia.
Qed.

Lemma in_order_eq s s' : Permutation s s' -> in_order s = in_order s'.
Proof. unfold in_order. induction 1; simpl; auto using with_clause_swap; congruence. Qed.

Definition equal_shapes : shape -> shape -> bool := equal_lists Nat.eqb.

Lemma equal_shapes_iff s s' : equal_shapes s s' = true <-> s = s'.
Proof.
  split; [apply equal_lists_eq, Nat.eqb_eq|]. intros <-. unfold equal_shapes.
  induction s; simpl; now rewrite ?Nat.eqb_refl.
Qed.

Fixpoint without_clause (h : nat) (s : shape) : option shape :=
  match s with
  | [] => None
  | h' :: rest =>
      if h' =? h then Some rest else match without_clause h rest with Some s => Some (h' :: s) | None => None end
  end.

Lemma without_clause_perm h s s' : Permutation s (h :: s') ->
  exists rest, without_clause h s = Some rest /\ Permutation rest s'.
Proof.
  intro P. enough (exists rest, without_clause h s = Some rest /\ Permutation s (h :: rest)) as (rest & ? & Q).
  { exists rest. split; auto. rewrite Q in P. now apply Permutation_cons_inv in P. }
  assert (In h s) as I by (rewrite P; now left). clear P. induction s as [|h' s IH]; simpl in *; [easy|].
  destruct (Nat.eqb_spec h' h) as [->|]; eauto. destruct IH as (rest & -> & P); [tauto|].
  exists (h' :: rest). split; auto. rewrite P. constructor.
Qed.

(** What is left of [s] without the [part], if it has that. *)
Fixpoint less (s part : shape) : option shape :=
  match part with
  | [] => Some s
  | h :: part => match without_clause h s with Some s => less s part | None => None end
  end.

Lemma less_perm s part s' : Permutation s (part ++ s') -> exists rest, less s part = Some rest /\ Permutation rest s'.
Proof.
  revert s. induction part as [|h part IH]; simpl; intros s P; eauto.
  apply without_clause_perm in P as (rest & -> & ?). auto.
Qed.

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

Lemma parts_after_complete s : forall passed most a b, Permutation s (a ++ b) -> length a <= most ->
  (forall h, passed = Some h -> ~ In h a) ->
  exists a' b', In (a', b') (parts_after passed most s) /\ Permutation a' a /\ Permutation b' b.
Proof.
  induction s as [|h s IH]; intros passed most a b P L Passed.
  { apply Permutation_nil, app_eq_nil in P as [-> ->]. exists [], []. destruct most; simpl; auto. }
  destruct most as [|most]. { destruct a; [|easy]. exists [], (h :: s). simpl. auto. }
  cbn [parts_after]. destruct (in_dec Nat.eq_dec h a) as [I|N].
  - replace (match passed with Some h' => h' =? h | None => false end) with false
      by (destruct passed as [h'|]; auto; symmetry; apply Nat.eqb_neq; intros ->; now apply (Passed h)).
    apply in_split in I as (a1 & a2 & ->). rewrite <- Permutation_middle in P, L. apply Permutation_cons_inv in P.
    destruct (IH None most _ _ P) as (a' & b' & I & ? & ?); [simpl in L; lia|easy|].
    exists (h :: a'), b'. split; [|auto using Permutation_cons_app]. apply in_or_app. left.
    apply in_map_iff. now exists (a', b').
  - destruct (_ && _) eqn:E.
    + destruct a as [|h' a]; [exists [], (h :: s); simpl; auto|]. destruct N. left. apply andb_prop in E as [_ E].
      rewrite forallb_forall in E. assert (In h' (h :: s)) as [|?%E%Nat.eqb_eq]; auto. rewrite P. now left.
    + assert (In h (a ++ b)) as [|(b1 & b2 & ->)%in_split]%in_app_or; [rewrite <- P; now left|easy|].
      rewrite <- !Permutation_middle in P. apply Permutation_cons_inv in P.
      destruct (IH (Some h) (S most) _ _ P L) as (a' & b' & I & ? & ?); [congruence|].
      exists a', (h :: b'). split; [|auto using Permutation_cons_app]. apply in_or_app. right.
      apply in_map_iff. now exists (a', b').
Qed.

Lemma parts_complete most s a b : Permutation s (a ++ b) -> length a <= most ->
  exists a' b', In (a', b') (parts_of most s) /\ Permutation a' a /\ Permutation b' b.
Proof. intros. now apply parts_after_complete. Qed.

Definition short_clauses (s : shape) : shape := filter (Nat.ltb 0) s.
Definition literal_count (k : nat) (s : shape) : nat := sum (fun h => k - h) s.

(** Adds up a value of the holes. *)
Fixpoint amount (w : nat -> Z) (s : shape) : Z := match s with [] => 0 | h :: rest => w h + amount w rest end%Z.

Lemma amount_app w s s' : (amount w (s ++ s') = amount w s + amount w s')%Z.
Proof. induction s; simpl; lia. Qed.

Lemma amount_perm w s s' : Permutation s s' -> amount w s = amount w s'.
Proof. induction 1; simpl; lia. Qed.

Fixpoint power_of_two (n : nat) : positive := match n with 0 => 1 | S n => (power_of_two n)~0 end.

(** How much the clauses exclude at most, if all assignments together weigh [2^k]. *)
Definition share : shape -> Z := amount (fun h => Z.pos (power_of_two h)).

Lemma unsat_share k F : (forall C, In C F -> is_clause k C) -> Unsat F ->
  (Z.pos (power_of_two k) <= share (shape_of k F))%Z.
Proof.
  assert (forall n, Z.pos (power_of_two n) = Z.of_nat (2 ^ n)) as Power
    by (induction n; simpl power_of_two; simpl Nat.pow; lia).
  intros K U. pose proof (unsat_mass k F (fun _ => true) K U).
  enough (share (shape_of k F) = Z.of_nat (length F + sum (fun j => 2 ^ j - 1) (stairway_of k F)))
    by (rewrite Power; lia).
  clear - Power. unfold share, stairway_of, shape_of. induction F as [|C F IH]; auto. cbn [map amount filter length].
  rewrite IH, Power. pose proof (Nat.pow_nonzero 2 (k - length C)).
  destruct (k - length C); cbn [Nat.ltb Nat.leb sum]; [simpl Nat.pow at 1|]; lia.
Qed.

Lemma shape_of_app k F G : shape_of k (F ++ G) = shape_of k F ++ shape_of k G.
Proof. apply map_app. Qed.

Lemma around_app k l F G : around k l (F ++ G) = around k l F ++ around k l G.
Proof. unfold around. now rewrite filter_app, shape_of_app. Qed.

Lemma around_length k l F : length (around k l F) = degree l F.
Proof. unfold around, shape_of, degree. now rewrite map_length, count_length. Qed.

Lemma copy_shape k r F G : Copy r F G -> Permutation (shape_of k G) (shape_of k F).
Proof.
  unfold shape_of. intros (H & A & <-). induction A as [|C D ? ? I]; simpl; auto. rewrite (image_length _ _ _ I). auto.
Qed.

Lemma copy_around k r F G l : Renaming r -> Copy r F G -> Permutation (around k (r l) G) (around k l F).
Proof.
  intros R (H & A & P). apply (copy_shape k r). exists (filter (mem (r l)) H). split; [|now apply filter_perm].
  clear P. induction A as [|C D ? ? I]; simpl; auto. rewrite (image_mem r C D l R I). destruct (mem l C); auto.
Qed.

(** * Variables *)

Definition variables_of (F : formula) : list Z := nodup Z.eq_dec (map Z.abs (concat F)).
Definition variable_count (F : formula) : nat := length (variables_of F).

(** The variables are just those from 1 to [n]. *)
Definition Numbered (n : nat) (F : formula) := forall v, In v (map Z.abs (concat F)) <-> (1 <= v <= Z.of_nat n)%Z.

Lemma in_variables_of v F : In v (variables_of F) <-> exists l, Z.abs l = v /\ 1 <= degree l F.
Proof.
  unfold variables_of. rewrite nodup_In, in_map_iff. setoid_rewrite in_concat. now setoid_rewrite degree_positive.
Qed.

Lemma variable_count_eq F V : NoDup V -> (forall v, In v (variables_of F) <-> In v V) -> variable_count F = length V.
Proof. intros. apply Permutation_length, NoDup_Permutation; auto. apply NoDup_nodup. Qed.

Lemma numbered_count n F : Numbered n F -> variable_count F = n.
Proof.
  intro N. rewrite (variable_count_eq F (variables_after 0 n)); [apply variables_after_length|..].
  - clear. generalize 0%Z. induction n; constructor; auto. rewrite variables_after_in. lia.
  - intro v. unfold variables_of. rewrite nodup_In, (N v), variables_after_in. lia.
Qed.

Lemma copy_variable_count r F G : Renaming r -> Copy r F G -> variable_count G = variable_count F.
Proof.
  intros R P. rewrite (variable_count_eq G (map Z.abs (map r (variables_of F)))); [now rewrite !map_length|..].
  - apply distinct_renamed; auto. rewrite (map_ext_in _ (fun v => v)), map_id; [apply NoDup_nodup|].
    intros v (l & <- & _)%in_variables_of. lia.
  - intro v. rewrite map_map, in_map_iff. setoid_rewrite in_variables_of. split.
    + intros (l & <- & D). destruct (has_inverse r R) as [q Q]. rewrite <- (Q l), (copy_degree R P) in D.
      exists (Z.abs (q l)). split; eauto. rewrite <- (Q l) at 2. apply renaming_abs; auto. lia.
    + intros (? & <- & l & <- & D). exists (r l). rewrite (copy_degree R P), renaming_abs by easy. lia.
Qed.

(** Fewer variables are still to come than clauses. *)
Lemma few_variables_to_come P R : Unsat (P ++ R) -> Minimal (P ++ R) -> ~ In 0%Z (concat R) ->
  variable_count P <= variable_count (P ++ R) <= variable_count P + (length R - 1).
Proof.
  intros U M NZ. set (V := filter (fun v => negb (mem v (variables_of P))) (variables_of (P ++ R))).
  assert (forall v, In v V <-> In v (variables_of (P ++ R)) /\ ~ In v (variables_of P)) as InV
    by (intro; unfold V; now rewrite filter_In, negb_true_iff, mem_out).
  assert (NoDup V) as D by apply NoDup_filter, NoDup_nodup. split.
  { apply NoDup_incl_length; [apply NoDup_nodup|]. intros v (l & ? & ?)%in_variables_of.
    apply in_variables_of. exists l. rewrite degree_app. lia. }
  transitivity (length (variables_of P ++ V)).
  { apply NoDup_incl_length; [apply NoDup_nodup|]. intros v ?. rewrite in_app_iff, InV.
    destruct (in_dec Z.eq_dec v (variables_of P)); auto. }
  rewrite app_length. apply Nat.add_le_mono_l. destruct (list_eq_dec Z.eq_dec V []) as [->|]; [simpl; lia|].
  enough (length V < length R) by lia. apply (tarsi P); auto. intros v [(l & <- & I)%in_variables_of N]%InV.
  assert (forall y, Z.abs y = Z.abs l -> degree y P = 0) as New.
  { intros y ?. destruct (degree y P) eqn:E; auto. destruct N. apply in_variables_of. exists y. lia. }
  rewrite degree_app, New in I by easy. apply degree_positive, in_concat in I. assert (l <> 0%Z) by congruence.
  repeat split; [lia|now apply in_map|apply New; lia..].
Qed.

(** * Isomorphism *)

Definition Alike (F G : formula) := exists r, Renaming r /\ Copy r F G.

Lemma copy_compose r q F G H : Copy r F G -> Copy q G H -> Copy (fun l => q (r l)) F H.
Proof.
  intros (G' & A & P) (H' & B & Q). destruct (Permutation_Forall2 (Permutation_sym P) B) as (H'' & Q' & B').
  exists H''. split; [|now rewrite <- Q']. clear - A B'. revert H'' B'.
  induction A as [|C D ? ? I]; inversion_clear 1; constructor; auto. unfold Image in *. now rewrite <- map_map, I.
Qed.

Lemma copy_reorder r F F' G G' : Permutation F' F -> Permutation G G' -> Copy r F G -> Copy r F' G'.
Proof. intros A%copy_perm B%copy_perm P. exact (copy_compose _ _ _ _ _ (copy_compose _ _ _ _ _ A P) B). Qed.

Lemma copy_app_inv r A B G : Copy r (A ++ B) G -> exists A' B', Copy r A A' /\ Copy r B B' /\ Permutation G (A' ++ B').
Proof.
  intros (H & (A' & B' & ? & ? & ->)%Forall2_app_inv_l & ?). exists A', B'.
  now repeat split; [exists A'|exists B'|].
Qed.

Lemma copy_swap t t' F : degree t F + degree (- t) F + degree t' F + degree (- t') F = 0 -> Copy (swap t t') F F.
Proof.
  intro. apply (copy_map _ (fun C => C)); [|now rewrite map_id]. intros C I. red.
  rewrite (map_ext_in _ (fun l => l)), map_id; auto. intros l J.
  assert (1 <= degree l F) by (apply degree_positive; eauto).
  assert (l <> t /\ l <> - t /\ l <> t' /\ l <> - t')%Z by (repeat split; intros ->; lia). apply swap_other; lia.
Qed.

Lemma alike_perm F G : Permutation F G -> Alike F G.
Proof. exists (fun l => l). auto using renaming_id, copy_perm. Qed.

Lemma alike_trans F G H : Alike F G -> Alike G H -> Alike F H.
Proof. intros (r & ? & ?) (q & ? & ?). exists (fun l => q (r l)). eauto using renaming_compose, copy_compose. Qed.

Lemma alike_sym F G : Alike F G -> Alike G F.
Proof.
  intros (r & (q & ? & _ & Back)%renaming_inverse & H' & A & P).
  apply (alike_trans _ H'); [now apply alike_perm|]. exists q. split; auto. exists F. split; auto. clear P.
  induction A as [|C D ? ? I]; constructor; auto. unfold Image in *.
  now rewrite <- I, map_map, (map_ext _ _ Back), map_id.
Qed.
