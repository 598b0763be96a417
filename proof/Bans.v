(** What the restrictions of a family keep further clauses from holding (docs/restrictions.md). *)
From Smallunsat Require Export Descent Words.

(** The literals that cannot occur again, and for a literal those that cannot be in a further clause with it. *)
Record bans := { banned : word; beside : word -> word }.

Definition no_bans := Build_bans nothing (fun _ => nothing).

Fixpoint are_linear (clauses : list word) : bool :=
  match clauses with
  | [] => true
  | C :: rest =>
      let own := both_signs C in
      forallb (fun D => let shared := inter own D in (lowest shared =? shared)%uint63) rest && are_linear rest
  end.

Definition met_by (clauses : list word) (l : word) : word :=
  let own := both_signs l in
  minus (both_signs (fold_left (fun met C => if meets C own then union met C else met) clauses nothing)) own.

(** Adds the literals that the clauses tie to those of the [side], until there are no more. *)
Fixpoint side_from (fuel : nat) (clauses : list word) (side : word) : word :=
  match fuel with
  | 0 => side
  | S fuel =>
      let tie side C :=
        if meets C side then union side C else let D := negated C in if meets D side then union side D else side in
      let wider := fold_left tie clauses side in
      if (wider =? side)%uint63 then side else side_from fuel clauses wider
  end.

(** Entry [i] has the literals that are in more than [i] of the clauses. *)
Fixpoint counted (C : word) (levels : list word) : list word :=
  match levels with [] => [] | level :: higher => union level C :: counted (inter level C) higher end.

Lemma has_variable_in l C : In l C -> has_variable (Z.abs l) C = true.
Proof. intro. apply existsb_exists. eauto using Z.eqb_refl. Qed.

Lemma both_signs_variable l C : has l (both_signs C) = true -> has_variable (Z.abs l) (literals C) = true.
Proof.
  rewrite has_both_signs. intros [H|[_ H]%andb_prop]%orb_prop; apply in_literals, has_variable_in in H; auto.
  now rewrite Z.abs_opp in H.
Qed.

