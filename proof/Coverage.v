(** The rule that ends a list of cases. Some clause of the rest excludes the first model of a sample.
    Each clause that could is ruled out, or leaves more of the sample than the others can exclude. *)
From Smallunsat Require Export Completion.

Definition excluded (sample : list assignment) (C : clause) := count (fun a => falsifies a C) sample.

Fixpoint has_at_least {X} (n : nat) (xs : list X) : bool :=
  match n, xs with O, _ => true | _, [] => false | S n, _ :: xs => has_at_least n xs end.

Lemma has_at_least_true {X} n : forall xs : list X, n <= length xs -> has_at_least n xs = true.
Proof. induction n; intros []; simpl; auto with arith; easy. Qed.

Definition falsifying (l : Z) : list assignment -> list assignment :=
  fix keep sample := match sample with [] => [] | a :: rest => if value a l then keep rest else a :: keep rest end.

Lemma excluded_perm sample C D : Permutation C D -> excluded sample C = excluded sample D.
Proof.
  intro P. apply sum_eq. intros a _. rewrite (image_falsifies (fun l => l) C D a a); auto. red. now rewrite map_id.
Qed.

Lemma excluded_first l C sample : excluded sample (l :: C) = excluded (falsifying l sample) C.
Proof.
  unfold excluded, count. induction sample as [|a ? IH]; simpl in *; auto. destruct (value a l); simpl; auto.
Qed.

(** Is every choice of [missing] more literals [fine], if it excludes [needed] models of the sample? *)
Fixpoint every_choice (fine : clause -> bool) (needed missing : nat) (pool : list Z) (sample : list assignment)
    (chosen : clause) {struct missing} : bool :=
  negb (has_at_least needed sample) ||
  match missing with
  | O => fine chosen
  | S fewer =>
      (fix each pool := match pool with
         | [] => true
         | l :: rest => every_choice fine needed fewer rest (falsifying l sample) (l :: chosen) && each rest
         end) pool
  end.

Lemma every_choice_sound fine needed missing : forall pool sample chosen C,
  every_choice fine needed missing pool sample chosen = true ->
  length C = missing -> NoDup C -> incl C pool -> needed <= excluded sample C ->
  exists D, Permutation (C ++ chosen) D /\ fine D = true.
Proof.
  induction missing as [|missing IH]; intros pool sample chosen C H L D I N; cbn [every_choice] in H;
    rewrite has_at_least_true in H by (rewrite N; apply count_le_length); cbn [negb orb] in H.
  { destruct C; [eauto|easy]. }
  induction pool as [|l pool IHpool]. { now rewrite (incl_l_nil I) in L. }
  apply andb_prop in H as [With Without]. destruct (in_dec Z.eq_dec l C) as [(A & B & ->)%in_split|].
  - rewrite <- (excluded_perm _ _ _ (Permutation_middle A B l)), excluded_first in N.
    rewrite <- Permutation_middle in L, D. apply NoDup_cons_iff in D as [].
    destruct (IH _ _ _ (A ++ B) With) as (E & P & ?); auto.
    + intros x J. destruct (I x); [rewrite <- Permutation_middle; now right|congruence|easy].
    + exists E. split; auto. now rewrite <- P, <- !Permutation_middle.
  - apply IHpool; auto. intros x J. now destruct (I x J) as [<-|].
Qed.

Local Open Scope Z_scope.

Fixpoint doubled (x : Z) (times : nat) : Z := match times with O => x | S fewer => Z.double (doubled x fewer) end.
Fixpoint halved_up (x : Z) (times : nat) : Z :=
  match times with O => x | S fewer => halved_up (Z.div2 (x + 1)) fewer end.

Lemma doubled_spec x times : doubled (Z.of_nat x) times = Z.of_nat (x * 2 ^ times).
Proof. induction times; cbn [doubled Nat.pow]; rewrite ?Z.double_spec; lia. Qed.

Lemma halved_up_le n times : forall x, x <= Z.of_nat (n * 2 ^ times) -> halved_up x times <= Z.of_nat n.
Proof.
  induction times as [|times IH]; cbn [halved_up Nat.pow]; intros; [lia|].
  apply IH. rewrite Z.div2_div. Z.div_mod_to_equations. lia.
Qed.

(** A full clause excludes at most [full], and each hole adds at most [gain]. *)
Record rate := { full : Z; gain : Z }.

