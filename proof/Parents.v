(** What is needed of a formula as a parent, and the tables that all parents share. *)
From Smallunsat Require Export Completion.

(** A setting and its region, with lazy tables of what would otherwise be worked out again and again. *)
Record context := {
  its_setting : setting;
  entries : table entry;
  (** By a parent's shape, its number of variables, and its floor. *)
  prospects : table (table (list (shape * list (growth * answers))));
  (** By the shapes of a literal and of its negation: its score and its floor. *)
  merits : table (table (Z * Z)) }.

Definition context_of (x : setting) (region : list entry) (steps : list (list (move * list cell))) : context :=
  let by_score most_score := tabulate (fun key => answers_for x most_score (of_key key)) in
  let for_units := by_score None in let for_others := tabulate (fun key => by_score (Some (of_key key))) in
  let with_answers g :=
    (g, get match growth_score g with Some own => get for_others (key_of own) | None => for_units end
            (key_of (growth_ceiling g))) in
  Build_context x (tabulate (entry_for region))
    (tabulate (fun s => let all := candidates steps s in tabulate (fun key =>
       map (fun '(lifts, group) => (lifts, map with_answers group)) (growths all (hd 0 key) (of_key (tl key))))))
    (tabulate (fun own => tabulate (fun opposite => (score x own opposite, literal_floor x own opposite)))).

(** A formula, with what is needed of it as a parent. [of_full] tells only of its full clauses. *)
Record parent := {
  parent_variables : nat; parent_shape : shape; parent_floor : Z;
  full_clauses : list word; short : list (nat * word); of_full : list profile }.

Definition tally_all (short : list (nat * word)) (profiles : list profile) :=
  fold_left (fun profiles '(holes, C) => tally holes C profiles) short profiles.

Section Parents.
  Variable c : context.
  Notation k := (full (its_setting c)).

  Definition merit (own opposite : shape) := get (get (merits c) own) opposite.

  (** Fails unless the variables are numbered without a gap. *)
  Definition parent_of (clauses : list word) : option parent :=
    let used := both_signs (union_of clauses) in let n := Nat.div2 (length_of used) in
    let width := word_of k in
    let (full, narrow) := partition (fun C => (ones C =? width)%uint63) clauses in
    let short := map (fun C => (k - length_of C, C)) narrow in
    let of_full := fold_left (fun profiles C => tally 0 C profiles) full (blank_profiles 1 n) in
    let floor_of p := Z.max (snd (merit (plus_shape p) (minus_shape p))) (snd (merit (minus_shape p) (plus_shape p))) in
    match tally_all short of_full with
    | p :: rest =>
        if (used =? first_variables n)%uint63 && (n <=? 31)
        then Some (Build_parent n (joined (map fst short) (map (fun _ => 0) full))
                     (fold_left (fun most p => Z.max most (floor_of p)) rest (floor_of p)) full short of_full)
        else None
    | [] => None
    end.

  Definition is_in_region (G : parent) : bool :=
    has_cell (get (entries c) (parent_shape G)) (parent_variables G) (parent_floor G).
End Parents.

Definition with_holes (k : nat) : list word -> list (nat * word) := map (fun C => (k - length (literals C), C)).

Lemma holes_with k clauses : map fst (with_holes k clauses) = shape_of k (formula_of clauses).
Proof. unfold with_holes, shape_of, formula_of. now rewrite !map_map. Qed.

Lemma words_with k clauses : map snd (with_holes k clauses) = clauses.
Proof. unfold with_holes. rewrite map_map. apply map_id. Qed.

Lemma formula_of_app clauses clauses' : formula_of (clauses ++ clauses') = formula_of clauses ++ formula_of clauses'.
Proof. apply map_app. Qed.

Lemma numbered_iff n F :
  Numbered n F <-> forall v, (exists l, Z.abs l = v /\ 1 <= degree l F) <-> (1 <= v <= Z.of_nat n)%Z.
Proof. setoid_rewrite <- in_variables_of. unfold variables_of. now setoid_rewrite nodup_In. Qed.

Lemma used_numbered n clauses : n <= 31 -> both_signs (union_of clauses) = first_variables n ->
  Numbered n (formula_of clauses).
Proof.
  intros ? E. assert (forall l, 1 <= degree l (formula_of clauses) <-> has l (union_of clauses) = true) as Used.
  { intro l. rewrite degree_positive, has_union_of, existsb_exists. split.
    - intros (? & (C & <- & ?)%in_map_iff & ?%in_literals). eauto.
    - intros (C & ?%(in_map literals) & ?%in_literals). eauto. }
  apply numbered_iff. intro v. setoid_rewrite Used. split.
  - intros (l & <- & U). apply has_first_variables; trivial. now rewrite <- E, has_both_signs, U.
  - intro. assert (has v (first_variables n) = true) as U by (apply has_first_variables; lia).
    rewrite <- E, has_both_signs in U.
    apply orb_prop in U as [|[_ ?]%andb_prop]; [exists v|exists (- v)%Z]; split; trivial; lia.
Qed.

(** The profiles are those of the variables up to [n]. *)
Definition Tallied (k n : nat) (F : formula) := Forall2 (Describes k F) (variables_after 0 n).

Lemma tallied_weaken k n F F' profiles :
  (forall v p, (1 <= v <= Z.of_nat n)%Z -> Describes k F v p -> Describes k F' v p) ->
  Tallied k n F profiles -> Tallied k n F' profiles.
Proof.
  unfold Tallied. intros H T. pose proof (fun v => proj1 (variables_after_in n 0 v)) as Range.
  induction T as [|v]; constructor; auto with datatypes. specialize (Range v (or_introl eq_refl)). apply H; [lia|easy].
Qed.

Lemma tallied_all k n clauses : (forall C, In C (formula_of clauses) -> is_clause k C) -> forall F profiles,
  Tallied k n F profiles -> Tallied k n (formula_of clauses ++ F) (tally_all (with_holes k clauses) profiles).
Proof.
  induction clauses as [|C clauses IH]; intros K F profiles T; [easy|].
  apply (tally_describes k F C) in T; [|apply K; now left]. apply IH in T; [|intros; apply K; now right].
  revert T. apply tallied_weaken. intros v p _. apply describes_copy, copy_perm. symmetry. apply Permutation_middle.
Qed.

Lemma tallied_profile k n F profiles p : Tallied k n F profiles -> In p profiles ->
  exists v, (1 <= v <= Z.of_nat n)%Z /\ Describes k F v p.
Proof.
  intros T (A & B & ->)%in_split. apply Forall2_app_inv_r in T as (us & ws & _ & T & E).
  inversion T as [|v]. subst. exists v. split; trivial.
  enough (In v (variables_after 0 n)) as ?%variables_after_in by lia. rewrite E. auto with datatypes.
Qed.

Lemma partition_filters {X} (p : X -> bool) xs : partition p xs = (filter p xs, filter (fun y => negb (p y)) xs).
Proof. induction xs as [|y xs IH]; simpl; auto. rewrite IH. now destruct (p y). Qed.

Section Facts.
  Variables (x : setting) (region : list entry).
  Hypotheses (fit : Fit x) (closed : is_closed x region = true).
  Notation c := (context_of x region (all_steps x region)).
  Notation k := (full x).

  Lemma merit_is own opposite : merit c own opposite = (score x own opposite, literal_floor x own opposite).
  Proof. unfold merit. cbn [merits context_of]. now rewrite !get_tabulate. Qed.

  Lemma merit_described F v p : Describes k F v p ->
    merit c (plus_shape p) (minus_shape p) = (score_in x F v, floor_in x F v) /\
    merit c (minus_shape p) (plus_shape p) = (score_in x F (- v), floor_in x F (- v)).
  Proof.
    intros (_ & _ & _ & ? & ?). unfold score_in, floor_in. rewrite !merit_is, Z.opp_involutive.
    split; f_equal; auto using score_perm, floor_perm.
  Qed.

  Definition is_full (C : word) := length (literals C) =? k.

  Record Prepared (clauses : list word) (G : parent) : Prop := {
    prepared_numbered : Numbered (parent_variables G) (formula_of clauses);
    prepared_shape : parent_shape G = in_order (shape_of k (formula_of clauses));
    prepared_floor : exists l, 1 <= degree l (formula_of clauses) /\ parent_floor G = floor_in x (formula_of clauses) l;
    prepared_full : full_clauses G = filter is_full clauses;
    prepared_short : short G = with_holes k (filter (fun C => negb (is_full C)) clauses);
    prepared_profiles : Tallied k (parent_variables G) (formula_of (full_clauses G)) (of_full G) }.

  Lemma highest_floor n F p rest : Valid x F -> Numbered n F -> Tallied k n F (p :: rest) ->
    let floor_of p :=
      Z.max (snd (merit c (plus_shape p) (minus_shape p))) (snd (merit c (minus_shape p) (plus_shape p))) in
    exists l, 1 <= degree l F /\ fold_left (fun most p => Z.max most (floor_of p)) rest (floor_of p) = floor_in x F l.
  Proof.
    intros V N T floor_of. set (Attained most := exists l, 1 <= degree l F /\ most = floor_in x F l).
    assert (forall q, In q (p :: rest) -> Attained (floor_of q)) as Each.
    { intros q (v & (l & ? & D)%(proj1 (numbered_iff _ _) N) & [E E']%merit_described)%(tallied_profile _ _ _ _ _ T).
      unfold floor_of. rewrite E, E'. pose proof (valid_opposite x F l V D).
      assert (l = v \/ l = - v)%Z as [->| ->] by lia; rewrite ?Z.opp_involutive in *;
        (apply Z.max_case; [exists v|exists (- v)%Z]; auto). }
    generalize (floor_of p), (Each p (or_introl eq_refl)), (fun q I => Each q (or_intror I)). clear.
    induction rest as [|q rest IH]; intros most ? Each; [easy|].
    apply IH; [apply Z.max_case; trivial|intros]; apply Each; auto.
  Qed.

  Lemma parent_prepared clauses G : parent_of c clauses = Some G -> Valid x (formula_of clauses) -> Prepared clauses G.
  Proof using fit.
    intros E V. revert E. unfold parent_of. change (its_setting c) with x.
    generalize (Nat.div2 (length_of (both_signs (union_of clauses)))). intro n.
    assert (forall C, (ones C =? word_of k)%uint63 = is_full C) as Test.
    { intro C. pose proof (fit_full x fit). apply eq_true_iff_eq. unfold is_full.
      rewrite Uint63.eqb_spec, Nat.eqb_eq, <- Nat2Z.inj_iff, <- ones_literals, <- word_of_value by lia.
      split; [congruence|apply to_Z_inj]. }
    rewrite partition_filters, (filter_ext _ _ Test), (filter_ext _ _ (fun C => f_equal negb (Test C))).
    pose proof (filter_split is_full clauses) as P. rewrite Permutation_app_comm in P.
    apply (Permutation_map literals) in P. rewrite map_app in P. fold formula_of in P.
    set (wide := filter is_full clauses) in *. set (narrow := filter (fun C => negb _) clauses) in *.
    rewrite (map_ext _ (fun C => (k - length (literals C), C))) by (intro; now rewrite length_of_literals).
    fold (with_holes k). assert (with_holes k wide = map (pair 0) wide) as Wide.
    { apply map_ext_in. intros C [_ ->%Nat.eqb_eq]%filter_In. now rewrite Nat.sub_diag. }
    replace (fold_left _ wide _) with (tally_all (with_holes k wide) (blank_profiles 1 n)).
    2: { rewrite Wide. generalize (blank_profiles 1 n). clear. induction wide; intro; [easy|apply IHwide]. }
    destruct (tally_all (with_holes k narrow) _) as [|p rest] eqn:All; [easy|].
    destruct (_ && _) eqn:E; [|easy]. apply andb_prop in E as [N%Uint63.eqb_spec ?%Nat.leb_le].
    apply used_numbered in N; trivial. pose proof (valid_clauses x _ V) as K. setoid_rewrite P in K.
    assert (Tallied k n (formula_of wide) (tally_all (with_holes k wide) (blank_profiles 1 n))) as T.
    { rewrite <- (app_nil_r (formula_of wide)). apply tallied_all; [auto with datatypes|].
      now apply (blank_describes k [] 0 n). }
    intro E. apply (f_equal (fun G' => match G' with Some G' => G' | None => G end)) in E. subst G.
    split; trivial; cbn [parent_shape parent_floor].
    - rewrite (in_order_eq _ _ (copy_shape k _ _ _ (copy_perm _ _ (Permutation_sym P)))).
      rewrite shape_of_app, <- !holes_with, Wide.
      unfold in_order, joined. rewrite fold_right_app. f_equal. clear.
      induction wide as [|C wide IH]; [easy|]. cbn [map fold_right]. rewrite <- IH. now destruct wide.
    - apply (highest_floor n); trivial. apply (tallied_all k n narrow) in T; [|auto with datatypes].
      rewrite All in T. revert T. apply tallied_weaken. intros v q _. now apply describes_copy, copy_perm.
  Qed.

  Theorem member_in_region clauses G : parent_of c clauses = Some G -> Member x region (formula_of clauses) ->
    is_in_region c G = true /\ parent_shape G = in_order (shape_of (full x) (formula_of clauses)).
  Proof using All.
    intros E (V & found & Cell & Floors).
    destruct (parent_prepared _ _ E V) as [N%numbered_count Shape (l & D & Floor) _ _ _]. split; trivial.
    unfold is_in_region, has_cell. cbn [entries context_of]. rewrite get_tabulate, Shape, <- N, Cell, Floor.
    now apply Z.leb_le, Floors.
  Qed.
End Facts.
