(** The models of a partial formula, each as the word of its false literals that may still occur. *)
From Smallunsat Require Export Solver.

(** Adds the model with each choice of values for the variables of these positive literals. *)
Fixpoint extensions (variables : list word) (M : word) (found : list word) : list word :=
  match variables with
  | [] => M :: found
  | v :: rest => extensions rest (union M v) (extensions rest (union M (negated v)) found)
  end.

(** Files the models by their sizes. *)
Fixpoint with_size (size M : word) (groups : list (word * list word)) : list (word * list word) :=
  match groups with
  | [] => [(size, [M])]
  | (own, models) :: rest =>
      if (own =? size)%uint63 then (own, M :: models) :: rest
      else if (size <? own)%uint63 then (size, [M]) :: groups else (own, models) :: with_size size M rest
  end.

Fixpoint has_part (M : word) (models : list word) : bool :=
  match models with [] => false | M' :: rest => subset M' M || has_part M rest end.

(** Forgets the literals that are not [open], drops each model that contains another, and puts the smallest first. *)
Definition narrowed (open : word) (models : list word) : list word :=
  let groups := fold_left (fun groups M => let M := inter M open in with_size (ones M) M groups) models [] in
  let keep kept M := if has_part M kept then kept else M :: kept in
  rev_append (fold_left (fun kept group => fold_left keep (snd group) kept) groups []) [].

(** From the solutions with the pivot false. A free variable matters only if both its literals are [open]. *)
Definition models_from (all : list word) (open : word) : list word :=
  let undecided := inter (inter open (negated open)) positives in
  fold_left (fun found s => extensions (singles (minus undecided (both_signs s))) (inter s open) found) all [].

(** Those that satisfy a further clause, with these [known] literals and [fresh] variables. *)
Definition surviving (known : word) (fresh : list word) (models : list word) : list word :=
  match fresh with
  | [] => filter (fun M => negb (subset known M)) models
  | _ =>
      let all_fresh := union_of fresh in let choices := extensions fresh nothing [] in
      let satisfying := filter (fun choice => negb (subset all_fresh choice)) choices in
      fold_left (fun found M =>
          fold_left (fun found choice => union M choice :: found)
            (if subset known M then satisfying else choices) found)
        models []
  end.

(** [P] has the variables up to [n], among them the pivot [t], and [R] is still to come. *)
Record Modelled (t : Z) (n : nat) (P R : formula) (models : list word) : Prop := {
  models_sound : forall M, In M models -> exists a, failures a P = 0 /\
    forall l, 1 <= degree l R -> (Z.abs l <= Z.of_nat n)%Z -> l <> t -> value a l = false -> has l M = true;
  models_whole : forall a, failures a P = 0 -> exists M, In M models /\ Extends a M }.

Definition Confines (t : Z) (n : nat) (R : formula) (open : word) :=
  forall l, 1 <= degree l R -> (Z.abs l <= Z.of_nat n)%Z -> l <> t -> has l open = true.

Lemma in_fold {X Y} (add : list X -> Y -> list X) (Gives : Y -> Prop) x :
  (forall found y, In x (add found y) <-> In x found \/ Gives y) ->
  forall ys found, In x (fold_left add ys found) <-> In x found \/ exists y, In y ys /\ Gives y.
Proof.
  intro H. setoid_rewrite <- Exists_exists.
  induction ys as [|y ys IH]; intro; simpl; rewrite ?Exists_nil, ?Exists_cons, ?IH, ?H; tauto.
Qed.

Lemma in_with_size M' size M groups :
  In M' (flat_map snd (with_size size M groups)) <-> M = M' \/ In M' (flat_map snd groups).
Proof.
  induction groups as [|[own models] groups IH]; simpl; [easy|].
  destruct (own =? size)%uint63, (size <? own)%uint63; simpl; rewrite ?in_app_iff, ?IH; tauto.
Qed.

Lemma has_part_exists M models : has_part M models = existsb (fun M' => subset M' M) models.
Proof. induction models; simpl; congruence. Qed.

Lemma narrowed_spec open models :
  incl (narrowed open models) (map (fun M => inter M open) models) /\
  forall M, In M models -> exists M', In M' (narrowed open models) /\ subset M' (inter M open) = true.
