(** The exact share of assignments that the clauses to come have to exclude. All together weigh [2^40]. *)
From Smallunsat Require Export WordSums Node.

Local Open Scope uint63_scope.

(** Of the assignments that make so many literals false. *)
Definition weight (literals : word) : word := 0x10000000000 >> literals.

(** The most that a clause excludes of those with the pivot false. *)
Definition clause_weight (k holes : nat) (has_pivot : bool) : word :=
  weight (word_of (k - holes) + (if has_pivot then 0 else 1)).

Record open_share := { open_solutions : list word; open_weight : word; weight_to_come : word }.

(** One that is not measured asks for nothing. *)
Definition unmeasured := Build_open_share [] 0 0.

Definition share_of (k : nat) (job : task) (s : node) : open_share :=
  let all := solutions (clauses s) (pivot job) in
  let add has_pivot := fold_left (fun sum h => sum + clause_weight k h has_pivot) in
  Build_open_share all (fold_left (fun sum s => sum + weight (ones s)) all 0)
    (add true (with_pivot (to_add s)) (add false (others (to_add s)) 0)).

Definition is_too_open (o : open_share) : bool := weight_to_come o <? open_weight o.

(** How much a clause of this kind has to exclude. *)
Definition needed_weight (k : nat) (o : open_share) (holes : nat) (has_pivot : bool) : word :=
  let by_others := weight_to_come o - clause_weight k holes has_pivot in
  if open_weight o <=? by_others then 0 else open_weight o - by_others.

Definition excluded_weight (o : open_share) (known : word) (fresh : nat) : word :=
  let satisfying := negated known in
  fold_left (fun sum s => if meets s satisfying then sum else sum + weight (ones (union s known))) (open_solutions o) 0
  >> word_of fresh.

Local Close Scope uint63_scope.

(** * Why the bound holds *)

(** All choices of values for the first [m] variables. *)
Fixpoint choices (m : nat) : list assignment :=
  match m with
  | 0 => [fun _ => false]
  | S fewer => choices fewer ++ map (fun a v => xorb (Z.pos v =? Z.of_nat m)%Z (a v)) (choices fewer)
  end.

Lemma choices_chance L m : is_clause (length L) L ->
  sum (fun a => chance (length L) (Z.of_nat m) a L) (choices m) = 2 ^ m.
Proof.
  intro K. induction m as [|m IH].
  - unfold chance. cbn [sum choices]. rewrite Nat.sub_diag. replace (product _ L) with 1; [easy|].
    destruct K as (_ & NZ & _). induction L as [|l L IH]; auto. cbn [product]. rewrite <- IH by auto with datatypes.
    destruct l; auto. destruct NZ. now left.
  - cbn [choices]. rewrite sum_app, sum_map, <- sum_add, Nat.pow_succ_r', <- IH, Nat.mul_comm, <- sum_mul.
    apply sum_eq. intros a _. replace (Z.of_nat (S m)) with (Z.of_nat m + 1)%Z by lia. symmetry.
    apply chance_split; auto; intros [|v|v]; try easy; cbn [value Z.abs];
      destruct (Z.eqb_spec (Z.pos v) (Z.of_nat m + 1)), (a v); auto; lia.
Qed.

Definition extending (all : list assignment) (w : word) := count (fun a => falsifies a (literals w)) all.

Lemma falsifies_word a w : falsifies a (literals w) = true <-> Extends a w.
Proof. rewrite falsifies_all. now setoid_rewrite in_literals. Qed.

Lemma falsifies_union a v w : falsifies a (literals (union v w)) = falsifies a (literals v) && falsifies a (literals w).
Proof.
  apply eq_true_iff_eq. rewrite andb_true_iff, !falsifies_word. unfold Extends.
  setoid_rewrite has_union. setoid_rewrite orb_true_iff. firstorder.
Qed.

