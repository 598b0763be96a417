(** Which literals of a partial formula may occur again, and which must. *)
From Smallunsat Require Export Growth Words.

(** A variable, by its positive literal, with the shapes of the clauses of its two literals. *)
Record profile := { plus_literal : word; plus_shape : shape; minus_literal : word; minus_shape : shape }.

Definition tally (holes : nat) (C : word) (profiles : list profile) : list profile :=
  map (fun p =>
      if meets (plus_literal p) C
      then Build_profile (plus_literal p) (with_clause holes (plus_shape p)) (minus_literal p) (minus_shape p)
      else if meets (minus_literal p) C
      then Build_profile (plus_literal p) (plus_shape p) (minus_literal p) (with_clause holes (minus_shape p))
      else p) profiles.

(** So many variables from this one on, in no clause yet. *)
Fixpoint blank_profiles (first : word) (amount : nat) : list profile :=
  match amount with
  | 0 => []
  | S amount => Build_profile first [] (first << 1) [] :: blank_profiles (first << 2) amount
  end.

Definition Describes (k : nat) (F : formula) (v : Z) (p : profile) :=
  (1 <= v <= 31)%Z /\ plus_literal p = single v /\ minus_literal p = single (- v) /\
  Permutation (plus_shape p) (around k v F) /\ Permutation (minus_shape p) (around k (- v) F).

Lemma single_shifted v : (1 <= v <= 31)%Z ->
  (single v << 1 = single (- v) /\ single v << 2 = single (v + 1) /\
   2 * single v = single (- v) /\ 3 * single v = union (single v) (single (- v)))%uint63.
Proof.
  intro. assert (In v (variables_after 0 31)) as I by (apply variables_after_in; lia). clear - I. revert v I.
  apply Forall_forall. repeat (apply Forall_cons; [vm_compute; auto|]). constructor.
Qed.

Lemma blank_describes k F n amount : n + amount <= 31 -> Within (Z.of_nat n) F ->
  Forall2 (Describes k F) (variables_after (Z.of_nat n) amount) (blank_profiles (next_variable n) amount).
Proof.
  revert n. induction amount as [|amount IH]; intros n ? W; [constructor|]. cbn [variables_after blank_profiles].
  rewrite next_variable_single by lia. replace (Z.of_nat n + 1)%Z with (Z.of_nat (S n)) by lia.
  destruct (single_shifted (Z.of_nat (S n))) as (-> & -> & _); [lia|]. constructor.
  - assert (forall l, (Z.of_nat n < Z.abs l)%Z -> around k l F = []) as Blank.
    { intros l ?. apply length_zero_iff_nil. rewrite around_length. apply degree_zero. intros C I ?%(W C l I). lia. }
    unfold Describes. rewrite !Blank by lia. repeat split; auto; lia.
  - destruct amount; [constructor|]. replace (Z.of_nat (S n) + 1)%Z with (Z.of_nat (S (S n))) by lia.
    rewrite <- next_variable_single by lia. apply IH; [lia|]. intros C l I ?%(W C l I). lia.
Qed.

Lemma tally_describes k F C vs profiles : is_clause k (literals C) -> Forall2 (Describes k F) vs profiles ->
  Forall2 (Describes k (literals C :: F)) vs (tally (k - length (literals C)) C profiles).
Proof.
  intro Clause. induction 1 as [|v p vs profiles (? & Plus & Minus & ? & ?)]; constructor; auto.
  pose proof (no_complement k _ v Clause) as One. rewrite !in_literals in One.
  rewrite Plus, Minus, !meets_single by (red; lia). unfold Describes, around. cbn [filter]. rewrite !mem_literals.
  destruct (has v C), (has (- v) C); [now destruct One|..]; cbn [plus_literal minus_literal plus_shape minus_shape];
    rewrite ?with_clause_perm; repeat split; try easy; now apply perm_skip.
Qed.

