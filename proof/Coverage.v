(** A bound on how much of a sample of the models the clauses to come can exclude.
    A model weighs 256, and each fresh literal halves what a clause excludes. *)
From Smallunsat Require Export WordSums Choose.

Fixpoint sample_from (most : nat) (largest : word) (models : list word) : list word :=
  match most, models with
  | S most, M :: rest => if (ones M <=? largest)%uint63 then M :: sample_from most largest rest else []
  | _, _ => []
  end.

(** The smallest models come first, and are the hard ones to exclude. *)
Definition sample_of (models : list word) := sample_from all_bits (ones (hd nothing models) + 2) models.

(** A bit for each model of the sample that holds the literals. *)
Fixpoint holders_from (literals : word) (sample : list word) (bits : word) : word :=
  match sample with
  | [] => bits
  | M :: rest => holders_from literals rest (bits + bits + (if subset literals M then 1 else 0))
  end.
Definition holders (sample : list word) (literals : word) := holders_from literals sample nothing.

(** The most that a clause excludes with so many literals besides the pivot, at most [fresh] of them fresh. *)
Fixpoint most_excluded (items : list item) (all : word) (width fresh : nat) : word :=
  let halved :=
    match width, fresh with S width, S fresh => most_excluded items all width fresh >> 1 | _, _ => 0 end%uint63 in
  let own := (most_common width items all nothing (halved >> 8) << 8)%uint63 in
  if (own <? halved)%uint63 then halved else own.

(** [best] is by the number of literals besides the pivot, and [capacity] its sum over the clauses to come. *)
Record coverage := { sampled : word; sample_items : list item; best : list word; capacity : word }.

Definition other_literals (k : nat) (holes : nat) (has_pivot : bool) := k - (if has_pivot then S holes else holes).

Definition coverage_of (k : nat) (job : task) (s : node) : coverage :=
  let sample := sample_of (models s) in let all := holders sample nothing in
  let items := items_of (node_bans s) (usable_at job s) (holders sample) in
  let widths := map (fun h => other_literals k h true) (with_pivot (to_add s)) ++
                map (fun h => other_literals k h false) (others (to_add s)) in
  let fresh := most_fresh job s in
  let best :=
    map (fun w => if existsb (Nat.eqb w) widths then most_excluded items all w fresh else nothing) (seq 0 (S k)) in
  Build_coverage all items best (fold_left (fun sum w => sum + nth w best nothing)%uint63 widths nothing).

Definition falls_short (c : coverage) : bool := (capacity c <? ones (sampled c) << 8)%uint63.

(** How many of the sample have to hold the known literals of such a clause. *)
Definition fewest_held (c : coverage) (width fresh : nat) : word :=
  (let by_others := capacity c - nth width (best c) nothing in let needed := ones (sampled c) << 8 in
   if needed <=? by_others then 0 else (((needed - by_others) << word_of fresh) + 255) >> 8)%uint63.

(** * Why the bound holds *)

Lemma sample_spec models : length (sample_of models) <= 63 /\ incl (sample_of models) models.
Proof.
  unfold sample_of. change 63 with all_bits. generalize (ones (hd nothing models) + 2)%uint63 as largest.
  intro. revert models. induction all_bits as [|most IH]; intros [|M rest]; cbn [sample_from];
    try destruct (_ <=? _)%uint63; try now split; [apply Nat.le_0_l|].
  destruct (IH rest). split; [now apply le_n_S|auto with datatypes].
Qed.

(** The last model of the sample has the first bit. *)
Definition Marks (sample : list word) (p : word -> bool) (bits : word) := forall i, i < 63 ->
  Z.testbit (to_Z bits) (Z.of_nat i) = match nth_error (rev sample) i with Some M => p M | None => false end.

Lemma holders_mark sample L : Marks sample (subset L) (holders sample L).
Proof.
  induction sample as [|M sample IH] using rev_ind; intros i ?. { destruct i; apply Z.testbit_0_l. }
  assert (holders (sample ++ [M]) L = holders sample L + holders sample L + (if subset L M then 1 else 0))%uint63 as ->.
  { clear. unfold holders. generalize nothing. induction sample as [|? ? IH]; intro; [reflexivity|apply IH]. }
  rewrite rev_unit, !add_spec, Zplus_mod_idemp_l, Z.add_diag. change wB with (2 ^ 63)%Z.
  rewrite Z.mod_pow2_bits_low by lia. replace (to_Z (if subset L M then _ else _)) with (Z.b2z (subset L M))
    by now destruct (subset L M).
  destruct i; [apply Z.testbit_0_r|]. rewrite Nat2Z.inj_succ, Z.testbit_succ_r by lia. apply IH. lia.
