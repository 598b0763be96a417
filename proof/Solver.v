(** A small solver. A partial assignment is the word of its false literals. *)
From Smallunsat Require Export Words.

(** What is left of some clauses: a conflict, or the clauses that are open and one of the shortest. *)
Inductive scan := Conflict | Open (clauses : list word) (shortest : word).

Definition without_lowest (a : word) := minus a (lowest a).

(** [rank] is 1 or 2 for a unit or binary [shortest], and otherwise 3. *)
Fixpoint scanned (is_false is_true : word) (clauses kept : list word) (shortest rank : word) : scan :=
  match clauses with
  | [] => Open kept shortest
  | C :: rest =>
      if meets C is_true then scanned is_false is_true rest kept shortest rank else
      let D := minus C is_false in
      if is_empty D then Conflict else
      let others := without_lowest D in
      let own := (if is_empty others then 1 else if is_empty (without_lowest others) then 2 else 3)%uint63 in
      if (own <? rank)%uint63 then scanned is_false is_true rest (D :: kept) D own
      else scanned is_false is_true rest (D :: kept) shortest rank
  end.

Definition scan_of (clauses : list word) (is_false : word) := scanned is_false (negated is_false) clauses [] nothing 4.

Fixpoint solutions_from (fuel : nat) (clauses : list word) (is_false : word) (found : list word) : list word :=
  match fuel, scan_of clauses is_false with
  | _, Open [] _ => is_false :: found
  | S fuel, Open open shortest =>
      let l := lowest shortest in
      let found := solutions_from fuel open (union is_false (negated l)) found in
      if (l =? shortest)%uint63 then found else solutions_from fuel open (union is_false l) found
  | _, _ => found
  end.

(** Partial assignments that extend [is_false] and satisfy the clauses. Each model extends just one. *)
Definition solutions (clauses : list word) (is_false : word) := solutions_from all_bits clauses is_false [].

Fixpoint refuted_from (fuel : nat) (clauses : list word) (is_false : word) : bool :=
  match fuel, scan_of clauses is_false with
  | _, Conflict => true
  | S fuel, Open ((_ :: _) as open) shortest =>
      let l := lowest shortest in
      refuted_from fuel open (union is_false (negated l)) &&
      ((l =? shortest)%uint63 || refuted_from fuel open (union is_false l))
  | _, _ => false
  end.

Fixpoint has_needless (before clauses : list word) : bool :=
  match clauses with
  | [] => false
  | C :: rest => refuted_from all_bits (rev_append before rest) C || has_needless (C :: before) rest
  end.

Definition Extends (a : assignment) (is_false : word) := forall l, has l is_false = true -> value a l = false.
Definition Consistent (is_false : word) := forall l, has l is_false = true -> Small l /\ has (- l) is_false = false.

Definition Satisfies (a : assignment) (clauses : list word) :=
  forall C, In C clauses -> exists l, has l C = true /\ value a l = true.
Definition Occurs (l : Z) (clauses : list word) := exists C, In C clauses /\ has l C = true.

Lemma satisfies_iff a clauses : failures a (formula_of clauses) = 0 <-> Satisfies a clauses.
Proof.
  unfold failures, formula_of, Satisfies. rewrite count_zero, <- !Forall_forall, Forall_map, !Forall_forall.
  setoid_rewrite falsifies_not. now setoid_rewrite in_literals.
Qed.

Lemma extends_iff a s : falsifies a (literals s) = true <-> Extends a s.
Proof. rewrite falsifies_all. now setoid_rewrite in_literals. Qed.

Lemma extends_union a s s' : Extends a (union s s') <-> Extends a s /\ Extends a s'.
Proof.
  unfold Extends. setoid_rewrite has_union. setoid_rewrite orb_true_iff. split; [auto|intros [? ?] l []; auto].
Qed.

