(** The ways in which a variable can occur in a formula of some shape. *)
From Smallunsat Require Export Incidence.

(** Making a literal true. A unit clause is the pivot whatever it scores, so its move has no score. *)
Record move := { satisfied : shape; shortened : shape; untouched : shape; move_score : option Z; move_floor : Z }.

Section Moves.
  Variable x : setting.
  Notation k := (full x).

  Definition may_be_unsat (s : shape) : bool := (Z.pos (power_of_two k) <=? share s)%Z.

  (** Can a valid formula have this shape and so many variables? *)
  Definition is_feasible (s : shape) (n : nat) : bool :=
    (n <? length s) && forallb (fun h => k - h <=? n) s && (literal_count k s <=? n * total x) && may_be_unsat s.

  (** In a linear formula, the clauses of a variable share no other one. *)
  Definition neighbours (clauses : shape) : nat := if must_be_linear x then sum (fun h => k - h - 1) clauses else 0.

  (** That, summed over all variables. *)
  Definition has_pairs_for (s : shape) (n : nat) : bool :=
    if must_be_linear x then sum (fun h => (k - h) * (k - h - 1)) s <=? n * (n - 1) else true.

  Definition has_unit (s : shape) : bool := existsb (fun h => k - 1 <=? h) s.

  (** Both values of a variable leave an unsatisfiable formula. [slack] is the share that the formula can spare. *)
  Definition is_balanced (slack : Z) (one other : shape) : bool := (Z.abs (share one - share other) <=? slack)%Z.

  Definition move_of (one other rest : shape) (its_score : option Z) : move :=
    Build_move one other rest its_score (Z.max (literal_floor x one other) (literal_floor x other one)).

  Definition is_nothing (s : shape) : bool := match s with [] => true | _ => false end.

  Definition unit_moves (slack : Z) (s : shape) : list move :=
    let (units, wider) := partition (fun h => k - 1 <=? h) s in
    flat_map (fun '(other, rest) =>
        if negb (is_nothing other) && is_balanced slack [k - 1] other
        then [move_of [k - 1] other (tl units ++ rest) None] else [])
      (parts_of (most_beside x 1) wider).

  (** For each way in which a variable can occur, the move of its better literal. *)
  Definition better_sides (slack : Z) (s : shape) : list move :=
    flat_map (fun '(one, others) =>
        if is_nothing one then [] else
        flat_map (fun '(other, rest) =>
            if negb (is_nothing other) && is_balanced slack one other && (S (neighbours (one ++ other)) <? length s)
            then let best := score x one other in
                 if (score x other one <=? best)%Z then [move_of one other rest (Some best)] else []
            else [])
          (parts_of (most_beside x (length one)) others))
      (parts_of (frequent x) s).

  Definition moves (s : shape) : list move :=
    (if has_unit s then unit_moves else better_sides) (share s - Z.pos (power_of_two k))%Z s.

  Record MoveOf (F : formula) (l : Z) (m : move) : Prop := {
    move_satisfied : Permutation (satisfied m) (around k l F);
    move_shortened : Permutation (shortened m) (around k (- l) F);
    move_untouched : Permutation (shape_of k F) (satisfied m ++ shortened m ++ untouched m);
    move_floors : move_floor m = Z.max (floor_in x F l) (floor_in x F (- l)) }.

  Hypothesis fit : Fit x.

  Lemma valid_holes F h : Valid x F -> In h (shape_of k F) -> h < k.
  Proof.
    intros V ([|] & <- & I)%in_map_iff; [now apply (valid_no_empty x F V) in I|]. destruct fit. cbn [length]. lia.
  Qed.

  Lemma valid_no_zero F : Valid x F -> ~ In 0%Z (concat F).
  Proof. intros V I%in_concat%degree_positive. now apply (valid_nonzero x F 0 V). Qed.

  Lemma valid_feasible F s : Valid x F -> Permutation s (shape_of k F) ->
    is_feasible s (variable_count F) = true /\ has_pairs_for s (variable_count F) = true.
  Proof using fit.
    intros V P. pose proof (valid_no_zero F V) as NZ. destruct V as [K _ Degrees Linear _ U M]. split.
    - unfold is_feasible. repeat (apply andb_true_intro; split).
      + apply Nat.ltb_lt. rewrite P. unfold shape_of. rewrite map_length.
        destruct (few_variables_to_come [] F U M NZ) as [_ Few]. change (variable_count F <= length F - 1) in Few.
        pose proof (Nat.le_trans _ _ _ (U (fun _ => true)) (count_le_length _ F)). lia.
      + apply forallb_forall. intros h I. rewrite P in I. apply in_map_iff in I as (C & <- & I). apply leb_true.
        etransitivity; [|apply (count_le_length (fun v => has_variable v C))].
        rewrite (variables_in_clause k F K C I). lia.
      + apply leb_true. unfold literal_count, variable_count. rewrite (sum_perm _ _ _ P), <- sum_const.
        setoid_rewrite (literals_by_variables k F K). apply sum_le. intros ? (l & <- & _)%among_variables.
        rewrite touching_sides, app_length, !around_length by easy. specialize (Degrees l). unfold allowed in *.
        now reflect.
      + apply Z.leb_le. unfold share. rewrite (amount_perm _ _ _ P). now apply unsat_share.
    - unfold has_pairs_for. destruct (must_be_linear x); auto. apply leb_true.
      rewrite (sum_perm _ _ _ P), places_by_variables by easy. unfold variable_count at 1. rewrite <- sum_const.
      apply sum_le. intros v ?%(linear_neighbours k F K); auto. lia.
  Qed.

  Lemma move_touching F l m : Valid x F -> MoveOf F l m ->
    Permutation (satisfied m ++ shortened m) (touching k F (Z.abs l)).
  Proof. intros V [-> -> _ _]. symmetry. apply touching_sides, V. Qed.

  Lemma few_neighbours F l m : Valid x F -> 1 <= degree l F -> MoveOf F l m ->
    neighbours (satisfied m ++ shortened m) < variable_count F.
  Proof using fit.
    intros V ? M. assert (In (Z.abs l) (variables_of F)) as I by (apply among_variables; eauto).
    unfold neighbours. destruct (must_be_linear x) eqn:E.
    - rewrite (sum_perm _ _ _ (move_touching F l m V M)). apply linear_neighbours; auto; now apply V.
    - unfold variable_count. destruct (variables_of F); simpl; easy || lia.
  Qed.

  Lemma sides_move F l s one other rest its_score : Valid x F -> 1 <= degree l F -> Permutation s (shape_of k F) ->
    Permutation one (around k l F) -> Permutation other (around k (- l) F) ->
    Permutation (shape_of k F) (one ++ other ++ rest) ->
    MoveOf F l (move_of one other rest its_score) /\
    negb (is_nothing other) && is_balanced (share s - Z.pos (power_of_two k)) one other = true.
  Proof.
    intros V D P One Other ?. split; [split; auto|apply andb_true_intro; split].
    - unfold floor_in. rewrite Z.opp_involutive. simpl. f_equal; now apply floor_perm.
    - apply (valid_opposite x F l V) in D. rewrite <- (around_length k), <- Other in D. now destruct other.
    - apply (valid_nonzero x F l V) in D. destruct V as [K _ _ _ _ U _].
      pose proof (share_when_true k F K l D U). pose proof (share_when_true k F K (- l) ltac:(lia) U).
      apply Z.leb_le. rewrite Z.opp_involutive in *. unfold share in *.
      rewrite (amount_perm _ _ _ P), (amount_perm _ _ _ One), (amount_perm _ _ _ Other). lia.
  Qed.

  Lemma has_no_unit F s : units F = 0 -> Permutation s (shape_of k F) -> has_unit s = false.
  Proof.
    rewrite units_zero. intros Wide P. apply not_true_iff_false. intros (h & I & ?%Nat.leb_le)%existsb_exists.
    rewrite P in I. apply in_map_iff in I as (C & <- & ?%Wide). destruct fit. lia.
  Qed.

  Lemma better_side_listed F l s : Valid x F -> units F = 0 -> Permutation s (shape_of k F) -> 1 <= degree l F ->
    (score_in x F (- l) <= score_in x F l)%Z ->
    exists m, In m (moves s) /\ MoveOf F l m /\ move_score m = Some (score_in x F l).
  Proof.
    intros V Wide P D Better. unfold moves. rewrite (has_no_unit F) by easy.
    destruct (shape_by_sides k F (valid_clauses x F V) l) as [neither Sides].
    pose proof (valid_degrees x F V l) as Degrees. destruct (allowed_beside _ _ _ Degrees).
    destruct (parts_complete (frequent x) s _ _ (perm_trans P Sides)) as (one & others & I & One & Others).
    { rewrite around_length. unfold allowed in Degrees. reflect. lia. }
    destruct (parts_complete (most_beside x (length one)) _ _ _ Others) as (other & rest & J & Other & Rest).
    { now rewrite One, !around_length. }
    destruct (sides_move F l s one other rest (Some (score_in x F l))) as [M Tests]; auto.
    { now rewrite One, Other, Rest. }
    eexists. split; [|split; [exact M|easy]]. apply in_flat_map. exists (one, others). split; auto.
    replace (is_nothing one) with false by (rewrite <- (around_length k), <- One in D; now destruct one).
    apply in_flat_map. exists (other, rest). split; auto. rewrite Tests, (proj2 (Nat.ltb_lt _ _)).
    - rewrite (score_perm x _ _ _ _ One Other), (score_perm x _ _ _ _ Other One). unfold score_in in Better.
      rewrite Z.opp_involutive in Better. apply Z.leb_le in Better. cbv zeta. rewrite Better. now left.
    - apply few_neighbours in M; auto. destruct (valid_feasible F s V P) as [Feasible _].
      unfold is_feasible in Feasible. reflect. simpl in M. lia.
  Qed.

  Lemma pivot_sides t L K R : Split x t L K R ->
    around k t (lifted t L K ++ R) = around k t R /\
    around k (- t) (lifted t L K ++ R) = shape_of k (map (cons (- t)%Z) L).
  Proof.
    intro S. destruct (split_facts _ _ _ _ _ S) as [? _], S as [_ _ [Own Opposite] [_ Rest] _].
    rewrite degree_zero in *. unfold around, lifted. rewrite !filter_app. split; f_equal.
    - rewrite (filter_drops _ K), (filter_drops _ (map _ L)); auto.
      + intros ? (C & <- & ?)%in_map_iff. apply mem_out. intros [|]; [lia|]. apply (Own C); auto with datatypes.
      + intros. apply mem_out. auto with datatypes.
    - rewrite (filter_drops _ K), (filter_drops _ R), !app_nil_r by (intros; apply mem_out; auto with datatypes).
      apply filter_keeps. intros ? (C & <- & _)%in_map_iff. apply mem_in. now left.
  Qed.

  Lemma pivot_occurs t L K R : Split x t L K R -> 1 <= degree t (lifted t L K ++ R).
  Proof. intros [_ _ _ [? _] _]. rewrite degree_app. lia. Qed.

  Lemma unit_listed t L K s : Split x t L K [[t]] -> Permutation s (shape_of k (lifted t L K ++ [[t]])) ->
    exists m, In m (moves s) /\ MoveOf (lifted t L K ++ [[t]]) t m /\ move_score m = None.
  Proof.
    intros S P. destruct (pivot_sides _ _ _ _ S) as [One Other]. pose proof (pivot_occurs _ _ _ _ S) as D.
    pose proof (split_child _ _ _ _ _ S) as V. set (F := lifted t L K ++ [[t]]) in *.
    unfold around at 2 in One. simpl in One. rewrite Z.eqb_refl in One. simpl in One.
    destruct (shape_by_sides k F (valid_clauses x F V) t) as [neither Sides]. rewrite One, <- P in Sides.
    assert (In (k - 1) s) as Unit by (rewrite Sides; now left).
    unfold moves, unit_moves. replace (has_unit s) with true
      by (symmetry; apply existsb_exists; eauto using Nat.leb_refl).
    set (is_unit := fun h => k - 1 <=? h).
    replace (partition is_unit s) with (filter is_unit s, filter (fun h => negb (is_unit h)) s)
      by (clear; induction s as [|h s IH]; simpl; [|rewrite <- IH; destruct (is_unit h)]; easy).
    assert (filter is_unit s = k - 1 :: tl (filter is_unit s)) as Units.
    { pose proof (fun h => filter_In is_unit h s) as E. destruct (filter is_unit s) as [|h ?].
      - destruct (proj2 (E _) (conj Unit (Nat.leb_refl _))).
      - destruct (proj1 (E h)) as [I ?%Nat.leb_le]; [now left|]. rewrite P in I. apply valid_holes in I; auto.
        simpl. f_equal. lia. }
    assert (exists rest, Permutation (filter (fun h => negb (is_unit h)) s) (around k (- t) F ++ rest)) as [? Wider].
    { eexists. rewrite (filter_perm _ _ _ Sides). simpl. unfold is_unit at 1.
      rewrite Nat.leb_refl. simpl. rewrite filter_app, filter_keeps; [reflexivity|].
      rewrite Other. intros ? (? & <- & (C & <- & I)%in_map_iff)%in_map_iff. apply negb_true_iff, Nat.leb_gt.
      destruct fit, C; [|cbn [length]; lia]. destruct (valid_no_empty x _ (split_parent _ _ _ _ _ S)).
      auto with datatypes. }
    destruct (parts_complete (most_beside x 1) _ _ _ Wider) as (other & rest & I & Other' & Rest).
    { rewrite around_length. change 1 with (length [k - 1]). rewrite <- One, around_length. apply allowed_beside, V. }
    destruct (sides_move F t s [k - 1] other (tl (filter is_unit s) ++ rest) None) as [M Tests]; auto.
    { now rewrite One. }
    { rewrite <- P, (Permutation_app_swap_app other), Other', Rest, <- Wider. cbn [app].
      rewrite app_comm_cons, <- Units. apply filter_split. }
    eexists. split; [|split; [exact M|easy]]. apply in_flat_map. exists (other, rest). rewrite Tests. simpl. auto.
  Qed.
End Moves.
