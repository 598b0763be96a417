(** A table that bounds the size of a bad formula by its shape: its holes, its highest degree, and
    whether it has a unit clause. *)
From Smallunsat Require Export Descent.

(** By holes, then by highest degree: the most clauses without a unit clause, and with one. *)
Notation table := (list (list (nat * nat))).

Definition limit (T : table) (holes top : nat) (has_unit : bool) : nat :=
  let (without_unit, with_unit) := nth top (nth holes T []) (0, 0) in
  if has_unit then with_unit else without_unit.

Definition has_unit (F : formula) := 0 <? units F.

(** Degrees that a literal and its negation can have beside a pivot, and the most gaps for each. *)
Record rival := { own : nat; other : nat; own_gaps : nat; other_gaps : nat }.

Definition admits (rivals : list rival) (x y g h : nat) : bool :=
  existsb (fun r => (x <=? own r) && (y <=? other r) && (g <=? own_gaps r) && (h <=? other_gaps r)) rivals.

Lemma admits_less rivals x y g h x' y' g' h' : admits rivals x y g h = true ->
  x' <= x -> y' <= y -> g' <= g -> h' <= h -> admits rivals x' y' g' h' = true.
Proof. unfold admits. intros. reflect. apply existsb_exists. eexists. split; eauto. now rewrite !leb_true by lia. Qed.

