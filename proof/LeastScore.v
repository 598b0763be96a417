(** The variables have to fill all places of the clauses, so one of them reaches a least score. *)
From Smallunsat Require Export Moves.

Lemma testbit_lor a b i : N.testbit_nat (N.lor a b) i = N.testbit_nat a i || N.testbit_nat b i.
Proof.
  destruct a as [|p], b as [|q]; simpl; rewrite ?orb_false_r; auto. revert p q.
  induction i; intros [p|p|] [q|q|]; simpl; rewrite ?orb_false_r; auto.
Qed.

Lemma testbit_shift a d i : N.testbit_nat (N.shiftl_nat a d) (d + i) = N.testbit_nat a i.
Proof. induction d as [|d IH]; auto. rewrite <- IH. simpl. now destruct (N.shiftl_nat a d). Qed.

(** What one item brings about stays so to the end. *)
Lemma fold_reaches {A X} (P : A -> Prop) (f : A -> X -> A) y ys : In y ys ->
  (forall a, P (f a y)) -> (forall a y, P a -> P (f a y)) -> forall a, P (fold_left f ys a).
Proof.
  intros (before & later & ->)%in_split Brings Keeps a. rewrite fold_left_app. simpl.
  specialize (Brings (fold_left f before a)). revert Brings. generalize (f (fold_left f before a) y).
  induction later; simpl; auto.
Qed.

Lemma above_average {X} (w : X -> nat) xs : xs <> [] -> exists y, In y xs /\ sum w xs <= length xs * w y.
Proof.
  induction xs as [|y [|z xs] IH]; [easy|exists y; simpl; auto|]. intros _. destruct IH as (u & ? & ?); [easy|].
  destruct (le_lt_dec (w y) (w u)); [exists u|exists y]; cbn [sum length In] in *; split; auto; nia.
Qed.

Lemma fill_up {X} (p : X -> bool) xs m : count p xs <= m <= length xs ->
  exists A B, Permutation xs (A ++ B) /\ length A = m /\ forall y, In y B -> p y = false.
Proof.
  rewrite count_length. intro. pose proof (filter_split p xs) as P. set (B := filter (fun y => negb (p y)) xs) in *.
  set (more := m - length (filter p xs)). exists (filter p xs ++ firstn more B), (skipn more B). repeat split.
  - now rewrite <- app_assoc, firstn_skipn.
  - apply Permutation_length in P. rewrite app_length, ?firstn_length in *. lia.
  - intros y ?. assert (In y B) as [_ ?%negb_true_iff]%filter_In; auto.
    rewrite <- (firstn_skipn more B). auto with datatypes.
Qed.