Proof.
  unfold narrowed. cbv zeta. set (keep kept M := if has_part M kept then kept else M :: kept).
  set (groups := fold_left _ models []).
  assert (forall M, In M (flat_map snd groups) <-> In M (map (fun M => inter M open) models)) as Filed.
  { intro M. unfold groups. clear. induction models as [|M' models IH] using rev_ind; [easy|].
    rewrite fold_left_app, map_app, in_app_iff. simpl. rewrite in_with_size, IH. tauto. }
  replace (fold_left _ groups []) with (fold_left keep (flat_map snd groups) [])
    by (generalize (@nil word); clear; induction groups; intro; simpl; now rewrite ?fold_left_app).
  rewrite <- rev_alt. unfold incl. setoid_rewrite <- in_rev.
  enough (forall all, incl (fold_left keep all []) all /\
    forall M, In M all -> exists M', In M' (fold_left keep all []) /\ subset M' M = true) as H.
  { destruct (H (flat_map snd groups)) as [A B]. split; intros M I; [now apply Filed, A|].
    apply B, Filed, in_map_iff. eauto. }
  clear. induction all as [|M all [A B]] using rev_ind; [easy|]. rewrite fold_left_app. cbn [fold_left].
  set (kept := fold_left keep all []) in *. unfold keep. rewrite has_part_exists.
  destruct existsb eqn:E; (split; [auto with datatypes|intros M' [(? & ? & ?)%B|[<-|[]]]%in_app_or]).
  all: eauto with datatypes.
  - now apply existsb_exists in E.
  - exists M. split; [now left|now apply subset_iff].
Qed.

Lemma narrowed_models t n P R open models : Confines t n R open ->
  Modelled t n P R models -> Modelled t n P R (narrowed open models).
Proof.
  intros Open [Sound Whole]. destruct (narrowed_spec open models) as [A B]. split.
  - intros ? (M & <- & (a & ? & H)%Sound)%A%in_map_iff. exists a. split; auto. intros. now rewrite has_inter, H, Open.
  - intros a (M & (M' & ? & S)%B & E)%Whole. exists M'. split; auto. rewrite subset_iff in S.
    intros l H'%S. rewrite has_inter in H'. reflect. auto.
Qed.

Lemma in_extensions M' variables : forall M found,
  In M' (extensions variables M found) <-> In M' found \/ In M' (extensions variables M []).
Proof.
  induction variables as [|v rest IH]; intros; simpl; [tauto|].
  rewrite IH, (IH _ found), (IH _ (extensions _ _ _)). tauto.
Qed.

Lemma extensions_sound M' vs : (forall v, In v vs -> Small v) -> forall M, In M' (extensions (map single vs) M []) ->
  (forall l, has l M = true -> has l M' = true) /\ forall v, In v vs -> has v M' = true \/ has (- v) M' = true.
Proof.
  induction vs as [|v vs IH]; cbn [map extensions In]; intros W M; [now intros [<-|[]]|].
  assert (Small v /\ Small (- v)) as [] by (specialize (W v); unfold Small in *; lia). rewrite negated_single by easy.
  intros [I|I]%in_extensions; apply IH in I as [Up ?]; auto; (split; [intros l E; apply Up; now rewrite has_union, E|]).
  all: intros ? [<-|]; auto. 1: right. 2: left.
  all: apply Up; now rewrite has_union, has_single, Z.eqb_refl, orb_true_r by auto.
Qed.

Lemma extensions_whole a vs : (forall v, In v vs -> Small v) -> forall M, Extends a M ->
  exists M', In M' (extensions (map single vs) M []) /\ Extends a M'.
Proof.
  induction vs as [|v vs IH]; cbn [map extensions In]; intros W M E; [eauto|].
  assert (Small v /\ Small (- v) /\ v <> 0%Z) as (? & ? & ?) by (specialize (W v); unfold Small in *; lia).
  rewrite negated_single by easy.
  destruct (IH ltac:(auto) (union M (single (if value a v then - v else v)%Z))) as (M' & ? & ?).
  - destruct (value a v) eqn:V; now rewrite extends_union, extends_single, ?value_opp, V by auto.
  - exists M'. rewrite in_extensions. destruct (value a v); auto.
Qed.

(** The free variables follow [M] if both their literals are open, and otherwise make the open one true. *)
Lemma completed_solution s open M : Consistent s -> (forall l, has l (inter s open) = true -> has l M = true) ->
  (forall v, has v (minus (inter (inter open (negated open)) positives) (both_signs s)) = true ->
     has v M = true \/ has (- v) M = true) ->
  exists a, Extends a s /\ forall l, Small l -> has l open = true -> value a l = false -> has l M = true.
Proof.
  intros K Up Free.
  exists (fun v => if has (Z.pos v) s then false else if has (Z.neg v) s then true
    else if has (Z.pos v) open && has (Z.neg v) open then negb (has (Z.pos v) M) else has (Z.pos v) open).
  split.
  - intros [|v|v] H; auto; cbn [value]; [now rewrite H|]. destruct (K _ H) as [_ N]. cbn [Z.opp] in N. now rewrite N, H.
  - intros l S O. specialize (Up l). specialize (Free (Z.abs l)). red in S. autorewrite with words in Up, Free.
    rewrite (proj2 (has_positives _)), (proj2 (Z.leb_le _ _)) in Free by lia.
    destruct l as [|v|v]; [easy|..]; cbn [value Z.abs Z.opp] in *; rewrite O in *; clear K S O.
    + destruct (has (Z.pos v) s), (has (Z.neg v) s), (has (Z.neg v) open), (has (Z.pos v) M); auto; discriminate.
    + destruct (has (Z.pos v) s), (has (Z.neg v) s), (has (Z.pos v) open), (has (Z.pos v) M); auto; try discriminate.
      now destruct Free.
Qed.

Lemma first_models t n clauses R open : Small t -> n <= 31 -> Within (Z.of_nat n) (formula_of clauses) ->
  (forall a, failures a (formula_of clauses) = 0 -> value a t = false) -> Confines t n R open -> ~ In 0%Z (concat R) ->
  Modelled t n (formula_of clauses) R (models_from (solutions clauses (single t)) open).
Proof.
  intros T ? W Excludes Open NZ. set (free s := minus (inter (inter open (negated open)) positives) (both_signs s)).
  assert (Within 31 (formula_of clauses)) as W' by (intros C l I J; specialize (W C l I J); lia).
  assert (Consistent (single t)) as K.
  { intro l. rewrite !has_single, Z.eqb_eq, Z.eqb_neq by auto. unfold Small in *. lia. }
  assert (forall s v, In v (literals (free s)) -> Small v) as Free.
  { intros s v. unfold free, Small. rewrite in_literals, has_minus, has_inter, !andb_true_iff, has_positives. lia. }
  assert (forall all M, In M (models_from all open) <->
    In M [] \/ exists s, In s all /\ In M (extensions (map single (literals (free s))) (inter s open) [])) as Found.
  { intros. apply in_fold. intros. rewrite singles_literals. apply in_extensions. }
  split.
  - intros M [[]|(s & (? & _ & _ & Sat)%solutions_sound & [Up Both]%extensions_sound)]%Found; eauto.
    destruct (completed_solution s open M) as (a & ? & Has); auto. { intros. now apply Both, in_literals. }
    exists a. split; auto. intros l D ? ?. apply Has; auto.
    assert (l <> 0%Z) by (intros ->; apply NZ, in_concat, degree_positive, D). red. lia.
  - intros a S. destruct (proj1 (count_positive (fun s => falsifies a (literals s)) (solutions clauses (single t))))
      as (s & I & E%extends_iff). { rewrite solutions_partition; auto. apply extends_single; auto. }
    destruct (extensions_whole a _ (Free s) (inter s open)) as (M & ? & ?).
    + intros l. rewrite has_inter. intros []%andb_prop. auto.
    + exists M. rewrite Found. eauto.
Qed.

Lemma in_surviving M' known fresh models : In M' (surviving known fresh models) <->
  exists M, In M models /\ exists choice,
    (In choice (extensions fresh nothing []) /\ subset known M && subset (union_of fresh) choice = false) /\
    union M choice = M'.
Proof.
  unfold surviving. destruct fresh as [|v rest].
  - rewrite filter_In, negb_true_iff. assert (forall M, union M nothing = M) as U by apply lor0_r. split.
    + intros [? N]. exists M'. split; auto. exists nothing. rewrite N. simpl. auto.
    + intros (M & ? & ? & [[<-|[]] N] & <-). rewrite U. now destruct (subset known M).
  - generalize (v :: rest). intro fresh. cbv zeta.
    etransitivity; [apply in_fold|simpl; split; [intros [[]|H]; exact H|auto]].
    intros found M. cbv beta. rewrite (in_fold _ (fun choice => union M choice = M')) by (simpl; tauto).
    apply or_iff_compat_l. destruct (subset known M); [setoid_rewrite filter_In; now setoid_rewrite negb_true_iff|].
    split; intros (choice & ? & ?); exists choice; tauto.
Qed.

(** The clause [C] has the literals [known], perhaps the pivot, and the next [fresh] variables. *)
Lemma surviving_models t n P C R known fresh models : n + fresh <= 31 -> Within (Z.of_nat n) P ->
  (1 <= t <= Z.of_nat n)%Z -> (forall a, failures a P = 0 -> value a t = false) ->
  (forall l, has l known = true -> (Z.abs l <= Z.of_nat n)%Z /\ l <> t) ->
  (forall l, l <> t -> In l C <-> has l known = true \/ In l (variables_after (Z.of_nat n) fresh)) ->
  Modelled t n P (C :: R) models ->
  Modelled t (n + fresh) (C :: P) R (surviving known (map single (variables_after (Z.of_nat n) fresh)) models).
Proof.
  intros ? W T Excludes Known Clause [Sound Whole]. pose proof (variables_after_in fresh (Z.of_nat n)) as Fresh.
  set (vs := variables_after (Z.of_nat n) fresh) in *.
  assert (forall v, In v vs -> Small v) as S by (intros v ?%Fresh; red; lia).
  assert (forall l, has l (union_of (map single vs)) = true <-> In l vs) as All.
  { intro l. rewrite has_union_of, <- mem_in. clear - S. induction vs as [|v vs IH]; cbn [map existsb mem]; [easy|].
    rewrite has_single, Z.eqb_sym, !orb_true_iff, IH by auto with datatypes. easy. }
  split.
  - intros ? (M & (a & SP & Has)%Sound & choice & [[_ Both]%extensions_sound N] & <-)%in_surviving; auto.
    set (b v := if (Z.pos v <=? Z.of_nat n)%Z then a v else negb (has (Z.pos v) choice)). exists b.
    assert (forall l, (Z.abs l <= Z.of_nat n)%Z -> value b l = value a l) as Old
      by (intros [|v|v] L%Z.leb_le; auto; unfold b; cbn [value Z.abs] in *; now rewrite L).
    assert (forall v, In v vs -> value b v = negb (has v choice)) as New.
    { intros [|v|v] ?%Fresh; try lia. unfold b. cbn [value]. now rewrite (proj2 (Z.leb_gt _ _)) by lia. }
    assert (forall l, 1 <= degree l (C :: R) -> (Z.abs l <= Z.of_nat n)%Z -> l <> t -> value b l = false ->
      has l M = true) as Has' by (intros l ? ?; rewrite Old by easy; auto).
    split.
    + rewrite <- (failures_ext b) in SP by eauto. peel. destruct (falsifies b C) eqn:F; [exfalso|easy].
      rewrite falsifies_all in F. apply not_true_iff_false in N. apply N. rewrite andb_true_iff, !subset_iff. split.
      * intros l K. destruct (Known l K). assert (In l C) as I by (apply Clause; auto).
        apply Has'; auto. now rewrite (proj2 (mem_in _ _) I); lia.
      * intros l I%All. rewrite <- negb_false_iff, <- New by easy. apply F, Clause; auto. apply Fresh in I. lia.
    + intros l ? ? ? V. rewrite has_union. apply orb_true_iff.
      destruct (Z_le_gt_dec (Z.abs l) (Z.of_nat n)); [left; apply Has'; auto; peel; lia|right].
      assert (In l vs \/ In (- l)%Z vs) as [I|I] by (rewrite !Fresh; lia); pose proof (New _ I) as E.
      * rewrite V in E. now destruct (has l choice).
      * rewrite value_opp, V in E by lia. destruct (Both _ I) as [B|B]; [now rewrite B in E|].
        now rewrite Z.opp_involutive in B.
  - intros a F. assert (failures a P = 0 /\ falsifies a C = false) as [SP (l & I & V)%falsifies_not]
      by (peel; now destruct (falsifies a C)).
    destruct (Whole a SP) as (M & ? & E).
    destruct (extensions_whole a vs S nothing) as (choice & ? & E'); [intro; now rewrite has_nothing|].
    exists (union M choice). split; [|now apply extends_union]. apply in_surviving. exists M. split; auto.
    exists choice. repeat split; auto. apply not_true_iff_false. rewrite andb_true_iff, !subset_iff. intros [A B].
    apply Excludes in SP. apply Clause in I as [?%A%E|?%All%B%E']; congruence.
Qed.