Definition rivals_among (pairs : list (nat * nat)) (best : Z) : list rival :=
  flat_map (fun '(x, y) =>
    let spare := (best - score x y 0)%Z in let spare' := (best - score y x 0)%Z in
    if (0 <=? spare)%Z && (0 <=? spare')%Z
    then [Build_rival x y (Z.to_nat (Z.div2 spare)) (Z.to_nat (Z.div2 spare'))] else []) pairs.

(** What a pivot can be like. *)
Record step := { pivot_degree : nat; pivot_opposite : nat; pivot_gaps : nat; step_rivals : list rival }.

Record entry := { entry_holes : nat; entry_top : nat; entry_unit : bool; entry_size : nat; entry_steps : list step }.

Section Region.
  Variable c : claim.
  Notation k := (width c).
  Notation Valid := (Valid c).
  Notation Bad := (Bad c).

  Definition degree_pairs (top : nat) : list (nat * nat) :=
    filter (fun '(x, y) => allowed (family c) x y) (list_prod (seq 1 top) (seq 1 top)).

  Lemma in_degree_pairs F l n : Valid F -> top F <= n -> 1 <= degree l F ->
    In (degree l F, degree (- l) F) (degree_pairs n).
  Proof.
    intros V T D. pose proof (valid_opposite c F l V D). rewrite top_le in T. pose proof (T l).
    pose proof (T (- l)%Z).
    apply filter_In. rewrite in_prod_iff, !in_seq, allowed_iff. split; [lia|apply V].
  Qed.

  Definition Obeys (rivals : list rival) (F : formula) :=
    forall l, 1 <= degree l F -> admits rivals (degree l F) (degree (- l) F) (gaps k l F) (gaps k (- l) F) = true.

  Lemma best_obeys F t n : Valid F -> Best c t F -> top F <= n ->
    Obeys (rivals_among (degree_pairs n) (score_in c F t)) F.
  Proof.
    intros V B T l D. pose proof (B l D) as S. pose proof (B _ (valid_opposite c F l V D)) as S'.
    revert S S'. generalize (score_in c F t). unfold score_in, score. rewrite Z.opp_involutive. intros best ? ?.
    apply existsb_exists. eexists. split.
    - apply in_flat_map. eexists. split; [apply (in_degree_pairs F l); auto|]. cbv beta iota zeta.
      rewrite !(proj2 (Z.leb_le 0 _)) by (unfold score; lia). now left.
    - cbn [own other own_gaps other_gaps]. unfold score.
      rewrite !leb_true; auto; rewrite Z.div2_div; Z.div_mod_to_equations; lia.
  Qed.

  Definition is_possible (holes top : nat) (has_unit : bool) (s : step) : bool :=
    let '(Build_step d o g rivals) := s in
    if has_unit then (d =? 1) && (g =? k - 1)
    else (g <=? d * (k - 2)) && (score o d 0 <=? score d o g)%Z &&
         admits rivals top 0 0 0 && ((holes =? 0) || admits rivals 1 0 1 0).

  Definition steps (holes top : nat) (has_unit : bool) : list step :=
    let pairs := degree_pairs top in
    flat_map (fun '(d, o) =>
      filter (is_possible holes top has_unit)
        (map (fun g => Build_step d o g (rivals_among pairs (score d o g))) (seq 0 (S (min holes (d * (k - 1)))))))
            pairs.

  Definition step_of (t : Z) (F : formula) : step :=
    Build_step (degree t F) (degree (- t) F) (gaps k t F) (rivals_among (degree_pairs (top F)) (score_in c F t)).

  Lemma wide_step t F : Valid F -> units F = 0 -> Best c t F -> 1 <= degree t F ->
    is_possible (holes k F) (top F) false (step_of t F) = true.
  Proof.
    intros V U B D. pose proof (best_obeys F t _ V B (le_n _)) as A. cbn [is_possible step_of].
    rewrite leb_true by now apply wide_holes. repeat (apply andb_true_intro; split); auto.
    - pose proof (B _ (valid_opposite c F t V D)) as S. unfold score_in, score in *. rewrite Z.opp_involutive in S.
      apply Z.leb_le. lia.
    - destruct (top_attained F) as [l E]. pose proof (degree_le_top t F). eapply admits_less; [apply (A l)|..]; lia.
    - destruct (Nat.eqb_spec (holes k F) 0); auto.
      destruct (sum_positive (fun C => k - length C) F) as (C & I & ?); [fold (holes k F); lia|].
      pose proof (proj1 (units_zero F) U C I). destruct C as [|l C]; [easy|].
      assert (1 <= degree l F) by (apply degree_positive; eauto with datatypes).
      eapply admits_less; [apply (A l)|..]; try lia.
      eapply Nat.le_trans; [|apply sum_member, I]. cbn [mem]. now rewrite Z.eqb_refl.
  Qed.

  Lemma unit_counts t A : degree t A = 0 -> gaps k t A = 0 ->
    has_unit (A ++ [[t]]) = true /\ degree t (A ++ [[t]]) = 1 /\ gaps k t (A ++ [[t]]) = k - 1.
  Proof.
    unfold has_unit. autorewrite with parts. intros -> ->. rewrite Nat.ltb_lt. peel. cbn [mem]. rewrite Z.eqb_refl.
    simpl. lia.
  Qed.

  Lemma split_step t G A R : Split c t G A R -> Valid (A ++ R) ->
    let F := A ++ R in In (step_of t F) (steps (holes k F) (top F) (has_unit F)).
  Proof.
    intros S V F. destruct (split_counts c _ _ _ _ S V) as (_ & DA & GA & _). destruct S as [_ _ [? _] Pivot].
    assert (1 <= degree t F) by (unfold F; rewrite degree_app; lia).
    assert (is_possible (holes k F) (top F) (has_unit F) (step_of t F) = true /\ gaps k t F <= degree t F * (k - 1))
      as [].
    { destruct Pivot as [->|[U B]].
      - destruct (unit_counts t A DA GA) as (E & D & Ga). fold F in E, D, Ga. cbn [is_possible step_of].
        rewrite E, D, Ga, !Nat.eqb_refl. split; auto; lia.
      - unfold has_unit. fold F in U. rewrite U. split; [now apply wide_step|]. destruct (wide_holes k t F U). nia. }
    apply in_flat_map. eexists. split; [apply (in_degree_pairs F t); auto|]. apply filter_In. split; auto.
    apply in_map_iff. exists (gaps k t F). split; auto. pose proof (gaps_le_holes k t F). apply in_seq. lia.
  Qed.

  Variable T : table.

  Definition entry_at (holes top : nat) (has_unit : bool) :=
    Build_entry holes top has_unit (limit T holes top has_unit) (steps holes top has_unit).

  Definition entry_of (F : formula) := entry_at (holes k F) (top F) (has_unit F).

  Definition entries : list entry :=
    flat_map (fun holes => flat_map (fun top =>
      map (entry_at holes top) (filter (fun has_unit => 0 <? limit T holes top has_unit) [false; true]))
      (seq 0 (length (nth holes T [])))) (seq 0 (length T)).

  Definition in_region (F : formula) := length F <=? limit T (holes k F) (top F) (has_unit F).

  Lemma in_entries F : Valid F -> in_region F = true -> In (entry_of F) entries.
  Proof.
    unfold in_region, entry_of. intros ?%valid_length ?. reflect.
    assert (0 < limit T (holes k F) (top F) (has_unit F)) as L by lia. revert L.
    generalize (holes k F) (top F) (has_unit F). intros h d u L.
    assert (d < length (nth h T [])) as D.
    { apply Nat.nle_gt. intro. unfold limit in L. rewrite nth_overflow in L by easy. now destruct u. }
    assert (h < length T) by (apply Nat.nle_gt; intro; now rewrite nth_overflow in D).
    apply in_flat_map. exists h. split; [apply in_seq; lia|]. apply in_flat_map. exists d.
    split; [apply in_seq; lia|].
    apply in_map, filter_In. rewrite Nat.ltb_lt. destruct u; simpl; auto.
  Qed.

  Definition holds_targets : bool :=
    (most_mass c <? 2 ^ k) || negb (literals_fit c) ||
    forallb (fun top => negb ((top =? 0) || allowed (family c) top 1) ||
      (max_clauses c <=?
       limit T (sum (fun j => j) (stairway c)) top (0 <? count (fun j => k - 1 <=? j) (stairway c))))
      (seq 0 (S (max_clauses c))).

  Definition holds_parents (e : entry) (s : step) : bool :=
    let size := entry_size e - pivot_degree s in
    let kept := entry_holes e - pivot_gaps s in
    forallb (fun holes => forallb (fun top =>
      (size <=? limit T holes top false) && ((kept <? k - 2) || (size <=? limit T holes top true)))
      (seq 0 (S (entry_top e)))) (seq 1 (min (kept + pivot_opposite s) (size * k))).

  Definition is_closed (all : list entry) : bool :=
    (2 <=? k) && holds_targets && forallb (fun e => forallb (holds_parents e) (entry_steps e)) all.

  Lemma stairway_units F : 2 <= k -> units F = count (fun j => k - 1 <=? j) (stairway_of k F).
  Proof.
    intro. unfold stairway_of. peel. induction F as [|C F IH]; auto. cbn [sum map filter].
    destruct (Nat.ltb_spec 0 (k - length C)); cbn [sum];
      destruct (Nat.leb_spec (length C) 1), (Nat.leb_spec (k - 1) (k - length C)); lia.
  Qed.

  Lemma target_in_region F : 2 <= k -> holds_targets = true -> Valid F -> Target c F -> in_region F = true.
  Proof.
    intros K [[H|H]%orb_prop|H]%orb_prop V Tg.
    { pose proof (target_mass c F (fun _ => true) V Tg). reflect. lia. } { now rewrite (target_fits c F) in H. }
    pose proof (target_holes c F Tg) as E. pose proof (stairway_units F K) as U.
    destruct Tg as [L P], (top_attained F) as [l D]. reflect.
    pose proof (count_le_length (mem l) F : degree l F <= _). specialize (H (top F) ltac:(apply in_seq; lia)).
    unfold in_region, has_unit, count in *. rewrite E, U, !(sum_perm _ _ _ P).
    apply orb_prop in H as [H|]; reflect; [|apply leb_true; lia]. apply orb_false_elim in H as [?%Nat.eqb_neq N].
    rewrite (proj2 (allowed_iff _ _ _)) in N; [easy|].
    apply (allows_less _ _ _ _ _ (valid_degrees c F V l)); [|apply (valid_opposite c); auto]; lia.
  Qed.

  Lemma parent_in_region t G A R : Split c t G A R -> Valid (A ++ R) -> in_region (A ++ R) = true ->
    holds_parents (entry_of (A ++ R)) (step_of t (A ++ R)) = true -> in_region G = true.
  Proof.
    intros S V L H. pose proof (split_counts c _ _ _ _ S V). destruct S as [Li _ [] _].
    assert (top G <= top (A ++ R)).
    { apply top_le. intro l. rewrite <- (degree_le_top l), degree_app. pose proof (lifts_degree t G A l Li). lia. }
    pose proof (holes_le k G). pose proof (gaps_le_holes k t R).
    pose proof (count_le_length (mem t) R : degree t R <= _).
    unfold in_region, holds_parents, entry_of, entry_at, step_of in *.
    cbn [entry_size entry_holes entry_top pivot_degree pivot_opposite pivot_gaps] in H.
    set (size := limit T (holes k (A ++ R)) _ _) in *. autorewrite with parts in *. reflect.
    assert (length G * k <= (size - (degree t A + degree t R)) * k) by (apply Nat.mul_le_mono_r; lia).
    specialize (H (holes k G) ltac:(apply in_seq; lia)). reflect. specialize (H (top G) ltac:(apply in_seq; lia)).
    apply andb_prop in H as [? [|]%orb_prop]; reflect; apply leb_true; unfold has_unit;
      destruct (Nat.ltb_spec 0 (units G)); lia.
  Qed.

  Theorem bad_in_region : is_closed entries = true -> forall F, Bad F -> in_region F = true.
  Proof.
    intros [[K%Nat.leb_le Targets]%andb_prop Parents]%andb_prop. rewrite forallb_forall in Parents.
    induction 1 as [|t G A R V%bad_valid IH S _|r F G _ IH R P].
    - now apply target_in_region.
    - apply (parent_in_region t G A R); auto. specialize (Parents _ (in_entries _ V IH)).
      rewrite forallb_forall in Parents. now apply Parents, (split_step t G).
    - unfold in_region, has_unit in *. now rewrite (copy_length P), (copy_holes P), (copy_top R P), (copy_units P).
  Qed.
End Region.
