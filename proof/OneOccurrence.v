(** Claims that hold by counting alone, as one literal of each variable occurs at most once (docs/one-occurrence.md). *)
From Smallunsat Require Export Firing Targets.

Section Reading.
  (** The [rare] literals, one of each variable, are the heads. A clause needs the negations of its others. *)
  Variables (k : nat) (F : formula) (rare : Z -> bool).
  Hypotheses (clauses : forall C, In C F -> is_clause k C /\ length C = k) (unsat : Unsat F).
  Hypothesis opposite : forall l, l <> 0%Z -> rare (- l)%Z = negb (rare l).
  Hypothesis once : forall l, l <> 0%Z -> rare l = true -> occurrences l F <= 1.

  Definition needs_of (C : clause) : list Z := map Z.opp (filter (fun l => negb (rare l)) C).

  Lemma as_rules : Rules k F (filter rare) needs_of.
  Proof.
    assert (forall C, In C F -> NoDup C) as Distinct by (intros C [(_ & _ & ?%NoDup_map_inv) _]%clauses; auto).
    assert (forall C l, In C F -> In l C -> l <> 0%Z) as Nonzero by (intros C l [(_ & ? & _) _]%clauses; congruence).
    split.
    - intros C [_ <-]%clauses. unfold needs_of.
      now rewrite map_length, (Permutation_length (filter_split rare C)), app_length.
    - auto using NoDup_filter.
    - intros C ?. apply FinFun.Injective_map_NoDup; [exact Z.opp_inj|auto using NoDup_filter].
    - intros C D x IC ID [InC Rare]%filter_In [InD _]%filter_In. destruct (list_eq_dec Z.eq_dec C D) as [|Other]; auto.
      pose proof (sum_two (fun C => if mem x C then 1 else 0) C D F IC ID Other) as Two. cbv beta in Two.
      rewrite (proj2 (mem_in x C)), (proj2 (mem_in x D)) in Two by easy.
      pose proof (degree_le_occurrences x F). pose proof (once x (Nonzero C x IC InC) Rare). peel. lia.
    - intros T _. set (chosen := map fst T).
      set (a := fun v => if rare (Z.pos v) then mem (Z.pos v) chosen else negb (mem (Z.neg v) chosen)).
      assert (forall l, l <> 0%Z -> value a l = if rare l then mem l chosen else negb (mem (- l) chosen)) as Value.
      { intros [|v|v] ?; [easy..|]. simpl. unfold a. rewrite (opposite (Z.pos v) ltac:(easy) : rare (Z.neg v) = _).
        destruct (rare (Z.pos v)); simpl; auto using negb_involutive. }
      destruct (proj1 (count_positive _ _) (unsat a)) as (C & I & False). rewrite falsifies_all in False.
      exists C. repeat split; auto.
      + intros ? (l & <- & [J Frequent%negb_true_iff]%filter_In)%in_map_iff. specialize (False l J).
        rewrite Value, Frequent in False by eauto. now apply mem_in, negb_false_iff.
      + intros l [J Rare]%filter_In. specialize (False l J). rewrite Value, Rare in False by eauto. now apply mem_out.
  Qed.

  Theorem one_occurrence : tree_size k <= length F.
  Proof. exact (rules_count _ _ _ _ as_rules). Qed.

  Theorem monotone_one_occurrence q : 1 <= k ->
    (forall C l l', In C F -> In l C -> In l' C -> rare l = rare l') ->
    (forall l, l <> 0%Z -> rare l = true -> within q (occurrences (- l) F)) ->
    exists g, k ^ k + g <= length F /\ k <= g /\ forall n, q = Some n -> k ^ k <= g * n.
  Proof.
    intros ? Same Bound. destruct (monotone_rules_count _ _ _ _ as_rules) as (g & ? & ? & Degrees).
    { intros C I. unfold needs_of. destruct (filter rare C) as [|l] eqn:E; auto. right.
      destruct (filter (fun l => negb (rare l)) C) as [|l'] eqn:E'; auto.
      assert (In l (filter rare C)) as []%filter_In by (rewrite E; now left).
      assert (In l' (filter (fun l => negb (rare l)) C)) as [? ?%negb_true_iff]%filter_In by (rewrite E'; now left).
      pose proof (Same C l l' I). intuition congruence. }
    exists g. repeat split; auto. intros n ->. apply (Nat.mul_le_mono_pos_l _ _ k); auto.
    rewrite (Degrees n); [lia|]. intros C x [(_ & ? & _) _]%clauses [? Rare]%filter_In.
    specialize (Bound x ltac:(congruence) Rare). simpl in Bound. rewrite <- Bound, <- degree_le_occurrences.
    apply sum_le. intros D _. destruct (mem x (needs_of D)) eqn:E; [|lia].
    apply mem_in, in_map_iff in E as (l & <- & [J%mem_in _]%filter_In). now rewrite Z.opp_involutive, J.
  Qed.
End Reading.

(** * The test for a claim. It works in binary, as the bounds grow like k! and k^k. *)

Fixpoint binary_tree_size (k : nat) : Z := match k with 0 => 1 | S j => Z.of_nat k * binary_tree_size j + 1 end.

Lemma binary_tree_size_spec k : binary_tree_size k = Z.of_nat (tree_size k).
Proof. induction k; cbn [binary_tree_size tree_size]; lia. Qed.

Definition is_at_most (n : nat) (bound : option nat) : bool := match bound with Some b => b <=? n | None => false end.

Lemma at_most_within n bound x : is_at_most n bound = true -> within bound x -> x <= n.
Proof. destruct bound; simpl; [intros ?%Nat.leb_le; lia|easy]. Qed.

Definition has_rare_literals (b : bounds) : bool :=
  match b with Total s => is_at_most 3 s | Signed p q => is_at_most 1 p || is_at_most 1 q end.

(** Do m clauses leave too few of the sign that occurs once, beside the k^k of the other? *)
Definition lacks_room (k m : nat) (q : option nat) : bool :=
  let power := (Z.of_nat k ^ Z.of_nat k)%Z in
  let room := (Z.of_nat m - power)%Z in
  (room <? Z.of_nat k)%Z || match q with Some n => (room * Z.of_nat n <? power)%Z | None => false end.

Definition is_below_monotone_count (c : claim) : bool :=
  match family c with
  | Total _ => false
  | Signed p q =>
      is_at_most 1 p && lacks_room (width c) (max_clauses c) q ||
      is_at_most 1 q && lacks_room (width c) (max_clauses c) p
  end.

Definition is_counted (c : claim) : bool :=
  match stairway c with
  | [] =>
      has_rare_literals (family c) && (Z.of_nat (max_clauses c) <? binary_tree_size (width c))%Z ||
      monotone c && (1 <=? width c) && is_below_monotone_count c
  | _ => false
  end.

Lemma full_clauses c F : in_family c F -> stairway c = [] ->
  forall C, In C F -> is_clause (width c) C /\ length C = width c.
Proof.
  intros (Clauses & Stairs & _) E C I. split; auto. destruct (Clauses C I) as [? _].
  destruct (Nat.eq_dec (length C) (width c)); auto. rewrite E in Stairs.
  enough (In (width c - length C) []) by easy. rewrite <- Stairs. apply filter_In.
  split; [apply in_map_iff; eauto|apply Nat.ltb_lt; lia].
Qed.

Theorem family_count c F : in_family c F -> stairway c = [] -> has_rare_literals (family c) = true -> Unsat F ->
  tree_size (width c) <= length F.
Proof.
  intros Family E Rare U. assert (forall v, occurrences (Z.pos v) F <= 1 \/ occurrences (Z.neg v) F <= 1) as Once.
  { intro v. destruct Family as (_ & _ & Degrees & _). specialize (Degrees (Z.pos v)). simpl in Degrees.
    destruct (family c); simpl in *; [apply (at_most_within 3) in Degrees; auto; lia|].
    apply orb_prop in Rare as []; destruct Degrees as [[]|[]]; eauto using at_most_within. }
  apply (one_occurrence _ F (fun l => eqb (0 <? l)%Z (occurrences (Z.abs l) F <=? 1))); eauto using full_clauses.
  - intros [|v|v] ?; simpl; [easy|..]; now destruct (_ <=? 1).
  - intros [|v|v] ?; simpl; [easy|..]; specialize (Once v);
      destruct (Nat.leb_spec (occurrences (Z.pos v) F) 1); easy || lia.
Qed.

Lemma has_room k m p q F : (forall C, In C F -> is_clause k C /\ length C = k) -> Unsat F -> 1 <= k -> length F <= m ->
  (forall C l l', In C F -> In l C -> In l' C -> Z.sgn l = Z.sgn l') -> signs_within p q F \/ signs_within q p F ->
  is_at_most 1 p && lacks_room k m q = false.
Proof.
  intros Clauses U ? ? Same Signs. destruct (is_at_most 1 p) eqn:Once; auto.
  assert (exists g, k ^ k + g <= length F /\ k <= g /\ forall n, q = Some n -> k ^ k <= g * n) as (g & ? & ? & Degree).
  { destruct Signs as [[]|[]];
      [apply (monotone_one_occurrence k F (fun l => Z.sgn l =? 1)%Z)
      |apply (monotone_one_occurrence k F (fun l => Z.sgn l =? -1)%Z)]; auto.
    all: try (intros C l l' ? ? ?; now rewrite (Same C l l')).
    all: intros [|v|v] ?; simpl; easy || eauto using at_most_within. }
  unfold lacks_room. rewrite <- Nat2Z.inj_pow. apply orb_false_intro; [apply Z.ltb_ge; lia|].
  destruct q as [n|]; auto. specialize (Degree n eq_refl). apply Z.ltb_ge. nia.
Qed.

Theorem counted_holds c : is_counted c = true -> holds c.
Proof.
  unfold is_counted. intros Counted F Family Size. destruct (stairway c) eqn:E; [|easy].
  enough (satisfiable F) by (destruct (catalogue c); [easy|now intros []]).
  destruct (sat_or_unsat F) as [?%satisfiable_iff|U]; auto. exfalso.
  apply orb_prop in Counted as [[Rare Few%Z.ltb_lt]%andb_prop|[[Monotone ?%Nat.leb_le]%andb_prop Few]%andb_prop].
  - rewrite binary_tree_size_spec in Few. pose proof (family_count c F Family E Rare U). lia.
  - pose proof (full_clauses c F Family E). apply Family in Monotone as [Same Signs].
    unfold is_below_monotone_count in Few. destruct (family c); [easy|].
    rewrite !(has_room _ _ _ _ F) in Few; auto; [easy|tauto].
Qed.

(** The bound for every k and q, in the words of Claim.v. *)
Corollary below_tree_size k q m : m < tree_size k -> holds (Build_claim k (Signed (Some 1) q) false false [] m []).
Proof.
  intro. apply counted_holds, orb_true_intro. left. apply Z.ltb_lt. rewrite binary_tree_size_spec. simpl. lia.
Qed.
