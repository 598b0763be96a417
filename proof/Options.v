(** The fork of a node, and the patterns that it branches over. *)
From Smallunsat Require Export Pairing.

Section Options.
  Variables (k : nat) (job : task) (s : node).
  Notation never := (fun _ => false).

  (** With three or more clauses to come, each clause has to do its part for the coverage and the share *)

  Definition patterns_of (c : coverage) (o : open_share) (f : fork) (is_enough : list pattern -> bool) : list pattern :=
    let fewest := fewest_fresh job s - (clauses_to_come s - 2) in
    let kinds := match f with ByKind holes has_pivot => [(holes, has_pivot)] | ByModel _ => kinds_of (to_add s) end in
    let outside := match f with ByKind _ _ => nothing | ByModel M => minus (usable_at job s) M end in
    fold_left (fun found fresh =>
        fold_left (fun found '(holes, has_pivot) =>
            let width := other_literals k holes has_pivot in
            if width <? fresh then found else
            let least := fewest_held c width fresh in
            let needed := needed_weight k o holes has_pivot in
            let offer K _ found :=
              let p := Build_pattern holes has_pivot K fresh in
              if selects f p && match f with ByKind _ _ => existsb (subset K) (models s) | _ => true end &&
                 (is_empty needed || (needed <=? excluded_weight o K fresh)%uint63)
              then offered k s p found else found in
            if (ones (sampled c) <? least)%uint63 then found else
            choose least offer is_enough (width - fresh) (sample_items c) nothing (sampled c)
              (union outside (beside_pivot job s has_pivot)) found)
          kinds found)
      (seq fewest (S (Nat.min k (most_fresh job s)) - fewest)) [].

  (** Narrowest with the pivot false. None if all are of full width. *)
  Definition narrowest_kind : option fork :=
    let to_come := to_add s in let holes := list_max (others to_come) in let own := list_max (with_pivot to_come) in
    if negb (is_nothing (with_pivot to_come)) && (holes <=? S own) then Some (ByKind own true)
    else if holes =? 0 then None else Some (ByKind holes false).

  (** A narrow clause that is still to come blunts the bounds, so it is worth some more branches. *)
  Definition wide_options : fork * list pattern :=
    let by_model := ByModel (hd nothing (models s)) in let c := coverage_of k job s in
    if falls_short c then (by_model, []) else
    let o := if is_tight job then share_of k job s else unmeasured in
    if is_too_open o then (by_model, []) else
    let listed := patterns_of c o by_model never in
    match listed, narrowest_kind with
    | _ :: _ :: _, Some by_kind =>
        let is_too_many := has_length (S (2 * length listed)) in
        if is_too_many (patterns_of c o by_kind is_too_many) then (by_model, listed)
        else (by_kind, patterns_of c o by_kind never)
    | _, _ => (by_model, listed)
    end.

  Definition options : fork * list pattern :=
    match clauses_to_come s with 1 => last_options k job s | 2 => pair_options k job s | _ => wide_options end.
End Options.

Lemma common_bits_within word_for start K : subset (common_bits word_for start K) start = true.
Proof.
  apply subset_iff. intro l. unfold common_bits. generalize (literals K). intro ys. revert start.
  induction ys as [|y ys IH]; intros start Has; [exact Has|]. apply IH in Has. rewrite has_inter in Has.
  exact (proj1 (andb_prop _ _ Has)).
Qed.

