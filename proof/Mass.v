(** A clause with [w] literals excludes one assignment in [2^w]. *)
From Smallunsat Require Export Minimality.

Section Mass.
  Variable k : nat.

  (** The variables up to [n] have their values from [a], and all others are drawn at random.
      [chance] is [2^k] times the probability that a clause is false. *)
  Definition factor (n : Z) (a : assignment) (l : Z) : nat :=
    if (Z.abs l <=? n)%Z then if value a l then 0 else 2 else 1.

  Fixpoint product (f : Z -> nat) (C : clause) : nat := match C with [] => 1 | l :: rest => f l * product f rest end.

  Definition chance (n : Z) (a : assignment) (C : clause) : nat := product (factor n a) C * 2 ^ (k - length C).

  Definition known (n : Z) (C : clause) := filter (fun l => (Z.abs l <=? n)%Z) C.

  Lemma in_known n C l : In l (known n C) <-> In l C /\ (Z.abs l <= n)%Z.
  Proof. unfold known. now rewrite filter_In, Z.leb_le. Qed.

  Lemma known_length n C : length (known n C) <= length C.
  Proof. unfold known. rewrite <- count_length. apply count_le_length. Qed.

  Lemma known_all n C : (forall l, In l C -> (Z.abs l <= n)%Z) -> known n C = C.
  Proof. induction C as [|l C IH]; simpl; intro H; auto. now rewrite IH, (proj2 (Z.leb_le _ _)) by auto. Qed.

  Lemma chance_known n a C :
    chance n a C = (if falsifies a (known n C) then 1 else 0) * 2 ^ (length (known n C) + (k - length C)).
  Proof.
    unfold chance. rewrite Nat.pow_add_r, Nat.mul_assoc. f_equal.
    induction C as [|l C IH]; simpl; auto. rewrite IH. unfold factor.
    destruct (Z.abs l <=? n)%Z; simpl; [destruct (value a l); simpl|]; lia.
  Qed.

  Lemma product_ext f g C : (forall l, In l C -> f l = g l) -> product f C = product g C.
  Proof. induction C; simpl; auto. Qed.

  Lemma factor_other n a b l : (forall x, Z.abs x <= n -> value b x = value a x)%Z -> (Z.abs l <> n + 1)%Z ->
    factor (n + 1) b l = factor n a l.
  Proof.
    intros H ?. unfold factor. destruct (Z.leb_spec (Z.abs l) n), (Z.leb_spec (Z.abs l) (n + 1)); try lia.
    now rewrite H.
  Qed.

  (** Drawing the next variable: [b] differs from [a] in its value. *)
  Lemma chance_split n a b C : is_clause k C ->
    (forall x, Z.abs x <= n -> value b x = value a x)%Z ->
    (forall x, Z.abs x = n + 1 -> x <> 0 -> value b x = negb (value a x))%Z ->
    chance n a C * 2 = chance (n + 1) a C + chance (n + 1) b C.
  Proof.
    intros (_ & NZ & D) Low Next. unfold chance.
    enough (product (factor n a) C * 2 = product (factor (n + 1) a) C + product (factor (n + 1) b) C) by nia.
    induction C as [|l C IH]; simpl in *; auto. apply NoDup_cons_iff in D as [New D].
    destruct (Z.eq_dec (Z.abs l) (n + 1)) as [E|].
    - assert (forall x, In x C -> Z.abs x <> n + 1)%Z by (intros x I%(in_map Z.abs); congruence).
      rewrite !(product_ext (factor (n + 1) _) (factor n a)) by auto using factor_other.
      generalize (product (factor n a) C). intro. unfold factor. rewrite Next, E, Z.leb_refl by auto.
      destruct (Z.leb_spec (n + 1) n), (value a l); simpl; lia.
    - rewrite !(factor_other n a) by auto. rewrite <- Nat.mul_assoc, IH by auto. lia.
  Qed.

  (** If [F] is false however the other variables are drawn, the chances add up to one.
      They add up to more if [a] makes two clauses false. *)
  Lemma chances F n a : (forall C, In C F -> is_clause k C) -> (0 <= n)%Z ->
    (forall b, (forall l, (Z.abs l <= n)%Z -> value b l = value a l) -> 1 <= failures b F) ->
    2 ^ k + (if 2 <=? failures a F then 1 else 0) <= sum (chance n a) F.
  Proof.
    intro Clauses. destruct (last_variable_spec F) as [_ W].
    assert (exists steps, last_variable F <= n + Z.of_nat steps)%Z as [steps L]
      by (exists (Z.to_nat (last_variable F - n)); lia).
    revert n a L. induction steps as [|steps IH]; intros n a L ? U.
    - specialize (U a ltac:(easy)). replace (sum (chance n a) F) with (failures a F * 2 ^ k).
      { pose proof (Nat.pow_nonzero 2 k). destruct (Nat.leb_spec 2 (failures a F)); nia. }
      unfold failures, count. rewrite <- sum_mul. apply sum_eq. intros C I. destruct (Clauses C I).
      rewrite chance_known, known_all by (intros l ?%(W C l I); lia). do 2 f_equal. lia.
    - set (y := if value a (n + 1) then (- (n + 1))%Z else (n + 1)%Z).
      assert (Z.abs y = n + 1 /\ value a y = false)%Z as [Y V].
      { unfold y. destruct (value a (n + 1)) eqn:E; rewrite ?value_opp, E; lia || now split; [lia|]. }
      assert (forall x, Z.abs x <= n -> value (set y a) x = value a x)%Z as Low by (intros; apply set_other; lia).
      assert (sum (chance n a) F * 2 = sum (chance (n + 1) a) F + sum (chance (n + 1) (set y a)) F).
      { rewrite <- sum_mul, <- sum_add. apply sum_eq. intros C I. apply chance_split; auto.
        intros x ? ?. assert (x = y \/ x = - y)%Z as [->| ->] by lia; now rewrite ?value_opp, set_same, V by lia. }
      unshelve epose proof (IH (n + 1)%Z a _ _ _); try lia. { intros b E. apply U. intros. apply E. lia. }
      unshelve epose proof (IH (n + 1)%Z (set y a) _ _ _); try lia.
      { intros b E. apply U. intros. rewrite E, Low; auto; lia. }
      destruct (2 <=? failures a F); lia.
  Qed.

  Lemma unsat_mass F a : (forall C, In C F -> is_clause k C) -> Unsat F ->
    2 ^ k + (if 2 <=? failures a F then 1 else 0) <= length F + sum (fun j => 2 ^ j - 1) (stairway_of k F).
  Proof.
    intros Clauses U. rewrite (chances F 0 a) by (auto; lia). clear U. induction F as [|C F IH]; auto.
    assert (known 0 C = []) as E.
    { destruct (known 0 C) as [|l ?] eqn:E; auto. destruct (Clauses C) as (_ & [] & _); [now left|].
      destruct (proj1 (in_known 0 C l)); [rewrite E; now left|]. now replace 0%Z with l by lia. }
    specialize (IH (fun C I => Clauses C (or_intror I))). unfold stairway_of in *. cbn [sum map filter length].
    rewrite chance_known, E. cbn [falsifies forallb length Nat.add].
    destruct (Nat.ltb_spec 0 (k - length C)); cbn [sum]; [|replace (k - length C) with 0 by lia; simpl]; lia.
  Qed.
