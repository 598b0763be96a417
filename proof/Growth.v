(** The rule that lists the ways in which a bad formula can be the parent of another. *)
From Smallunsat Require Export Completion.

(** The pivot is a unit clause, or the child has no unit clause and no degree above [top]. *)
Inductive plan := ByUnit | ByBranching (top : nat) (b : budget).

Inductive case :=
  | Cited (G : formula)  (** a formula that a lemma is about *)
  | Whole (F : formula)
  | Partial (s : partial).

(** Adds [l] to the chosen clauses. *)
Fixpoint lift (l : Z) (chosen : list bool) (G : formula) : formula :=
  match chosen, G with
  | is_chosen :: others, C :: rest => (if is_chosen then l :: C else C) :: lift l others rest
  | _, _ => G
  end.

Lemma lift_lifts t G : forall chosen, Lifts t G (lift (- t) chosen G).
Proof.
  induction G as [|C G IH]; intros [|[] ?]; constructor; auto; try apply IH.
  specialize (IH []). now destruct G.
Qed.

(** Does the renaming turn [F] into [G], up to order? *)
Definition is_copy (r : Z -> Z) (F G : formula) := equal_formulas (sorted_copy r F) (sorted_copy (fun l => l) G).

Lemma is_copy_sound r F G : is_copy r F G = true -> Copy r F G.
Proof.
  intros E%equal_formulas_eq. destruct (copy_sorted r F) as (H & I & P). rewrite E in P. unfold sorted_copy in P.
  rewrite <- sort_perm in P. apply Permutation_map_inv in P as (G' & -> & P). exists G'. split; [|easy]. clear - I.
  revert F I. induction G'; inversion_clear 1 as [|? ? ? ? J]; constructor; auto.
  red in J. now rewrite <- sort_perm, map_id in J.
Qed.

Section Growth.
  Variables (c : claim) (T : table) (all : list entry) (least : nat).
  Notation k := (width c).
  Hypothesis all_entries : all = entries c T.
  Hypothesis region_closed : is_closed c T all = true.

  (** The case of a lemma counts from one size below, as it speaks of the formula's children. *)
  Definition Possible (case : case) : Prop :=
    match case with
    | Cited G => Bad c G /\ least <= S (length G)
    | Whole F => Bad c F /\ least <= length F
    | Partial s => Completable c least s
    end.

  Definition may_be_target (F : formula) : bool :=
    let steps := stairway_of k F in
    (length F <=? max_clauses c) &&
    forallb (fun j => count (Nat.eqb j) steps =? count (Nat.eqb j) (stairway c)) (steps ++ stairway c).

  Lemma target_may_be F : Target c F -> may_be_target F = true.
  Proof.
    intros [L P]. unfold may_be_target. rewrite leb_true by easy. apply forallb_forall. intros.
    now apply Nat.eqb_eq, sum_perm.
  Qed.

  (** All ways to add [l] to so many short clauses. *)
  Fixpoint lifts (l : Z) (amount : nat) (G : formula) {struct G} : list formula :=
    match amount, G with
    | O, _ => [G]
    | _, [] => []
    | S fewer, C :: rest =>
        map (cons C) (lifts l amount rest) ++ if length C <? k then map (cons (l :: C)) (lifts l fewer rest) else []
    end.

  Lemma in_lifts t G A : Lifts t G A -> degree (- t) G = 0 -> (forall C, In C A -> length C <= k) ->
    In A (lifts (- t) (degree (- t) A) G).
  Proof.
    induction 1 as [|C D G A E _ IH]; [now left|]. intros Z W. pose proof (W D (or_introl eq_refl)) as L.
    peel. destruct (mem (- t) C) eqn:M; [easy|]. specialize (IH Z (fun C I => W C (or_intror I))).
    destruct E as [->| ->]; cbn [mem]; rewrite ?M, ?Z.eqb_refl; cbn [orb Nat.add].
    - destruct (sum _ A); [destruct G, IH as [<-|[]]; now left|]. apply in_or_app. left. now apply in_map.
    - apply in_or_app. right. rewrite (proj2 (Nat.ltb_lt _ _)) by easy. now apply in_map.
  Qed.

  (** A kind of child that the region allows, and what it has besides the lifted clauses. *)
  Record child := { child_entry : entry; child_step : step; child_budget : budget }.

  Definition budget_for (size holes : nat) (e : entry) (s : step) :=
    Build_budget (entry_size e - size) (pivot_degree s) (pivot_gaps s)
                 (entry_holes e + pivot_opposite s - (holes + pivot_gaps s)).

  Definition children (size holes : nat) : list child :=
    flat_map (fun e => if entry_size e <=? size then [] else flat_map (fun s =>
      let b := budget_for size holes e s in
      if (holes + pivot_gaps s <=? entry_holes e + pivot_opposite s) &&
         (if entry_unit e then other_holes b =? 0 else is_attainable c b)
      then [Build_child e s b] else []) (entry_steps e)) all.

  Definition child_of (t : Z) (G F : formula) :=
    let e := entry_of c T F in let s := step_of c t F in Build_child e s (budget_for (length G) (holes k G) e s).

  Lemma child_spends t G A R :
    Bad c (A ++ R) -> Split c t G A R -> Spends c t (child_budget (child_of t G (A ++ R))) R.
  Proof.
    intros B S. pose proof (split_counts c _ _ _ _ S (bad_valid _ _ B)). destruct (split_rest _ _ _ _ _ S).
    subst all. apply (bad_in_region c T region_closed), Nat.leb_le in B. pose proof (gaps_le_holes k t R).
    red. cbn [child_of child_budget budget_for entry_of entry_at step_of entry_size entry_holes pivot_degree
              pivot_opposite pivot_gaps clauses pivot_clauses pivot_holes other_holes].
    set (limit T _ _ _) in *. autorewrite with parts in *. lia.
  Qed.

  Lemma in_children t G A R : Bad c (A ++ R) -> Split c t G A R ->
    In (child_of t G (A ++ R)) (children (length G) (holes k G)).
  Proof.
    intros B S. pose proof (bad_valid _ _ B) as V. pose proof (child_spends _ _ _ _ B S) as Spent.
    pose proof (split_counts c _ _ _ _ S V) as (_ & DA & GA & ?). pose proof S as [_ _ [] Pivot].
    pose proof (count_le_length (mem t) R : degree t R <= _). pose proof (gaps_le_holes k t R).
    apply in_flat_map. exists (entry_of c T (A ++ R)). split; [subst all; apply in_entries, bad_in_region; auto|].
    rewrite (proj2 (Nat.leb_gt _ _))
      by (destruct Spent as [L _]; cbn [child_of child_budget budget_for clauses] in L; lia).
    apply in_flat_map. exists (step_of c t (A ++ R)). split; [now apply (split_step c t G)|]. cbv zeta.
    rewrite leb_true by (cbn [entry_of entry_at step_of entry_holes pivot_gaps pivot_opposite];
      autorewrite with parts; lia).
    cbn [andb]. change (entry_unit _) with (has_unit (A ++ R)). cbn [child_of child_budget] in Spent.
    destruct Pivot as [->|[U _]].
    - rewrite (proj1 (unit_counts c t A DA GA)), (proj2 (Nat.eqb_eq _ _)); [now left|].
      destruct Spent as (_ & _ & E & E'). enough (holes k [[t]] = gaps k t [[t]]) by lia.
      unfold holes, gaps. cbn [sum mem]. now rewrite Z.eqb_refl.
    - unfold has_unit. rewrite U, (spends_attainable c t _ R); auto; [now left|]. rewrite units_app in U. lia.
  Qed.

  (** Does the plan take in every child of this kind? *)
  Definition includes (w : child) (p : plan) : bool :=
    let want := child_budget w in
    match p with
    | ByUnit => entry_unit (child_entry w)
    | ByBranching top b =>
        negb (entry_unit (child_entry w)) && (pivot_clauses want =? pivot_clauses b) &&
        (pivot_holes want =? pivot_holes b) && (other_holes want =? other_holes b) &&
        (clauses want <=? clauses b) && (entry_top (child_entry w) <=? top)
    end.

  Definition case_of (t : Z) (A : formula) (p : plan) : case :=
    match p with
    | ByUnit => Whole (A ++ [[t]])
    | ByBranching top b =>
        let rivals := rivals_among (degree_pairs c top) (score (pivot_clauses b) (degree (- t) A) (pivot_holes b)) in
        Partial {| part := A; pivot := t; seen := t; ruled_out := []; remaining := b; fresh_limit := clauses b - 1;
                   rivals := rivals;
                   room := filter (has_room rivals A) (with_variables 0 (Z.to_nat (t - 1)) []) |}
    end.

  Lemma lifts_within t G A : (0 < t)%Z -> Within (t - 1) G -> Lifts t G A -> Within t A.
  Proof.
    intros ? W L D l I J. destruct (Z.eq_dec l (- t)); [lia|]. destruct (lifts_degree t G A l L) as [_ E].
    destruct (proj1 (degree_positive l G)) as (C & IC & JC); [rewrite <- E by easy; apply degree_positive; eauto|].
    specialize (W C l IC JC). lia.
  Qed.

  Lemma includes_sound t G A R p : (0 < t)%Z -> Within (t - 1) G -> least <= S (length G) ->
    Bad c (A ++ R) -> Split c t G A R -> includes (child_of t G (A ++ R)) p = true -> Possible (case_of t A p).
  Proof.
    intros ? W ? B S Includes. pose proof (bad_valid _ _ B) as V. pose proof (child_spends _ _ _ _ B S) as Spent.
    pose proof (split_counts c _ _ _ _ S V) as (_ & DA & GA & ?). destruct S as [L _ [? NR] Pivot].
    pose proof (count_le_length (mem t) R : degree t R <= _).
    assert (least <= length (A ++ R)) by (rewrite app_length; lia).
    unfold includes in Includes. change (entry_unit _) with (has_unit (A ++ R)) in Includes.
    destruct Pivot as [->|[U Be]].
    { rewrite (proj1 (unit_counts c t A DA GA)) in Includes. now destruct p. }
    unfold has_unit in Includes. rewrite U in Includes. destruct p as [|top b]; [easy|]. reflect.
    assert (Spends c t b R) as Sp by (unfold Spends in *; lia). cbn [case_of].
    replace (score _ _ _) with (score_in c (A ++ R) t)
      by (unfold score_in, Spends in *; autorewrite with parts; f_equal; lia).
    pose proof (best_obeys c _ t top V Be ltac:(assumption)) as O.
    pose proof (count_le_length (mem (- t)) A : degree _ A <= _).
    exists R. split; cbn [part pivot seen room ruled_out remaining fresh_limit rivals]; try easy.
    - repeat split; try lia. now apply (lifts_within t G).
    - intros fresh F. apply (few_fresh t A) in F; try apply V; [destruct Sp; lia|lia|now apply (lifts_within t G)].
    - intros C l I [J ?]%in_known. destruct (Z.eq_dec l t); auto. right. apply filter_In.
      split; [|now apply (has_room_sound c _ A R C)]. apply with_variables_in; [easy|]. right.
      assert (l <> (- t)%Z) by (intros ->; now apply (proj1 (degree_zero _ _) NR C)).
      assert (l <> 0%Z) by (apply (valid_nonzero c _ l V), degree_positive; eauto with datatypes). lia.
  Qed.

  (** The degrees and gaps of both literals of each variable. *)
  Definition profile (t : Z) (A : formula) : list rival :=
    map (fun v => Build_rival (degree (- v) A) (degree v A) (gaps k (- v) A) (gaps k v A))
        (variables_after 0 (Z.to_nat t)).

  (** Do the lifted clauses alone rule this kind of child out? *)
  Definition rules_out (t : Z) (A : formula) : child -> bool :=
    let profile := profile t A in
    let has_unit := has_unit A in
    let opposite_gaps := gaps k (- t) A in
    fun '(Build_child e (Build_step d o g rivals) _) =>
      existsb (fun r => (entry_top e <? own r) || (entry_top e <? other r)) profile ||
      negb (entry_unit e) &&
      (has_unit || (score d o g <? score o d opposite_gaps)%Z ||
       existsb (fun r => (1 <=? own r) &&
                         negb (admits rivals (own r) (other r) (own_gaps r) (other_gaps r))) profile).

  Lemma rules_out_sound t G A R : Bad c (A ++ R) -> Split c t G A R -> rules_out t A (child_of t G (A ++ R)) <> true.
  Proof.
    intros V%bad_valid S. pose proof (split_counts c _ _ _ _ S V) as (_ & DA & GA & ? & _).
    destruct S as [_ _ _ Pivot].
    unfold rules_out, child_of, step_of. change (entry_unit _) with (has_unit (A ++ R)).
    change (entry_top _) with (top (A ++ R)).
    intros [High|[Wide Rest]%andb_prop]%orb_prop.
    { apply existsb_exists in High as (? & (v & <- & _)%in_map_iff & High). cbn [own other] in High.
      pose proof (degree_le_top v (A ++ R)). pose proof (degree_le_top (- v) (A ++ R)). rewrite degree_app in *.
      apply orb_prop in High as [|]; reflect; lia. }
    destruct Pivot as [->|[U Be]]; [now rewrite (proj1 (unit_counts c t A DA GA)) in Wide|].
    apply orb_prop in Rest as [[Unit%Nat.ltb_lt|Score%Z.ltb_lt]%orb_prop|Misfit].
    - rewrite units_app in U. lia.
    - specialize (Be (- t)%Z). unfold score_in, score in *. rewrite Z.opp_involutive in Be.
      autorewrite with parts in *. lia.
    - apply existsb_exists in Misfit as (? & (v & <- & _)%in_map_iff & [D%Nat.leb_le N]%andb_prop).
      cbn [own other own_gaps other_gaps] in *. apply (obeys_part c _ A R _ (best_obeys c _ t _ V Be (le_n _))) in D.
      rewrite Z.opp_involutive in D. now rewrite D in N.
  Qed.

  (** A lifted formula, a renaming, and the lifted formula that it gives. *)
  Notation mirror := (formula * (Z -> Z) * formula)%type.

  Definition is_mirrored (t : Z) (mirrors : list mirror) (A : formula) : bool :=
    existsb (fun '(source, r, image) =>
      equal_formulas A source && (r t =? t)%Z && is_copy r A image &&
      forallb (fun '(other, _, _) => negb (equal_formulas image other)) mirrors) mirrors.

  Definition is_planned (t : Z) (plans : list (formula * list plan)) (wanted : list child) (A : formula) : bool :=
    let own := flat_map (fun '(lifted, own) => if equal_formulas A lifted then own else []) plans in
    match filter (fun w => negb (existsb (includes w) own)) wanted with
    | [] => true
    | others => forallb (rules_out t A) others
    end.

  Definition growths (G : formula) (chosen_plans : list (list bool * list plan))
      (chosen_mirrors : list (list bool * list Z * list bool)) : option (list case) :=
    let t := (last_variable G + 1)%Z in
    let lifted chosen := lift (- t) chosen G in
    let plans := map (fun '(chosen, own) => (lifted chosen, own)) chosen_plans in
    let mirrors := map (fun '(source, r, image) => (lifted source, swaps 1 r, lifted image)) chosen_mirrors in
    let wanted := children (length G) (holes k G) in
    if negb (may_be_target G) &&
       forallb (fun o =>
         let planned := is_planned t plans (filter (fun w => pivot_opposite (child_step w) =? o) wanted) in
         forallb (fun A => is_mirrored t mirrors A || planned A) (lifts (- t) o G))
         (nodup Nat.eq_dec (map (fun w => pivot_opposite (child_step w)) wanted))
    then Some (flat_map (fun '(A, own) => map (case_of t A) own) plans) else None.

  Lemma unmirrored t G A (mirrors : list mirror) :
    (forall source r image, In (source, r, image) mirrors -> Renaming r /\ Lifts t G image) ->
    Grows c t G A -> exists A', Grows c t G A' /\ is_mirrored t mirrors A' = false.
  Proof.
    intros Mirrors H. destruct (is_mirrored t mirrors A) eqn:E; eauto.
    apply existsb_exists in E as
        ([[source r] image] & []%Mirrors & [[[_ Fixed%Z.eqb_eq]%andb_prop P%is_copy_sound]%andb_prop Last]%andb_prop).
    exists image. split.
    - rewrite <- Fixed. apply (grows_copy c r t G A); rewrite ?Fixed; auto. destruct H as (R & _ & S). apply S.
    - apply not_true_iff_false. intros ([[? ?] ?] & I & E)%existsb_exists.
      rewrite forallb_forall in Last. apply Last, negb_true_iff in I. now rewrite I in E.
  Qed.

  Lemma planned_sound t G A R plans wanted : (0 < t)%Z -> Within (t - 1) G -> least <= S (length G) ->
    Bad c (A ++ R) -> Split c t G A R -> In (child_of t G (A ++ R)) wanted -> is_planned t plans wanted A = true ->
    Exists Possible (flat_map (fun '(A, own) => map (case_of t A) own) plans).
  Proof.
    intros ? ? ? B S I. unfold is_planned. set (own := flat_map _ plans). set (others := filter _ wanted).
    intro Planned.
    destruct (existsb (includes (child_of t G (A ++ R))) own) eqn:E.
    - apply existsb_exists in E as (p & ([lifted ps] & IP & J)%in_flat_map & ?).
      destruct (equal_formulas A lifted) eqn:E; [apply equal_formulas_eq in E as <-|easy].
      apply Exists_exists. exists (case_of t A p). split; [|now apply (includes_sound t G A R)].
      apply in_flat_map. exists (A, ps). auto using in_map.
    - destruct (rules_out_sound t G A R B S).
      assert (In (child_of t G (A ++ R)) others) as J by (apply filter_In; now rewrite E).
      destruct others; [easy|]. rewrite forallb_forall in Planned. auto.
  Qed.

  Theorem growths_sound G plans mirrors cases :
    growths G plans mirrors = Some cases -> Possible (Cited G) -> Exists Possible cases.
  Proof.
    unfold growths. cbv zeta. set (t := (last_variable G + 1)%Z). set (checked := map _ mirrors).
    destruct (_ && _) eqn:E; intros [=<-] [B ?]. apply andb_prop in E as [NoTarget All].
    destruct (bad_cases c G B) as [Tg%target_may_be|[A0 Child]]; [now rewrite Tg in NoTarget|]. fold t in Child.
    destruct (unmirrored t G A0 checked) as (A & (R & B' & S) & Unmirrored); auto.
    { intros ? ? ? ([[? ?] ?] & [=<- <- <-] & _)%in_map_iff. auto using renaming_swaps, lift_lifts. }
    pose proof (in_children _ _ _ _ B' S) as I. destruct (last_variable_spec G).
    assert (pivot_opposite (child_step (child_of t G (A ++ R))) = degree (- t) A) as O.
    { simpl. rewrite degree_app, (proj2 (split_rest _ _ _ _ _ S)). lia. }
    rewrite forallb_forall in All. specialize (All (degree (- t) A)). rewrite nodup_In, forallb_forall in All.
    unshelve epose proof (All _ A _) as Planned.
    - apply in_map_iff. eauto.
    - apply in_lifts; try apply S. intros. apply (bad_valid _ _ B'). auto with datatypes.
    - cbv beta in Planned. rewrite Unmirrored in Planned. revert Planned.
      apply (planned_sound t G A R); auto; try lia.
      + now replace (t - 1)%Z with (last_variable G) by lia.
      + apply filter_In. now rewrite O, Nat.eqb_refl.
  Qed.
End Growth.