Lemma describes_copy k F F' v p : Copy (fun l => l) F F' -> Describes k F v p -> Describes k F' v p.
Proof.
  intros P (? & ? & ? & ? & ?). unfold Describes. now rewrite !(copy_around k _ F F' _ renaming_id P).
Qed.

(** Each of these is 1 for the positive literal, 2 for the negative, or their sum. *)
Record answer := { may_occur : word; may_twice : word; must_occur : word }.

Lemma has_signs (plus minus : bool) v l : (1 <= v <= 31)%Z ->
  has l (union (if plus then 1 else nothing) (if minus then 2 else nothing) * single v)%uint63 =
  plus && (l =? v)%Z || minus && (l =? - v)%Z.
Proof.
  intro Range. destruct (single_shifted v Range) as (_ & _ & Two & Three).
  rewrite <- (has_single l v), <- (has_single l (- v)) by (unfold Small; lia).
  destruct plus, minus; cbn [andb orb]; rewrite ?orb_false_r, <- ?has_union, <- ?(has_nothing l); f_equal; auto.
  - apply to_Z_inj. rewrite mul_spec. change (to_Z (union _ _)) with 1%Z.
    rewrite Z.mul_1_l. apply Z.mod_small, to_Z_bounded.
  - apply to_Z_inj. now rewrite mul_spec.
Qed.

Record room := { live : list profile; open : word; twice : word; owed : word }.

Section Room.
  Variable x : setting.
  Notation k := (full x).

  (** How often the two literals can still occur, if the clauses to come have the shape [to_come]. *)
  Definition endings (most_score : option Z) (most_floor : Z) (to_come own opposite : shape) : list (nat * nat) :=
    let coming := length to_come in let d := length own in let d' := length opposite in
    let steep := (rise x (list_max to_come) - rise x 0)%Z in
    let extra := (amount (rise x) to_come - Z.of_nat coming * rise x 0)%Z in
    (* The narrowest clauses to come lower a score the most. *)
    let rises_with rises more := let z := Z.of_nat more in (rises + z * rise x 0 + Z.min (z * steep) extra)%Z in
    let outscores prices d more rises d' :=
      match most_score with Some most => (most <? prices + Z.of_nat more * price x 0 - rises)%Z | None => false end ||
      (most_floor <? floor_by x (d + more) d' rises)%Z in
    let prices := amount (price x) own in let prices' := amount (price x) opposite in
    let rises := amount (rise x) own in let rises' := amount (rise x) opposite in
    let options d := seq (1 - d) (S (Nat.min coming (frequent x - d)) - (1 - d)) in
    flat_map (fun more =>
        let own_rises := rises_with rises more in
        flat_map (fun against =>
            if (more + against <=? coming) && allowed x (d + more) (d' + against) &&
               negb (outscores prices d more (rises_with rises' against) (d' + against)) &&
               negb (outscores prices' d' against own_rises (d + more))
            then [(more, against)] else [])
          (options d'))
      (options d).

  Definition answer_for (all : list (nat * nat)) : option answer :=
    let signs (test : (nat * nat -> bool) -> list (nat * nat) -> bool) least :=
      union (if test (fun e => least <=? fst e) all then 1%uint63 else nothing)
            (if test (fun e => least <=? snd e) all then 2%uint63 else nothing) in
    match all with
    | [] => None
    | _ => Some (Build_answer (signs (@existsb _) 1) (signs (@existsb _) 2) (signs (@forallb _) 1))
    end.

  (** By the shape of the clauses to come, then those of a variable's two literals. *)
  Definition answers : Type := table (table (table (option answer))).

  Definition answers_for (most_score : option Z) (most_floor : Z) : answers :=
    tabulate (fun to_come => tabulate (fun own => tabulate (fun opposite =>
      answer_for (endings most_score most_floor to_come own opposite)))).

  Fixpoint room_from (known : table (table (option answer))) (profiles kept : list profile) (open twice owed : word) :=
    match profiles with
    | [] => Some (Build_room kept open twice owed)
    | p :: rest =>
        match get (get known (plus_shape p)) (minus_shape p) with
        | None => None
        | Some a =>
            if is_empty (may_occur a) then room_from known rest kept open twice owed else
            room_from known rest (p :: kept) (union open (may_occur a * plus_literal p))
              (union twice (may_twice a * plus_literal p)) (union owed (must_occur a * plus_literal p))
        end
    end.

  Definition room_of (known : answers) (to_come : allowance) (profiles : list profile) : option room :=
    room_from (get known (joined (with_pivot to_come) (others to_come))) profiles [] nothing nothing nothing.

  (** The profiles are right for [P], and have every variable up to [n] that [R] has, but for the pivot [t]. *)
  Definition Profiled (t : Z) (n : nat) (P R : formula) (profiles : list profile) :=
    exists vs, Forall2 (Describes k P) vs profiles /\
      (forall v, In v vs -> v <> t /\ (v <= Z.of_nat n)%Z) /\
      forall l, 1 <= degree l R -> (Z.abs l <= Z.of_nat n)%Z -> l <> t -> In (Z.abs l) vs.

  Record Roomy (t : Z) (n : nat) (P R : formula) (r : room) : Prop := {
    roomy_live : Profiled t n P R (live r);
    roomy_open : forall l, 1 <= degree l R -> (Z.abs l <= Z.of_nat n)%Z -> l <> t -> has l (open r) = true;
    roomy_twice : forall l, 2 <= degree l R -> (Z.abs l <= Z.of_nat n)%Z -> l <> t -> has l (twice r) = true;
    roomy_owed : forall l, has l (owed r) = true -> 1 <= degree l R /\ (Z.abs l <= Z.of_nat n)%Z /\ l <> t }.

  (** * The degrees that a variable really ends with are among its endings *)

  Lemma least_prices l R : Fit x -> (Z.of_nat (degree l R) * price x 0 <= amount (price x) (around k l R))%Z.
  Proof.
    intro fit. rewrite <- (around_length k). induction (around k l R) as [|h s]; [easy|].
    pose proof (fit_price x fit h). cbn [amount length]. lia.
  Qed.

  Lemma most_rises l R to_come : Fit x -> Permutation to_come (shape_of k R) -> let z := Z.of_nat (degree l R) in
    (amount (rise x) (around k l R) <= z * rise x 0 + Z.min (z * (rise x (list_max to_come) - rise x 0))
       (amount (rise x) to_come - Z.of_nat (length to_come) * rise x 0))%Z.
  Proof.
    intros fit Shape. pose proof (proj1 (list_max_le to_come _) (le_n _)) as Most. revert Most.
    generalize (list_max to_come). intros most Most. rewrite Shape in Most. cbv zeta.
    rewrite (amount_perm _ _ _ Shape), Shape, <- (around_length k), <- Z.add_min_distr_l. apply Z.min_glb_iff.
    clear Shape. unfold around, shape_of in *. induction R as [|C R IH]; [easy|].
    inversion_clear Most as [|? ? Holes Rest]. specialize (IH Rest).
    pose proof (fit_rise x fit _ _ Holes). pose proof (fit_rise x fit 0 (k - length C) (Nat.le_0_l _)).
    cbn [filter]. destruct (mem l C); cbn [map amount length]; lia.
  Qed.

  Lemma ending_listed g P R to_come v own opposite : Fit x -> Grown x g (P ++ R) -> 1 <= degree v (P ++ R) ->
    Permutation to_come (shape_of k R) -> Permutation own (around k v P) -> Permutation opposite (around k (- v) P) ->
    In (degree v R, degree (- v) R) (endings (growth_score g) (growth_ceiling g) to_come own opposite).
  Proof.
    intros fit [V Scores Floors _ _] Plus Shape Own Opposite. pose proof (valid_opposite x _ _ V Plus) as Minus.
    assert (degree v R + degree (- v) R <= length to_come) as Few.
    { destruct (shape_by_sides k R) with (l := v) as [rest Sides]; [intros; apply V; auto with datatypes|].
      rewrite Shape, Sides, !app_length, !around_length. lia. }
    assert (forall l, 1 <= degree l (P ++ R) -> In (degree l R)
      (seq (1 - degree l P) (S (Nat.min (length to_come) (frequent x - degree l P)) - (1 - degree l P)))) as Listed.
    { intro l. pose proof (valid_degrees x _ V l) as [_ Frequent%Nat.leb_le]%andb_prop.
      apply Nat.max_lub_l in Frequent. pose proof (count_le_length (mem l) R : degree l R <= _).
      rewrite in_seq, Shape, degree_app in *. unfold shape_of. rewrite map_length. lia. }
    assert (forall l rises, 1 <= degree l (P ++ R) -> (amount (rise x) (around k (- l) (P ++ R)) <= rises)%Z ->
      match growth_score g with
      | Some most => (most <? amount (price x) (around k l P) + Z.of_nat (degree l R) * price x 0 - rises)%Z
      | None => false
      end || (growth_ceiling g <? floor_by x (degree l (P ++ R)) (degree (- l) (P ++ R)) rises)%Z = false) as Modest.
    { clear - fit Scores Floors. intros l rises D ?. apply orb_false_intro.
      - destruct (growth_score g) as [most|]; auto. apply Z.ltb_ge. rewrite <- (Scores most eq_refl l D).
        unfold score_in, score. rewrite (around_app k l), amount_app. pose proof (least_prices l R fit). lia.
      - apply Z.ltb_ge. rewrite <- (Floors l D). unfold floor_in, literal_floor, floor_by.
        rewrite !around_length. lia. }
    unfold endings. rewrite !(amount_perm _ _ _ Own), !(amount_perm _ _ _ Opposite).
    rewrite (Permutation_length Own), (Permutation_length Opposite), !around_length.
    apply in_flat_map. exists (degree v R). split; auto. apply in_flat_map. exists (degree (- v) R). split; auto.
    pose proof (fun rises => Modest (- v)%Z rises Minus) as Modest'. rewrite Z.opp_involutive in Modest'.
    rewrite <- !degree_app, (leb_true _ _ Few), (valid_degrees x _ V), Modest, Modest'; auto; [now left|..].
    all: rewrite around_app, amount_app, <- Z.add_assoc; now apply Z.add_le_mono_l, most_rises.
  Qed.

  Lemma answer_right (occurs : Z -> nat) v all : (1 <= v <= 31)%Z -> In (occurs v, occurs (- v)%Z) all ->
    exists a, answer_for all = Some a /\ forall l,
      (Z.abs l = v -> 1 <= occurs l -> has l (may_occur a * single v) = true) /\
      (Z.abs l = v -> 2 <= occurs l -> has l (may_twice a * single v) = true) /\
      (has l (must_occur a * single v) = true -> Z.abs l = v /\ 1 <= occurs l).
  Proof.
    intros Range I. unfold answer_for. destruct all as [|e rest] eqn:E; [easy|]. rewrite <- E in *. clear E.
    eexists. split; [reflexivity|]. intro l. cbn [may_occur may_twice must_occur].
    rewrite !has_signs, !orb_true_iff, !andb_true_iff, !Z.eqb_eq, !existsb_exists, !forallb_forall by easy.
    split; [|split].
    1, 2: intros ? ?%Nat.leb_le; assert (l = v \/ l = - v)%Z as [->| ->] by lia; eauto 6.
    intros [[All ->]|[All ->]]; apply All, Nat.leb_le in I; (split; [lia|exact I]).
  Qed.

  Lemma room_from_roomy t n P R known vs profiles : (0 < t)%Z -> Forall2 (Describes k P) vs profiles ->
    (forall v p, Describes k P v p -> (v <= Z.of_nat n)%Z -> exists all,
       get (get known (plus_shape p)) (minus_shape p) = answer_for all /\ In (degree v R, degree (- v) R) all) ->
    forall done kept open twice owed, Forall2 (Describes k P) done kept ->
    (forall v, In v vs \/ In v done -> v <> t /\ (v <= Z.of_nat n)%Z) ->
    (forall l, 1 <= degree l R -> (Z.abs l <= Z.of_nat n)%Z -> l <> t -> In (Z.abs l) vs \/
       In (Z.abs l) done /\ has l open = true /\ (2 <= degree l R -> has l twice = true)) ->
    (forall l, has l owed = true -> 1 <= degree l R /\ (Z.abs l <= Z.of_nat n)%Z /\ l <> t) ->
    exists r, room_from known profiles kept open twice owed = Some r /\ Roomy t n P R r.
  Proof.
    intros ? All Known. induction All as [|v p vs profiles D _ IH]; intros done kept open twice owed ? Low Met Owed.
    { eexists. split; [reflexivity|]. split; [exists done; split; [|split]|..]; auto.
      all: intros l ? ? ?; destruct (Met l) as [[]|(? & ? & ?)]; auto with arith. }
    destruct (Low v) as [? ?]; [simpl; auto|]. destruct (Known v p D) as (all & E & I); auto.
    pose proof D as (Range & Plus & _). apply (answer_right (fun l => degree l R) v _ Range) in I as (a & A & Right).
    cbn [room_from]. rewrite E, A, Plus. clear E A Plus Known. destruct (is_empty _) eqn:Empty.
    - apply (IH done); auto. { intros w [|]; apply Low; simpl; auto. }
      intros l Occurs ? ?. destruct (Met l) as [[|]|]; auto. apply Right in Occurs; auto.
      apply eqb_correct in Empty. rewrite Empty in Occurs. now rewrite (has_signs false false) in Occurs.
    - apply (IH (v :: done)); auto. { intros w [|[|]]; apply Low; simpl; auto. }
      + intros l Occurs Old Other. rewrite !has_union. destruct (Right l) as (May & Twice & _).
        destruct (Met l Occurs Old Other) as [[Own|]|(? & -> & Before)]; [right|now left|right].
        * split; [now left|]. split; intros; [rewrite May|rewrite Twice]; auto using orb_true_r.
        * split; [now right|]. split; [easy|]. now intros ->%Before.
      + intro l. rewrite has_union. intros [Old|New]%orb_prop; [exact (Owed l Old)|].
        apply (proj2 (proj2 (Right l))) in New. lia.
  Qed.

  Theorem room_found g t n P R to_come profiles : Fit x -> Grown x g (P ++ R) -> Allowed x t to_come R -> (0 < t)%Z ->
    Numbered n P -> Profiled t n P R profiles ->
    exists r, room_of (answers_for (growth_score g) (growth_ceiling g)) to_come profiles = Some r /\ Roomy t n P R r.
  Proof.
    intros fit G [With Others] ? N (vs & All & ? & ?). apply (room_from_roomy t n P R _ vs) with (done := []); auto.
    - intros v p (? & _ & _ & ? & ?) ?. unfold answers_for. rewrite !get_tabulate. eexists. split; [reflexivity|].
      apply (ending_listed g P); auto.
      + assert (In v (map Z.abs (concat P))) as (l & ? & ?%in_concat%degree_positive)%in_map_iff by (apply N; lia).
        assert (1 <= degree l (P ++ R)) by (rewrite degree_app; lia).
        assert (v = l \/ v = - l)%Z as [->| ->] by lia; auto. apply (valid_opposite x); auto. apply G.
      + rewrite joined_perm, With, Others. unfold around. rewrite <- shape_of_app.
        symmetry. apply Permutation_map, filter_split.
    - intros v [|[]]. auto.
    - intro l. now rewrite has_nothing.
  Qed.
End Room.