Qed.

Lemma marks_count sample p bits : length sample <= 63 -> Marks sample p bits ->
  to_Z (ones bits) = Z.of_nat (count p sample).
Proof.
  rewrite ones_bits, <- rev_length. unfold Marks, count. rewrite (sum_perm _ _ _ (Permutation_rev sample)).
  generalize (rev sample), 63. intros all most L H. f_equal.
  erewrite sum_eq by (intros i [_ I]%in_seq; now rewrite (H i I)). clear H. revert most L.
  induction all as [|M all IH]; intros most L; [apply count_zero; now intros []|].
  destruct most; [easy|]. cbn [seq sum nth_error]. rewrite <- seq_shift, sum_map. f_equal. now apply IH, le_S_n.
Qed.

Lemma held_count sample K : length sample <= 63 -> (forall l, has l K = true -> Small l) ->
  to_Z (ones (common_bits (holders sample) (holders sample nothing) K)) = Z.of_nat (count (subset K) sample).
Proof.
  intros L S. apply marks_count; auto. intros i I.
  assert (forall ls start, Z.testbit (to_Z (fold_left (fun c l => inter c (holders sample (single l))) ls start))
    (Z.of_nat i) = Z.testbit (to_Z start) (Z.of_nat i) &&
    forallb (fun l => match nth_error (rev sample) i with Some M => subset (single l) M | None => false end) ls) as H.
  { induction ls as [|l ls IH]; intro; cbn [fold_left forallb]; [now rewrite andb_true_r|].
    rewrite IH. unfold inter. now rewrite land_spec', Z.land_spec, holders_mark, andb_assoc. }
  unfold common_bits. rewrite H, holders_mark by easy. destruct (nth_error _ i) as [M|]; [|reflexivity].
  apply eq_true_iff_eq. rewrite andb_true_iff, forallb_forall. setoid_rewrite subset_iff. setoid_rewrite in_literals.
  split.
  - intros [_ Each] l Has. apply (Each l Has). rewrite has_single, Z.eqb_refl; auto.
  - intro Each. split; intro l; [now rewrite has_nothing|]. intros Has y. rewrite has_single, Z.eqb_eq by auto.
    intros ->. auto.
Qed.

Lemma all_count sample : length sample <= 63 -> to_Z (ones (holders sample nothing)) = Z.of_nat (length sample).
Proof.
  intro L. rewrite (marks_count _ _ _ L (holders_mark _ _)), <- (Nat.mul_1_r (length _)), <- sum_const. f_equal.
  apply sum_eq. intros M _. rewrite (proj2 (subset_iff _ _)); auto. intro. now rewrite has_nothing.
Qed.

Lemma times_256 a : (to_Z a <= 63 -> to_Z (a << 8) = to_Z a * 256)%Z.
Proof. intro. rewrite lsl_spec. apply (no_overflow (to_Z a * 256)). pose proof (to_Z_bounded a). lia. Qed.

Lemma most_excluded_step items all width fresh :
  let halved :=
    match width, fresh with S width, S fresh => most_excluded items all width fresh >> 1 | _, _ => 0 end%uint63 in
  (to_Z halved <= 63 * 256 -> to_Z (halved >> 8) <= 63 /\ to_Z (most_excluded items all width fresh) =
    Z.max (to_Z halved) (to_Z (most_common width items all nothing (halved >> 8)) * 256))%Z.
Proof.
  intros halved L. assert (to_Z (halved >> 8) <= 63)%Z as Low by (rewrite lsr_spec; now apply Z.div_le_upper_bound).
  split; auto. rewrite <- times_256 by now apply most_common_range. set (own := (_ << 8)%uint63).
  replace (most_excluded _ _ _ _) with (if (own <? halved)%uint63 then halved else own) by now destruct width.
  destruct (ltbP own halved); lia.
Qed.

Lemma most_excluded_spec items all width : forall fresh,
  (to_Z (most_excluded items all width fresh) <= 63 * 256)%Z /\
  forall held own f, width = f + own -> f <= fresh -> f <= 8 ->
    (forall most, to_Z most <= 63 -> Z.of_nat held <= to_Z (most_common own items all nothing most))%Z ->
    (Z.of_nat (held * 2 ^ (8 - f)) <= to_Z (most_excluded items all width fresh))%Z.
Proof.
  induction width as [width IH] using lt_wf_ind. intro fresh.
  pose proof (most_excluded_step items all width fresh) as Step. cbv zeta in Step.
  set (halved := match width with S _ => _ | _ => _ end) in Step. assert (to_Z halved <= 63 * 256)%Z as L.
  { destruct width as [|width], fresh as [|fresh]; try easy. unfold halved. rewrite lsr_spec.
    destruct (IH width (le_n _) fresh) as [? _]. apply (Z.div_le_upper_bound _ 2); lia. }
  destruct (Step L) as [Low ->]. pose proof (most_common_range width items all nothing _ Low). split; [lia|].
  intros held own [|f] -> ? ? Most; apply Z.max_le_iff; [right|left].
  - rewrite Nat2Z.inj_mul. apply Z.mul_le_mono_nonneg_r; [easy|now apply Most].
  - destruct fresh as [|fresh]; [easy|]. unfold halved. cbn [Nat.add]. rewrite lsr_spec.
    apply (Z.div_le_lower_bound _ 2); [easy|]. rewrite <- (proj2 (IH _ (le_n _) fresh) held own f) by (auto; lia).
    replace (8 - f) with (S (8 - S f)) by lia. rewrite Nat.pow_succ_r'. generalize (2 ^ (8 - S f)). lia.
Qed.

Section Coverage.
  Variables (x : setting) (job : task) (t : Z) (s : node) (R : formula).
  Hypotheses (fit : Fit x) (leads : Leads x job t s R) (few : length R <= 64).
  Notation c := (coverage_of (full x) job s).
  Notation sample := (sample_of (models s)).
  Notation pattern_at := (pattern_of (full x) t (variables s)).

  Let width_of (C : clause) := other_literals (full x) (its_holes (pattern_at C)) (has_pivot (pattern_at C)).
  Let held (C : clause) := count (subset (known (pattern_at C))) sample.
  Let covered (C : clause) := held C * 2 ^ (8 - fresh (pattern_at C)).
  Let bound (C : clause) := nat_of (nth (width_of C) (best c) nothing).

  Lemma width_parts C : In C R ->
    width_of C = fresh (pattern_at C) + length (literals (known (pattern_at C))) /\ width_of C <= full x <= 8.
  Proof.
    intros [_ W]%(pattern_width _ _ _ _ _ leads). destruct (fit_full _ fit). unfold width_of, other_literals.
    destruct (has_pivot _); cbn [Nat.b2n] in W; lia.
  Qed.

  Lemma held_value C : In C R ->
    to_Z (ones (common_bits (holders sample) (sampled c) (known (pattern_at C)))) = Z.of_nat (held C).
  Proof. intro I. apply held_count; [apply sample_spec|apply (known_compatible _ _ _ _ _ _ leads I)]. Qed.

  Lemma covered_bounded C : In C R -> covered C <= bound C /\ (Z.of_nat (bound C) <= 63 * 256)%Z.
  Proof.
    intro I. destruct (width_parts C I) as [W ?]. rewrite Nat2Z.inj_le. unfold bound. rewrite nat_of_value.
    replace (nth _ _ _) with (most_excluded (sample_items c) (sampled c) (width_of C) (most_fresh job s)).
    - split; [|apply most_excluded_spec].
      eapply most_excluded_spec; [exact W|now apply (fresh_range _ _ _ _ _ leads)|lia|].
      intros most ?. rewrite <- held_value by easy. apply most_common_bound; auto.
      intros l (? & ? & _ & ?)%(known_compatible _ _ _ _ _ _ leads I). now rewrite has_nothing.
    - cbv [coverage_of best sample_items sampled]. set (f := fun w => if existsb _ _ then _ else _).
      rewrite (nth_indep _ _ (f 0)), map_nth, seq_nth by (rewrite ?map_length, ?seq_length; lia).
      unfold f. rewrite (proj2 (existsb_exists _ _)); [reflexivity|]. exists (width_of C). split; [|apply Nat.eqb_refl].
      rewrite (leads_kinds _ _ _ _ _ leads (other_literals (full x))). now apply (in_map width_of).
  Qed.

  Lemma capacity_value : to_Z (capacity c) = Z.of_nat (sum bound R).
  Proof.
    etransitivity; [apply (fold_add (fun w => nth w (best c) nothing))|].
    rewrite (sum_perm _ _ _ (leads_kinds _ _ _ _ _ leads (other_literals (full x)))), sum_map.
    apply (no_overflow (Z.of_nat (sum bound R))).
    pose proof (sum_bounded bound _ R (fun C I => proj2 (covered_bounded C I))). lia.
  Qed.

  Lemma sample_covered : (to_Z (ones (sampled c) << 8) <= Z.of_nat (sum covered R))%Z.
  Proof.
    rewrite times_256 by apply ones_range. change (sampled c) with (holders sample nothing).
    rewrite all_count by apply sample_spec. change 256%Z with (Z.of_nat (2 ^ 8)).
    rewrite <- Nat2Z.inj_mul, <- sum_const. apply Nat2Z.inj_le. unfold covered, held, count.
    erewrite (sum_eq _ _ R) by (intros; symmetry; apply sum_mul). rewrite sum_swap. apply sum_le.
    intros M (a & S & Kept)%sample_spec%(model_assignment _ _ _ _ _ leads).
    rewrite (model_mass _ _ _ _ _ leads a fit S). apply sum_le. intros C I. apply Nat.mul_le_mono_r.
    destruct (falsifies _ _) eqn:F; [|apply Nat.le_0_l]. rewrite Kept; auto.
    intros l ?%in_literals. now apply (proj1 (falsifies_all _ _) F).
  Qed.

  Theorem coverage_suffices : falls_short c = false.
  Proof.
    apply not_true_iff_false. intros L%ltb_spec. rewrite capacity_value in L. pose proof sample_covered.
    pose proof (sum_le covered bound R (fun C I => proj1 (covered_bounded C I))). lia.
  Qed.

  Theorem enough_held C : In C R -> let p := pattern_of (full x) t (variables s) C in
    (to_Z (fewest_held c (other_literals (full x) (its_holes p) (has_pivot p)) (fresh p)) <=
     to_Z (ones (common_bits (holders (sample_of (models s))) (sampled c) (known p))))%Z.
  Proof.
    intros I p. unfold p at 4. rewrite held_value by easy. change (other_literals _ _ _) with (width_of C).
    assert (fresh p <= 8) by (destruct (width_parts C I); unfold p; lia).
    unfold fewest_held. set (by_others := (capacity c - _)%uint63). pose proof sample_covered as Covered.
    set (needed := (_ << 8)%uint63) in *. destruct (lebP needed by_others); [apply Nat2Z.is_nonneg|].
    assert (to_Z (needed - by_others) <= Z.of_nat (covered C))%Z as Own.
    { rewrite sub_exact by lia. pose proof (sum_member bound C R I).
      pose proof (sum_slack covered bound C R (fun C I => proj1 (covered_bounded C I)) I).
      unfold by_others. rewrite sub_exact; rewrite capacity_value, <- (nat_of_value (nth _ _ _)); fold (bound C); lia. }
    assert (to_Z ((needed - by_others) << word_of (fresh p)) <= Z.of_nat (held C) * 256)%Z as Scaled.
    { rewrite lsl_spec, word_of_value by lia.
      rewrite overflow_le by (apply Z.mul_nonneg_nonneg; [apply to_Z_bounded|lia]).
      change 256%Z with (Z.of_nat (2 ^ 8)). replace 8 with (8 - fresh p + fresh p) by lia.
      rewrite Nat.pow_add_r, Nat2Z.inj_mul, Z.mul_assoc, <- Nat2Z.inj_mul, (Nat2Z.inj_pow 2 (fresh p)).
      apply Z.mul_le_mono_nonneg_r; [lia|exact Own]. }
    revert Scaled. generalize ((needed - by_others) << word_of (fresh p))%uint63. clear. intros a ?.
    rewrite lsr_spec, add_spec. apply Z.lt_succ_r, (Z.div_lt_upper_bound _ 256); [easy|].
    pose proof (to_Z_bounded a) as [? _]. change (to_Z 255) with 255%Z. pose proof (overflow_le (to_Z a + 255)). lia.
  Qed.
End Coverage.
