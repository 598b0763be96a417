(** A counterexample to a claim has a parent, which has a parent, and so on down to the empty clause. *)
From Smallunsat Require Export Renaming Deficiency.

Definition allowed (b : bounds) (x y : nat) : bool :=
  match b with
  | Total s => x + y <=? s
  | Signed p q => (x <=? p) && (y <=? q) || (x <=? q) && (y <=? p)
  end.

Lemma allowed_iff b x y : allowed b x y = true <-> allows b x y.
Proof. destruct b; simpl; now rewrite ?orb_true_iff, ?andb_true_iff, !Nat.leb_le. Qed.

Lemma allows_less b x y x' y' : allows b x y -> x' <= x -> y' <= y -> allows b x' y'.
Proof. destruct b; simpl; lia. Qed.

(** High if making the literal true removes many clauses and leaves few holes. *)
Definition score (degree opposite gaps : nat) : Z :=
  3 * Z.of_nat degree + 2 * Z.of_nat gaps - 2 * Z.of_nat opposite.

(** The second formula is the first, with the negation of [t] added to some clauses. *)
Definition Lifts (t : Z) : formula -> formula -> Prop := Forall2 (fun C D => D = C \/ D = (- t)%Z :: C).

Lemma lifts_counts k t G A : Lifts t G A -> degree (- t) G = 0 -> (forall C, In C A -> length C <= k) ->
  length G = length A /\ holes k G = holes k A + degree (- t) A /\ (1 <= units G -> k - 2 <= holes k A).
Proof.
  induction 1 as [|C D G A E _ IH]; [peel; lia|]. intros Z W. pose proof (W D (or_introl eq_refl)).
  peel. destruct (mem (- t) C) eqn:M; [easy|].
  destruct IH as (? & ? & ?); auto with datatypes.
  destruct E as [->| ->]; cbn [mem length] in *; rewrite ?M, ?Z.eqb_refl; cbn [orb];
    destruct (Nat.leb_spec (length C) 1); lia.
Qed.

Lemma lifts_degree t G A l : Lifts t G A -> degree l G <= degree l A /\ (l <> (- t)%Z -> degree l A = degree l G).
Proof.
  induction 1 as [|C D G A [->| ->] _ IH]; [easy|..]; peel; cbn [mem]; [lia|].
  destruct (Z.eqb_spec (- t) l), (mem l C); simpl; lia.
Qed.

Lemma lifts_failures t G A a : Lifts t G A -> value a (- t) = false -> failures a A = failures a G.
Proof. intros L V. peel. induction L as [|C D G A [->| ->] _ IH]; simpl; now rewrite ?V, ?IH. Qed.

