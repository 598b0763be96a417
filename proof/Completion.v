(** All ways to make a lifted formula unsatisfiable again, one clause at a time. *)
From Smallunsat Require Export Options.

Lemma fold_keeps {A X} (Has : A -> Prop) (f : A -> X -> A) ys :
  (forall a y, Has a -> Has (f a y)) -> forall a, Has a -> Has (fold_left f ys a).
Proof. induction ys; simpl; auto. Qed.

Lemma numbered_within n F : Numbered n F -> Within (Z.of_nat n) F.
Proof. intros N C l ? ?. apply N, in_map, in_concat. eauto. Qed.

Lemma grown_alike x g F G : Alike F G -> Grown x g F -> Grown x g G.
Proof.
  intros (r & Ren & P) []. split; eauto using valid_copy, scores_copy, floors_copy.
  now rewrite (copy_variable_count r F G).
Qed.

Lemma allowed_copy x t to_come r R R' : Renaming r -> r t = t -> Copy r R R' ->
  Allowed x t to_come R -> Allowed x t to_come R'.
Proof.
  intros Ren E P [With Others]. pose proof (copy_around (full x) r R R' t Ren P) as A. rewrite E in A.
  split; [now rewrite A|]. apply (Permutation_app_inv_l (around (full x) t R')). rewrite Others, A at 1.
  unfold around. rewrite <- !shape_of_app. unfold shape_of. rewrite <- !filter_split.
  symmetry. apply (copy_shape _ r), P.
Qed.

(** * The order of the branches *)

Lemma known_literals k t n C l : n <= 31 -> ~ In 0%Z C ->
  has l (known (pattern_of k t n C)) = true <-> In l C /\ (Z.abs l <= Z.of_nat n)%Z /\ l <> t.
Proof.
  intros. cbn [known pattern_of]. unfold is_known. rewrite has_mask_of.
  - now rewrite mem_in, filter_In, andb_true_iff, negb_true_iff, Z.leb_le, Z.eqb_neq.
  - intros y [? ?]%filter_In. reflect. assert (y <> 0%Z) by congruence. red. lia.
Qed.

(** A turn looks only at the literals that it has seen. *)
Lemma forbids_image k t n n' r C D u : Renaming r -> (forall l, (Z.abs l <= Z.of_nat n)%Z -> r l = l) ->
  (1 <= t <= Z.of_nat n)%Z -> n <= n' <= 31 -> ~ In 0%Z C -> Image r C D ->
  subset (seen u) (first_variables n) = true ->
  forbids (word_of k) (pattern_of k t n' D) u = forbids (word_of k) (pattern_of k t n C) u.
Proof.
  intros Ren Fixed ? ? ? I Seen. rewrite subset_iff in Seen.
  assert (forall l, (Z.abs l <= Z.of_nat n)%Z -> mem l D = mem l C) as Same
    by (intros l ?; now rewrite <- (image_mem r C D l), Fixed).
  assert (~ In 0%Z D) by (rewrite <- mem_out, Same, mem_out by lia; easy).
  unfold forbids. replace (inter (known (pattern_of k t n' D)) _) with (inter (known (pattern_of k t n C)) (seen u)).
  - cbn [its_holes has_pivot pattern_of]. now rewrite (image_length _ _ _ I), Same by lia.
  - apply has_ext. intro l. rewrite !has_inter. destruct (has l (seen u)) eqn:E; [|now rewrite !andb_false_r].
    apply Seen, has_first_variables in E; [|lia]. f_equal. apply eq_true_iff_eq.
    rewrite !known_literals, <- !mem_in, Same by (assumption || lia). intuition lia.
Qed.

Lemma not_earlier a b a' b' : (- (to_Z a * wB + to_Z b) <= - (to_Z a' * wB + to_Z b'))%Z ->
  ((a <? a') || (a =? a') && (b <? b'))%uint63 = false.
Proof.
  rewrite <- not_true_iff_false, orb_true_iff, andb_true_iff, !Uint63.ltb_spec, Uint63.eqb_spec.
  generalize (to_Z_bounded b), (to_Z_bounded b'). generalize wB. intros ? ? ? ? [|[-> ?]]; nia.
Qed.

Definition turn_at (k n : nat) (f : fork) (p : pattern) :=
  Build_turn f (first_variables n) (rank (word_of k) (word_of (its_holes p)) (has_pivot p) (known p)) (known p).

(** The branch of the least clause that the fork selects forbids no clause. *)
Lemma first_branch k t n f R : n <= 31 -> (forall C, In C R -> ~ In 0%Z C) -> let at_n := pattern_of k t n in
  (exists C, In C R /\ selects f (at_n C) = true) -> exists C, In C R /\ selects f (at_n C) = true /\
    forall D, In D R -> forbids (word_of k) (at_n D) (turn_at k n f (at_n C)) = false.
Proof.
  intros ? NZ at_n [some Selected%(filter_In (fun C => selects f (at_n C)))].
  set (order C := let u := turn_at k n f (at_n C) in (- (to_Z (taken_rank u) * wB + to_Z (taken u)))%Z).
  destruct (best_in order (filter (fun C => selects f (at_n C)) R)) as (C & [? ?]%filter_In & Least).
  { intro E. now rewrite E in Selected. }
  exists C. repeat split; auto. intros D I. unfold forbids. cbn [turn_at seen turn_fork taken_rank taken].
  replace (inter (known (at_n D)) _) with (known (at_n D)).
  - change (selects f _) with (selects f (at_n D)). destruct (selects f (at_n D)) eqn:E; [|easy].
    specialize (Least D (proj2 (filter_In _ _ _) (conj I E))). unfold order in Least.
    cbn [turn_at taken_rank taken andb] in *. now apply not_earlier.
  - apply has_ext. intro l. rewrite has_inter. destruct (has l (known _)) eqn:E; [|easy].
    apply known_literals in E as (? & ? & _); auto. assert (l <> 0%Z) by (intros ->; now apply (NZ D)).
    symmetry. apply has_first_variables; lia.
Qed.

(** * The search *)

Section Completion.
  Variables (x : setting) (job : task).
  Notation k := (full x).

  (** A node, unless it can lead nowhere. [find_models] is given the literals that may still occur. *)
  Definition node_of (clauses : list word) (n : nat) (to_come : allowance) (r : room)
      (find_models : word -> list word) (turns : list turn) : option node :=
    let coming := length (with_pivot to_come) + length (others to_come) in
    let g := task_growth job in
    if n + (coming - 1) <? fewest_variables g then None else
    let b := bans_of x (pivot job) clauses in let open := usable job to_come b r in
    if subset (owed r) open then
      match find_models open, coming with
      | [], S _ => None
      | all, (0 | 1 | 2) => Some (Build_node clauses n to_come r b all turns)
      | all, _ => Some (Build_node clauses n to_come r b (narrowed open all) turns)
      end
    else None.

  Definition after_clause (to_come : allowance) (p : pattern) : option allowance :=
    if has_pivot p
    then option_map (fun rest => Build_allowance rest (others to_come))
           (without_clause (its_holes p) (with_pivot to_come))
    else option_map (Build_allowance (with_pivot to_come)) (without_clause (its_holes p) (others to_come)).

  (** Fresh variables can be renamed and flipped, so they are the next ones, and positive. *)
  Definition child (s : node) (f : fork) (p : pattern) : option node :=
    let first := next_variable (variables s) in
    let blank := blank_profiles first (fresh p) in let new := map plus_literal blank in
    let C := union (union (known p) (union_of new)) (if has_pivot p then pivot job else nothing) in
    match after_clause (to_add s) p with
    | Some rest =>
        match room_of (task_answers job) rest (tally (its_holes p) C (blank ++ live (node_room s))) with
        | Some r =>
            let own_rank := rank (word_of k) (word_of (its_holes p)) (has_pivot p) (known p) in
            node_of (C :: clauses s) (fresh p + variables s) rest r (fun _ => surviving (known p) new (models s))
              (Build_turn f (first - 1) own_rank (known p) :: turns s)
        | None => None
        end
    | None => None
    end.

  (** Visits the nodes with so many more clauses. *)
  Fixpoint descend {A} (depth : nat) (visit : node -> A -> A) (s : node) (found : A) : A :=
    match depth with
    | 0 => visit s found
    | S depth =>
        let (f, patterns) := options k job s in
        fold_left (fun found p => match child s f p with Some s' => descend depth visit s' found | None => found end)
          patterns found
    end.

  (** The work can be shared out: [is_mine] is asked about each partial formula with two added clauses. *)
  Definition completions (is_mine : list word -> bool) (s : node) (found : list (list word)) : list (list word) :=
    let coming := clauses_to_come s in let top := Nat.min 2 coming in
    descend top (fun s found =>
        if is_mine (clauses s) then descend (coming - top) (fun s found => clauses s :: found) s found else found)
      s found.

  Lemma descend_keeps {A} (Has : A -> Prop) visit depth : (forall s found, Has found -> Has (visit s found)) ->
    forall s found, Has found -> Has (descend depth visit s found).
  Proof.
    intro. induction depth; intro s; cbn [descend]; auto. destruct (options k job s) as [f patterns].
    apply fold_keeps. intros found p. destruct (child s f p); auto.
  Qed.

  Lemma completions_keep is_mine s found F : In F found -> In F (completions is_mine s found).
  Proof.
    apply descend_keeps. intros s' ?. destruct (is_mine _); auto. apply descend_keeps. auto with datatypes.
  Qed.

  Hypothesis fit : Fit x.
  Hypothesis own_answers :
    task_answers job = answers_for x (growth_score (task_growth job)) (growth_ceiling (task_growth job)).

  Lemma node_leads t cs n to_come r find_models turns R : let P := formula_of cs in
    pivot job = single t -> (1 <= t <= Z.of_nat n)%Z -> degree (- t) R = 0 ->
    (forall a, failures a P = 0 -> value a t = false) -> Numbered n P -> Grown x (task_growth job) (P ++ R) ->
    Allowed x t to_come R -> Roomy x t n P R r ->
    (forall open, Confines t n R open -> Modelled t n P R (find_models open)) ->
    (forall u, In u turns -> subset (seen u) (first_variables n) = true /\
       forall C, In C R -> forbids (word_of k) (pattern_of k t n C) u = false) ->
    exists s, node_of cs n to_come r find_models turns = Some s /\ clauses s = cs /\ Leads x job t s R.
  Proof.
    intros P Pivot ? ? ? Num Gr Al Ro Models ?. pose proof Gr as [V _ _ Count ?].
    assert (~ In 0%Z (concat R)) as NZ
      by (pose proof (valid_no_zero x _ V) as NZ; rewrite concat_app in NZ; auto with datatypes).
    pose proof (few_variables_to_come P R (valid_unsat x _ V) (valid_minimal x _ V) NZ) as Few.
    rewrite (numbered_count n P Num) in Few. assert (Small t) as St by (red; lia).
    pose proof (bans_obeyed x t cs R V St) as Bans. rewrite <- Pivot in Bans.
    pose proof (usable_confines x job t n P R to_come _ r Pivot St ltac:(lia) NZ Al Ro Bans) as Open.
    unfold node_of. replace (length (with_pivot to_come) + _) with (length R).
    2: { destruct Al as [-> ->]. unfold around, shape_of. rewrite !map_length, <- app_length.
         apply Permutation_length, filter_split. }
    rewrite (proj2 (Nat.ltb_ge _ _)), (proj2 (subset_iff _ _));
      [|intros l (? & ? & ?)%(roomy_owed _ _ _ _ _ _ Ro); now apply Open|lia].
    specialize (Models _ Open). pose proof (narrowed_models _ _ _ _ _ _ Open Models).
    assert (find_models (usable job to_come (bans_of x (pivot job) cs) r) = [] -> length R = 0) as Empty.
    { intro E. destruct R as [|C R]; auto.
      destruct (minimal_witness P _ C (valid_minimal x _ V)) as (a & _ & S); [now left|].
      apply (models_whole _ _ _ _ _ Models) in S as (? & I & _). now rewrite E in I. }
    destruct (find_models _); [rewrite Empty by easy|destruct (length R) as [|[|[|]]]];
      eexists; do 2 (split; [reflexivity|]); split; auto.
  Qed.

  Lemma after_allowed t to_come p C R : its_holes p = k - length C -> has_pivot p = mem t C ->
    Allowed x t to_come (C :: R) -> exists rest, after_clause to_come p = Some rest /\ Allowed x t rest R.
  Proof.
    unfold after_clause, Allowed, around. intros -> ->. cbn [filter]. destruct (mem t C); intros [A B];
      [apply without_clause_perm in A as (? & -> & ?)|apply without_clause_perm in B as (? & -> & ?)];
      now eexists (Build_allowance _ _).
  Qed.

  Lemma blank_literals n amount : n + amount <= 31 ->
    map plus_literal (blank_profiles (next_variable n) amount) = map single (variables_after (Z.of_nat n) amount).
  Proof.
    intro H. induction (blank_describes 0 [] n amount H ltac:(easy)) as [|? ? ? ? (_ & E & _)]; cbn [map]; congruence.
  Qed.

  Section Child.
    Variables (t : Z) (s : node) (R : formula) (C : clause).
    Hypotheses (leads : Leads x job t s R) (is_to_come : In C R).
    Notation n := (variables s).
    Notation P := (formula_of (clauses s)).
    Let p := pattern_of k t n C.
    Let blank := blank_profiles (next_variable n) (fresh p).
    Let added :=
      union (union (known p) (union_of (map plus_literal blank))) (if has_pivot p then pivot job else nothing).

    Lemma room_for_fresh : n + fresh p <= 31.
    Proof.
      destruct (fresh_range x job t s R leads C is_to_come) as [Most _], (leads_small x job t s R leads) as [? _].
      pose proof (grown_small _ _ _ (leads_grown _ _ _ _ _ leads)). unfold most_fresh in Most. fold p in Most. lia.
    Qed.

    Lemma in_added l : In l (literals added) <->
      In l C /\ (Z.abs l <= Z.of_nat n)%Z \/ In l (variables_after (Z.of_nat n) (fresh p)).
    Proof.
      pose proof room_for_fresh. destruct (leads_pivot _ _ _ _ _ leads) as (Pivot & ? & _).
      assert (has l (union_of (map plus_literal blank)) = true <-> In l (variables_after (Z.of_nat n) (fresh p)))
        as New.
      { unfold blank. rewrite blank_literals, has_union_of, existsb_exists by easy. split.
        - intros (? & (v & <- & I)%in_map_iff & E). rewrite has_single in E; [now apply Z.eqb_eq in E as ->|].
          apply variables_after_in in I. unfold Small. lia.
        - intro I. exists (single l). split; [now apply in_map|]. rewrite has_single; [apply Z.eqb_refl|].
          apply variables_after_in in I. unfold Small. lia. }
      assert (has l (if has_pivot p then pivot job else nothing) = true <-> In t C /\ l = t) as Own.
      { rewrite <- mem_in, Pivot. cbn [has_pivot p pattern_of].
        destruct (mem t C); rewrite ?has_nothing, ?has_single, ?Z.eqb_eq by (unfold Small; lia); easy. }
      unfold added. rewrite in_literals, !has_union, !orb_true_iff, New, Own. unfold p at 1.
      rewrite known_literals by (lia || now apply (leads_small x job t s R leads)). clear New Own.
      destruct (Z.eq_dec l t) as [->|]; [assert (Z.abs t <= Z.of_nat n)%Z by lia|]; tauto.
    Qed.

    Lemma added_image : exists r, Renaming r /\ (forall l, (Z.abs l <= Z.of_nat n)%Z -> r l = l) /\
      Image r C (literals added).
    Proof.
      destruct (leads_small x job t s R leads) as (_ & _ & Clauses), (Clauses C is_to_come) as [(_ & _ & D) _].
      pose proof (filter_split (is_known n) C) as Parts. set (new := filter (fun l => negb _) C) in Parts.
      destruct (rename_fresh (fresh p) (Z.of_nat n) new) as (r & Ren & Fixed & E);
        [symmetry; apply count_length|lia|..].
      { rewrite Parts, map_app in D. induction (map Z.abs (filter (is_known n) C)); [easy|inversion D; auto]. }
      { intros l [_ ?%negb_true_iff%Z.leb_gt]%filter_In. easy. }
      exists r. do 2 (split; auto). apply NoDup_Permutation; [|apply literals_distinct|].
      { now apply (NoDup_map_inv Z.abs), distinct_renamed. }
      intro l. rewrite in_added. rewrite Parts at 1. rewrite map_app, E, (map_ext_in r (fun l => l)), map_id.
      - unfold is_known. now rewrite in_app_iff, filter_In, Z.leb_le.
      - intros y [_ ?%Z.leb_le]%filter_In. auto.
    Qed.

    Lemma added_numbered : Numbered (fresh p + n) (literals added :: P).
    Proof.
      intro v. cbn [concat]. rewrite map_app, in_app_iff, (leads_numbered _ _ _ _ _ leads v), in_map_iff. split.
      - intros [(l & <- & [[I ?]|?%variables_after_in]%in_added)|]; try lia.
        enough (l <> 0%Z) by lia. intros ->. revert I. now apply (leads_small x job t s R leads).
      - intro. destruct (Z_le_gt_dec v (Z.of_nat n)); [right; lia|left].
        exists v. rewrite in_added, variables_after_in. split; [|right]; lia.
    Qed.

    Section Renamed.
      Variable rest : formula.
      Hypothesis same : forall l, (Z.abs l <= Z.of_nat n)%Z -> degree l (literals added :: rest) = degree l R.

      Lemma added_profiled : is_clause k (literals added) -> Profiled x t (fresh p + n) (literals added :: P) rest
        (tally (k - length (literals added)) added (blank ++ live (node_room s))).
      Proof.
        intro. destruct leads as [(_ & ? & _) _ Num%numbered_within _ _ [(vs & ? & Low & All) _ _ _] _ _ _].
        exists (variables_after (Z.of_nat n) (fresh p) ++ vs). split; [|split].
        - apply tally_describes, Forall2_app; auto. exact (blank_describes _ _ _ _ room_for_fresh Num).
        - intros v [?%variables_after_in|?%Low]%in_app_or; lia.
        - intros l ? ? ?. rewrite in_app_iff, variables_after_in.
          destruct (Z_le_gt_dec (Z.abs l) (Z.of_nat n)); [right|left; lia].
          apply All; auto. rewrite <- same by easy. change (1 <= degree l ([literals added] ++ rest)).
          rewrite degree_app. lia.
      Qed.

      Lemma added_modelled : Modelled t (fresh p + n) (literals added :: P) rest
        (surviving (known p) (map plus_literal blank) (models s)).
      Proof.
        pose proof room_for_fresh. assert (~ In 0%Z C) as NZ by now apply (leads_small x job t s R leads).
        pose proof (fun l => known_literals k t n C l ltac:(lia) NZ) as Known. fold p in Known.
        destruct leads as [(_ & ? & _) ? ?%numbered_within _ _ _ _ [Sound Whole] _].
        unfold blank. rewrite blank_literals, Nat.add_comm by easy. apply surviving_models; trivial.
        - now intros l ?%Known.
        - intros l ?. rewrite in_added, Known. tauto.
        - split; trivial. intros M (a & ? & False)%Sound. exists a. split; trivial. intros l D ?.
          rewrite same in D by easy. now apply False.
      Qed.
    End Renamed.

    Lemma child_leads f : (forall D, In D R -> forbids (word_of k) (pattern_of k t n D) (turn_at k n f p) = false) ->
      exists s' R', child s f p = Some s' /\ Leads x job t s' R' /\ length R = S (length R') /\
        Alike (P ++ R) (formula_of (clauses s') ++ R').
    Proof.
      intro First. pose proof room_for_fresh. destruct added_image as (r & Ren & Fixed & I).
      pose proof leads as [(Pivot & ? & Absent) Excludes Num%numbered_within Gr Al _ _ _ Turns].
      assert (exists R', Copy r R (literals added :: R')) as [R' Rest].
      { destruct (in_split _ _ is_to_come) as (A & B & E). exists (rename r (A ++ B)).
        apply (copy_reorder r ([C] ++ A ++ B) _ ([literals added] ++ rename r (A ++ B))); trivial.
        { now rewrite E, <- Permutation_middle. }
        apply copy_app, copy_rename. exists [literals added]. auto. }
      assert (forall l, (Z.abs l <= Z.of_nat n)%Z -> degree l (literals added :: R') = degree l R) as Same
        by (intros l ?; now rewrite <- (copy_degree Ren Rest), Fixed).
      assert (Alike (P ++ R) ((literals added :: P) ++ R')) as A.
      { exists r. split; trivial. eapply copy_reorder; [reflexivity|symmetry; apply (Permutation_middle P)|].
        apply copy_app; trivial. apply (copy_map _ (fun C => C)); [|now rewrite map_id]. intros D ?. red.
        rewrite (map_ext_in r (fun l => l)), map_id; eauto. }
      apply (grown_alike _ _ _ _ A) in Gr. apply (allowed_copy _ _ _ r _ _ Ren (Fixed t ltac:(lia)) Rest) in Al.
      assert (its_holes p = k - length (literals added)) as Holes by now rewrite (image_length _ _ _ I).
      apply (after_allowed t _ p) in Al as (to_come & After & Al); trivial.
      2: { rewrite <- (Fixed t) at 1 by lia. now rewrite (image_mem r C _ t Ren I). }
      pose proof (added_profiled R' Same (valid_clauses x _ (grown_valid _ _ _ Gr) _ (or_introl eq_refl))) as Profiles.
      destruct (room_found x _ t _ _ _ _ _ fit Gr Al ltac:(lia) added_numbered Profiles) as (room & Found & Ro).
      rewrite <- Holes, <- own_answers in Found. unfold child. fold blank added. rewrite After, Found.
      edestruct (node_leads t (added :: clauses s) (fresh p + n) to_come room) with (R := R') as (s' & E & Cs & L);
        [..|exists s', R'; split; [exact E|rewrite Cs, <- (copy_length Rest); auto]];
        [exact Pivot|lia| | |exact added_numbered|exact Gr|exact Al|exact Ro|intros; now apply added_modelled|].
      - rewrite <- Same in Absent by lia. now apply Nat.eq_add_0 in Absent.
      - intros a [_ ?]%Nat.eq_add_0. now apply Excludes.
      - intros u Passed. assert (subset (seen u) (first_variables n) = true /\
          forall D, In D R -> forbids (word_of k) (pattern_of k t n D) u = false) as [Seen Free].
        { destruct Passed as [<-|]; auto. split; [now apply subset_iff|exact First]. }
        split.
        + rewrite subset_iff in *. intros l ?%Seen%has_first_variables; [apply has_first_variables|]; lia.
        + intros D' (D & ? & ?)%(in_cons (literals added))%(copy_in _ _ _ _ Rest).
          rewrite (forbids_image k t n _ r D); auto; [lia|now apply (leads_small x job t s R leads)].
    Qed.
  End Child.

  Lemma descend_reaches t depth : forall s R, Leads x job t s R -> depth <= length R <= 64 ->
    exists s' R', Leads x job t s' R' /\ length R = depth + length R' /\
      Alike (formula_of (clauses s) ++ R) (formula_of (clauses s') ++ R') /\
      forall A (Has : A -> Prop) visit found, (forall s found, Has found -> Has (visit s found)) ->
        (forall found, Has (visit s' found)) -> Has (descend depth visit s found).
  Proof.
    induction depth as [|depth IH]; intros s R L ?; cbn [descend]; [exists s, R; auto 6 using alike_perm|].
    pose proof (options_complete x job t s R fit L ltac:(lia)) as Options. destruct (options k job s) as [f patterns].
    destruct Options as [Selected Listed], (leads_small x job t s R L) as (? & _ & Clauses).
    apply first_branch in Selected as (C & I & Selected & First); [|easy|apply Clauses].
    destruct (child_leads t s R C L I f First) as (s1 & R1 & E & L1 & ? & A1).
    destruct (IH s1 R1 L1) as (s' & R' & ? & ? & A' & Reaches); [lia|]. exists s', R'.
    split; [easy|]. split; [lia|]. split; [exact (alike_trans _ _ _ A1 A')|]. intros A Has visit found ? ?.
    apply (fold_reaches Has _ _ _ (Listed C I Selected)); [intro; rewrite E; now apply Reaches|].
    intros ? p. destruct (child s f p); [now apply descend_keeps|easy].
  Qed.

  Theorem completions_complete t s R : Leads x job t s R -> length R <= 64 ->
    exists part, forall is_mine found, is_mine part = true ->
      exists F, In F (completions is_mine s found) /\ Alike (formula_of (clauses s) ++ R) (formula_of F).
  Proof.
    intros L ?. unfold completions. destruct (leads_small x job t s R L) as (_ & -> & _).
    destruct (descend_reaches t (Nat.min 2 (length R)) s R L) as (s1 & R1 & L1 & ? & A1 & Top); [lia|].
    destruct (descend_reaches t (length R - Nat.min 2 (length R)) s1 R1 L1) as (s2 & R2 & _ & ? & A2 & Bottom); [lia|].
    exists (clauses s1). intros is_mine found Mine. exists (clauses s2). split.
    - apply Top; [|intro; rewrite Mine; apply Bottom; auto with datatypes].
      intros s' ?. destruct (is_mine (clauses s')); auto. apply descend_keeps. auto with datatypes.
    - destruct R2; [|cbn [length] in *; lia]. rewrite app_nil_r in A2. exact (alike_trans _ _ _ A1 A2).
  Qed.
End Completion.