Definition capacity (with_pivot without_pivot : rate) (b : budget) : Z :=
  Z.of_nat (pivot_clauses b) * full with_pivot + Z.of_nat (pivot_holes b) * gain with_pivot +
  (Z.of_nat (clauses b) - Z.of_nat (pivot_clauses b)) * full without_pivot +
  Z.of_nat (other_holes b) * gain without_pivot.

Section Rates.
  (** A model weighs [2^k]. No [j] literals of the room exclude more than [most j] models. *)
  Variables (k : nat) (most : nat -> nat).

  Fixpoint bound (width : nat) : Z :=
    let own := doubled (Z.of_nat (most width)) k in
    match width with O => own | S narrower => Z.max own (Z.div2 (bound narrower)) end.

  Lemma bound_spec j width : (j <= width <= k)%nat -> Z.of_nat (most j * 2 ^ (j + (k - width))) <= bound width.
  Proof.
    induction width as [|width IH]; intro; cbn [bound]; rewrite doubled_spec.
    - replace j with O by lia. now rewrite Nat.sub_0_r.
    - destruct (Nat.eq_dec j (S width)) as [->|]; [replace (_ + _)%nat with k by lia; apply Z.le_max_l|].
      specialize (IH ltac:(lia)). replace (j + (k - width))%nat with (S (j + (k - S width))) in IH by lia.
      rewrite <- Z.le_max_r, Z.div2_div. apply Z.div_le_lower_bound; [easy|]. rewrite <- IH. cbn [Nat.pow]. lia.
  Qed.

  Fixpoint rate_of (width holes : nat) : rate :=
    match holes with
    | O => Build_rate (bound width) 0
    | S fewer =>
        let (full, gain) := rate_of width fewer in
        Build_rate full (Z.max gain ((bound (width - holes) - full + Z.of_nat fewer) / Z.of_nat holes))
    end.

  Lemma rate_spec width holes : full (rate_of width holes) = bound width /\
    forall h, (h <= holes)%nat -> bound (width - h) <= bound width + Z.of_nat h * gain (rate_of width holes).
  Proof.
    induction holes as [|holes [E IH]]; cbn [rate_of].
    { split; auto. intros h ->%Nat.le_0_r. rewrite Nat.sub_0_r. lia. }
    destruct (rate_of width holes) as [f g]. cbn [full gain] in *. subst f. split; auto. intros h ?.
    destruct (Nat.eq_dec h (S holes)) as [->|]; [|specialize (IH h); nia].
    set (x := bound (width - S holes) - bound width + Z.of_nat holes).
    pose proof (Z.mul_succ_div_gt x (Z.of_nat (S holes))). generalize dependent (x / Z.of_nat (S holes)). nia.
  Qed.
End Rates.

Local Close Scope Z_scope.