Section Complete.
  Variables (x : setting) (job : task) (t : Z) (s : node) (R : formula).
  Hypothesis leads : Leads x job t s R.
  Notation k := (full x).
  Notation pattern_at := (pattern_of k t (variables s)).
  Hypotheses (fit : Fit x) (few : 1 <= length R <= 64).
  Notation c := (coverage_of k job s).
  Notation o := (if is_tight job then share_of k job s else unmeasured).

  Lemma pattern_listed f C : In C R -> selects f (pattern_at C) = true ->
    In (pattern_at C) (patterns_of k job s c o f (fun _ => false)).
  Proof.
    intros I Selected. pose proof (other_literals_of _ _ _ _ _ leads C I) as Width.
    pose proof (enough_held _ _ _ _ _ fit leads (proj2 few) C I) as Held.
    destruct (fresh_range _ _ _ _ _ leads C I), (leads_small _ _ _ _ _ leads) as (_ & ? & _).
    set (p := pattern_at C) in *. cbv zeta in Width, Held. unfold patterns_of. cbv zeta.
    set (kinds := match f with ByKind _ _ => [_] | _ => _ end).
    match goal with |- In p (fold_left (fun found fresh => fold_left (@?add fresh) _ _) _ _) =>
      assert (forall amount found kind, In p found -> In p (add amount found kind)) as Keeps end.
    { intros amount found [h b] ?. destruct (_ <? amount); auto. destruct (_ <? _)%uint63; auto.
      apply choose_keeps; auto. intros. destruct (_ && _); auto using offered_keeps. }
    apply (fold_reaches (In p) _ (fresh p)); [apply in_seq; unfold other_literals in Width; lia| |].
    2: { clearbody kinds. induction kinds as [|kind ? IH]; auto. intros. now apply IH, Keeps. }
    apply (fold_reaches (In p) _ (its_holes p, has_pivot p)); [| |apply Keeps]; clear Keeps.
    { destruct f; [|now apply (own_kind _ _ _ _ _ leads)].
      apply andb_prop in Selected as [<-%Nat.eqb_eq <-%eqb_prop]. now left. }
    intro found. rewrite Width in *. rewrite Nat.add_sub, (proj2 (Nat.ltb_ge _ _)) by lia.
    destruct (_ <? _)%uint63 eqn:Short.
    { apply ltb_spec in Short. rewrite ones_literals in Short, Held. exfalso.
      enough (length (literals (common_bits (holders (sample_of (models s))) (sampled c) (known p))) <=
              length (literals (sampled c))) by lia.
      apply subset_length, common_bits_within. }
    apply (choose_complete (In p)); [|exact Held|intros; destruct (_ && _); auto using offered_keeps|].
    - intros l Has. destruct (known_compatible _ _ _ _ _ C leads I l Has) as (? & ? & Beside & ?). fold p in Beside.
      rewrite has_union, Beside, orb_false_r. do 3 (split; auto). destruct f; [apply has_nothing|].
      apply andb_prop in Selected as [Sub _]. now rewrite has_minus, (proj1 (subset_iff _ _) Sub), andb_false_r.
    - intro. rewrite (proj2 (andb_true_iff _ _)); [now apply (is_offered _ _ _ _ _ leads)|]. split.
      + apply andb_true_intro. split; [exact Selected|]. destruct f; auto.
        now apply existsb_exists, (within_a_model _ _ _ _ _ leads).
      + apply orb_true_iff. destruct (is_tight job); [right|left].
        * apply leb_spec, (enough_excluded _ _ _ _ _ fit leads (proj2 few) C I).
        * unfold needed_weight. now rewrite (proj2 (leb_spec _ _)) by apply to_Z_bounded.
  Qed.

  Lemma narrowest_selects f : narrowest_kind s = Some f -> exists C, In C R /\ selects f (pattern_at C) = true.
  Proof.
    assert (forall some : shape, some <> [] -> In (list_max some) (distinct_holes some)) as Attained.
    { intro some. rewrite in_distinct_holes. induction some as [|h [|h' some] IH]; [easy|simpl; lia|].
      intros _. apply (Nat.max_case h (list_max (h' :: some)) (fun most => In most _));
        [now left|right; now apply IH]. }
    unfold narrowest_kind. destruct (_ && _) eqn:Own; [|destruct (_ =? 0) eqn:Other; [easy|]]; intros [= <-];
      apply (kind_selects _ _ _ _ _ leads), in_or_app; [left|right]; apply in_map_iff; eexists; split; auto;
      apply Attained; intro E; now rewrite E in *.
  Qed.

  Theorem wide_options_cover : Covers x t s R (wide_options k job s).
  Proof.
    unfold wide_options. rewrite (coverage_suffices _ _ _ _ _ fit leads (proj2 few)). replace (is_too_open o) with false
      by (destruct (is_tight job); [symmetry; apply (share_suffices _ _ _ _ _ fit leads), few|reflexivity]).
    set (listed := patterns_of _ _ _ _ _ (ByModel _) _).
    assert (Covers x t s R (ByModel (hd nothing (models s)), listed)) as ByAModel.
    { split; [|apply pattern_listed]. now apply (model_selects _ _ _ _ _ leads), (some_model _ _ _ _ _ leads). }
    destruct listed as [|? [|? ?]]; auto. destruct (narrowest_kind s) as [f|] eqn:E; auto.
    destruct (has_length _ _); auto. split; [now apply narrowest_selects|apply pattern_listed].
  Qed.
End Complete.

(** The fork selects some clause to come, and each that it selects is among the patterns. *)
Theorem options_complete x job t s R : Fit x -> Leads x job t s R -> 1 <= length R <= 64 ->
  let (f, patterns) := options (full x) job s in let pattern_at := pattern_of (full x) t (variables s) in
  (exists C, In C R /\ selects f (pattern_at C) = true) /\
  forall C, In C R -> selects f (pattern_at C) = true -> In (pattern_at C) patterns.
Proof.
  intros fit leads few. change (Covers x t s R (options (full x) job s)). unfold options.
  destruct (leads_small _ _ _ _ _ leads) as (_ & Coming & _). destruct (clauses_to_come s) as [|[|[|]]];
    auto using last_options_cover, pair_options_cover, wide_options_cover.
Qed.
