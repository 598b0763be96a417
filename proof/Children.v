(** All children of a formula: each choice of clauses to lift, and each growth. *)
From Smallunsat Require Export Lifts.

Section Children.
  Variable c : context.
  Notation x := (its_setting c).
  Notation k := (full x).

  (** Does a unit clause that is [kept] score better than the pivot, whose negation is in clauses of this shape? *)
  Definition has_better_unit (opposite : shape) (kept : list (nat * word)) (profiles : list profile) : bool :=
    match filter (fun C => k - 1 <=? fst C) kept with
    | [] => false
    | units =>
        let all := union_of (map snd units) in let own := fst (merit c [k - 1] opposite) in
        existsb (fun p => meets (plus_literal p) all && (own <? fst (merit c (plus_shape p) (minus_shape p)))%Z ||
                          meets (minus_literal p) all && (own <? fst (merit c (minus_shape p) (plus_shape p)))%Z)
          profiles
    end.

  (** A heuristic: are the shares of the clauses close to 1 where the pivot is false? *)
  Definition looks_tight (G : parent) (kept : list (nat * word)) (to_come : allowance) : bool :=
    let add times := fold_left (fun sum h => sum + (times << word_of h))%uint63 in
    let all := add 2%uint63 (with_pivot to_come) (add 1%uint63 (others to_come)
                 (add 1%uint63 (map fst kept) (word_of (length (full_clauses G))))) in
    (2 <? length (with_pivot to_come) + length (others to_come)) && (2 * all <? 3 << word_of k)%uint63.

  Definition children_by (is_mine : list word -> bool) (symmetries : list exchanges) (G : parent)
      (group : list (growth * answers)) (chosen kept : list (nat * word)) (found : list (list word)) :=
    let n := parent_variables G in let t := next_variable n in
    let longer := map (fun '(holes, C) => (Nat.pred holes, union C (negated t))) chosen in
    let clauses := map snd longer ++ map snd kept ++ full_clauses G in
    if negb (admits x clauses && is_first_lift symmetries (map snd chosen)) then found else
    let profiles := tally_all longer (tally_all kept (of_full G)) in
    let all_solutions := Later (solutions clauses t) in
    fold_left (fun found '(g, known) =>
        match growth_score g with
        | None =>
            match room_of known (Build_allowance [] []) profiles with
            | Some _ =>
                if has_better_unit (in_order (map fst longer)) kept profiles || negb (is_mine clauses) then found
                else (t :: clauses) :: found
            | None => found
            end
        | Some _ =>
            let to_come := growth_allowance g in
            match room_of known to_come profiles with
            | Some r =>
                let job := Build_task t g known (looks_tight G kept to_come) in
                let find_models open := match all_solutions with Later all => models_from all open end in
                match node_of x job clauses (S n) to_come r find_models [] with
                | Some s => completions x job is_mine s found
                | None => found
                end
            | None => found
            end
        end) group found.

  (** Visits the children, a list for each choice of lifted clauses, until there [is_enough]. *)
  Definition for_children {A} (is_mine : list word -> bool) (symmetries : list exchanges) (G : parent)
      (visit : list (list word) -> A -> A) (is_enough : A -> bool) (found : A) : A :=
    fold_left (fun found '(lifts, group) =>
        for_lifts lifts (short G) [] []
          (fun chosen kept found =>
             if is_enough found then found else visit (children_by is_mine symmetries G group chosen kept []) found)
          found)
      (get (get (prospects c) (parent_shape G)) (parent_variables G :: key_of (parent_floor G))) found.
End Children.

Lemma lifted_numbered x n L K R : let t := Z.of_nat (S n) in
  Split x t L K R -> Numbered n (L ++ K) -> Numbered (S n) (lifted t L K).
Proof.
  intros t (_ & ? & _)%split_facts. rewrite !numbered_iff. intros N v. split.
  - intros (l & <- & D). destruct (Z.eq_dec l (- t)); [lia|]. rewrite lifted_degree in D by easy.
    enough (1 <= Z.abs l <= Z.of_nat n)%Z by lia. apply N. eauto.
  - intro. destruct (Z.eq_dec v t).
    + exists (- t)%Z. split; [lia|]. destruct L as [|C L]; [easy|]. apply degree_positive.
      exists ((- t)%Z :: C). split; now left.
    + destruct (proj2 (N v)) as (l & ? & ?); [lia|]. exists l. rewrite lifted_degree; auto. lia.
Qed.

Definition Finds (F : formula) (found : list (list word)) := exists F', In F' found /\ Alike F (formula_of F').

Lemma fold_finds {X} F (step : (list word -> bool) -> list (list word) -> X -> list (list word)) y ys : In y ys ->
  (forall is_mine found y, incl found (step is_mine found y)) ->
  (exists part, forall is_mine found, is_mine part = true -> Finds F (step is_mine found y)) ->
  exists part, forall is_mine, is_mine part = true -> Finds F (fold_left (step is_mine) ys []).
Proof.
  intros I Keeps [part Own]. exists part. intros is_mine ?. apply (fold_reaches _ _ _ _ I); auto.
  intros ? ? (F' & ? & ?). exists F'. split; trivial. now apply Keeps.
Qed.

Section Theorems.
  Variables (x : setting) (region : list entry).
  Hypotheses (fit : Fit x) (closed : is_closed x region = true).
  Notation c := (context_of x region (all_steps x region)).
  Notation k := (full x).

  Lemma no_better_unit n F opposite kept profiles : Tallied k n F profiles ->
    (forall l, In [l] (formula_of kept) -> (score_in x F l <= score x [k - 1]%nat opposite)%Z) ->
    has_better_unit c opposite (with_holes k kept) profiles = false.
  Proof using fit.
    intros T Best. unfold has_better_unit. change (its_setting c) with x. set (all := filter _ _).
    assert (forall l, Small l ->
      meets (single l) (union_of (map snd all)) && (score x [k - 1]%nat opposite <? score_in x F l)%Z = false) as No.
    { intros l ?. rewrite meets_single, has_union_of by easy. destruct (existsb _ _) eqn:E; [|easy].
      apply existsb_exists in E as (? & (? & <- & [(C & <- & I)%in_map_iff Unit]%filter_In)%in_map_iff & J%in_literals).
      apply Z.ltb_ge, Best. apply (in_map literals) in I. apply Nat.leb_le in Unit. cbn [fst snd] in *.
      pose proof (fit_full x fit). destruct (literals C) as [|y []]; [easy|now destruct J as [<-|]|].
      cbn [length] in Unit. lia. }
    destruct all; trivial. apply not_true_is_false.
    intros (q & (v & _ & D)%(tallied_profile _ _ _ _ _ T) & E)%existsb_exists.
    destruct (merit_described x region _ _ _ D) as [Plus Minus], D as (? & Own & Other & _).
    rewrite Plus, Minus, Own, Other, merit_is in E. cbn [fst] in E. rewrite !No in E by (red; lia). easy.
  Qed.

  Definition with_answers (g : growth) := (g, answers_for x (growth_score g) (growth_ceiling g)).

  Lemma prospects_are s n its_floor : get (get (prospects c) s) (n :: key_of its_floor) =
    map (fun '(lifts, group) => (lifts, map with_answers group))
      (growths (candidates (all_steps x region) s) n its_floor).
  Proof.
    cbn [prospects context_of]. rewrite !get_tabulate. cbn [hd tl]. rewrite of_key_of.
    apply map_ext. intros [lifts group]. f_equal. apply map_ext. intro g. unfold with_answers.
    destruct (growth_score g); now rewrite !get_tabulate, !of_key_of.
  Qed.

  (** The clauses [chosen] are lifted, and the short clauses [kept] are not. *)
  Section Choice.
    Variables (G : parent) (chosen kept : list word) (R : formula) (g : growth).
    Notation n := (parent_variables G).
    Notation t := (Z.of_nat (S n)).
    Notation L := (formula_of chosen).
    Notation K := (formula_of (kept ++ full_clauses G)).
    Notation F := (lifted t L K ++ R).
    Hypotheses (is_split : Split x t L K R) (numbered : Numbered n (L ++ K)) (few : n < 31).
    Hypothesis tallied : Tallied k n (formula_of (full_clauses G)) (of_full G).
    Let longer := map (fun C => union C (negated (single t))) chosen.
    Let all := longer ++ kept ++ full_clauses G.
    Let profiles := tally_all (with_holes k longer) (tally_all (with_holes k kept) (of_full G)).

    Lemma longer_literals C : In C chosen ->
      Permutation ((- t)%Z :: literals C) (literals (union C (negated (single t)))).
    Proof.
      intro I. apply NoDup_Permutation; [constructor|..]; try apply literals_distinct.
      - apply (proj1 (degree_zero _ _) (proj2 (split_fresh _ _ _ _ _ is_split))), in_or_app. left. now apply in_map.
      - intro l. cbn [In]. rewrite !in_literals, has_union, negated_single, has_single by (unfold Small; lia).
        rewrite orb_true_iff, Z.eqb_eq. clear. intuition.
    Qed.

    Lemma longer_holes :
      map (fun '(holes, C) => (Nat.pred holes, union C (negated (single t)))) (with_holes k chosen) =
      with_holes k longer.
    Proof.
      unfold with_holes, longer. rewrite !map_map. apply map_ext_in. intros C <-%longer_literals%Permutation_length.
      now rewrite <- Nat.sub_succ_r.
    Qed.

    Lemma longer_copy : Copy (fun l => l) (map (cons (- t)%Z) L) (formula_of longer).
    Proof.
      exists (formula_of longer). split; trivial. unfold longer. generalize longer_literals. clear.
      induction chosen; constructor; auto with datatypes. red. rewrite map_id. auto with datatypes.
    Qed.

    Lemma all_copy : Copy (fun l => l) (lifted t L K) (formula_of all).
    Proof. unfold all. rewrite (formula_of_app longer). apply copy_app; [apply longer_copy|now apply copy_perm]. Qed.

    Lemma whole_copy : Copy (fun l => l) F (formula_of all ++ R).
    Proof. apply copy_app; [apply all_copy|now apply copy_perm]. Qed.

    Lemma all_valid : Valid x (formula_of all ++ R).
    Proof. apply (valid_copy x _ _ _ renaming_id whole_copy), is_split. Qed.

    Lemma all_numbered : Numbered (S n) (formula_of all).
    Proof.
      apply numbered_iff. setoid_rewrite (fun l => copy_degree renaming_id all_copy l).
      apply numbered_iff, (lifted_numbered x _ _ _ R); assumption.
    Qed.

    Lemma all_tallied : Tallied k n (formula_of all) profiles.
    Proof.
      generalize (valid_clauses x _ all_valid). unfold all. rewrite !formula_of_app. intro Clauses.
      apply tallied_all, tallied_all; trivial; intros; apply Clauses; rewrite !in_app_iff; auto.
    Qed.

    Lemma tallied_profiled P rest : Tallied k n P profiles -> incl rest R -> Profiled x t (S n) P rest profiles.
    Proof.
      intros T Part. exists (variables_after 0 n). split; [exact T|]. setoid_rewrite variables_after_in. split; [lia|].
      intros l (C & ?%Part & ?)%degree_positive. assert (1 <= degree l R) by (apply degree_positive; eauto).
      assert (l <> 0%Z) by (apply (valid_nonzero x _ _ all_valid); rewrite degree_app; lia).
      assert (l <> - t)%Z by (intros ->; destruct (split_rest _ _ _ _ _ is_split); lia). lia.
    Qed.

    Hypothesis grown : Grown x g (formula_of all ++ R).

    Lemma unit_passes : R = [[t]] -> BestUnit x t F ->
      (exists r, room_of (snd (with_answers g)) (Build_allowance [] []) profiles = Some r) /\
      has_better_unit c (in_order (map fst (with_holes k longer))) (with_holes k kept) profiles = false.
    Proof.
      intros E Best. assert (Tallied k n (formula_of all ++ R) profiles) as T.
      { generalize all_tallied. apply tallied_weaken. intros v p ?. unfold Describes. rewrite !around_app, E.
        unfold around at 4 6. cbn [filter mem]. rewrite !(proj2 (Z.eqb_neq t _)) by lia. cbn [orb shape_of map].
        now rewrite !app_nil_r. }
      split.
      - destruct (room_found x g t (S n) (formula_of all ++ R) [] (Build_allowance [] []) profiles fit) as (r & ? & _);
          [now rewrite app_nil_r|now split|lia| |now apply tallied_profiled|now exists r].
        intro v. rewrite concat_app, map_app, in_app_iff, (all_numbered v), E. cbn [concat app map In]. lia.
      - apply (no_better_unit _ _ _ _ _ T). intros l I. rewrite (copy_score x _ _ _ l renaming_id whole_copy), (Best l).
        2: { unfold lifted. rewrite formula_of_app, !in_app_iff. auto. }
        unfold score_in. destruct (pivot_sides x _ _ _ _ is_split) as [-> ->]. apply Z.eq_le_incl, score_perm.
        + rewrite E. unfold around. cbn [filter mem]. now rewrite Z.eqb_refl.
        + now rewrite in_order_perm, holes_with, (copy_shape k _ _ _ longer_copy).
    Qed.

    Lemma completion_starts tight : Allowed x t (growth_allowance g) R ->
      let job := Build_task (single t) g (snd (with_answers g)) tight in
      exists r s, room_of (snd (with_answers g)) (growth_allowance g) profiles = Some r /\
        node_of x job all (S n) (growth_allowance g) r (models_from (solutions all (single t))) [] = Some s /\
        clauses s = all /\ Leads x job t s R.
    Proof.
      intros Al job. pose proof all_numbered as N.
      destruct (room_found x g t (S n) _ R _ profiles fit grown Al ltac:(lia) N) as (r & ? & ?).
      { apply tallied_profiled, incl_refl. apply all_tallied. }
      assert (forall a, failures a (formula_of all) = 0 -> value a t = false).
      { intro a. rewrite (copy_failures all_copy a a) by easy. apply (split_facts _ _ _ _ _ is_split). }
      edestruct (node_leads x job) with (t := t) (cs := all) (n := S n) (r := r) (R := R) as [s ?];
        [..|exists r, s; split; eassumption]; trivial; [lia|apply is_split| |intros ? []].
      intros open ?. apply first_models; trivial; [red; lia|now apply numbered_within|]. intro Zero.
      apply (valid_no_zero x _ all_valid). rewrite concat_app. auto with datatypes.
    Qed.
  End Choice.

  Lemma children_by_complete symmetries G group chosen kept R g :
    let n := parent_variables G in let t := Z.of_nat (S n) in
    let L := formula_of chosen in let K := formula_of (kept ++ full_clauses G) in let F := lifted t L K ++ R in
    Split x t L K R -> Numbered n (L ++ K) -> n < 31 -> Tallied k n (formula_of (full_clauses G)) (of_full G) ->
    is_first_lift symmetries chosen = true -> In g group -> Allowed x t (growth_allowance g) R -> Grown x g F ->
    (growth_score g = None -> R = [[t]] /\ BestUnit x t F) -> length R <= 64 ->
    exists part, forall is_mine, is_mine part = true ->
      Finds F (children_by c is_mine symmetries G (map with_answers group)
                 (with_holes k chosen) (with_holes k kept) []).
  Proof using fit.
    intros n t L K F Sp N Few T First I%(in_map with_answers) Al Gr Unit Short. subst n t.
    pose proof (ex_intro _ _ (conj renaming_id (whole_copy G chosen kept R Sp Few)) : Alike F _) as A.
    apply (grown_alike _ _ _ _ A) in Gr. unfold children_by. change (its_setting c) with x.
    rewrite next_variable_single, (longer_holes G chosen kept R), !words_with, First by assumption.
    rewrite (admits_parts x _ R (grown_valid _ _ _ Gr)). cbn [andb negb].
    set (all := _ ++ kept ++ _) in *. refine (fold_finds _ _ _ _ I _ _).
    { intros is_mine found [g' known] F' ?.
      destruct (growth_score g'), (room_of _ _ _); trivial; [destruct (node_of _ _ _ _ _ _ _ _)|destruct (_ || _)];
        auto using completions_keep with datatypes. }
    unfold with_answers. destruct (growth_score g) eqn:Score at 1.
    - edestruct (completion_starts G chosen kept R g) as (r & s & Room & Start & All & Leads); try eassumption.
      cbn [with_answers snd] in *. rewrite Room. fold all in Start, All. rewrite Start.
      eapply completions_complete in Leads as [part Complete]; trivial. exists part.
      intros is_mine found (F' & ? & A')%(Complete is_mine found). exists F'. split; [eassumption|].
      rewrite All in A'. exact (alike_trans _ _ _ A A').
    - destruct (Unit Score) as [E Best].
      edestruct (unit_passes G chosen kept R g) as [[r Room] Better]; try eassumption.
      cbn [with_answers snd] in Room. rewrite Room, Better. exists all. intros is_mine found ->.
      eexists. split; [now left|]. apply (alike_trans _ _ _ A), alike_perm. cbn [formula_of map].
      rewrite E, literals_single by (red; lia). apply Permutation_app_comm.
  Qed.

  (** [Has] is a fact about what is [found] that visits keep, and that holds once there is enough. *)
  Theorem children_complete clauses G symmetries F : parent_of c clauses = Some G ->
    forallb (is_symmetry clauses G) symmetries = true ->
    Parent x (formula_of clauses) F -> Member x region F -> length F <= 64 ->
    exists part, forall A (Has : A -> Prop) is_mine visit is_enough found, is_mine part = true ->
      (forall found, is_enough found = true -> Has found) ->
      (forall some found, Has found -> Has (visit some found)) ->
      (forall some found F', In F' some -> Alike F (formula_of F') -> Has (visit some found)) ->
      Has (for_children c is_mine symmetries G visit is_enough found).
  Proof using All.
    intros E Symmetric Par Mem Size.
    pose proof (parent_prepared x region fit _ _ E (proj1 (parent_facts x _ _ Par))) as Prep.
    pose proof Prep as [N Shape (l & D & Floor) _ _ T]. assert (parent_variables G < 31) as Few.
    { destruct Par as (t & L & K & R & ?%pivot_variables & (r & ? & P) & A).
      apply (member_alike _ _ _ _ A), (member_variables x region fit closed) in Mem.
      apply copy_variable_count in P; trivial. apply numbered_count in N. lia. }
    destruct (split_given x _ _ _ _ Prep Few Symmetric Par) as (L & (K & R & P & Sp & A) & First).
    set (t := Z.of_nat _) in *. destruct (lifts_short x _ _ _ _ _ _ Prep P Sp) as (B & Short & Rest).
    assert (Copy (fun l => l) (formula_of clauses) (formula_of L ++ formula_of K)) as Same
      by (rewrite <- formula_of_app; now apply copy_perm, Permutation_map).
    destruct (growth_listed x region t _ _ R (parent_shape G) l fit closed Sp (member_alike _ _ _ _ A Mem))
      as (lifts & group & g & Listed & I & Lifts & Al & Gr & Unit).
    { now rewrite Shape, in_order_perm, (copy_shape k _ _ _ Same). }
    { now rewrite (copy_degree renaming_id Same l). }
    rewrite (copy_variable_count _ _ _ renaming_id Same), (numbered_count _ _ N) in Listed.
    replace (floor_in x _ l) with (parent_floor G) in Listed
      by (rewrite Floor; symmetry; apply floor_perm; exact (copy_around k _ _ _ _ renaming_id Same)).
    rewrite <- holes_with in Lifts.
    destruct (for_lifts_reaches _ _ _ _ [] [] Short Lifts) as (? & ? & Chosen & Kept & Reaches).
    rewrite app_nil_r in Chosen, Kept.
    apply Permutation_map_inv in Chosen as (chosen & -> & Chosen), Kept as (kept & -> & Kept). rewrite Kept in Rest.
    destruct (split_copy x _ t _ _ R _ _ R renaming_id (copy_perm _ _ (Permutation_map literals Chosen))
                (copy_perm _ _ (Permutation_map literals Rest)) (copy_perm _ _ (Permutation_refl R)) Sp) as [Sp' Child].
    pose proof (ex_intro _ _ (conj renaming_id Child) : Alike _ _) as A'.
    destruct (children_by_complete symmetries G group chosen kept R g) as [part Complete]; trivial.
    { rewrite <- formula_of_app. intro v. rewrite <- (N v), !in_map_iff. setoid_rewrite in_concat. unfold formula_of.
      setoid_rewrite <- Rest. setoid_rewrite <- Chosen. now setoid_rewrite <- P. }
    { now rewrite <- (first_lift_perm _ _ _ Chosen). }
    { exact (grown_alike _ _ _ _ A' Gr). }
    { intros [-> _]%Unit. split; trivial. destruct (split_pivot _ _ _ _ _ Sp') as [[_ ?]|[Wide _]]; trivial.
      rewrite units_app in Wide. now apply Nat.eq_add_0 in Wide. }
    { destruct A as (r & _ & Length%copy_length). rewrite app_length in Length. lia. }
    exists part. intros X Has is_mine visit is_enough found (F' & ? & A'')%Complete ? ? Visit.
    unfold for_children. rewrite prospects_are. apply (fold_reaches Has _ _ _ (in_map _ _ _ Listed)).
    - intro. apply Reaches; intros; destruct (is_enough _) eqn:?; auto.
      apply (Visit _ _ F'); trivial. exact (alike_trans _ _ _ A (alike_trans _ _ _ A' A'')).
    - intros ? [? ?]. apply for_lifts_keeps. intros. destruct (is_enough _); auto.
  Qed.
End Theorems.