Lemma linear_pair P R C D l l' : is_linear (P ++ R) -> In C P -> In D R -> In l D -> In l' D ->
  has_variable (Z.abs l) C = true -> has_variable (Z.abs l') C = true -> Z.abs l = Z.abs l'.
Proof.
  intros L ? ? ? ? ? ?. destruct (Z.eq_dec (Z.abs l) (Z.abs l')) as [|N%L]; auto.
  rewrite filter_app, app_length, <- !count_length in N. set (p C := _ && _) in N.
  enough (1 <= count p P /\ 1 <= count p R) by lia.
  split; apply count_positive; [exists C|exists D]; unfold p; auto using andb_true_intro, has_variable_in.
Qed.

Lemma linear_parts k R clauses : (forall C, In C (formula_of clauses ++ R) -> is_clause k C) ->
  is_linear (formula_of clauses ++ R) -> are_linear clauses = true.
Proof.
  induction clauses as [|C rest IH]; intros K L; [easy|]. cbn [are_linear formula_of map app] in *.
  rewrite IH, andb_true_r.
  - apply forallb_forall. intros D I. apply Uint63.eqb_spec. set (shared := inter (both_signs C) D).
    destruct (is_empty shared) eqn:E; [now apply eqb_correct in E as ->|]. apply lowest_single in E as (l & H & ->).
    apply has_ext. intro l'. rewrite has_single by eauto using has_range.
    destruct (Z.eqb_spec l' l) as [->|]; auto. symmetry. apply not_true_iff_false. revert H. unfold shared.
    rewrite !has_inter, !andb_true_iff, <- !(in_literals _ D).
    intros [?%both_signs_variable A] [?%both_signs_variable B].
    assert (In (literals D) (formula_of rest ++ R)) as J by (apply in_or_app; left; now apply in_map).
    assert (Z.abs l = Z.abs l') by (apply (linear_pair [literals C] _ (literals C) _ _ _ L (in_eq _ _) J); auto).
    apply (no_complement k _ l (K _ (or_intror J)) A). now replace (- l)%Z with l' by lia.
  - auto with datatypes.
  - intros v w N%L. cbn [filter] in N. fold formula_of in N. destruct (_ && _) in N; cbn [length] in N; lia.
Qed.

Lemma linear_bans clauses R C l l' : is_linear (formula_of clauses ++ R) -> In C R -> In l C -> In l' C -> Small l ->
  has l' (met_by clauses (single l)) = false.
Proof.
  intros L IC I I' S. unfold met_by. set (met := fold_left _ _ _).
  assert (forall y, has y (both_signs (single l)) = true <-> Z.abs y = Z.abs l) as Own.
  { intro. rewrite has_both_signs, !has_single, orb_true_iff, andb_true_iff, !Z.eqb_eq, Z.leb_le by auto.
    red in S. lia. }
  assert (forall y, has y met = true ->
    exists D, In D clauses /\ meets D (both_signs (single l)) = true /\ has y D = true) as Met.
  { intro y. unfold met. clear. induction clauses as [|D clauses IH] using rev_ind; [simpl; now rewrite has_nothing|].
    rewrite fold_left_app. cbn [fold_left].
    destruct (meets D _) eqn:?; [rewrite has_union; intros [H|]%orb_prop; [|exists D; now auto with datatypes]|intro H].
    all: destruct (IH H) as (? & ? & ?); eauto with datatypes. }
  apply not_true_iff_false. rewrite has_minus, andb_true_iff, negb_true_iff, <- not_true_iff_false, Own. intros [H []].
  assert (exists y, Z.abs y = Z.abs l' /\ has y met = true) as (y & Y & (D & J & (z & ? & E%Own)%meets_iff & ?)%Met).
  { rewrite has_both_signs in H. apply orb_prop in H as [|[]%andb_prop]; eauto using Z.abs_opp. }
  apply (linear_pair _ R (literals D) C _ _ L (in_map _ _ _ J)); auto; [rewrite <- Y|rewrite <- E];
    now apply has_variable_in, in_literals.
Qed.

Definition OnSide (side : Z -> bool) (b : bool) (a : word) := forall l, has l a = true -> side l = b.

Lemma lowest_side side a : exists b, OnSide side b (lowest a).
Proof.
  destruct (is_empty a) eqn:E.
  - apply eqb_correct in E as ->. exists true. intro l. change (lowest 0) with nothing. now rewrite has_nothing.
  - apply lowest_single in E as (l & R%has_range & ->). exists (side l). intro.
    rewrite has_single, Z.eqb_eq by easy. congruence.
Qed.

Lemma negated_side {p side F b a} : Sides p side F -> OnSide side b a -> OnSide side (negb b) (negated a).
Proof.
  intros S On l H. pose proof (has_nonzero _ _ H). rewrite has_negated in H. apply andb_prop in H as [_ <-%On].
  now rewrite (sides_opposite _ _ _ S), negb_involutive.
Qed.

Lemma side_from_side {p side clauses R b} : Sides p side (formula_of clauses ++ R) ->
  forall fuel a, OnSide side b a -> OnSide side b (side_from fuel clauses a).
Proof.
  intro S. assert (forall C, In C clauses -> exists b, OnSide side b C) as Clauses.
  { intros C I. destruct (is_empty C) eqn:E; [exists true; intro; now rewrite (proj1 (is_empty_iff C) E)|].
    apply lowest_single in E as (l & ? & _). exists (side l). intros l' ?.
    apply (sides_clause _ _ _ S (literals C)); try now apply in_literals. apply in_or_app. left. now apply in_map. }
  assert (forall a C b', OnSide side b a -> OnSide side b' C -> meets C a = true -> OnSide side b (union a C)) as Tie.
  { intros a C b' A B (l & ?%B & ?%A)%meets_iff l'. rewrite has_union. intros [?%A|?%B]%orb_prop; congruence. }
  pose proof (fun b a => @negated_side _ _ _ b a S) as Negated. clear S.
  induction fuel as [|fuel IH]; intros a On; [easy|]. cbn [side_from]. destruct (_ =? _)%uint63; auto. apply IH.
  clear IH. revert a On. induction clauses as [|C rest IH]; intros a On; [easy|]. apply IH; auto with datatypes.
  destruct (Clauses C (in_eq _ _)). destruct (meets C a) eqn:?; [|destruct (meets (negated C) a) eqn:?]; eauto.
Qed.

Lemma counted_degree l levels : forall C d, (forall i, has l (nth i levels nothing) = true -> i < d) ->
  forall i, has l (nth i (counted C levels) nothing) = true -> i < d + (if has l C then 1 else 0).
Proof.
  induction levels as [|level higher IH]; intros C d H [|i]; cbn [counted nth]; try now rewrite has_nothing.
  all: pose proof (H 0) as Low; cbn [nth] in Low.
  - rewrite has_union. destruct (has l level), (has l C); intuition lia.
  - intros L%(IH _ (d - 1)); [|intros j ?%(H (S j)); lia].
    rewrite has_inter in L. destruct (has l level), (has l C); simpl in L; intuition lia.
Qed.

Lemma levels_degree l n clauses : forall i,
  has l (nth i (fold_left (fun levels C => counted C levels) clauses (repeat nothing n)) nothing) = true ->
  i < degree l (formula_of clauses).
Proof.
  induction clauses as [|C clauses IH] using rev_ind; intro i; [cbn [fold_left]; now rewrite nth_repeat, has_nothing|].
  unfold formula_of in *. rewrite fold_left_app, map_app, degree_app. intros L%(counted_degree _ _ _ _ IH).
  cbn [map]. peel. rewrite mem_literals. lia.
Qed.

Section Bans.
  Variable x : setting.

  (** The literals that occur at least [one_side] times, and those that occur more often. *)
  Definition crowded (clauses : list word) : word * word :=
    let p := one_side x in
    if (p =? 0) || (frequent x <=? p) then (nothing, nothing) else
    let levels := fold_left (fun levels C => counted C levels) clauses (repeat nothing (S p)) in
    (nth (p - 1) levels nothing, nth p levels nothing).

  (** Can the clauses be part of a valid formula? *)
  Definition admits (clauses : list word) : bool :=
    (if must_be_linear x then are_linear clauses else true) &&
    (if must_be_monotone x then
       let side := side_from all_bits clauses (lowest (hd nothing clauses)) in
       let above := snd (crowded clauses) in
       negb (meets side (negated side) || meets above side && meets above (negated side))
     else true).

  Definition bans_of (pivot : word) (clauses : list word) : bans :=
    let of_linear := if must_be_linear x then Build_bans nothing (met_by clauses) else no_bans in
    if must_be_monotone x then
      let side := side_from all_bits clauses pivot in let other := negated side in
      let (reached, above) := crowded clauses in
      Build_bans (inter reached (if meets above side then other else if meets above other then side else nothing))
        (fun l => union (beside of_linear l) (if meets l side then other else if meets l other then side else nothing))
    else of_linear.

  Definition Obeys (b : bans) (R : formula) := forall C l, In C R -> In l C -> Small l ->
    has l (banned b) = false /\ forall l', In l' C -> has l' (beside b (single l)) = false.

  Lemma crowded_degrees clauses l :
    (has l (fst (crowded clauses)) = true -> one_side x <= degree l (formula_of clauses)) /\
    (has l (snd (crowded clauses)) = true -> one_side x < degree l (formula_of clauses)).
  Proof.
    unfold crowded. destruct (_ || _); cbn [fst snd]; [now rewrite has_nothing|].
    split; intros ?%levels_degree; lia.
  Qed.

  Lemma crowded_side side clauses R a b : Sides (one_side x) side (formula_of clauses ++ R) -> OnSide side b a ->
    meets (snd (crowded clauses)) a = true -> b = true.
  Proof.
    intros S On (l & ?%crowded_degrees & ?%On)%meets_iff. destruct b; auto.
    pose proof (sides_degree _ _ _ S l) as D. rewrite degree_app in D. intuition lia.
  Qed.

  Theorem admits_parts clauses R : Valid x (formula_of clauses ++ R) -> admits clauses = true.
  Proof.
    intro V. unfold admits. apply andb_true_intro. split.
    - destruct (must_be_linear x) eqn:L; auto. apply (linear_parts (full x) R); now apply V.
    - destruct (must_be_monotone x) eqn:M; auto. destruct (valid_monotone _ _ V M) as [side S]. cbv zeta.
      destruct (lowest_side side (hd nothing clauses)) as [b On]. apply (side_from_side S all_bits) in On.
      pose proof (negated_side S On) as Off.
      generalize dependent (side_from all_bits clauses (lowest (hd nothing clauses))).
      intros own On Off. apply negb_true_iff, not_true_iff_false. rewrite orb_true_iff, andb_true_iff.
      intros [(l & ?%On & ?%Off)%meets_iff|[?%(crowded_side _ _ _ _ _ S On) ?%(crowded_side _ _ _ _ _ S Off)]];
        destruct b; simpl in *; congruence.
  Qed.

  Theorem bans_obeyed t clauses R : Valid x (formula_of clauses ++ R) -> Small t ->
    Obeys (bans_of (single t) clauses) R.
  Proof.
    intros V T C l IC Il Sl. unfold bans_of. set (of_linear := if must_be_linear x then _ else _).
    assert (has l (banned of_linear) = false /\ forall l', In l' C -> has l' (beside of_linear (single l)) = false)
      as Linear.
    { unfold of_linear. destruct (must_be_linear x) eqn:L; cbn [banned beside no_bans]; auto using has_nothing.
      split; [apply has_nothing|]. intros. apply (linear_bans _ R C); auto. now apply V. }
    destruct (must_be_monotone x) eqn:M; auto. destruct (valid_monotone _ _ V M) as [side S]. cbv zeta.
    assert (OnSide side (side t) (single t)) as On by (intro; rewrite has_single, Z.eqb_eq by auto; congruence).
    apply (side_from_side S all_bits) in On. pose proof (negated_side S On) as Off.
    generalize dependent (side_from all_bits clauses (single t)). intros own On Off.
    generalize (crowded_side _ _ _ _ _ S On) (crowded_side _ _ _ _ _ S Off) (proj1 (crowded_degrees clauses l)).
    destruct (crowded clauses) as [reached above]. cbn [fst snd banned beside]. intros A B Reached. split.
    - apply not_true_iff_false. rewrite has_inter. intros [?%Reached H']%andb_prop.
      assert (1 <= degree l R) by (apply degree_positive; eauto).
      enough (side l = false) as D%(sides_degree _ _ _ S) by (rewrite degree_app in D; lia).
      destruct (meets above own); [now rewrite (Off l), A|].
      destruct (meets above (negated own)); [rewrite (On l) by easy; now apply negb_true_iff, B|].
      now rewrite has_nothing in H'.
    - intros l' I'. rewrite has_union, (proj2 Linear), !meets_single by easy. apply not_true_iff_false. cbn [orb].
      assert (side l = side l') by (apply (sides_clause _ _ _ S C); auto with datatypes).
      destruct (has l own) eqn:E; [apply On in E; intros ?%Off; destruct (side t); simpl in *; congruence|].
      destruct (has l (negated own)) eqn:E'; [|now rewrite has_nothing].
      apply Off in E'. intros ?%On. destruct (side t); simpl in *; congruence.
  Qed.
End Bans.