End Mass.

(** No assignment makes two clauses false. *)
Definition Hitting (F : formula) := forall a, failures a F <= 1.

Definition clash (C D : clause) := existsb (fun l => mem (- l) D) C.

Lemma falsifiable L : ~ In 0%Z L -> (forall l, In l L -> ~ In (- l)%Z L) -> exists a, falsifies a L = true.
Proof.
  intros NZ H. exists (fun v => mem (Z.neg v) L). apply falsifies_all. intros [|v|v] I; auto; simpl.
  - apply mem_out, (H _ I).
  - now apply negb_false_iff, mem_in.
Qed.

Lemma no_complement k C l : is_clause k C -> In l C -> ~ In (- l)%Z C.
Proof.
  intros (_ & NZ & D) (A & B & ->)%in_split I. rewrite <- Permutation_middle in *.
  apply NoDup_cons_iff in D as [[] _]. destruct I as [|I]; [destruct NZ; left; lia|].
  rewrite <- Z.abs_opp. now apply in_map.
Qed.

Lemma hitting_clash k P R C D : Hitting (P ++ R) -> In C P -> In D R -> is_clause k C -> is_clause k D ->
  clash C D = true.
Proof.
  intros H IC ID KC KD. destruct (clash C D) eqn:E; auto.
  assert (forall l, In l C -> ~ In (- l)%Z D) as N.
  { intros l ? ?%mem_in. apply not_true_iff_false in E. apply E, existsb_exists. eauto. }
  destruct (falsifiable (C ++ D)) as [a A].
  - rewrite in_app_iff. unfold is_clause in *. tauto.
  - intro l. rewrite !in_app_iff. pose proof (no_complement k C l KC). pose proof (no_complement k D l KD).
    pose proof (N l). pose proof (N (- l)%Z). rewrite Z.opp_involutive in *. tauto.
  - unfold falsifies in A. rewrite forallb_app in A. apply andb_prop in A as [? ?]. specialize (H a).
    assert (1 <= failures a P /\ 1 <= failures a R) by (split; apply count_positive; eauto).
    rewrite failures_app in H. lia.
Qed.

(** Is there an earlier clause that this one does not clash with? *)
Definition overlaps (index : nat) (F : formula) : bool :=
  match skipn index F with D :: _ => existsb (fun C => negb (clash C D)) (firstn index F) | [] => false end.

Lemma overlaps_sound k index F : (forall C, In C F -> is_clause k C) -> overlaps index F = true -> ~ Hitting F.
Proof.
  unfold overlaps. intros K E H. rewrite <- (firstn_skipn index F) in K, H.
  destruct (skipn index F) as [|D R]; [easy|].
  apply existsb_exists in E as (C & I & N). now rewrite (hitting_clash k _ _ C D H) in N by auto with datatypes.
Qed.
