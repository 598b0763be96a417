(** Every minimally unsatisfiable formula but [[x]; [-x]] has a parent (docs/lift.md). *)
From Smallunsat Require Export Restrictions.

(** The bounds of a family, and the prices and rises of clauses by their holes. *)
Record setting := {
  full : nat; total : nat; rare : nat; frequent : nat;
  must_be_linear : bool; must_be_monotone : bool; one_side : nat;
  price : nat -> Z; rise : nat -> Z; steepest : Z }.

Record Fit (x : setting) : Prop := {
  fit_full : 2 <= full x <= 8;
  fit_rare : rare x <= frequent x;
  fit_price : forall h, (0 <= price x 0 <= price x h)%Z;
  fit_rise : forall h h', h <= h' -> (0 <= rise x h <= rise x h')%Z;
  fit_steepest : forall h, (rise x h <= steepest x)%Z }.

Lemma no_pure_literal k F l : (forall C, In C F -> is_clause k C) -> Unsat F -> Minimal F ->
  1 <= degree l F -> 1 <= degree (- l) F.
Proof.
  intros K U M (C & I & ?)%degree_positive. apply degree_positive.
  destruct (partner F C l) as (D & ? & ? & _); eauto. now apply K.
Qed.

Lemma best_in {X} (f : X -> Z) xs : xs <> [] -> exists y, In y xs /\ forall z, In z xs -> (f z <= f y)%Z.
Proof.
  induction xs as [|y [|z xs] IH]; [easy|exists y; simpl; intuition (subst; lia)|]. intros _.
  destruct IH as (t & ? & M); [easy|]. destruct (Z_le_gt_dec (f y) (f t)); [exists t|exists y];
    (split; [auto with datatypes|intros ? [<-|?%M]; lia]).
Qed.

Section Descent.
  Variable x : setting.
  Notation k := (full x).

  Definition allowed (d d' : nat) : bool :=
    (d + d' <=? total x) && (Nat.min d d' <=? rare x) && (Nat.max d d' <=? frequent x).

  (** The highest degree of a literal whose negation has this one. *)
  Definition most_beside (d : nat) : nat := Nat.min (total x - d) (if rare x <? d then rare x else frequent x).

  (** A minimally unsatisfiable formula of the family, with any stairway. *)
  Record Valid (F : formula) : Prop := {
    valid_clauses : forall C, In C F -> is_clause k C;
    valid_no_empty : ~ In [] F;
    valid_degrees : forall l, allowed (degree l F) (degree (- l) F) = true;
    valid_linear : must_be_linear x = true -> is_linear F;
    valid_monotone : must_be_monotone x = true -> exists side, Sides (one_side x) side F;
    valid_unsat : Unsat F;
    valid_minimal : Minimal F }.

  (** Of a literal, by the shapes of its own clauses and of those of its negation. *)
  Definition score (own opposite : shape) : Z := amount (price x) own - amount (rise x) opposite.

  (** A score that the literal keeps however clauses are added and lifted. *)
  Definition floor_by (d d' : nat) (rises : Z) : Z :=
    Z.of_nat d * price x 0 - rises - (Z.of_nat (most_beside d) - Z.of_nat d') * steepest x.
  Definition literal_floor (own opposite : shape) : Z :=
    floor_by (length own) (length opposite) (amount (rise x) opposite).

  Definition score_in (F : formula) (l : Z) := score (around k l F) (around k (- l) F).
  Definition floor_in (F : formula) (l : Z) := literal_floor (around k l F) (around k (- l) F).

  Definition ScoresUpTo (most : Z) (F : formula) := forall l, 1 <= degree l F -> (score_in F l <= most)%Z.
  Definition FloorsUpTo (most : Z) (F : formula) := forall l, 1 <= degree l F -> (floor_in F l <= most)%Z.

  (** The unit clause [[t]] scores at least as well as any other. *)
  Definition BestUnit (t : Z) (F : formula) := forall l, In [l] F -> (score_in F l <= score_in F t)%Z.

  (** The clauses [L] with the negation of [t] added, and the clauses [K] as they are. *)
  Definition lifted (t : Z) (L K : formula) : formula := map (cons (- t)%Z) L ++ K.

  (** [L ++ K] is a parent of [lifted t L K ++ R], with the pivot [t]. *)
  Record Split (t : Z) (L K R : formula) : Prop := {
    split_child : Valid (lifted t L K ++ R);
    split_parent : Valid (L ++ K);
    split_fresh : degree t (L ++ K) = 0 /\ degree (- t) (L ++ K) = 0;
    split_rest : 1 <= degree t R /\ degree (- t) R = 0;
    split_pivot : let F := lifted t L K ++ R in
      R = [[t]] /\ BestUnit t F \/ units F = 0 /\ ScoresUpTo (score_in F t) F }.

  Definition Parent (G F : formula) := exists t L K R, Split t L K R /\ Alike G (L ++ K) /\ Alike F (lifted t L K ++ R).

  Definition root : formula := [[1]; [-1]]%Z.

  Lemma allowed_beside d d' : allowed d d' = true -> d <= most_beside d' /\ d' <= most_beside d.
  Proof.
    unfold allowed, most_beside. intro. reflect.
    destruct (Nat.ltb_spec (rare x) d), (Nat.ltb_spec (rare x) d'); lia.
  Qed.

  Lemma valid_copy r F G : Renaming r -> Copy r F G -> Valid F -> Valid G.
  Proof.
    intros R P [K ? ? ? Monotone U M].
    refine (Build_Valid G (copy_clauses R P k K) _ _ _ _ (copy_unsat R P U) (copy_minimal R P M)).
    - now intros ([|] & ? & ?%image_length)%(copy_in _ _ _ _ P).
    - refine (all_renamed R _ _). intro. now rewrite (copy_degree R P), (copy_opposite R P).
    - intro. apply (linear_copy r F); auto.
    - intros [side ?]%Monotone. now apply (sides_copy _ side r F).
  Qed.

  Lemma valid_alike F G : Alike F G -> Valid F -> Valid G.
  Proof. intros (r & ? & ?). now apply (valid_copy r). Qed.

  Lemma valid_nonzero F l : Valid F -> 1 <= degree l F -> l <> 0%Z.
  Proof. intros V (C & (_ & ? & _)%(valid_clauses F V) & ?)%degree_positive. congruence. Qed.

  Lemma valid_opposite F l : Valid F -> 1 <= degree l F -> 1 <= degree (- l) F.
  Proof. intro V. apply (no_pure_literal k); apply V. Qed.

  Lemma score_perm a b a' b' : Permutation a a' -> Permutation b b' -> score a b = score a' b'.
  Proof. intros A B. unfold score. now rewrite (amount_perm _ _ _ A), (amount_perm _ _ _ B). Qed.

  Lemma floor_perm a b a' b' : Permutation a a' -> Permutation b b' -> literal_floor a b = literal_floor a' b'.
  Proof. intros A B. unfold literal_floor. now rewrite (amount_perm _ _ _ B), A, B. Qed.

  Lemma copy_score r F G l : Renaming r -> Copy r F G -> score_in G (r l) = score_in F l.
  Proof. intros R P. unfold score_in. rewrite <- (keeps_sign r R). apply score_perm; now apply copy_around. Qed.

  Lemma scores_copy most r F G : Renaming r -> Copy r F G -> ScoresUpTo most F -> ScoresUpTo most G.
  Proof. intros R P H. refine (all_renamed R _ _). intro l. rewrite (copy_degree R P), (copy_score r F); auto. Qed.

  Lemma floors_copy most r F G : Renaming r -> Copy r F G -> FloorsUpTo most F -> FloorsUpTo most G.
  Proof.
    intros R P H. refine (all_renamed R _ _). intro l. rewrite (copy_degree R P). intros <-%H.
    unfold floor_in. rewrite <- (keeps_sign r R). apply Z.eq_le_incl, floor_perm; now apply copy_around.
  Qed.

  Lemma lifted_copy r t L K L' K' : Renaming r -> Copy r L L' -> Copy r K K' ->
    Copy r (lifted t L K) (lifted (r t) L' K').
  Proof.
    intros R (H & A & P) ?. apply copy_app; auto. exists (map (cons (- r t)%Z) H). split; [|now rewrite P].
    clear P. induction A; constructor; auto. red. simpl. rewrite (keeps_sign r R). auto.
  Qed.

  Lemma split_copy r t L K R L' K' R' : Renaming r -> Copy r L L' -> Copy r K K' -> Copy r R R' ->
    Split t L K R -> Split (r t) L' K' R' /\ Copy r (lifted t L K ++ R) (lifted (r t) L' K' ++ R').
  Proof.
    intros Ren PL PK PR [Child Par ? ? Pivot]. pose proof (copy_app _ _ _ _ _ PL PK) as PG.
    pose proof (copy_app _ _ _ _ _ (lifted_copy r t _ _ _ _ Ren PL PK) PR) as P. split; auto.
    split; [exact (valid_copy _ _ _ Ren P Child)|exact (valid_copy _ _ _ Ren PG Par)|..].
    - now rewrite (copy_degree Ren PG), (copy_opposite Ren PG).
    - now rewrite (copy_degree Ren PR), (copy_opposite Ren PR).
    - destruct Pivot as [[-> Best]|[? Best]]; [left|right]; split.
      + pose proof (copy_length PR). destruct R' as [|D []]; try easy.
        now destruct (copy_in _ _ _ D PR) as (C & [<-|[]] & ->%Permutation_length_1_inv); [left|].
      + intros l (C & I & E)%(copy_in _ _ _ _ P). pose proof (image_length _ _ _ E). destruct C as [|y []]; try easy.
        apply Permutation_length_1 in E as <-. rewrite !(copy_score _ _ _ _ Ren P). auto.
      + now rewrite (copy_units P).
      + rewrite (copy_score _ _ _ _ Ren P). exact (scores_copy _ _ _ _ Ren P Best).
  Qed.

  Lemma lifted_degree t L K l : l <> (- t)%Z -> degree l (lifted t L K) = degree l (L ++ K).
  Proof.
    intros N%not_eq_sym%Z.eqb_neq. unfold lifted. peel. induction L as [|C L IH]; simpl; auto. now rewrite N, IH.
  Qed.

  Lemma lifted_excludes t L K a : t <> 0%Z -> Unsat (L ++ K) -> failures a (lifted t L K) = 0 -> value a t = false.
  Proof.
    intros ? U S. destruct (value a t) eqn:V; auto. specialize (U a).
    enough (failures a (lifted t L K) = failures a (L ++ K)) by lia. clear U S.
    unfold lifted. peel. induction L as [|C L IH]; simpl; auto. now rewrite value_opp, V, IH.
  Qed.

  Lemma lifted_shrinks t L K R : Shrinks (L ++ K) (lifted t L K ++ R).
  Proof.
    intros p H. unfold lifted, count. induction L as [|C L IH]; simpl; [rewrite sum_app; lia|].
    destruct (p C) eqn:E; [rewrite (H C) by auto with datatypes|]; lia.
  Qed.

  (** The lifted formula has one more variable than the parent, and no model with the pivot true. *)
  Lemma split_facts t L K R : Split t L K R ->
    t <> 0%Z /\ L <> [] /\ variable_count (lifted t L K) = S (variable_count (L ++ K)) /\
    forall a, failures a (lifted t L K) = 0 -> value a t = false.
  Proof.
    intros [V Par [Z Z'] [] _]. pose proof (valid_opposite _ t V) as O. pose proof (valid_nonzero _ t V) as N.
    rewrite !(degree_app _ _ R) in *. assert (t <> 0%Z) by lia. assert (1 <= degree (- t) (lifted t L K)) as D by lia.
    clear O N. repeat split; auto; [intros ->; change (lifted t [] K) with ([] ++ K) in D; lia| |].
    - apply (variable_count_eq _ (Z.abs t :: variables_of (L ++ K))).
      + constructor; [|apply NoDup_nodup]. intros (l & ? & ?)%in_variables_of.
        assert (l = t \/ l = - t)%Z as [->| ->] by lia; lia.
      + intro v. simpl. rewrite !in_variables_of. split.
        * intros (l & <- & I). destruct (Z.eq_dec l (- t)); [lia|]. rewrite lifted_degree in I; eauto.
        * intros [<-|(l & <- & I)]; [exists (- t)%Z; lia|]. exists l. rewrite lifted_degree; auto. intros ->. lia.
    - intro a. apply lifted_excludes; auto. apply Par.
  Qed.

  (** A parent can be any copy of itself, and the pivot any variable that it lacks. *)
  Lemma parent_as_given G F t : Parent G F -> t <> 0%Z -> degree t G = 0 -> degree (- t) G = 0 ->
    exists L K R, Split t L K R /\ Permutation G (L ++ K) /\ Alike F (lifted t L K ++ R).
  Proof.
    intros (u & L0 & K0 & R0 & S & (r & Ren & (L & K & PL & PK & P)%copy_app_inv)%alike_sym & A) ? Z Z'.
    destruct (split_copy r u _ _ _ _ _ _ Ren PL PK (copy_rename r R0) S) as [S' C].
    destruct (split_facts _ _ _ _ S') as [? _], (split_fresh _ _ _ _ S') as [Y Y'].
    assert (forall l, degree l G = degree l (L ++ K)) as Same by (intro; apply sum_perm, P).
    rewrite Same, degree_app in Z, Z'. rewrite degree_app in Y, Y'.
    pose proof (renaming_swap (r u) t) as Swap.
    eapply (split_copy _ _ L K _ L K _ Swap) in S' as [S' C']; [|apply copy_swap; lia..|apply copy_rename].
    rewrite swap_first in S', C' by easy. eexists L, K, _. do 2 (split; eauto).
    eapply alike_trans, alike_trans; [exact A|exists r|exists (swap (r u) t)]; eauto.
  Qed.

  Lemma parent_facts G F : Parent G F -> Valid G /\ Valid F /\ length G < length F.
  Proof.
    intros (t & L & K & R & [VF VG _ [D _] _] & AG%alike_sym & AF%alike_sym).
    split; [|split]; [exact (valid_alike _ _ AG VG)|exact (valid_alike _ _ AF VF)|].
    destruct AG as (? & _ & ->%copy_length), AF as (? & _ & ->%copy_length).
    unfold lifted. rewrite !app_length, map_length. pose proof (count_le_length (mem t) R : degree t R <= _). lia.
  Qed.

  (** * Finding the parent *)

  Lemma pivot_exists F : Valid F -> exists t, 1 <= degree t F /\
    (In [t] F /\ BestUnit t F \/ units F = 0 /\ ScoresUpTo (score_in F t) F).
  Proof.
    intro V. pose proof (valid_no_empty F V).
    destruct (le_lt_dec 1 (units F)) as [([|l []] & I & ?)%count_positive|]; try easy.
    - set (ls := concat (filter (fun C => length C <=? 1) F)). assert (forall l, In l ls <-> In [l] F) as Units.
      { intro y. unfold ls. rewrite in_concat. setoid_rewrite filter_In. split; [|exists [y]; simpl; auto].
        intros ([|? []] & [] & J); try easy. now destruct J as [<-|]. }
      destruct (best_in (score_in F) ls) as (t & ?%Units & Best); [intros E; apply Units in I; now rewrite E in I|].
      exists t. split; [apply degree_positive; exists [t]; simpl; auto|]. left. split; auto. intros y ?%Units. auto.
    - destruct (best_in (score_in F) (concat F)) as (t & ?%in_concat%degree_positive & Best).
      { pose proof (valid_unsat F V (fun _ => true)). destruct F as [|[] ?]; simpl in *; easy || tauto. }
      exists t. split; auto. right. split; [lia|]. intros ? ?%degree_positive%in_concat. auto.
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

  Lemma as_lifted t A : (forall C, In C A -> NoDup C) ->
    exists L K, Permutation (map (without (- t)) A) (L ++ K) /\ Copy (fun l => l) A (lifted t L K).
  Proof.
    intro D. pose proof (filter_split (mem (- t)) A) as P. eexists _, _. split; [rewrite <- map_app, <- P; easy|].
    apply (copy_reorder _ _ _ _ _ P (Permutation_refl _)). unfold lifted. rewrite map_map.
    apply copy_app; (eapply copy_map; [|easy]); intros C [N%D%(without_perm (- t)) E]%filter_In; red; reflect;
      rewrite map_id; now rewrite E in N.
  Qed.

  Lemma core_after t F : Valid F -> t <> 0%Z -> exists L K R, Copy (fun l => l) F (lifted t L K ++ R) /\
    Unsat (L ++ K) /\ Minimal (L ++ K) /\ (degree t (L ++ K) = 0 /\ degree (- t) (L ++ K) = 0) /\
    forall C, In C F -> In t C -> In C R.
  Proof.
    intros V NZ. destruct (core _ _ (assigned_unsat t F NZ (valid_unsat F V))) as (A & R & P & U & M).
    assert (forall C, In C A -> In C F /\ ~ In t C) as InA.
    { intros C I. rewrite <- mem_out, <- negb_true_iff, <- (filter_In (fun C => negb (mem t C))), P.
      auto with datatypes. }
    destruct (as_lifted t A) as (L & K & Q & ?).
    { now intros C [(_ & _ & ?%NoDup_map_inv)%(valid_clauses F V) _]%InA. }
    exists L, K, (R ++ filter (mem t) F). repeat split.
    - eapply (copy_reorder _ (A ++ R ++ filter (mem t) F)); [|easy|auto using copy_app, copy_perm].
      rewrite app_assoc, <- P, Permutation_app_comm. apply filter_split.
    - exact (copy_unsat renaming_id (copy_perm _ _ Q) U).
    - exact (minimal_perm _ _ Q M).
    - apply degree_zero. intro. rewrite <- Q. now intros (? & <- & []%InA)%in_map_iff []%in_without.
    - apply degree_zero. intro. rewrite <- Q. now intros (? & <- & _)%in_map_iff []%in_without.
    - intros. apply in_or_app. right. now rewrite filter_In, mem_in.
  Qed.

  Lemma parent_valid t L K R : Valid (lifted t L K ++ R) -> Unsat (L ++ K) -> Minimal (L ++ K) -> ~ In [] L ->
    Valid (L ++ K).
  Proof.
    intros [Clauses N D ? Monotone _ _] ? ? ?. pose proof (lifted_shrinks t L K R) as S. unfold lifted in Clauses, N.
    split; trivial.
    - intros C [I|I]%in_app_or; [|apply Clauses; rewrite !in_app_iff; auto].
      destruct (Clauses ((- t)%Z :: C)) as (? & ? & [_ ?]%NoDup_cons_iff); [rewrite !in_app_iff; auto using in_map|].
      simpl in *. repeat split; auto; lia.
    - rewrite !in_app_iff in *. tauto.
    - intro l. specialize (D l). pose proof (shrinks_degree _ _ l S). pose proof (shrinks_degree _ _ (- l) S).
      unfold allowed in *. reflect. rewrite !leb_true by lia. easy.
    - intro. apply (shrinks_linear _ _ S). auto.
    - intros [side ?]%Monotone. exists side. now apply (shrinks_sides _ _ _ _ S).
  Qed.

  Lemma only_root t F : Valid F -> t <> 0%Z -> In [t] F -> In [(- t)%Z] F -> Alike F root.
  Proof.
    intros V ? (A & B & E)%in_split I. assert (exists R, Permutation F ([[t]; [(- t)%Z]] ++ R)) as [R P].
    { rewrite E, <- Permutation_middle in I. destruct I as [[=]|(A' & B' & E')%in_split]; [lia|].
      exists (A' ++ B'). now rewrite E, <- Permutation_middle, E', <- Permutation_middle. }
    rewrite (minimal_whole _ _ (minimal_perm _ _ P (valid_minimal F V))) in P.
    - apply (alike_trans _ _ _ (alike_perm _ _ P)). pose proof (renaming_swap t 1) as Swap.
      exists (swap t 1). split; auto. replace root with (rename (swap t 1) [[t]; [(- t)%Z]]); [apply copy_rename|].
      simpl. now rewrite (keeps_sign _ Swap), swap_first.
    - intro a. unfold failures, count. simpl. rewrite value_opp by easy. now destruct (value a t).
  Qed.

  Theorem has_parent F : Valid F -> Alike F root \/ exists G, Parent G F.
  Proof.
    intro V. destruct (pivot_exists F V) as (t & D & Pivot). pose proof (valid_nonzero F t V D) as NZ.
    destruct (core_after t F V NZ) as (L & K & R & P & U & M & Fresh & InR).
    pose proof (valid_copy _ _ _ renaming_id P V) as V'.
    assert (forall l, In [l] (lifted t L K ++ R) -> In [l] F) as Units.
    { intros l (C & ? & E)%(copy_in _ _ _ _ P). red in E. rewrite map_id in E.
      now apply Permutation_sym, Permutation_length_1_inv in E as <-. }
    destruct (in_dec (list_eq_dec Z.eq_dec) [] L) as [I|N].
    { left. assert (In [(- t)%Z] F) as J by (apply Units; unfold lifted; rewrite !in_app_iff; auto using in_map).
      destruct Pivot as [[? _]|[Z _]]; [now apply (only_root t)|].
      apply (proj1 (units_zero F) Z) in J. simpl in J. lia. }
    right. exists (L ++ K), t, L, K, R.
    split; [|split; [now apply alike_perm|exists (fun l => l); auto using renaming_id]].
    pose proof (fun l => copy_score _ _ _ l renaming_id P) as Score. cbv beta in Score.
    split; eauto using parent_valid; [split|].
    - apply degree_positive in D as (C & ? & ?). apply degree_positive. eauto.
    - apply degree_zero. intros C I J. destruct (minimal_witness (lifted t L K) R C) as (a & E & S); [apply V'|easy|].
      rewrite falsifies_all in E. apply E in J. now rewrite value_opp, (lifted_excludes t L K) in J.
    - destruct Pivot as [[I Best]|[? Best]]; [left|right]; split.
      + destruct (in_split _ _ (InR _ I (or_introl eq_refl))) as (R1 & R2 & ->).
        enough (R1 ++ R2 = []) as [-> ->]%app_eq_nil by easy. apply (minimal_whole (lifted t L K ++ [[t]])).
        * eapply minimal_perm; [|apply V']. rewrite <- app_assoc. apply Permutation_app_head. simpl.
          now rewrite Permutation_middle.
        * intro a. rewrite failures_app. destruct (failures a (lifted t L K)) eqn:S; [|lia].
          unfold failures, count. simpl. now rewrite (lifted_excludes t L K).
      + intros l ?%Units. rewrite !Score. auto.
      + now rewrite (copy_units P).
      + rewrite Score. exact (scores_copy _ _ _ _ renaming_id P Best).
  Qed.

  (** * Floors *)

  Hypothesis fit : Fit x.

  Lemma rises_range s : (0 <= amount (rise x) s <= Z.of_nat (length s) * steepest x)%Z.
  Proof.
    induction s as [|h s]; [easy|]. cbn [amount length].
    pose proof (fit_rise x fit h h). pose proof (fit_steepest x fit h). lia.
  Qed.

  Lemma steepest_nonnegative : (0 <= steepest x)%Z.
  Proof. pose proof (fit_rise x fit 0 0). pose proof (fit_steepest x fit 0). lia. Qed.

  Lemma floor_below_prices F l : Valid F ->
    (floor_in F l <= Z.of_nat (degree l F) * price x 0 - amount (rise x) (around k (- l) F))%Z.
  Proof.
    intro V. destruct (allowed_beside _ _ (valid_degrees F V l)) as [_ ?]. pose proof steepest_nonnegative.
    unfold floor_in, literal_floor, floor_by. rewrite !around_length. nia.
  Qed.

  Lemma floor_below_score F l : Valid F -> (floor_in F l <= score_in F l)%Z.
  Proof.
    intro V. rewrite floor_below_prices, <- (around_length k) by easy. apply Z.sub_le_mono_r.
    induction (around k l F) as [|h s]; [easy|]. cbn [amount length]. pose proof (fit_price x fit h). lia.
  Qed.

  Lemma lifted_rises t L K l : l <> (- t)%Z ->
    (amount (rise x) (around k l (lifted t L K)) <= amount (rise x) (around k l (L ++ K)))%Z.
  Proof.
    intros N%not_eq_sym%Z.eqb_neq. unfold lifted, around. induction L as [|C L IH]; simpl; [easy|].
    rewrite N. destruct (mem l C); simpl; auto. pose proof (fit_rise x fit (k - S (length C)) (k - length C)). lia.
  Qed.

  Lemma parent_floors t L K R most : Split t L K R -> FloorsUpTo most (lifted t L K ++ R) -> FloorsUpTo most (L ++ K).
  Proof.
    intros [_ V [Z Z'] _ _] Floors l D. pose proof (valid_opposite _ l V D).
    assert (l <> - t /\ - l <> - t)%Z as [N N'] by (split; intros E; rewrite E in *; lia).
    rewrite <- (Floors l) by (rewrite degree_app, lifted_degree; auto; lia).
    unfold floor_in, literal_floor, floor_by.
    rewrite !around_length, (around_app _ _ _ R), amount_app, !(degree_app _ _ R), !lifted_degree by easy.
    pose proof (lifted_rises t L K _ N'). pose proof (rises_range (around k (- l) R)) as Rises.
    rewrite around_length in Rises. set (d := degree l (L ++ K)).
    assert (most_beside (d + degree l R) <= most_beside d) as Fewer.
    { pose proof (fit_rare x fit). unfold most_beside.
      destruct (Nat.ltb_spec (rare x) d), (Nat.ltb_spec (rare x) (d + degree l R)); lia. }
    apply inj_le, (Z.mul_le_mono_nonneg_r _ _ _ steepest_nonnegative) in Fewer.
    pose proof (Z.mul_nonneg_nonneg _ _ (Nat2Z.is_nonneg (degree l R)) (proj1 (fit_price x fit 0))). lia.
  Qed.
End Descent.