Section LeastScore.
  Variable x : setting.
  Notation k := (full x).

  Definition noting (d : nat) (degrees : list nat) := if existsb (Nat.eqb d) degrees then degrees else d :: degrees.
  Definition degrees_of (kinds : list shape) : list nat := fold_left (fun ds s => noting (length s) ds) kinds [].

  (** Bit [i] of [sums] says that the degrees so far can add up to [i]. This adds so many variables. *)
  Definition add_variables (degrees : list nat) (n : nat) (sums : N) : N :=
    Nat.iter n (fun sums => fold_left (fun next d => N.lor next (N.shiftl_nat sums d)) degrees 0%N) sums.

  (** Can [n] variables fill the shape, if the clauses of each are like one of the [kinds]? *)
  Definition can_fill (kinds : list shape) (s : shape) (n : nat) : bool :=
    let in_short := Nat.min n (literal_count k (short_clauses s)) in
    let plain := filter (forallb (Nat.eqb 0)) kinds in
    forallb (fun h =>
        let places := count (Nat.eqb h) s * (k - h) in
        (places =? 0) || existsb (fun kind => places <=? n * count (Nat.eqb h) kind) kinds) (seq 0 k) &&
    N.testbit_nat (add_variables (degrees_of kinds) in_short (add_variables (degrees_of plain) (n - in_short) 1))
      (literal_count k s).

  Definition is_least (all : list move) (s : shape) (n : nat) (least : Z) : bool :=
    let note kinds m :=
      match move_score m with
      | Some own => if (own <? least)%Z then (satisfied m ++ shortened m) :: kinds else kinds
      | None => kinds
      end in
    negb (can_fill (fold_left note all []) s n).

  Lemma degree_noted kinds kind : In kind kinds -> In (length kind) (degrees_of kinds).
  Proof.
    intro I. apply (fold_reaches (In (length kind)) _ kind _ I); unfold noting; intros;
      destruct (existsb _ _) eqn:E; simpl; auto. reflect. congruence.
  Qed.

  Lemma variables_added degrees (w : Z -> nat) V sums i : (forall v, In v V -> In (w v) degrees) ->
    N.testbit_nat sums i = true -> N.testbit_nat (add_variables degrees (length V) sums) (sum w V + i) = true.
  Proof.
    intros Each Bit. induction V as [|v V IH]; auto. cbn [length sum]. rewrite <- Nat.add_assoc.
    apply (fold_reaches (fun next => N.testbit_nat next _ = true) _ (w v)); [apply Each; now left|..];
      intros; rewrite testbit_lor; apply orb_true_iff; auto.
    right. rewrite testbit_shift. auto with datatypes.
  Qed.

  Section Filling.
    Variables (F : formula) (s : shape) (kinds : list shape).
    Hypothesis clauses : forall C, In C F -> is_clause k C.
    Hypothesis its_shape : Permutation s (shape_of k F).
    Hypothesis listed : forall v, In v (variables_of F) ->
      exists kind, In kind kinds /\ Permutation kind (touching k F v).

    Lemma places_filled h : count (Nat.eqb h) s * (k - h) <> 0 ->
      exists kind, In kind kinds /\ count (Nat.eqb h) s * (k - h) <= variable_count F * count (Nat.eqb h) kind.
    Proof.
      replace (count _ s * _) with (sum (fun v => count (Nat.eqb h) (touching k F v)) (variables_of F)).
      - intro N. edestruct (@above_average Z) as (v & (kind & ? & P)%listed & Most); [intro E; now rewrite E in N|].
        exists kind. split; auto. unfold count at 2. rewrite (sum_perm _ _ _ P). exact Most.
      - unfold count. rewrite <- places_by_variables, (sum_perm _ _ _ its_shape), <- sum_mul by easy.
        apply sum_eq. intros h' _. destruct (Nat.eqb_spec h h'); lia.
    Qed.

    Let is_in_short v := negb (forallb (Nat.eqb 0) (touching k F v)).

    Lemma few_in_short : count is_in_short (variables_of F) <= literal_count k (short_clauses s).
    Proof.
      transitivity (sum (fun h => (k - h) * if 0 <? h then 1 else 0) (shape_of k F)).
      - rewrite places_by_variables by easy. apply sum_le. intros v _. unfold is_in_short.
        induction (touching k F v) as [|[|h] ? ?]; simpl; auto with arith.
      - unfold literal_count, short_clauses. rewrite sum_over_filter, (sum_perm _ _ _ its_shape).
        apply sum_le. intros h _. destruct (0 <? h); lia.
    Qed.

    Lemma kinds_fill : can_fill kinds s (variable_count F) = true.
    Proof.
      unfold can_fill. apply andb_true_intro. split.
      - apply forallb_forall. intros h _. destruct (Nat.eqb_spec (count (Nat.eqb h) s * (k - h)) 0) as [|N]; auto.
        apply places_filled in N as (kind & ? & ?). apply existsb_exists. eauto using leb_true.
      - set (in_short := Nat.min _ _).
        destruct (fill_up is_in_short (variables_of F) in_short) as (A & B & P & <- & Plain).
        { split; [apply Nat.min_glb; [apply count_le_length|apply few_in_short]|apply Nat.le_min_l]. }
        replace (variable_count F - length A) with (length B) by (unfold variable_count; rewrite P, app_length; lia).
        unfold literal_count. rewrite (sum_perm _ _ _ its_shape). setoid_rewrite (literals_by_variables k F clauses).
        rewrite (sum_perm _ _ _ P), sum_app, <- (Nat.add_0_r (sum _ B)).
        apply variables_added; [|apply variables_added; auto]; intros v I;
          (destruct (listed v) as (kind & ? & Kind); [rewrite P; auto with datatypes|]);
          rewrite <- Kind; apply degree_noted; auto.
        apply filter_In. split; auto. apply Plain, negb_false_iff in I. rewrite forallb_forall in *.
        now setoid_rewrite Kind.
    Qed.
  End Filling.

  Theorem least_reached F s least best : Fit x -> Valid x F -> units F = 0 -> Permutation s (shape_of k F) ->
    is_least (moves x s) s (variable_count F) least = true -> ScoresUpTo x best F -> (least <= best)%Z.
  Proof.
    intros fit V Wide P Least Best. apply Z.nlt_ge. intro. unfold is_least in Least.
    rewrite (kinds_fill F) in Least; [easy|apply V|easy|]. clear Least. intros v (l' & ? & D')%among_variables.
    assert (exists l, Z.abs l = v /\ 1 <= degree l F /\ (score_in x F (- l) <= score_in x F l)%Z) as (l & <- & D & ?).
    { destruct (Z_le_gt_dec (score_in x F (- l')) (score_in x F l')); eauto. exists (- l')%Z.
      apply (valid_opposite x F l' V) in D'. rewrite Z.opp_involutive. lia. }
    destruct (better_side_listed x fit F l s) as (m & I & M & Score); auto.
    exists (satisfied m ++ shortened m). split; [|now apply move_touching].
    apply (fold_reaches (In _) _ m _ I).
    - intro. specialize (Best l D). rewrite Score, (proj2 (Z.ltb_lt _ _)) by lia. now left.
    - intros ? m' ?. destruct (move_score m') as [own|]; [destruct (own <? least)%Z|]; simpl; auto.
  Qed.
End LeastScore.
