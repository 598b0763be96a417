(** The patterns for the last two clauses. *)
From Smallunsat Require Export Patterns.

Section Pairing.
  Variables (k : nat) (job : task) (s : node).
  Notation never := (fun _ => false).

  (** * The last clause excludes every model, and has all literals that are owed *)

  Definition last_options : fork * list pattern :=
    let '(holes, has_pivot) := hd (0, false) (kinds_of (to_add s)) in
    let pool := common_literals (models s) (usable_at job s) in let due := owed (node_room s) in
    (ByKind holes has_pivot,
     if subset due pool then
       choose nothing
         (fun K _ found => if subset due K then offered k s (Build_pattern holes has_pivot K 0) found else found)
         never (other_literals k holes has_pivot) (items_of (node_bans s) pool (fun _ => nothing))
         nothing nothing (beside_pivot job s has_pivot) []
     else []).

  (** * With two clauses left, the models that the first leaves share the literals of the last *)

  (** What the last clause can hold if the first has this literal. *)
  Definition shared_without (last_pool l : word) : word :=
    fold_left (fun shared M => if meets l M then shared else inter shared M) (models s)
      (minus last_pool (minus l (twice (node_room s)))).

  Definition pair_patterns (pool last_pool : word) (fresh : nat) (found : list pattern) : list pattern :=
    let to_come := to_add s in
    let places := sum (fun h => other_literals k h true) (with_pivot to_come) +
                  sum (fun h => other_literals k h false) (others to_come) in
    let items := items_of (node_bans s) pool (shared_without last_pool) in
    fold_left (fun found '(holes, has_pivot) =>
        let width := other_literals k holes has_pivot in
        let last_size := word_of (places - width - fresh) in
        let offer K shared found :=
          let due := minus (owed (node_room s)) K in
          if subset due shared && (ones due <=? last_size)%uint63
          then offered k s (Build_pattern holes has_pivot K fresh) found else found in
        choose last_size offer never (width - fresh) items nothing last_pool (beside_pivot job s has_pivot) found)
      (kinds_of to_come) found.

  (** A fresh variable is in both clauses, so each has to exclude its half of every model. *)
  Definition pair_options : fork * list pattern :=
    let usable := usable_at job s in
    let smaller M M' := if (ones (inter M' usable) <? ones (inter M usable))%uint63 then M' else M in
    let hardest := fold_left smaller (tl (models s)) (hd nothing (models s)) in
    let found := if fewest_fresh job s =? 0 then pair_patterns (inter hardest usable) usable 0 [] else [] in
    (ByModel hardest,
     if most_fresh job s =? 0 then found
     else let common := common_literals (models s) usable in pair_patterns common common 1 found).
End Pairing.

Lemma pair_patterns_keep k job s pool last_pool fresh found p :
  In p found -> In p (pair_patterns k job s pool last_pool fresh found).
Proof.
  unfold pair_patterns. revert found. induction (kinds_of _) as [|[h b] ? IH]; intros; auto.
  apply IH, choose_keeps; auto. intros. destruct (_ && _); auto using offered_keeps.
Qed.