Lemma extends_single a l : Small l \/ l = 32%Z -> Extends a (single l) <-> value a l = false.
Proof.
  intro. split; [intro E; apply E|intros ? l']; rewrite has_single, Z.eqb_eq by easy; congruence.
Qed.

Lemma extends_negated a s l : Extends a s -> has l (negated s) = true -> value a l = true.
Proof.
  intros E H. pose proof (has_nonzero _ _ H). rewrite has_negated in H. apply andb_prop in H as [_ V%E].
  now rewrite value_opp, negb_false_iff in V.
Qed.

Lemma occurs_within n clauses l : Within n (formula_of clauses) -> Occurs l clauses -> (1 <= Z.abs l <= n)%Z.
Proof.
  intros W (C & I%(in_map literals) & H). pose proof (has_nonzero _ _ H). apply in_literals, (W _ _ I) in H. lia.
Qed.

Lemma scanned_spec f t clauses : forall kept shortest rank,
  kept = [] /\ rank = 4%uint63 \/ In shortest kept /\ is_empty shortest = false ->
  match scanned f t clauses kept shortest rank with
  | Conflict => exists C, In C clauses /\ is_empty (minus C f) = true
  | Open open shortest =>
      open = rev (map (fun C => minus C f) (filter (fun C => negb (meets C t)) clauses)) ++ kept /\
      (open = [] \/ In shortest open /\ is_empty shortest = false)
  end.
Proof.
  induction clauses as [|C clauses IH]; intros kept shortest rank H; cbn [scanned filter]; [simpl; tauto|].
  destruct (meets C t); cbn [negb map rev].
  { specialize (IH _ _ _ H). destruct scanned; auto. destruct IH as (D & ? & ?). eauto with datatypes. }
  destruct (is_empty (minus C f)) eqn:E; [eauto with datatypes|]. rewrite <- app_assoc.
  set (own := if is_empty _ then 1%uint63 else _).
  assert (own <? 4 = true)%uint63 by (unfold own; now repeat destruct (is_empty (without_lowest _))).
  destruct (own <? rank)%uint63 eqn:L;
    [specialize (IH (minus C f :: kept) (minus C f) own)|specialize (IH (minus C f :: kept) shortest rank)].
  all: lapply IH; [|simpl; intuition congruence]; destruct scanned; auto; intros (D & ? & ?); eauto with datatypes.
Qed.

Lemma scan_spec clauses f :
  match scan_of clauses f with
  | Conflict => forall a, Extends a f -> ~ Satisfies a clauses
  | Open open shortest =>
      (forall a, Extends a f -> Satisfies a open <-> Satisfies a clauses) /\
      (forall l, Occurs l open -> Occurs l clauses /\ has l f = false /\ has l (negated f) = false) /\
      (open <> [] -> exists l, lowest shortest = single l /\ Occurs l open /\
        forall a, (single l =? shortest)%uint63 = true -> Satisfies a open -> value a l = true)
  end.
Proof.
  generalize (scanned_spec f (negated f) clauses [] nothing 4 ltac:(auto)). fold (scan_of clauses f).
  assert (forall a C l, Extends a f -> value a l = true -> has l (minus C f) = has l C) as Stays.
  { intros a C l E V. rewrite has_minus. destruct (has l f) eqn:H; [apply E in H; congruence|apply andb_true_r]. }
  destruct scan_of as [|open shortest].
  { intros (C & I & N) a E S. destruct (S C I) as (l & H & V). rewrite is_empty_iff in N.
    now rewrite <- (Stays a), N in H. }
  intros [Eq Short].
  assert (forall D, In D open <-> exists C, minus C f = D /\ In C clauses /\ meets C (negated f) = false) as Left.
  { intro. rewrite Eq, app_nil_r, <- in_rev, in_map_iff. setoid_rewrite filter_In. now setoid_rewrite negb_true_iff. }
  clear Eq. split; [|split].
  - intros a E. split; intros S C I.
    + destruct (meets C (negated f)) eqn:M; [apply meets_iff in M as (l & ? & ?); eauto using extends_negated|].
      destruct (S (minus C f)) as (l & H & V); [apply Left; eauto|]. rewrite (Stays a) in H; eauto.
    + apply Left in I as (D & <- & (l & ? & ?)%S & _). exists l. now rewrite (Stays a).
  - intros l (D & (C & <- & I & M)%Left & H). rewrite has_minus in H. reflect. repeat split; [now exists C|easy|].
    destruct (has l (negated f)) eqn:?; auto. rewrite <- M. symmetry. apply meets_iff. eauto.
  - intro. destruct Short as [|[I (l & H' & L)%lowest_single]]; [easy|].
    exists l. repeat split; [easy|now exists shortest|].
    intros a <-%eqb_correct S. destruct (S _ I) as (l' & J & V).
    rewrite has_single, Z.eqb_eq in J by eauto using has_range. congruence.
Qed.

Lemma consistent_decision f l : Consistent f -> Small l -> has (- l) f = false -> Consistent (union f (single l)).
Proof.
  intros K S N l'. rewrite !has_union, !has_single, orb_true_iff, orb_false_iff, Z.eqb_eq, Z.eqb_neq by auto.
  intros [H| ->]; [|unfold Small in *; intuition lia]. destruct (K _ H). repeat (split; auto).
  intros <-. rewrite Z.opp_involutive in N. congruence.
Qed.

Lemma undecided_literal f l : Small l -> has l (negated f) = false -> Small (- l) /\ has (- l) f = false.
Proof. unfold Small. intro. rewrite has_negated, (proj2 (Z.leb_le _ _)) by lia. split; [lia|easy]. Qed.

Lemma solutions_from_sound s fuel : forall clauses f found, (forall l, Occurs l clauses -> Small l) -> Consistent f ->
  In s (solutions_from fuel clauses f found) -> In s found \/
  Consistent s /\ (forall l, has l f = true -> has l s = true) /\
  (forall l, has l s = true -> has l f = true \/ exists l', Z.abs l' = Z.abs l /\ Occurs l' clauses) /\
  forall a, Extends a s -> Satisfies a clauses.
Proof.
  induction fuel as [|fuel IH]; intros clauses f found W K; cbn [solutions_from]; generalize (scan_spec clauses f).
  all: destruct scan_of as [|[|C open] shortest]; auto; intros (Same & Left & Short).
  1, 2: intros [<-|]; [right; repeat (split; auto); intros a E; now apply Same|auto].
  destruct Short as (l & -> & O & _); [easy|]. destruct (Left l O) as (O' & F & N). pose proof (W l O') as S.
  destruct (undecided_literal f l S N) as [S' F']. rewrite negated_single by easy.
  match goal with |- _ -> _ \/ ?P => assert (forall d found, Small d -> Z.abs d = Z.abs l -> has (- d) f = false ->
    In s (solutions_from fuel (C :: open) (union f (single d)) found) -> In s found \/ P) as Branch end.
  { intros d found' ? ? ? [|(? & Up & From & Sat)]%IH; auto using consistent_decision; [right|intros ? []%Left; auto].
    assert (forall y, has y f = true -> has y s = true) by (intros y Y; apply Up; now rewrite has_union, Y).
    split; [easy|]. split; [easy|]. split.
    - intros y [Y|(z & ? & []%Left)]%From; eauto.
      rewrite has_union, has_single, orb_true_iff, Z.eqb_eq in Y by auto. destruct Y as [| ->]; eauto.
    - intros a E. apply Same; auto. intros y ?. auto. }
  destruct (_ =? _)%uint63; [|intros [I|]%Branch; auto; revert I]; apply Branch; auto.
  all: now rewrite ?Z.opp_involutive, ?Z.abs_opp.
Qed.

(* Or else the kernel would run the solver on all its fuel to compare the two. *)
Local Strategy expand [solutions].

Lemma solutions_sound clauses is_false s : Within 31 (formula_of clauses) -> Consistent is_false ->
  In s (solutions clauses is_false) ->
  Consistent s /\ subset is_false s = true /\
  (forall l, has l s = true -> has l is_false = true \/ In (Z.abs l) (map Z.abs (concat (formula_of clauses)))) /\
  forall a, Extends a s -> failures a (formula_of clauses) = 0.
Proof.
  intros W K [[]|(? & ? & From & Sat)]%solutions_from_sound; auto; [|intro; now apply occurs_within].
  split; [easy|]. split; [now apply subset_iff|]. split; [|intros; now apply satisfies_iff, Sat].
  intros l [|(l' & <- & C & ? & ?)]%From; auto. right. apply in_map, in_concat. exists (literals C).
  split; [now apply in_map|now apply in_literals].
Qed.

Lemma literals_grow f l : Small l -> has l f = false -> length (literals f) < length (literals (union f (single l))).
Proof.
  intros S N. apply (NoDup_incl_length (l := l :: literals f)).
  - constructor; [rewrite in_literals; congruence|apply literals_distinct].
  - intro l'. cbn [In]. rewrite !in_literals, has_union, has_single, orb_true_iff, Z.eqb_eq by auto. intuition.
Qed.

(** Each decision adds a literal to the word, so the fuel lasts. *)
Lemma solutions_from_count a fuel : let extended := count (fun s => falsifies a (literals s)) in
  forall clauses f found, (forall l, Occurs l clauses -> Small l) -> all_bits <= fuel + length (literals f) ->
  (Extends a f -> Satisfies a clauses) ->
  extended (solutions_from fuel clauses f found) = (if falsifies a (literals f) then 1 else 0) + extended found.
Proof.
  intro. induction fuel as [|fuel IH]; intros clauses f found W Fuel Sat; cbn [solutions_from].
  all: generalize (scan_spec clauses f); destruct scan_of as [|[|C open] shortest]; [|reflexivity|].
  1, 3: intro N; destruct (falsifies a (literals f)) eqn:E; [apply extends_iff in E; now destruct (N a); auto|easy].
  all: intros (Same & Left & (l & L & O & Unit)); [easy|]; destruct (Left l O) as (S%W & F & N).
  all: pose proof (literals_grow f l S F). { pose proof (literals_few (union f (single l))). lia. }
  destruct (undecided_literal f l S N) as [S' F']. pose proof (literals_grow f _ S' F').
  rewrite L, negated_single by easy.
  assert (Extends a f -> Satisfies a (C :: open)) as Sat' by (intro; apply Same; auto).
  assert (forall d, Small d ->
    falsifies a (literals (union f (single d))) = falsifies a (literals f) && negb (value a d)) as Decided.
  { intros. apply eq_true_iff_eq.
    now rewrite andb_true_iff, negb_true_iff, !extends_iff, extends_union, extends_single by auto. }
  destruct (_ =? _)%uint63; rewrite !IH; try lia; try (intros ? []%Left; now auto).
  all: try (intros []%extends_union; now auto).
  all: rewrite !Decided, value_opp by (unfold Small in *; lia); destruct (falsifies a (literals f)) eqn:E; auto.
  - apply extends_iff in E. now rewrite Unit by auto.
  - now destruct (value a l).
Qed.

Lemma solutions_partition clauses is_false a : Within 31 (formula_of clauses) -> Consistent is_false ->
  Extends a is_false -> failures a (formula_of clauses) = 0 ->
  count (fun s => falsifies a (literals s)) (solutions clauses is_false) = 1.
Proof.
  intros W _ E%extends_iff S%satisfies_iff. unfold solutions. rewrite solutions_from_count, E; auto using Nat.le_add_r.
  intro. now apply occurs_within.
Qed.

Lemma refuted_sound a fuel : forall clauses f,
  refuted_from fuel clauses f = true -> Extends a f -> ~ Satisfies a clauses.
Proof.
  induction fuel as [|fuel IH]; intros clauses f; cbn [refuted_from]; generalize (scan_spec clauses f).
  all: destruct scan_of as [|[|C open] shortest]; auto; try discriminate.
  intros (Same & _ & (l & -> & (D & _ & R%has_range) & Unit)); [easy|].
  intros [A B]%andb_prop E S%(Same a E). destruct (value a l) eqn:V.
  - apply (IH _ _ A); auto. apply extends_union. split; auto. intros y Y. pose proof (has_nonzero _ _ Y).
    rewrite has_negated, has_single in Y by easy. reflect. subst l. now rewrite value_opp, negb_true_iff in V.
  - apply orb_prop in B as [B|B]; [now rewrite Unit in V|]. apply (IH _ _ B); auto.
    now rewrite extends_union, extends_single.
Qed.

Lemma needless_not_minimal clauses : has_needless [] clauses = true -> ~ Minimal (formula_of clauses).
Proof.
  change clauses with (rev [] ++ clauses) at 2. generalize (@nil word).
  induction clauses as [|C rest IH]; intros before; [discriminate|]. cbn [has_needless]. intros [R|H%IH]%orb_prop M.
  - destruct (minimal_witness (formula_of (rev before ++ rest)) [literals C] (literals C))
      as (a & E%extends_iff & S%satisfies_iff).
    + revert M. apply minimal_perm. rewrite <- Permutation_cons_append.
      apply (Permutation_map literals (l' := C :: _)). now rewrite <- Permutation_middle.
    + now left.
    + rewrite rev_append_rev in R. now apply (refuted_sound a _ _ _ R).
  - cbn [rev] in H. now rewrite <- app_assoc in H.
Qed.