Lemma lifts_copy r t G G' A : Renaming r -> Copy r G G' -> Lifts t G A -> exists A', Lifts (r t) G' A' /\ Copy r A A'.
Proof.
  intros R (H & I & P) L. assert (exists B, Lifts (r t) H B /\ Forall2 (Image r) A B) as (B & LB & ?).
  { clear P. revert A L. induction I as [|C D G H I _ IH]; inversion_clear 1 as [|? C' ? A' E L'].
    - exists []. split; constructor.
    - destruct (IH _ L') as (B & ? & ?). destruct E as [->| ->]; [exists (D :: B)|exists (((- r t)%Z :: D) :: B)];
        split; constructor; auto. red. simpl. rewrite (keeps_sign r R). auto. }
  destruct (Permutation_Forall2 P LB) as (A' & ? & ?). exists A'. split; auto. now exists B.
Qed.

Lemma degree_le_occurrences l F : degree l F <= occurrences l F.
Proof.
  unfold occurrences. peel. induction F as [|C F IH]; simpl; auto. rewrite count_occ_app.
  destruct (mem l C) eqn:E; [apply mem_in, (count_occ_In Z.eq_dec) in E|]; lia.
Qed.

Section Descent.
  Variable c : claim.
  Notation k := (width c).

  (** A minimally unsatisfiable formula of the family, with any stairway. *)
  Record Valid (F : formula) : Prop := {
    valid_clauses : forall C, In C F -> is_clause k C;
    valid_degrees : forall l, allows (family c) (degree l F) (degree (- l) F);
    valid_unsat : Unsat F;
    valid_minimal : Minimal F }.

  Definition Target (F : formula) := length F <= max_clauses c /\ Permutation (stairway_of k F) (stairway c).

  Definition score_in (F : formula) (l : Z) := score (degree l F) (degree (- l) F) (gaps k l F).

  Definition Best (t : Z) (F : formula) := forall l, 1 <= degree l F -> (score_in F l <= score_in F t)%Z.

  (** [G] is the parent of [A ++ R], with the pivot [t]: a unit clause, or else a literal with the best score. *)
  Record Split (t : Z) (G A R : formula) : Prop := {
    split_lifts : Lifts t G A;
    split_fresh : degree t G = 0 /\ degree (- t) G = 0;
    split_rest : 1 <= degree t R /\ degree (- t) R = 0;
    split_pivot : R = [[t]] \/ units (A ++ R) = 0 /\ Best t (A ++ R) }.

  (** The counterexamples and their descendants. A certificate shows that there are none. *)
  Inductive Bad : formula -> Prop :=
    | bad_target F : Valid F -> Target F -> Bad F
    | bad_parent t G A R : Bad (A ++ R) -> Split t G A R -> Valid G -> Bad G
    | bad_copy r F G : Bad F -> Renaming r -> Copy r F G -> Bad G.

  Lemma bad_perm F G : Bad F -> Permutation F G -> Bad G.
  Proof. eauto using bad_copy, renaming_id, copy_perm. Qed.

  Lemma bad_valid F : Bad F -> Valid F.
  Proof.
    induction 1 as [| |r F G _ [] R P]; auto. split; eauto using copy_clauses, copy_unsat, copy_minimal.
    refine (all_renamed R _ _). intro. now rewrite (copy_degree R P), (copy_opposite R P).
  Qed.

  Lemma valid_length F : Valid F -> 1 <= length F.
  Proof. intro V. rewrite (valid_unsat F V (fun _ => true)). apply count_le_length. Qed.

  Lemma valid_nonzero F l : Valid F -> 1 <= degree l F -> l <> 0%Z.
  Proof. intros V (C & (_ & ? & _)%(valid_clauses F V) & ?)%degree_positive. congruence. Qed.

  Lemma valid_opposite F l : Valid F -> 1 <= degree l F -> 1 <= degree (- l) F.
  Proof.
    intros [K _ U M] (C & I & ?)%degree_positive. apply degree_positive.
    destruct (partner F C l) as (D & ? & ? & _); eauto. now apply K.
  Qed.

  Lemma split_counts t G A R : Split t G A R -> Valid (A ++ R) ->
    t <> 0%Z /\ degree t A = 0 /\ gaps k t A = 0 /\ 1 <= degree (- t) A /\
    length G = length A /\ holes k G = holes k A + degree (- t) A /\ (1 <= units G -> k - 2 <= holes k A).
  Proof.
    intros [L [] [] _] V. pose proof (valid_opposite _ t V) as O. pose proof (valid_nonzero _ t V) as N.
    autorewrite with parts in *. destruct (lifts_degree t G A t L). assert (degree t A = 0) as Z by lia.
    do 2 (split; [lia|]). split; [|split; [lia|]].
    - transitivity (sum (fun _ => 0) A); [|rewrite sum_const; lia].
      apply sum_eq. intros C I. now rewrite (proj1 (count_zero _ _) Z C I).
    - apply lifts_counts; auto. intros. apply V. auto with datatypes.
  Qed.

  Lemma best_copy r t F G : Renaming r -> Copy r F G -> Best t F -> Best (r t) G.
  Proof.
    intros R P B. refine (all_renamed R _ _). intro l. unfold score_in.
    rewrite !(copy_degree R P), !(copy_opposite R P), !(copy_gaps R P). apply B.
  Qed.

  (** [A] is the lifted part of a bad formula whose parent is [G]. *)
  Definition Grows (t : Z) (G A : formula) := exists R, Bad (A ++ R) /\ Split t G A R.

  Lemma grows_copy r t G A G' A' : Renaming r -> Copy r A A' -> Lifts (r t) G' A' ->
    degree (r t) G' = 0 /\ degree (- r t) G' = 0 -> Grows t G A -> Grows (r t) G' A'.
  Proof.
    intros Ren PA L Fresh (R & B & [_ _ ? Pivot]). exists (rename r R).
    pose proof (copy_rename r R) as PR. pose proof (copy_app _ _ _ _ _ PA PR) as P.
    split; [eapply bad_copy; eauto|]. split; auto.
    - now rewrite (copy_degree Ren PR), (copy_opposite Ren PR).
    - destruct Pivot as [->|[]]; auto. right. rewrite (copy_units P). eauto using best_copy.
  Qed.

  Lemma grows_renamed r t G A G' : Renaming r -> Copy r G G' -> Grows t G A -> exists A', Grows (r t) G' A'.
  Proof.
    intros Ren P H. pose proof H as (R & _ & [L ? _ _]). destruct (lifts_copy r t G G' A) as (A' & ? & ?); auto.
    exists A'. apply (grows_copy r t G A); auto. now rewrite (copy_degree Ren P), (copy_opposite Ren P).
  Qed.

  (** A bad formula is a counterexample, or has a bad child whose pivot is the next variable. *)
  Lemma bad_cases G : Bad G -> Target G \/ exists A, Grows (last_variable G + 1) G A.
  Proof.
    intro B. assert (Target G \/ exists t A, Grows t G A) as [|(t & A & H)]; auto.
    { induction B as [|t G A R|r F G _ [[]|(t & A & H)] R P]; auto.
      - right. now exists t, A, R.
      - left. split; [now rewrite (copy_length P)|now rewrite (copy_stairway P)].
      - right. eauto using grows_renamed. }
    right. pose proof H as (R & V%bad_valid & S). destruct (last_variable_spec G) as [? W].
    rewrite <- (swap_first t (last_variable G + 1)); [|now apply (split_counts t G A R)|lia].
    apply (grows_renamed _ t G A); auto using renaming_swap.
    apply (copy_map _ (fun C => C)); [|now rewrite map_id]. intros C I. red.
    rewrite (map_ext_in _ (fun l => l)), map_id; auto. intros l J. pose proof (W C l I J).
    destruct (split_fresh _ _ _ _ S) as [Z Z']. rewrite degree_zero in Z, Z'.
    assert (l <> t /\ l <> - t)%Z by (split; intros ->; [eapply Z|eapply Z']; eauto). apply swap_other; lia.
  Qed.

  (** * Every bad formula but the empty clause has a parent *)

  Lemma pivot_exists F : 1 <= length F -> ~ In [] F ->
    exists t, 1 <= degree t F /\ (In [t] F \/ units F = 0 /\ Best t F).
  Proof.
    intros ? N. destruct (le_lt_dec 1 (units F)) as [([|t []] & I & ?)%count_positive|]; try easy.
    { exists t. split; auto. apply degree_positive. exists [t]. simpl; auto. }
    assert (forall ls x, exists t, In t (x :: ls) /\ forall l, In l (x :: ls) -> (score_in F l <= score_in F t)%Z)
      as Max.
    { induction ls as [|y ls IH]; intro x; [exists x; simpl; intuition (subst; lia)|].
      destruct (IH y) as (t & ? & M). destruct (Z_le_gt_dec (score_in F x) (score_in F t)); [exists t|exists x];
        (split; [auto with datatypes|intros ? [<-|?%M]; lia]). }
    destruct (concat F) as [|x ls] eqn:E. { destruct F as [|[] ?]; simpl in *; intuition (easy || lia). }
    destruct (Max ls x) as (t & I & M). rewrite <- E in *. exists t. split; [apply degree_positive, in_concat, I|].
    right. split; [lia|]. intros ? ?%degree_positive%in_concat. auto.
  Qed.

  Lemma assigned_unsat t F : t <> 0%Z -> Unsat F -> Unsat (map (without (- t)) (filter (fun C => negb (mem t C)) F)).
  Proof.
    intros ? U a. destruct (proj1 (count_positive _ _) (U (set t a))) as (C & ? & E). rewrite falsifies_all in E.
    assert (~ In t C) by (intros I%E; now rewrite set_same in I).
    apply count_positive. exists (without (- t) C). split.
    - apply in_map, filter_In. now rewrite negb_true_iff, mem_out.
    - apply falsifies_all. intros l [I ?]%in_without. assert (l <> t) by congruence.
      rewrite <- (E l I), set_other; auto; lia.
  Qed.

  Lemma lifted_excludes t G A a : t <> 0%Z -> Lifts t G A -> Unsat G -> failures a A = 0 -> value a t = false.
  Proof.
    intros ? L U S. destruct (value a t) eqn:V; auto. specialize (U a).
    rewrite (lifts_failures t G) in S; auto; [lia|]. now rewrite value_opp, V.
  Qed.

  Lemma parent_valid t G A R : Lifts t G A -> Valid (A ++ R) -> Unsat G -> Minimal G -> Valid G.
  Proof.
    intros L [K D _ _] ? ?. split; auto.
    - assert (forall C, In C A -> is_clause k C) as KA by auto with datatypes. clear - L KA.
      induction L as [|C D G A E _ IH]; simpl in *; [easy|]. intros ? [<-|]; auto.
      destruct E as [->| ->]; auto. destruct (KA _ (or_introl eq_refl)) as (? & ? & [_ ?]%NoDup_cons_iff).
      simpl in *. repeat split; auto; lia.
    - intro l. destruct (lifts_degree t G A l L), (lifts_degree t G A (- l) L).
      apply (allows_less _ _ _ _ _ (D l)); rewrite degree_app; lia.
  Qed.

  Lemma core_after t F : Valid F -> t <> 0%Z -> exists G A R, Copy (fun l => l) F (A ++ R) /\ Lifts t G A /\
    Unsat G /\ Minimal G /\ (degree t G = 0 /\ degree (- t) G = 0) /\ forall C, In C F -> In t C -> In C R.
  Proof.
    intros [K _ U _] NZ. destruct (core _ _ (assigned_unsat t F NZ U)) as (A & R & P & ? & ?).
    assert (forall C, In C A -> In C F /\ ~ In t C) as InA.
    { intros C I. rewrite <- mem_out, <- negb_true_iff, <- (filter_In (fun C => negb (mem t C))), P.
      auto with datatypes. }
    set (f C := if mem (- t) C then (- t)%Z :: without (- t) C else without (- t) C).
    exists (map (without (- t)) A), (map f A), (R ++ filter (mem t) F). repeat split; auto.
    - assert (Permutation F (A ++ R ++ filter (mem t) F)) as Q
        by (rewrite app_assoc, <- P, Permutation_app_comm; apply filter_split).
      assert (Copy (fun l => l) (A ++ R ++ filter (mem t) F) (map f A ++ R ++ filter (mem t) F)) as (B & I & ?).
      { apply copy_app; [|now apply copy_perm]. apply (copy_map _ f); auto.
        intros C [(_ & _ & ?%NoDup_map_inv)%K _]%InA. red. rewrite map_id. now apply without_perm. }
      destruct (Permutation_Forall2 (Permutation_sym Q) I) as (B' & Q' & ?). exists B'.
      split; auto. now rewrite <- Q'.
    - clear. induction A; constructor; auto. unfold f. destruct (mem _ _); auto.
    - apply degree_zero. now intros ? (C & <- & []%InA)%in_map_iff []%in_without.
    - apply degree_zero. now intros ? (C & <- & _)%in_map_iff []%in_without.
    - intros. apply in_or_app. right. now rewrite filter_In, mem_in.
  Qed.

  Lemma has_parent F : Bad F -> ~ In [] F -> exists G, Bad G /\ length G < length F.
  Proof.
    intros B N. pose proof (bad_valid F B) as V.
    destruct (pivot_exists F) as (t & D & Pivot); auto using valid_length.
    pose proof (valid_nonzero F t V D) as NZ.
    destruct (core_after t F V NZ) as (G & A & R & P & L & U & M & Fresh & InR).
    pose proof (bad_copy _ _ _ B renaming_id P) as B'. pose proof (bad_valid _ B') as V'.
    assert (1 <= degree t R) as DR by (apply degree_positive in D as (C & ? & ?); apply degree_positive; eauto).
    assert (Split t G A R) as S.
    { split; auto; [split; auto|].
      - apply degree_zero. intros C I J. destruct (minimal_witness A R C) as (a & E & S); [apply V'|easy|].
        rewrite falsifies_all in E. apply E in J. now rewrite value_opp, (lifted_excludes t G A) in J.
      - destruct Pivot as [I|[? Be]];
          [left|right; rewrite (copy_units P); now apply (best_copy _ _ _ _ renaming_id P) in Be].
        destruct (in_split _ _ (InR _ I (or_introl eq_refl))) as (R1 & R2 & ->).
        enough (R1 ++ R2 = []) as [-> ->]%app_eq_nil by easy. apply (minimal_whole (A ++ [[t]])).
        + eapply minimal_perm; [|apply V']. rewrite <- app_assoc. apply Permutation_app_head. simpl.
          now rewrite Permutation_middle.
        + intro a. rewrite failures_app. destruct (failures a A) eqn:S; [|lia].
          unfold failures, count. simpl. now rewrite (lifted_excludes t G A). }
    exists G. split; [eauto using bad_parent, parent_valid|].
    rewrite <- (copy_length P), app_length. pose proof (split_counts _ _ _ _ S V').
    pose proof (count_le_length (mem t) R : degree t R <= _). lia.
  Qed.

  Lemma bad_root F : Bad F -> Bad [[]].
  Proof.
    induction F as [F IH] using (induction_ltof1 _ (@length _)). intro B.
    destruct (in_dec (list_eq_dec Z.eq_dec) [] F) as [(A & R & ->)%in_split|N].
    - apply (fun B => bad_perm _ ([[]] ++ A ++ R) B) in B; [|simpl; now rewrite Permutation_middle].
      rewrite (minimal_whole [[]] (A ++ R)) in B; auto; [apply (bad_valid _ B)|now intro].
    - destruct (has_parent F B N) as (G & ? & ?). now apply (IH G).
  Qed.

  (** * Without bad formulas, the claim holds *)

  Lemma part_valid F A R : in_family k (family c) F -> Permutation F (A ++ R) -> Unsat A -> Minimal A -> Valid A.
  Proof.
    intros [K D] P ? ?. split; auto.
    - intros. apply K. rewrite P. auto with datatypes.
    - intro l. apply (allows_less _ _ _ _ _ (D l)); rewrite <- degree_le_occurrences; unfold degree, count;
        rewrite (sum_perm _ _ _ P), sum_app; lia.
  Qed.

  Theorem no_bad_root : ~ Bad [[]] -> holds c.
  Proof.
    intros N F Family Stairs Size. destruct (sat_or_unsat F) as [S%satisfiable_iff|U].
    { destruct (stairway c); auto. now intros []. }
    destruct (stairway c) eqn:E.
    - rewrite <- (map_id F) in U. apply core in U as (A & R & P & U & M). rewrite map_id in *.
      destruct N. apply (bad_root A), bad_target; [eapply part_valid; eauto|]. split.
      + rewrite P, app_length in Size. lia.
      + rewrite E. enough (stairway_of k A ++ stairway_of k R = []) as [-> _]%app_eq_nil by easy.
        apply Permutation_nil. rewrite <- Stairs. unfold stairway_of. rewrite <- filter_app, <- map_app.
        now apply filter_perm, Permutation_map.
    - intros [_ M]. apply N, (bad_root F), bad_target; [|split; now rewrite ?E].
      apply (part_valid F F []); rewrite ?app_nil_r; auto. intros C (A & B & ->)%in_split.
      destruct (proj1 (satisfiable_iff _) (M A C B eq_refl)) as [a S]. exists a. specialize (U a).
      rewrite failures_app in *. peel. destruct (falsifies a C); split; auto; lia.
  Qed.

  (** * Claims that counting decides, or nearly so *)

  (** The most that a counterexample's clauses can exclude, if all assignments together weigh [2^k]. *)
  Definition most_mass := max_clauses c + sum (fun j => 2 ^ j - 1) (stairway c).

  Lemma target_mass F a : Valid F -> Target F -> 2 ^ k + (if 2 <=? failures a F then 1 else 0) <= most_mass.
  Proof.
    intros V [? P]. rewrite (unsat_mass k F a) by apply V. rewrite (sum_perm _ _ _ P). unfold most_mass. lia.
  Qed.

  Lemma bad_hitting F : most_mass <= 2 ^ k -> Bad F -> Hitting F.
  Proof.
    intro. induction 1 as [F V T|t G A R B IH S _|r F G _ IH R P]; intro a.
    - pose proof (target_mass F a V T). destruct (Nat.leb_spec 2 (failures a F)); lia.
    - specialize (IH (set t a)). destruct (split_counts _ _ _ _ S (bad_valid _ B)) as [NZ _].
      destruct S as [L [Z Z'] _ _].
      rewrite failures_app, (lifts_failures t G), (failures_ext _ a) in IH; auto;
        [lia| |now rewrite value_opp, set_same].
      intros C l I J. rewrite degree_zero in Z, Z'.
      assert (l <> t /\ l <> - t)%Z by (split; intros ->; [eapply Z|eapply Z']; eauto). apply set_other. lia.
    - destruct (pull_back r a R) as [b E]. now rewrite (copy_failures P b a E).
  Qed.

  (** A variable's most occurrences. *)
  Definition most_occurrences := match family c with Total s => s | Signed p q => p + q end.

  (** Is there a size whose literals fit on fewer variables than it has clauses? *)
  Definition literals_fit : bool :=
    existsb (fun m => m * k <=? (m - 1) * most_occurrences + sum (fun j => j) (stairway c)) (seq 1 (max_clauses c)).

  Lemma target_holes F : Target F -> holes k F = sum (fun j => j) (stairway c).
  Proof.
    intros [_ <-%(sum_perm (fun j => j))]. unfold stairway_of. peel. induction F as [|C F IH]; auto.
    cbn [sum map filter].
    destruct (Nat.ltb_spec 0 (k - length C)); cbn [sum]; lia.
  Qed.

  Lemma target_fits F : Valid F -> Target F -> literals_fit = true.
  Proof.
    intros V T. pose proof (valid_length F V). apply existsb_exists. exists (length F).
    split; [apply in_seq; destruct T; lia|].
    rewrite <- (target_holes F T), <- (places k F) by apply V.
    apply leb_true, Nat.add_le_mono_r, (few_literals k); try apply V.
    intro l. pose proof (valid_degrees F V l). unfold most_occurrences. destruct (family c); simpl in *; lia.
  Qed.
End Descent.
