(** Minimally unsatisfiable formulas, and a small solver. *)
From Smallunsat Require Export Counting.

Definition Unsat (F : formula) := forall a, 1 <= failures a F.
Definition Minimal (F : formula) := forall C, In C F -> exists a, falsifies a C = true /\ failures a F <= 1.

Lemma value_opp a l : l <> 0%Z -> value a (- l) = negb (value a l).
Proof. destruct l; simpl; rewrite ?negb_involutive; easy. Qed.

(** Makes the literal [l] true. *)
Definition set (l : Z) (a : assignment) : assignment :=
  fun v => if (Z.pos v =? Z.abs l)%Z then (0 <? l)%Z else a v.

Lemma set_same l a : l <> 0%Z -> value (set l a) l = true.
Proof. destruct l; try easy; unfold set; simpl; now rewrite Pos.eqb_refl. Qed.

Lemma set_other l a x : Z.abs x <> Z.abs l -> value (set l a) x = value a x.
Proof. destruct x; auto; intros H%Z.eqb_neq; unfold value, set; now setoid_rewrite H. Qed.

Lemma falsifies_ext a b C : (forall l, In l C -> value a l = value b l) -> falsifies a C = falsifies b C.
Proof. induction C as [|l C IH]; simpl; intro H; auto. now rewrite H, IH by auto. Qed.

Lemma failures_ext a b F :
  (forall C l, In C F -> In l C -> value a l = value b l) -> failures a F = failures b F.
Proof. intro H. apply sum_eq. intros C ?. now rewrite (falsifies_ext a b) by eauto. Qed.

Lemma satisfiable_iff F : satisfiable F <-> exists a, failures a F = 0.
Proof. unfold failures. setoid_rewrite count_zero. now setoid_rewrite falsifies_not. Qed.

Lemma sat_or_unsat F : (exists a, failures a F = 0) \/ Unsat F.
Proof.
  assert (forall ls b, (exists a, failures a F = 0) \/
    forall a, (forall l, ~ In l ls -> ~ In (- l)%Z ls -> In l (concat F) -> value a l = value b l) ->
      1 <= failures a F) as H.
  { induction ls as [|x ls IH]; intro b.
    - destruct (failures b F) eqn:E; eauto. right. intros a H.
      rewrite (failures_ext a b); [lia|]. intros. apply H, in_concat; eauto.
    - destruct (IH (set x b)) as [|A]; auto. destruct (IH (set (- x) b)) as [|B]; auto. right. intros a H.
      assert (forall y, Z.abs y = Z.abs x -> (y <> 0%Z -> value a y = true) ->
        forall l, ~ In l ls -> ~ In (- l)%Z ls -> In l (concat F) -> value a l = value (set y b) l) as K.
      { intros y ? T l ? ? ?. destruct (Z.eq_dec l 0) as [->|]; auto.
        destruct (Z.eq_dec (Z.abs l) (Z.abs y)); [|rewrite set_other by easy; apply H; simpl; intuition lia].
        assert (l = y \/ l = - y)%Z as [->| ->] by lia; now rewrite ?value_opp, set_same, T by lia. }
      destruct (value a x) eqn:E; [apply A|apply B]; apply K; auto; try lia.
      intro. now rewrite value_opp, E by lia. }
  destruct (H (concat F) (fun _ => true)) as [|U]; auto. right. intro a. now apply U.
Qed.

Lemma minimal_perm F G : Permutation F G -> Minimal F -> Minimal G.
Proof.
  intros P M C I. destruct (M C) as (a & ? & ?); [now rewrite P|].
  exists a. unfold failures, count in *. now rewrite <- (sum_perm _ _ _ P).
Qed.

(** All but one clause can be satisfied. *)
Lemma minimal_witness A R C : Minimal (A ++ R) -> In C R -> exists a, falsifies a C = true /\ failures a A = 0.
Proof.
  intros M I. destruct (M C) as (a & ? & L); [auto with datatypes|]. exists a. split; auto.
  assert (1 <= failures a R) by (apply count_positive; eauto). rewrite failures_app in L. lia.