Lemma weight_value a : to_Z (weight a) = (2 ^ 40 / 2 ^ to_Z a)%Z.
Proof. apply lsr_spec. Qed.

(** Weights count assignments. *)
Lemma weights_count : exists all, forall w, Consistent w -> nat_of (weight (ones w)) = extending all w.
Proof.
  assert (exists m, Z.of_nat m = 40%Z) as [m M] by now exists 40.
  exists (choices m). intros w H. apply Nat2Z.inj. rewrite nat_of_value, weight_value, ones_literals.
  unfold extending, Consistent in *. setoid_rewrite <- mem_literals in H. setoid_rewrite mem_in in H.
  setoid_rewrite mem_out in H. pose proof (literals_distinct w) as D. revert H D. generalize (literals w). intros L H D.
  rewrite <- M. change 2%Z with (Z.of_nat 2). rewrite <- !Nat2Z.inj_pow, <- (choices_chance L m).
  - erewrite sum_eq, sum_mul, Nat2Z.inj_mul; [apply Z.div_mul|].
    + pose proof (Nat.pow_nonzero 2 (length L)). lia.
    + intros a _. rewrite chance_known, known_all, Nat.sub_diag, Nat.add_0_r; [reflexivity|]. intros l [[] _]%H. lia.
  - split; [easy|]. split; [now intros [[] _]%H|]. induction D as [|l L New _ IH]; constructor.
    + intros (y & ? & I)%in_map_iff. destruct (H l) as [_ N]; [now left|].
      assert (y = l \/ y = - l)%Z as [->| ->] by lia; auto with datatypes.
    + apply IH. intros y ?. destruct (H y); auto with datatypes.
Qed.

Lemma consistent_union v w : Consistent v -> Consistent w -> meets v (negated w) = false -> Consistent (union v w).
Proof.
  intros V W N%not_true_iff_false. assert (forall l, has l v = true -> has (- l) w = true -> False) as Apart.
  { intros l H ?. apply N, meets_iff. exists l. split; auto. rewrite has_negated, (proj2 (Z.leb_le _ _)); auto.
    now apply V. }
  intro l. rewrite !has_union, orb_false_iff. intros [H|H]%orb_prop; [destruct (V l H)|destruct (W l H)];
    (split; [|split]); auto; apply not_true_iff_false; [eauto|]. intro. apply (Apart (- l)%Z); auto.
  now rewrite Z.opp_involutive.
Qed.

Lemma extending_clash all v w : meets v (negated w) = true -> extending all (union v w) = 0.
Proof.
  intros (l & V & W)%meets_iff. rewrite has_negated in W. apply andb_prop in W as [_ W]. apply count_zero. intros a _.
  apply not_true_iff_false. rewrite falsifies_union, andb_true_iff, !falsifies_word. intros [A B].
  apply B in W. rewrite value_opp, A in W; try easy. destruct (has_range _ _ V) as [[]|]; lia.
Qed.

Local Opaque solutions.

