(** From a claim and prices to a setting, and from the claim's formulas to members of the region. *)
From Smallunsat Require Export Region.

(** Entry [h] of the list, or its last one. *)
Fixpoint entry_or_last (values : list Z) (h : nat) : Z :=
  match values, h with
  | [], _ => 0
  | [value], _ | value :: _, 0 => value
  | _ :: rest, S h => entry_or_last rest h
  end.

Fixpoint is_rising (least : Z) (values : list Z) : bool :=
  match values with [] => true | value :: rest => (least <=? value)%Z && is_rising value rest end.

Lemma rising_entries values : forall value h h', is_rising value values = true -> h <= h' ->
  (value <= entry_or_last (value :: values) h <= entry_or_last (value :: values) h' /\
   entry_or_last (value :: values) h' <= last (value :: values) 0)%Z.
Proof.
  induction values as [|next values IH]; intros value h h' R ?; [destruct h, h'; simpl; lia|].
  apply andb_prop in R as [?%Z.leb_le R]. pose proof (IH next (pred h) (pred h') R).
  remember (next :: values) as rest eqn:E. destruct h, h'; cbn [entry_or_last last pred] in *; rewrite E in *; lia.
Qed.

Lemma rising_range values h h' : is_rising 0 values = true -> h <= h' ->
  (0 <= entry_or_last values h <= entry_or_last values h' /\ entry_or_last values h' <= last values 0)%Z.
Proof.
  destruct values as [|value values]; [simpl; lia|].
  intros [?%Z.leb_le R]%andb_prop ?%(rising_entries _ _ _ _ R). lia.
Qed.

Lemma shape_stairway k F : exists n, Permutation (shape_of k F) (stairway_of k F ++ repeat 0 n).
Proof.
  unfold stairway_of, shape_of. induction F as [|C F [n IH]]; [now exists 0|]. simpl.
  destruct (k - length C); [exists (S n)|exists n]; simpl; auto using Permutation_cons_app.
Qed.

Lemma in_order_full s n : in_order (s ++ repeat 0 n) = in_order s ++ repeat 0 n.
Proof.
  unfold in_order. induction s as [|h s IH]; simpl.
  - induction n as [|n IH]; simpl; auto. rewrite IH. now destruct n.
  - rewrite IH. clear IH. induction (joined s []) as [|h' rest IH]; simpl; [now destruct n|].
    destruct (h' <=? h); simpl; congruence.
Qed.

Lemma degree_le_occurrences l F : degree l F <= occurrences l F.
Proof.
  unfold occurrences. peel. induction F as [|C F IH]; simpl; auto. rewrite count_occ_app.
  destruct (mem l C) eqn:E; [apply mem_in, (count_occ_In Z.eq_dec) in E|]; lia.
Qed.

Lemma degrees_le_length k l F : (forall C, In C F -> is_clause k C) -> degree l F + degree (- l) F <= length F.
Proof.
  intro K. unfold degree, count. rewrite <- sum_add, <- Nat.mul_1_r, <- sum_const. apply sum_le.
  intros C I%K. pose proof (no_complement k C l I) as N. rewrite <- !mem_in in N.
  destruct (mem l C), (mem (- l) C); auto. now destruct N.
Qed.

Section Targets.
  Variables (c : claim) (prices rises : list Z).
  Notation k := (width c).
  Notation m := (max_clauses c).

  (** No degree can exceed the number of clauses. *)
  Definition capped (bound : option nat) : nat := match bound with Some n => Nat.min n m | None => m end.

  Definition setting_of : setting :=
    let '(total, rare, frequent, one_side) :=
      match family c with
      | Total s =>
          let frequent := capped (option_map pred s) in (capped s, capped (option_map Nat.div2 s), frequent, frequent)
      | Signed p q =>
          (Nat.min m (capped p + capped q), Nat.min (capped p) (capped q), Nat.max (capped p) (capped q), capped p)
      end in
    Build_setting k total rare frequent (linear c) (monotone c) one_side
      (entry_or_last prices) (entry_or_last rises) (last rises 0%Z).

  Definition is_fit : bool :=
    (2 <=? k) && (k <=? 8) && (m <=? 64) && forallb (fun step => (1 <=? step) && (step <? k)) (stairway c) &&
    is_rising 0 prices && is_rising 0 rises.

  Definition Target (F : formula) := length F <= m /\ Permutation (stairway_of k F) (stairway c).

  Definition is_target_shape (s : shape) : bool :=
    (length s <=? m) && equal_shapes (short_clauses s) (in_order (stairway c)).

  (** A target may have any floor, and none is above the price of all its clauses. *)
  Definition holds_targets (region : list entry) : bool :=
    let x := setting_of in
    forallb (fun full =>
        let s := in_order (stairway c ++ repeat 0 full) in let e := entry_for region s in
        forallb (fun n => negb (is_feasible x s n) || has_cell e n (Z.of_nat m * price x 0)) (seq 0 m))
      (seq 0 (S m - length (stairway c))).

  Hypothesis fit : is_fit = true.

  Lemma setting_fit : Fit setting_of /\ full setting_of = k /\ m <= 64.
  Proof using fit.
    unfold is_fit in fit. reflect. assert (forall s, Nat.div2 s <= pred s) as Half.
    { intros [|s]; auto. apply Nat.div2_decr. auto. }
    assert (forall h, 0 <= entry_or_last prices 0 <= entry_or_last prices h)%Z
      by (intro; apply rising_range; auto with arith).
    assert (forall h h', h <= h' -> (0 <= entry_or_last rises h <= entry_or_last rises h')%Z)
      by (intros; now apply rising_range).
    assert (forall h, entry_or_last rises h <= last rises 0)%Z by (intro h; now apply (rising_range _ h)).
    unfold setting_of. destruct (family c) as [[s|]|]; [specialize (Half s)|..]; (split; [split|]); simpl; auto; lia.
  Qed.

  Lemma fit_steps step : In step (stairway c) -> 1 <= step < k.
  Proof using fit.
    assert (forallb (fun step => (1 <=? step) && (step <? k)) (stairway c) = true) as Steps
      by (unfold is_fit in fit; rewrite !andb_true_iff in fit; apply fit).
    rewrite forallb_forall in Steps. intros ?%Steps. clear fit. reflect. lia.
  Qed.

  Lemma target_full_clauses F : Target F ->
    exists n, Permutation (shape_of k F) (stairway c ++ repeat 0 n) /\ length (stairway c) + n = length F.
  Proof.
    intros [_ P]. destruct (shape_stairway k F) as [n Q]. rewrite P in Q. exists n. split; auto.
    apply Permutation_length in Q. unfold shape_of in Q. now rewrite app_length, map_length, repeat_length in Q.
  Qed.

  Lemma target_shape F : Target F -> is_target_shape (in_order (shape_of k F)) = true.
  Proof using fit.
    intro T. destruct (target_full_clauses F T) as (n & P & _). apply andb_true_intro. split.
    { apply leb_true. rewrite in_order_perm. unfold shape_of. rewrite map_length. apply T. }
    apply equal_shapes_iff. rewrite (in_order_eq _ _ P), in_order_full. clear P.
    assert (forall h, In h (in_order (stairway c)) -> (0 <? h) = true) as Short.
    { intro. rewrite in_order_perm, Nat.ltb_lt. apply fit_steps. }
    induction (in_order (stairway c)) as [|h rest IH]; simpl in *; [now induction n|]. now rewrite Short, IH by auto.
  Qed.

  Lemma target_alike F G : Alike F G -> Target F -> Target G.
  Proof using fit. intros (r & _ & P) []. split; [now rewrite (copy_length P)|now rewrite (copy_stairway P)]. Qed.

  Lemma target_member region F : holds_targets region = true -> Valid setting_of F -> Target F ->
    Member setting_of region F.
  Proof using fit.
    intros H V T. split; auto. destruct setting_fit as (Fits & K & _), (target_full_clauses F T) as (n & P & ?), T.
    destruct (valid_feasible _ Fits F _ V (in_order_perm _)) as [Feasible _]. rewrite K, (in_order_eq _ _ P) in *.
    assert (variable_count F < length F).
    { pose proof (few_variables_to_come [] F (valid_unsat _ _ V) (valid_minimal _ _ V)) as Few.
      pose proof (Nat.le_trans _ _ _ (valid_unsat _ _ V (fun _ => true)) (count_le_length _ _)).
      destruct Few as [_ Few]; [|change (variable_count F <= length F - 1) in Few; lia].
      now intros ?%in_concat%degree_positive%(valid_nonzero _ _ _ V). }
    unfold holds_targets in H. rewrite forallb_forall in H. specialize (H n ltac:(apply in_seq; lia)).
    rewrite forallb_forall in H. specialize (H (variable_count F) ltac:(apply in_seq; lia)).
    rewrite Feasible in H. unfold has_cell in H. destruct (cell_for _ _) as [cell|]; [|easy].
    exists cell. split; auto. intros l _. apply Z.leb_le in H as <-. rewrite floor_below_prices by easy.
    pose proof (rises_range _ Fits (around (full setting_of) (- l) F)).
    assert (Z.of_nat (degree l F) * price setting_of 0 <= Z.of_nat m * price setting_of 0)%Z; [|lia].
    apply Z.mul_le_mono_nonneg_r; [apply (fit_price _ Fits 0)|].
    pose proof (count_le_length (mem l) F : degree l F <= _). lia.
  Qed.

  Lemma allows_allowed d d' e e' : allows (family c) e e' -> d <= e -> d' <= e' -> d + d' <= m -> (d = 0 <-> d' = 0) ->
    allowed setting_of d d' = true.
  Proof using.
    unfold allowed, setting_of. rewrite !andb_true_iff, !Nat.leb_le.
    destruct (family c) as [[s|]|[p|] [q|]]; simpl; try lia.
    pose proof (Nat.div2_odd s). destruct (Nat.odd s); simpl in *; lia.
  Qed.

  Lemma monotone_sides F A R : is_monotone (family c) F -> Permutation F (A ++ R) -> length A <= m -> degree 0 A = 0 ->
    (forall l, allowed setting_of (degree l A) (degree (- l) A) = true) ->
    exists side, Sides (one_side setting_of) side A.
  Proof using.
    intros [Same Bound] P ? Zero Allowed.
    assert (forall l p, within p (occurrences l F) -> degree l A <= capped p) as Capped.
    { intros l p. pose proof (shrinks_degree _ _ l (shrinks_part _ _ _ P)). pose proof (degree_le_occurrences l F).
      pose proof (count_le_length (mem l) A : degree l A <= _). destruct p; simpl; lia. }
    assert ((forall v, degree (Z.pos v) A <= one_side setting_of) \/
            (forall v, degree (Z.neg v) A <= one_side setting_of)) as [Low|Low].
    { unfold allowed, setting_of in *. destruct (family c); simpl in *; [left|destruct Bound as [[]|[]]; auto].
      intro v. specialize (Allowed (Z.pos v)). reflect. lia. }
    1: exists (fun l => Z.sgn l =? -1)%Z. 2: exists (fun l => Z.sgn l =? 1)%Z.
    all: split; [now intros []|intros C l l' ? ? ?|intros [] ?; auto; easy || lia].
    all: f_equal; apply (Same C); auto; rewrite P; auto with datatypes.
  Qed.

  Lemma part_valid F A R : in_family c F -> length F <= m -> Permutation F (A ++ R) -> Unsat A -> Minimal A ->
    Valid setting_of A.
  Proof using fit.
    intros (Clauses & Stairs & Degrees & Linear & Monotone) Size P U M. pose proof (shrinks_part _ _ _ P) as S.
    assert (incl A F) as Part by (intro; rewrite P; auto with datatypes). rewrite P, app_length in Size.
    assert (forall C, In C A -> is_clause k C) as K by auto.
    assert (forall l, allowed setting_of (degree l A) (degree (- l) A) = true) as Allowed.
    { intro l. apply (allows_allowed _ _ _ _ (Degrees l));
        try (rewrite <- degree_le_occurrences; now apply shrinks_degree).
      - rewrite (degrees_le_length k l A K). lia.
      - pose proof (no_pure_literal k A l K U M). pose proof (no_pure_literal k A (- l) K U M).
        rewrite Z.opp_involutive in *. lia. }
    destruct setting_fit as ([[? _] _ _ _ _] & E & _). split; auto.
    - now rewrite E.
    - intros I%Part. enough (In k (stairway c)) as ?%fit_steps by lia. rewrite <- Stairs.
      apply filter_In. split; [apply in_map_iff; exists []; auto using Nat.sub_0_r|apply Nat.ltb_lt; lia].
    - intro L. apply (shrinks_linear _ _ S), Linear. unfold setting_of in L. now destruct (family c).
    - intro L. apply (monotone_sides F A R); auto; [|lia|apply degree_zero; intros; now apply K].
      apply Monotone. unfold setting_of in L. now destruct (family c).
  Qed.

  Theorem claim_holds :
    (forall F, Valid setting_of F -> Target F -> exists G, In G (catalogue c) /\ Alike F G) -> holds c.
  Proof using fit.
    intros Listed F Family Size. pose proof (proj1 (proj2 Family)) as Stairs.
    assert (minimally_unsatisfiable F -> exists G, In G (catalogue c) /\ is_renaming F G) as Main.
    { intros [N M]. destruct (sat_or_unsat F) as [?%satisfiable_iff|U]; [easy|].
      destruct (Listed F) as (G & ? & r & [] & H' & ?); [|easy|exists G; split; auto; now exists r, H'].
      apply (part_valid F F []); rewrite ?app_nil_r; auto. intros C (A & B & ->)%in_split.
      destruct (proj1 (satisfiable_iff _) (M A C B eq_refl)) as [a S]. exists a. specialize (U a).
      rewrite failures_app in *. peel. destruct (falsifies a C); split; auto; lia. }
    unfold Target in Listed. destruct (stairway c), (catalogue c); auto.
    destruct (sat_or_unsat F) as [?%satisfiable_iff|U]; auto.
    rewrite <- (map_id F) in U. apply core in U as (A & R & P & U & M). rewrite map_id in *.
    destruct (Listed A) as (? & [] & _); [now apply (part_valid F A R)|]. split.
    - rewrite P, app_length in Size. lia.
    - enough (stairway_of k A ++ stairway_of k R = []) as [-> _]%app_eq_nil by easy.
      apply Permutation_nil. rewrite <- Stairs. unfold stairway_of. rewrite <- filter_app, <- map_app.
      now apply filter_perm, Permutation_map.
  Qed.
End Targets.