Qed.

Lemma minimal_whole A R : Minimal (A ++ R) -> Unsat A -> R = [].
Proof.
  intros M U. destruct R as [|C R]; auto.
  destruct (minimal_witness A _ C M) as (a & _ & ?); [now left|]. specialize (U a). lia.
Qed.

Lemma all_or {X} (P : X -> Prop) (Q : Prop) xs : (forall x, In x xs -> P x \/ Q) -> (forall x, In x xs -> P x) \/ Q.
Proof.
  induction xs as [|x xs IH]; simpl; intro H; [now left|].
  destruct IH, (H x); auto. left. intros y [<-|]; auto.
Qed.

(** Every unsatisfiable formula has a minimal part. *)
Lemma core (f : clause -> clause) F : Unsat (map f F) ->
  exists A R, Permutation F (A ++ R) /\ Unsat (map f A) /\ Minimal (map f A).
Proof.
  induction F as [F IH] using (induction_ltof1 _ (@length _)). intro U.
  edestruct (all_or (fun D => exists a, falsifies a D = true /\ failures a (map f F) <= 1)) as [M|Q];
    [|exists F, []; rewrite app_nil_r; repeat split; eauto; exact M|exact Q].
  intros D (C & <- & (A & B & ->)%in_split)%in_map_iff.
  destruct (sat_or_unsat (map f (A ++ B))) as [[a S]|U'].
  - left. exists a. specialize (U a). rewrite map_app, failures_app in *. cbn [map] in *. peel.
    destruct (falsifies a (f C)); split; auto; lia.
  - right. destruct (IH (A ++ B)) as (K & R & P & ?); auto. { red. rewrite !app_length. simpl. lia. }
    exists K, (C :: R). split; auto. now rewrite <- !Permutation_middle, P.
Qed.

(** No clause is blocked: each of its literals is the only one to clash with some clause. *)
Lemma partner F C l : Unsat F -> Minimal F -> In C F -> In l C -> ~ In 0%Z C ->
  exists D, In D F /\ In (- l)%Z D /\ forall x, In x D -> In (- x)%Z C -> x = (- l)%Z.
Proof.
  intros U M IC Il NZ. destruct (M C IC) as (a & FC & One). assert (l <> 0%Z) by congruence.
  destruct (proj1 (count_positive _ _) (U (set l a))) as (D & ID & FD). exists D.
  assert (falsifies a D = false) as (y & Iy & Vy)%falsifies_not.
  { destruct (falsifies a D) eqn:E; auto. exfalso.
    eapply Nat.le_trans in One; [|apply (sum_two _ C D); auto]; [simpl in One; rewrite FC, E in One; lia|].
    intros <-. rewrite falsifies_all in FD. specialize (FD l Il). now rewrite set_same in FD. }
  rewrite falsifies_all in FC, FD.
  assert (forall x, In x D -> value a x = true -> x = (- l)%Z) as K.
  { intros x I%FD V. destruct (Z.eq_dec x l) as [->|]; [now rewrite set_same in I|].
    destruct (Z.eq_dec x (- l)); auto. rewrite set_other in I by lia. congruence. }
  repeat split; auto. { now rewrite <- (K y). }
  intros x ? I. apply K; auto. assert (x <> 0%Z) by (now intros ->).
  apply FC in I. rewrite value_opp in I by easy. now destruct (value a x).
Qed.

(** * The solver *)

Definition without (l : Z) (C : clause) := filter (fun x => negb (x =? l)%Z) C.

Lemma in_without l x C : In x (without l C) <-> In x C /\ x <> l.
Proof. unfold without. now rewrite filter_In, negb_true_iff, Z.eqb_neq. Qed.

Lemma without_perm l C : NoDup C -> Permutation C (if mem l C then l :: without l C else without l C).
Proof.
  intro D. pose proof (NoDup_filter (fun x => negb (x =? l)%Z) D).
  destruct (mem l C) eqn:E; [apply mem_in in E|apply mem_out in E]; apply NoDup_Permutation; auto.
  - constructor; auto. now intros []%in_without.
  - intro x. simpl. rewrite in_without. destruct (Z.eq_dec x l); intuition congruence.
  - intro x. rewrite in_without. intuition congruence.
Qed.

(** What is left of a formula if [l] is false. *)
Fixpoint deny (l opposite : Z) (F : formula) : formula :=
  match F with
  | [] => []
  | C :: rest =>
      if mem opposite C then deny l opposite rest
      else (if mem l C then without l C else C) :: deny l opposite rest
  end.

Lemma deny_sound a l F : value a l = false -> failures a F = 0 -> failures a (deny l (- l) F) = 0.
Proof.
  intro V. peel. induction F as [|C F IH]; simpl; auto. destruct (falsifies a C) eqn:E; [easy|]. intro S.
  destruct (mem (- l) C); auto. simpl. rewrite IH by easy. destruct (mem l C); [|now rewrite E].
  apply falsifies_not in E as (x & ? & ?). rewrite (proj2 (falsifies_not _ _)); auto.
  exists x. rewrite in_without. repeat split; congruence.
Qed.

Fixpoint is_shorter (C D : clause) : bool :=
  match D, C with [], _ => false | _, [] => true | _ :: D, _ :: C => is_shorter C D end.

Definition shortest (C : clause) (F : formula) := fold_left (fun D C => if is_shorter C D then C else D) F C.

Fixpoint refutes (fuel : nat) (F : formula) : bool :=
  match fuel, F with
  | S fuel, C :: rest =>
      match shortest C rest with
      | [] => true
      | l :: _ => refutes fuel (deny l (- l) F) && refutes fuel (deny (- l) (- - l) F)
      end
  | _, _ => false
  end.

Lemma shortest_in F : forall C, In (shortest C F) (C :: F).
Proof.
  induction F as [|D F IH]; intro C; [now left|]. cbn [shortest fold_left].
  destruct (is_shorter D C); [right; apply IH|]. destruct (IH C); simpl; auto.
Qed.

Lemma refutes_sound fuel a : forall F, refutes fuel F = true -> failures a F <> 0.
Proof.
  induction fuel as [|fuel IH]; intros [|C F]; try easy. cbn [refutes].
  pose proof (shortest_in F C) as I. destruct (shortest C F) as [|l ?]; intros H S.
  - now apply (proj1 (count_zero _ _) S) in I.
  - apply andb_prop in H as [A B]. destruct (value a l) eqn:V.
    + apply (IH _ B), deny_sound; auto. rewrite value_opp, V; auto. now intros ->.
    + now apply (IH _ A), deny_sound.
Qed.

(** Do the clauses [F] imply the clause [C]? *)
Definition implies (F : formula) (C : clause) : bool :=
  refutes (S (length (concat F))) (fold_right (fun l => deny l (- l)) F C).

Lemma implies_sound F C a : implies F C = true -> falsifies a C = true -> failures a F <> 0.
Proof.
  intros H E S. apply (refutes_sound _ a _ H). clear H.
  induction C; simpl in *; auto. reflect. apply deny_sound; auto.
Qed.

Lemma implies_empty F : implies F [] = true -> Unsat F.
Proof. intros H a. pose proof (implies_sound _ _ a H eq_refl). lia. Qed.

Definition is_needless (index : nat) (F : formula) : bool :=
  match skipn index F with C :: rest => implies (firstn index F ++ rest) C | [] => false end.

Lemma needless_sound index F : is_needless index F = true -> ~ Minimal F.
Proof.
  unfold is_needless. intros H M. rewrite <- (firstn_skipn index F) in M.
  destruct (skipn index F) as [|C B]; [easy|].
  destruct (minimal_witness (firstn index F ++ B) [C] C) as (a & E & S); [|now left|].
  - revert M. apply minimal_perm. now rewrite <- app_assoc, <- Permutation_cons_append.
  - now apply (implies_sound _ _ a H).
Qed.