Section Share.
  Variables (x : setting) (job : task) (t : Z) (s : node) (R : formula).
  Hypotheses (fit : Fit x) (leads : Leads x job t s R) (few : length R <= 64).
  Notation o := (share_of (full x) job s).
  Notation pattern_at := (pattern_of (full x) t (variables s)).
  Notation solved := (solutions (clauses s) (pivot job)).

  Let bound (C : clause) := nat_of (clause_weight (full x) (its_holes (pattern_at C)) (has_pivot (pattern_at C))).

  Lemma pivot_word : Consistent (pivot job) /\ forall l, has l (pivot job) = (l =? t)%Z.
  Proof.
    destruct (leads_pivot _ _ _ _ _ leads) as (-> & ? & _), (leads_small _ _ _ _ _ leads) as [? _].
    assert (Small t) by (red; lia). split; intro l; rewrite !has_single by auto; auto.
    rewrite Z.eqb_eq, Z.eqb_neq. intros ->. split; auto. lia.
  Qed.

  Lemma clauses_within : Within 31 (formula_of (clauses s)).
  Proof. intros C l I ?%(leads_within _ _ _ _ _ leads C l I). destruct (leads_small _ _ _ _ _ leads) as [? _]. lia. Qed.

  Lemma solved_spec w : In w solved ->
    Consistent w /\ forall a, Extends a w -> Extends a (pivot job) /\ failures a (formula_of (clauses s)) = 0.
  Proof.
    intros (? & Sub & _ & ?)%(solutions_sound _ _ _ clauses_within (proj1 pivot_word)). split; auto.
    rewrite subset_iff in Sub. unfold Extends in *. auto.
  Qed.

  Lemma known_consistent C : In C R -> Consistent (known (pattern_at C)).
  Proof.
    intros I l (J & ? & _)%(in_pattern _ _ _ _ _ leads C l I). split.
    - now apply (known_small _ _ _ _ _ leads C), Z.leb_le.
    - apply not_true_iff_false. intros [N _]%(in_pattern _ _ _ _ _ leads C _ I).
      exact (no_complement _ _ _ (leads_clause _ _ _ _ _ leads C I) J N).
  Qed.

  (** With the pivot false, a clause excludes what its known literals do, halved for each fresh one. *)
  Lemma bound_value C : In C R -> let w := union (known (pattern_at C)) (pivot job) in let f := fresh (pattern_at C) in
    Consistent w /\ f <= 8 /\ nat_of (weight (ones w)) = bound C * 2 ^ f /\
    (Z.of_nat (nat_of (weight (ones w))) <= 2 ^ 40)%Z.
  Proof.
    intros I w f. destruct pivot_word as [? Pivot], (pattern_width _ _ _ _ _ leads C I) as [_ W], (fit_full _ fit).
    pose proof (fun l => proj1 (in_pattern _ _ _ _ _ leads C l I)) as Known. fold f in W. split; [|split; [lia|]].
    { apply consistent_union; auto using known_consistent. apply not_true_iff_false.
      intros (l & [J _]%Known & N)%meets_iff. rewrite has_negated, Pivot in N. apply andb_prop in N as [_ N%Z.eqb_eq].
      destruct (leads_pivot _ _ _ _ _ leads) as (_ & _ & D). apply (proj1 (degree_zero _ _) D C I).
      now rewrite <- N, Z.opp_involutive. }
    assert (Permutation (literals w) (t :: literals (known (pattern_at C)))) as L%Permutation_length.
    { apply NoDup_Permutation; [apply literals_distinct|constructor; [|apply literals_distinct]|].
      - now intros (_ & _ & ?)%in_literals%Known.
      - intro l. cbn [In]. unfold w. rewrite !in_literals, has_union, Pivot, orb_true_iff, Z.eqb_eq. intuition auto. }
    cbn [length] in L. rewrite <- Nat2Z.inj_iff, Nat2Z.inj_mul, Nat2Z.inj_pow. unfold bound, clause_weight.
    rewrite !nat_of_value, !weight_value, ones_literals, add_spec, word_of_value by lia.
    replace (_ + to_Z _)%Z with (Z.of_nat (length (literals w) + f))
      by (destruct (has_pivot _); rewrite ?to_Z_0, ?to_Z_1; cbn [Nat.b2n] in W; lia).
    assert (length (literals w) + f <= 9) as Few by lia. revert Few. generalize (length (literals w)), f. clear.
    intros size f ?. rewrite no_overflow, <- !Z.pow_sub_r, <- Z.pow_add_r by lia.
    split; [f_equal|apply Z.pow_le_mono_r]; lia.
  Qed.

  Lemma weight_to_come_value : to_Z (weight_to_come o) = Z.of_nat (sum bound R).
  Proof.
    cbv [share_of weight_to_come].
    rewrite !fold_add, Zplus_mod_idemp_l, to_Z_0, Z.add_0_l, Z.add_comm, <- Nat2Z.inj_add.
    pose proof (sum_perm nat_of _ _ (leads_kinds _ _ _ _ _ leads (clause_weight (full x)))) as E.
    rewrite sum_app, !sum_map in E. rewrite E. apply (no_overflow (Z.of_nat (sum bound R))).
    enough (Z.of_nat (sum bound R) <= Z.of_nat (length R) * 2 ^ 40)%Z by (clear E; lia). apply sum_bounded.
    intros C (_ & _ & -> & L)%bound_value. revert L. generalize (fresh (pattern_at C)), (bound C). clear. intros f b.
    pose proof (Nat.pow_nonzero 2 f). nia.
  Qed.

  Section Counted.
    Variable all : list assignment.
    Hypothesis counts : forall w, Consistent w -> nat_of (weight (ones w)) = extending all w.

    Let touched (C : clause) := sum (fun w => extending all (union w (known (pattern_at C)))) solved.
    Let covered (C : clause) := touched C * 2 ^ (8 - fresh (pattern_at C)).

    (** The solutions do not overlap. *)
    Lemma touched_bounded C : In C R -> touched C <= bound C * 2 ^ fresh (pattern_at C).
    Proof.
      intros (W & _ & <- & _)%bound_value. rewrite (counts _ W). unfold touched, extending, count. rewrite sum_swap.
      apply sum_le. intros a _. erewrite sum_eq by (intros; now rewrite falsifies_union). rewrite falsifies_union.
      destruct (falsifies a (literals (known _))).
      - erewrite sum_eq by (intros; now rewrite andb_true_r). fold (count (fun w => falsifies a (literals w)) solved).
        destruct (le_lt_dec 1 (count (fun w => falsifies a (literals w)) solved))
          as [(w & [_ S]%solved_spec & [E ?]%falsifies_word%S)%count_positive|]; [|lia].
        now rewrite (solutions_partition _ _ _ clauses_within (proj1 pivot_word)), (proj2 (falsifies_word _ _) E).
      - apply Nat.eq_le_incl, count_zero. intros. apply andb_false_r.
    Qed.

    Lemma covered_bounded C : In C R -> covered C <= bound C * 2 ^ 8.
    Proof.
      intro I. destruct (bound_value C I) as (_ & F & _). unfold covered.
      rewrite (Nat.mul_le_mono_r _ _ _ (touched_bounded C I)).
      now rewrite <- Nat.mul_assoc, <- Nat.pow_add_r, Nat.add_comm, Nat.sub_add.
    Qed.

    Lemma open_covered : (to_Z (open_weight o) * 256 <= Z.of_nat (sum covered R))%Z.
    Proof.
      cbv [share_of open_weight]. rewrite (fold_add (fun w => weight (ones w))), to_Z_0, Z.add_0_l.
      etransitivity; [apply Z.mul_le_mono_nonneg_r, overflow_le, Nat2Z.is_nonneg; easy|].
      change 256%Z with (Z.of_nat (2 ^ 8)). rewrite <- Nat2Z.inj_mul, <- sum_mul. apply Nat2Z.inj_le.
      unfold covered, touched. erewrite (sum_eq _ _ R) by (intros; symmetry; apply sum_mul). rewrite sum_swap.
      apply sum_le. intros w [W S]%solved_spec. rewrite (counts w W). unfold extending, count.
      erewrite (sum_eq _ _ R) by (intros; symmetry; apply sum_mul). rewrite sum_swap, <- sum_mul.
      apply sum_le. intros a _. erewrite sum_eq by (intros; now rewrite falsifies_union).
      destruct (falsifies a (literals w)) eqn:E; [|apply Nat.le_0_l]. rewrite Nat.mul_1_l.
      now apply (model_mass _ _ _ _ _ leads a fit), S, falsifies_word.
    Qed.

    Lemma open_bounded : (to_Z (open_weight o) <= to_Z (weight_to_come o))%Z.
    Proof.
      pose proof open_covered. pose proof (sum_le _ _ R covered_bounded) as L%Nat2Z.inj_le.
      rewrite sum_mul, Nat2Z.inj_mul in L. change (Z.of_nat (2 ^ 8)) with 256%Z in L. rewrite weight_to_come_value. lia.
    Qed.

    Lemma excluded_value C : In C R -> let p := pattern_at C in
      to_Z (excluded_weight o (known p) (fresh p)) = (Z.of_nat (touched C) / Z.of_nat (2 ^ fresh p))%Z.
    Proof.
      intros I p. destruct (bound_value C I) as (_ & F & E & Most). fold p in F. unfold excluded_weight.
      rewrite lsr_spec, word_of_value, Nat2Z.inj_pow by (clear - F; lia). f_equal.
      rewrite (fold_sum _ (fun w => extending all (union w (known p)))).
      - apply (no_overflow (Z.of_nat (touched C))). pose proof (touched_bounded C I) as L. rewrite <- E in L.
        clear E. lia.
      - intros a w [W _]%solved_spec. destruct (meets _ _) eqn:N.
        + now rewrite extending_clash, Z.add_0_r, Z.mod_small by (easy || apply to_Z_bounded).
        + rewrite add_spec, <- counts, nat_of_value; [reflexivity|].
          now apply consistent_union, N; [|apply known_consistent].
    Qed.

    Lemma needed_bounded C : In C R -> let p := pattern_at C in
      (to_Z (needed_weight (full x) o (its_holes p) (has_pivot p)) <= to_Z (excluded_weight o (known p) (fresh p)))%Z.
    Proof.
      intros I p. unfold needed_weight. set (by_others := (weight_to_come o - _)%uint63).
      destruct (lebP (open_weight o) by_others) as [|Short]; [apply to_Z_bounded|]. rewrite sub_exact by lia.
      assert ((to_Z (open_weight o) - to_Z by_others) * 256 <= Z.of_nat (covered C))%Z as Own.
      { pose proof open_covered. pose proof (sum_member bound C R I).
        pose proof (sum_slack _ _ C R covered_bounded I) as L%Nat2Z.inj_le.
        rewrite sum_mul, !Nat2Z.inj_add, 2 Nat2Z.inj_mul in L. change (Z.of_nat (2 ^ 8)) with 256%Z in L.
        unfold by_others, p. rewrite sub_exact; rewrite weight_to_come_value, <- (nat_of_value (clause_weight _ _ _));
          fold (bound C); lia. }
      unfold p. rewrite excluded_value by easy. destruct (bound_value C I) as (_ & F & _). revert F Own. unfold covered.
      generalize (fresh (pattern_at C)), (to_Z (open_weight o) - to_Z by_others)%Z, (touched C). clear. intros f z e ?.
      change 256%Z with (Z.of_nat (2 ^ 8)). replace 8 with (f + (8 - f)) at 1 by lia. rewrite Nat.pow_add_r.
      pose proof (Nat.pow_nonzero 2 f ltac:(easy)) as A. pose proof (Nat.pow_nonzero 2 (8 - f) ltac:(easy)) as B.
      revert A B. generalize (2 ^ f), (2 ^ (8 - f)). intros. apply Z.div_le_lower_bound; nia.
    Qed.
  End Counted.

  Theorem share_suffices : is_too_open o = false.
  Proof. destruct weights_count as [all H%open_bounded]. apply not_true_iff_false. intros L%ltb_spec. lia. Qed.

  Theorem enough_excluded C : In C R -> let p := pattern_of (full x) t (variables s) C in
    (to_Z (needed_weight (full x) o (its_holes p) (has_pivot p)) <= to_Z (excluded_weight o (known p) (fresh p)))%Z.
  Proof. destruct weights_count as [all H]. exact (needed_bounded all H C). Qed.
End Share.