Section Coverage.
  Variables (c : claim) (is_tight : bool).
  Notation k := (width c).
  Hypothesis tight_hitting : is_tight = true -> forall F, Bad c F -> Hitting F.

  Definition covers (p : pattern) '((n, old) : Z * pattern) : bool :=
    (pattern_width p =? pattern_width old) && Bool.eqb (has_pivot p) (has_pivot old) &&
    equal_clauses (known n (pattern_literals p)) (pattern_literals old).

  Definition is_impossible (s : partial) (p : pattern) : bool :=
    is_tight && existsb (fun C => negb (clash C (literals (pivot s) p))) (part s) || existsb (covers p) (ruled_out s).

  (** Are all clauses with this width and pivot impossible, if they exclude the first model and [shortfall] in all? *)
  Definition all_impossible (s : partial) (pool : list Z) (sample : list assignment) (width : nat) (has_pivot : bool)
      (shortfall : Z) : bool :=
    let fixed := if has_pivot then 1 else 0 in
    forallb (fun old =>
      (fresh_limit s + old <? width) ||
      every_choice (fun chosen => is_impossible s (Build_pattern width has_pivot chosen))
        (Z.to_nat (halved_up shortfall (old + (k - width)))) (old - fixed) pool sample [])
      (seq 1 width).

  (** The hint [counts] gives, from one literal on, how many models a clause excludes at most. *)
  Definition is_exhausted (s : partial) (sample : list assignment) (counts : list nat) : bool :=
    match sample with [] => false | first :: _ =>
      let size := length sample in
      let most j := nth j (size :: counts) size in
      let b := remaining s in
      let holes := min (pivot_holes b + other_holes b) (k - 2) in
      let can_exclude := capacity (rate_of k most (k - 1) holes) (rate_of k most k holes) in
      let total := doubled (Z.of_nat size) k in
      let pool := filter (fun l => negb (value first l)) (room s) in
      forallb (fun a => forallb (fun C => negb (falsifies a C)) (part s)) sample &&
      forallb (fun j => every_choice (fun _ => false) (S (most j)) j (room s) sample []) (seq 0 (S k)) &&
      forallb (fun width => forallb (fun has_pivot =>
        let after := spend b has_pivot (k - width) in
        negb (affords b has_pivot (k - width) && is_attainable c after) ||
        all_impossible s pool sample width has_pivot (total - can_exclude after)) [true; false]) (seq 2 (k - 1))
    end.

  Variables (least : nat) (s : partial).
  Notation t := (pivot s).
  Notation n := (seen s).
  Notation Completes := (Completes c least s).

  Lemma impossible_sound R C p : Completes R -> In C R -> Matches t n p C -> is_impossible s p <> true.
  Proof.
    intros H I [W P] [[Tight E]%andb_prop|E]%orb_prop; destruct (part_seen _ _ _ _ H) as (_ & ? & Seen).
    - apply existsb_exists in E as (D & ID & N%negb_true_iff%not_true_iff_false).
      assert (clash D C = true) as (l & ? & ?%mem_in)%existsb_exists.
      { apply (hitting_clash k (part s) R); auto; [now apply tight_hitting, H|..]; apply (whole_valid _ _ _ _ H);
          auto with datatypes. }
      apply N, existsb_exists. exists l. rewrite mem_in, <- P, in_known, Z.abs_opp. eauto.
    - apply existsb_exists in E as ([m old] & [? N]%(rest_lacks _ _ _ _ H) & E). apply (N C I).
      apply andb_prop in E as [[?%Nat.eqb_eq Same%eqb_prop]%andb_prop E%equal_clauses_eq]. split; [congruence|].
      replace (known m C) with (known m (known n C)).
      + unfold known at 1. rewrite (filter_perm _ _ _ P). unfold literals. rewrite <- Same, <- E.
        destruct (has_pivot p); auto. simpl. now rewrite (proj2 (Z.leb_le _ _)) by lia.
      + clear - H1. induction C as [|l C IH]; simpl; auto. destruct (Z.leb_spec (Z.abs l) n); simpl;
          destruct (Z.leb_spec (Z.abs l) m); (congruence || lia).
  Qed.

  (** A clause's literals over the variables seen so far, but for the pivot. *)
  Definition old (C : clause) := without t (known n C).

  Lemma old_spec R C : Completes R -> In C R ->
    Permutation (known n C) (if mem t C then t :: old C else old C) /\ NoDup (old C) /\ incl (old C) (room s).
  Proof.
    intros H I. destruct (rest_clause _ _ _ _ C H I) as [(_ & _ & D%NoDup_map_inv) _], (part_seen _ _ _ _ H)
      as (_ & ? & _).
    assert (NoDup (known n C)) by now apply NoDup_filter. split; [|split].
    - replace (mem t C) with (mem t (known n C)); [now apply without_perm|].
      apply eq_true_iff_eq. rewrite !mem_in, in_known. intuition lia.
    - now apply NoDup_filter.
    - now intros l [[]%(rest_room _ _ _ _ H C l I) ?]%in_without.
  Qed.

  Variable sample : list assignment.

  Definition weight (C : clause) := sum (fun a => chance k n a C) sample.

  Lemma weight_le C : weight C <= excluded sample (old C) * 2 ^ (length (known n C) + (k - length C)).
  Proof.
    unfold weight, excluded, count. rewrite <- sum_mul. apply sum_le. intros a _. rewrite chance_known.
    destruct (falsifies a (known n C)) eqn:E; [|lia]. rewrite (proj2 (falsifies_all a (old C))); auto.
    rewrite falsifies_all in E. intros l []%in_without. auto.
  Qed.

  Lemma total_weight R : Completes R -> (forall a, In a sample -> failures a (part s) = 0) ->
    length sample * 2 ^ k <= sum weight R.
  Proof.
    intros H Models. unfold weight. rewrite sum_swap, <- sum_const. apply sum_le. intros a S%Models.
    destruct (part_seen _ _ _ _ H) as (_ & ? & Seen). eapply Nat.le_trans; [|apply chances]; try lia.
    - intros C I. now apply (rest_clause _ _ _ _ C H).
    - intros b E. pose proof (valid_unsat c _ (whole_valid _ _ _ _ H) b) as U.
      rewrite failures_app, (failures_ext b a), S in U; eauto.
  Qed.

  (** The clauses with only fresh literals can be satisfied, so another one excludes each model. *)
  Lemma some_clause_excludes R a : Completes R -> failures a (part s) = 0 ->
    exists C, In C R /\ 1 <= length (known n C) /\ falsifies a (known n C) = true.
  Proof.
    intros H S. destruct (whole_valid _ _ _ _ H) as [_ _ U M], (part_seen _ _ _ _ H) as (? & _ & Seen).
    destruct (minimal_witness R (part s) (nth 0 (part s) [])) as (b & _ & SR); auto using nth_In.
    { eapply minimal_perm, M. apply Permutation_app_comm. }
    set (mixed v := if (Z.pos v <=? n)%Z then a v else b v).
    assert (forall l, value mixed l = if (Z.abs l <=? n)%Z then value a l else value b l) as Mixed
      by (intros []; unfold mixed; cbn [value Z.abs]; now destruct (_ <=? n)%Z).
    specialize (U mixed). rewrite failures_app, (failures_ext mixed a), S in U
      by (intros; now rewrite Mixed, (proj2 (Z.leb_le _ _)) by eauto).
    apply count_positive in U as (C & I & E). rewrite falsifies_all in E. exists C. repeat split; auto.
    - destruct (proj1 (falsifies_not b C) (proj1 (count_zero _ _) SR C I)) as (l & J & V).
      specialize (E l J). rewrite Mixed in E. destruct (Z.leb_spec (Z.abs l) n); [|congruence].
      assert (In l (known n C)) by now apply in_known. destruct (known n C); simpl in *; lia.
    - apply falsifies_all. intros l [J%E L%Z.leb_le]%in_known. now rewrite Mixed, L in J.
  Qed.

  Lemma capacity_sound with_pivot without_pivot R : (0 <= full without_pivot)%Z ->
    (forall C, In C R -> let r := if mem t C then with_pivot else without_pivot in
       Z.of_nat (weight C) <= full r + Z.of_nat (k - length C) * gain r)%Z ->
    forall b, Spends c t b R -> (Z.of_nat (sum weight R) <= capacity with_pivot without_pivot b)%Z.
  Proof.
    intros ? Each b (L & D & G & H'). unfold capacity. rewrite <- D, <- G.
    replace (Z.of_nat (other_holes b)) with (Z.of_nat (holes k R) - Z.of_nat (gaps k t R))%Z by lia.
    apply Nat2Z.inj_le, (Z.mul_le_mono_nonneg_r _ _ (full without_pivot)) in L; auto.
    enough (Z.of_nat (sum weight R) <= Z.of_nat (degree t R) * (full with_pivot - full without_pivot) +
      Z.of_nat (gaps k t R) * (gain with_pivot - gain without_pivot) +
      Z.of_nat (length R) * full without_pivot + Z.of_nat (holes k R) * gain without_pivot)%Z by lia.
    clear - Each. peel. induction R as [|C R IH]; [easy|].
    specialize (IH (fun D I => Each D (or_intror I))). specialize (Each C (or_introl eq_refl)).
    cbn [sum length]. cbv zeta in Each. revert Each. generalize (k - length C). destruct (mem t C); intros; lia.
  Qed.

  Lemma clause_rate most R C : Completes R -> In C R ->
    (forall j, j <= k -> every_choice (fun _ => false) (S (most j)) j (room s) sample [] = true) ->
    let holes := min (pivot_holes (remaining s) + other_holes (remaining s)) (k - 2) in
    let r := if mem t C then rate_of k most (k - 1) holes else rate_of k most k holes in
    (Z.of_nat (weight C) <= full r + Z.of_nat (k - length C) * gain r)%Z.
  Proof.
    intros H I Most holes. destruct (old_spec R C H I) as (P%Permutation_length & ? & ?),
      (rest_clause _ _ _ _ C H I) as [[? _] ?].
    pose proof (known_length n C). set (w := if mem t C then k - 1 else k).
    replace (if mem t C then rate_of _ _ _ _ else _) with (rate_of k most w holes)
      by (unfold w; now destruct (mem t C)).
    assert (length (known n C) + w = length (old C) + k /\ w <= k) by (unfold w; destruct (mem t C); simpl in P; lia).
    cbv zeta. destruct (rate_spec k most w holes) as [-> Rate]. rewrite <- Rate.
    - rewrite <- (bound_spec k most (length (old C))) by lia. apply Nat2Z.inj_le. rewrite weight_le.
      apply Nat.mul_le_mono; [|apply Nat.eq_le_incl; f_equal; lia]. apply Nat.nlt_ge. intro.
      now destruct (every_choice_sound _ _ _ _ _ _ (old C) (Most (length (old C)) ltac:(lia))) as (? & _ & ?).
    - destruct (rest_spends _ _ _ _ H) as (_ & _ & _ & E).
      pose proof (sum_member (fun C => k - length C) C R I : _ <= Counting.holes k R). simpl in *. lia.
  Qed.

  Lemma all_impossible_sound R C a shortfall : Completes R -> In C R ->
    1 <= length (known n C) -> falsifies a (known n C) = true -> (shortfall <= Z.of_nat (weight C))%Z ->
    all_impossible s (filter (fun l => negb (value a l)) (room s)) sample (length C) (mem t C) shortfall <> true.
  Proof.
    intros H I ? False Enough All. unfold all_impossible in All. rewrite forallb_forall in All.
    destruct (old_spec R C H I) as (P & ? & Room). pose proof (known_length n C).
    specialize (All (length (known n C)) ltac:(apply in_seq; lia)). apply orb_prop in All as [Many%Nat.ltb_lt|All].
    { pose proof (rest_fresh _ _ _ _ H _ (unknown_fresh _ _ _ _ C H I)).
      pose proof (filter_split _ C : Permutation C (known n C ++ unknown n C)) as L%Permutation_length.
      rewrite app_length in L. lia. }
    destruct (every_choice_sound _ _ _ _ _ _ (old C) All) as (D & PD & Impossible); auto.
    - rewrite P. destruct (mem t C); simpl; lia.
    - intros l J. apply filter_In. split; auto. apply in_without in J as [J _].
      now rewrite (proj1 (falsifies_all _ _) False).
    - pose proof (weight_le C).
      pose proof (halved_up_le (excluded sample (old C)) (length (known n C) + (k - length C)) shortfall). lia.
    - revert Impossible. apply (impossible_sound R C); auto. split; auto. rewrite app_nil_r in PD.
      rewrite P. unfold literals. simpl. destruct (mem t C); auto.
  Qed.

  Theorem exhausted_sound counts : is_exhausted s sample counts = true -> ~ Completable c least s.
  Proof.
    unfold is_exhausted. assert (forall a rest, sample = a :: rest -> In a sample) as First
      by (intros ? ? ->; now left).
    revert First. generalize sample at 1 3. intros [|first ?] First; [easy|]. specialize (First _ _ eq_refl).
    cbv zeta. set (most := fun j => nth j _ _). intros [[Models Most]%andb_prop All]%andb_prop [R0 H0].
    rewrite forallb_forall in Models, Most, All.
    assert (forall a, In a sample -> failures a (part s) = 0) as Sat.
    { intros a M%Models. apply count_zero. intros C I. rewrite forallb_forall in M. now apply negb_true_iff, M. }
    destruct (some_clause_excludes R0 first H0) as (C & I0 & ? & ?); auto.
    destruct (completes_front _ _ _ _ C H0 I0) as [R H'], (rest_clause _ _ _ _ C H0 I0) as [[? _] ?].
    destruct (spends_first c _ _ _ _ (rest_spends _ _ _ _ H')) as [Affords Spent].
    specialize (All (length C) ltac:(apply in_seq; lia)). rewrite forallb_forall in All.
    specialize (All (mem t C) ltac:(destruct (mem t C); simpl; auto)).
    rewrite Affords, (spends_attainable c _ _ _ Spent) in All
      by (apply units_zero; intros D ?; apply (rest_clause _ _ _ _ D H'); now right).
    revert All. apply (all_impossible_sound R0); auto.
    pose proof (total_weight _ H' Sat) as Total. cbn [sum] in Total. rewrite doubled_spec.
    eapply capacity_sound in Spent;
      [apply Z.le_sub_le_add_r; eapply Z.le_trans; [|apply Z.add_le_mono_l, Spent]; lia| |].
    - rewrite (proj1 (rate_spec _ _ _ _)), <- (bound_spec k most 0); lia.
    - intros D ?. apply (clause_rate most (C :: R)); auto with datatypes. intros j ?. apply (Most j), in_seq. lia.
  Qed.
End Coverage.