Section Complete.
  Variables (x : setting) (job : task) (t : Z) (s : node) (R : formula).
  Hypothesis leads : Leads x job t s R.
  Notation k := (full x).
  Notation pattern_at := (pattern_of k t (variables s)).

  Theorem last_options_cover : length R = 1 -> Covers x t s R (last_options k job s).
  Proof.
    intro One. assert (exists C, forall D, In D R <-> C = D) as [C Only].
    { destruct R as [|C []]; try easy. exists C. simpl. tauto. }
    assert (In C R) as I by now apply Only. set (p := pattern_at C).
    assert (fresh p = 0) as Old.
    { destruct (fresh_range _ _ _ _ _ leads C I) as [Most _], (leads_small _ _ _ _ _ leads) as (_ & ? & _).
      unfold most_fresh in Most. fold p in Most. lia. }
    assert (In (its_holes p, has_pivot p) (kinds_of (to_add s))) as Kind by now apply (own_kind _ _ _ _ _ leads).
    unfold last_options. replace (hd _ (kinds_of _)) with (its_holes p, has_pivot p).
    2: { pose proof (in_kinds _ _ _ _ _ leads) as Kinds. destruct (kinds_of _) as [|kind ?]; [easy|].
         now destruct (proj1 (Kinds kind)) as (? & ? & <-%Only); [left|]. }
    split; [now apply (kind_selects _ _ _ _ _ leads)|]. intros ? <-%Only _. fold p. set (pool := common_literals _ _).
    assert (subset (known p) pool = true) as Pool.
    { apply subset_common; [now apply (known_usable _ _ _ _ _ leads)|].
      now intros M (? & <-%Only & [? _]%andb_prop)%(model_selects _ _ _ _ _ leads). }
    assert (subset (owed (node_room s)) (known p) = true) as Due.
    { apply subset_iff. now intros l (? & <-%Only & ?)%(owed_known _ _ _ _ _ leads). }
    replace (subset _ pool) with true by (symmetry; rewrite subset_iff in *; auto).
    rewrite (other_literals_of _ _ _ _ _ leads C I : other_literals k (its_holes p) (has_pivot p) = _).
    fold p. rewrite Old, Nat.add_0_r. apply (choose_complete (In p)).
    - now apply (compatible_within _ _ _ _ _ leads).
    - apply ones_range.
    - intros K _ found ?. destruct (subset _ K); auto using offered_keeps.
    - intro. rewrite Due, <- Old. now apply (is_offered _ _ _ _ _ leads).
  Qed.

  Section Pair.
    Variables C D : clause.
    Hypothesis both : Permutation R [C; D].
    Notation p := (pattern_at C).
    Notation q := (pattern_at D).

    Lemma in_pair E : In E R <-> C = E \/ D = E.
    Proof. rewrite both. simpl. tauto. Qed.

    Lemma fresh_negated : 1 <= fresh p -> exists l, In l D /\ is_known (variables s) l = false.
    Proof.
      intros (l & Il & High%negb_true_iff)%count_positive. exists (- l)%Z. unfold is_known in *. rewrite Z.abs_opp.
      split; auto. apply Z.leb_gt in High. assert (In C R) as I by (apply in_pair; auto).
      assert (1 <= degree (- l) (formula_of (clauses s) ++ R))
        as (E & [J|[<-| <-]%in_pair]%in_app_or & N)%degree_positive.
      { apply (valid_opposite x _ _ (leads_valid _ _ _ _ _ leads)), degree_positive. eauto with datatypes. }
      - apply (leads_within _ _ _ _ _ leads E _ J) in N. lia.
      - now apply (no_complement k C l (leads_clause _ _ _ _ _ leads C I)) in N.
      - exact N.
    Qed.

    (** A model can make the fresh literal of the other clause true. *)
    Lemma fresh_excludes M : 1 <= fresh p -> In M (models s) -> subset (known p) M = true.
    Proof.
      intros (l & Il & High)%fresh_negated I.
      destruct (model_excluded _ _ _ _ _ leads M (set l (fun _ => true)) I) as (E & [<-| <-]%in_pair & ? & Fails); auto.
      specialize (Fails l Il High). rewrite set_same in Fails; [easy|]. apply Z.leb_gt in High. lia.
    Qed.

    Lemma last_is_shared last_pool : subset (known q) last_pool = true ->
      subset (known q) (common_bits (shared_without s last_pool) last_pool (known p)) = true.
    Proof.
      rewrite !subset_iff. intros Pool y Hy. apply has_fold; auto. intros l a Hl%in_literals E. rewrite has_inter, E.
      assert (In C R /\ In D R) as [IC ID] by (rewrite !in_pair; auto).
      destruct (known_compatible _ _ _ _ _ C leads IC l Hl) as [Low _]. apply has_fold.
      - intros M shared (? & Either & [Sub _]%andb_prop)%(model_selects _ _ _ _ _ leads) Has.
        rewrite subset_iff in Sub. rewrite meets_single by easy.
        apply in_pair in Either as [<-| <-]; [now rewrite Sub|].
        destruct (has l M); auto. now rewrite has_inter, Has, Sub.
      - rewrite !has_minus, Pool, has_single by auto. destruct (Z.eqb_spec y l) as [->|]; auto.
        apply (in_pattern _ _ _ _ _ leads) in Hl as (InC%mem_in & ? & ?), Hy as [InD%mem_in _]; auto.
        rewrite (roomy_twice _ _ _ _ _ _ (leads_room _ _ _ _ _ leads)); auto.
        unfold degree, count. rewrite (sum_perm _ _ _ both). cbn [sum]. now rewrite InC, InD.
    Qed.

    Lemma pair_listed pool last_pool found : Fit x -> fresh q = fresh p ->
      subset (known p) pool = true -> subset (known q) last_pool = true ->
      In p (pair_patterns k job s pool last_pool (fresh p) found).
    Proof.
      intros fit Same Pool Shared%last_is_shared. assert (In C R /\ In D R) as [IC ID] by (rewrite !in_pair; auto).
      pose proof (other_literals_of _ _ _ _ _ leads C IC) as Width.
      pose proof (other_literals_of _ _ _ _ _ leads D ID) as Last.
      unfold pair_patterns. cbv zeta in *. set (places := sum _ _ + sum _ _).
      assert (places = other_literals k (its_holes p) (has_pivot p) + other_literals k (its_holes q) (has_pivot q))
        as ->.
      { pose proof (leads_kinds _ _ _ _ _ leads (other_literals k)) as Kinds. rewrite both in Kinds.
        apply (sum_perm (fun w => w)) in Kinds. rewrite sum_app, !sum_over_map in Kinds. cbn [sum] in Kinds.
        now rewrite Nat.add_0_r in Kinds. }
      apply (fold_reaches (In p) _ (its_holes p, has_pivot p)); [now apply (own_kind _ _ _ _ _ leads)|..].
      2: { intros ? [h b] ?. apply choose_keeps; auto. intros. destruct (_ && _); auto using offered_keeps. }
      intro. rewrite (Nat.add_comm _ (other_literals k (its_holes q) _)), Nat.add_sub, Width, Last, Same, !Nat.add_sub.
      assert (to_Z (word_of (length (literals (known q)))) = Z.of_nat (length (literals (known q)))) as Size.
      { apply word_of_value. pose proof (fit_full x fit). unfold other_literals in Last. lia. }
      assert (subset (minus (owed (node_room s)) (known p)) (known q) = true) as Due.
      { apply subset_iff. intro l. rewrite has_minus.
        intros [(? & [<-| <-]%in_pair & ?)%(owed_known _ _ _ _ _ leads) ?%negb_true_iff]%andb_prop; congruence. }
      apply (choose_complete (In p)).
      - now apply (compatible_within _ _ _ _ _ leads).
      - rewrite Size, ones_literals. now apply Nat2Z.inj_le, subset_length.
      - intros. destruct (_ && _); auto using offered_keeps.
      - intro. rewrite (proj2 (andb_true_iff _ _)); [now apply (is_offered _ _ _ _ _ leads)|]. split.
        + rewrite subset_iff in *. auto.
        + apply leb_spec. rewrite Size, ones_literals. now apply Nat2Z.inj_le, subset_length.
    Qed.
  End Pair.

  Theorem pair_options_cover : Fit x -> length R = 2 -> Covers x t s R (pair_options k job s).
  Proof.
    intros fit Two. unfold pair_options. set (hardest := fold_left _ _ _). split.
    { apply (model_selects _ _ _ _ _ leads). pose proof (some_model _ _ _ _ _ leads ltac:(lia)) as First.
      assert (incl (tl (models s)) (models s)) as Rest by (destruct (models s); simpl; auto with datatypes).
      subst hardest. revert First Rest. generalize (hd nothing (models s)).
      induction (tl (models s)) as [|M' ? IH]; intros M ? Rest; auto. apply incl_cons_inv in Rest as [? ?].
      apply IH; auto. now destruct (_ <? _)%uint63. }
    clearbody hardest. intros C IC [Sub _]%andb_prop. assert (exists D, Permutation R [C; D]) as [D both].
    { destruct R as [|A [|B []]]; try easy. destruct IC as [->|[->|[]]]; eauto using perm_swap. }
    assert (Permutation R [D; C]) as swapped by (rewrite both; constructor).
    assert (In D R) as ID by (rewrite both; simpl; auto).
    destruct (fresh_range _ _ _ _ _ leads C IC) as [Most Fewest], (fresh_range _ _ _ _ _ leads D ID) as [Most' _].
    assert (most_fresh job s <= 1) by (destruct (leads_small _ _ _ _ _ leads) as (_ & ? & _); unfold most_fresh; lia).
    assert (forall A B, Permutation R [A; B] -> 1 <= fresh (pattern_at A) -> 1 <= fresh (pattern_at B)) as Both.
    { intros A B Pair (l & ? & ?%negb_true_iff)%(fresh_negated A B Pair). apply count_positive. eauto. }
    assert (fresh (pattern_at D) = fresh (pattern_at C)) as Same
      by (pose proof (Both C D both); pose proof (Both D C swapped); lia).
    pose proof (known_usable _ _ _ _ _ leads) as Usable. pose proof (pair_listed C D both) as Listed.
    assert (fresh (pattern_at C) = 0 \/ fresh (pattern_at C) = 1) as [E|E] by lia; rewrite E in *.
    - assert (In (pattern_at C) (pair_patterns k job s (inter hardest (usable_at job s)) (usable_at job s) 0 [])).
      { apply Listed; auto. apply (subset_common _ [usable_at job s]); auto. intros ? [<-|[]]. auto. }
      replace (fewest_fresh job s) with 0 by lia. destruct (most_fresh job s =? 0); auto using pair_patterns_keep.
    - replace (most_fresh job s) with 1 by lia. apply Listed; auto; apply subset_common; auto; intro M.
      + apply (fresh_excludes C D both). lia.
      + apply (fresh_excludes D C swapped). lia.
  Qed.
End Complete.
