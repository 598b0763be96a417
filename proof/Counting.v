(** Everything that the proof measures about a formula is a sum over its clauses. *)
From Coq Require Export List ZArith Permutation Bool Lia.
From Smallunsat Require Export Claim.
Export ListNotations.

(** Turns boolean hypotheses into propositions. *)
Ltac reflect := repeat match goal with
  | H : _ && _ = true |- _ => apply andb_prop in H as [? ?]
  | H : negb _ = true |- _ => apply negb_true_iff in H
  | H : (_ <=? _) = true |- _ => apply Nat.leb_le in H
  | H : (_ <=? _) = false |- _ => apply Nat.leb_gt in H
  | H : (_ <? _) = true |- _ => apply Nat.ltb_lt in H
  | H : (_ <? _) = false |- _ => apply Nat.ltb_ge in H
  | H : (_ =? _) = true |- _ => apply Nat.eqb_eq in H
  | H : (_ =? _)%Z = true |- _ => apply Z.eqb_eq in H
  | H : (_ <=? _)%Z = true |- _ => apply Z.leb_le in H
  | H : (_ <? _)%Z = true |- _ => apply Z.ltb_lt in H
  | H : forallb _ _ = true |- _ => rewrite forallb_forall in H
  | H : existsb _ _ = true |- _ => apply existsb_exists in H as (? & ? & ?)
  end.

Lemma leb_true a b : a <= b -> (a <=? b) = true.
Proof. apply Nat.leb_le. Qed.

Section Sums.
  Context {X : Type}.
  Implicit Types (w v : X -> nat) (xs ys : list X).

  Fixpoint sum w xs : nat := match xs with [] => 0 | x :: rest => w x + sum w rest end.

  Lemma sum_app w xs ys : sum w (xs ++ ys) = sum w xs + sum w ys.
  Proof. induction xs; simpl; lia. Qed.

  Lemma sum_perm w xs ys : Permutation xs ys -> sum w xs = sum w ys.
  Proof. induction 1; simpl; lia. Qed.

  Lemma sum_le w v xs : (forall x, In x xs -> w x <= v x) -> sum w xs <= sum v xs.
  Proof. induction xs; simpl; intro H; [lia|]. apply Nat.add_le_mono; auto. Qed.

  Lemma sum_eq w v xs : (forall x, In x xs -> w x = v x) -> sum w xs = sum v xs.
  Proof. induction xs; simpl; auto. Qed.

  Lemma sum_add w v xs : sum (fun x => w x + v x) xs = sum w xs + sum v xs.
  Proof. induction xs; simpl; lia. Qed.

  Lemma sum_mul w n xs : sum (fun x => w x * n) xs = sum w xs * n.
  Proof. induction xs; simpl; lia. Qed.

  Lemma sum_const n xs : sum (fun _ => n) xs = length xs * n.
  Proof. induction xs; simpl; lia. Qed.

  Lemma sum_member w x xs : In x xs -> w x <= sum w xs.
  Proof. intros (? & ? & ->)%in_split. rewrite sum_app. simpl. lia. Qed.

  Lemma sum_two w x y xs : In x xs -> In y xs -> x <> y -> w x + w y <= sum w xs.
  Proof.
    intros (A & B & ->)%in_split H N. rewrite sum_app. simpl.
    apply in_app_or in H as [H|[H|H]]; try apply (sum_member w) in H; try lia; easy.
  Qed.

  Lemma sum_positive w xs : 1 <= sum w xs -> exists x, In x xs /\ 1 <= w x.
  Proof.
    induction xs as [|x xs IH]; simpl; [lia|]. destruct (w x) eqn:E; intro H.
    - destruct IH as (y & ? & ?); eauto.
    - exists x. split; auto; lia.
  Qed.

  Definition count (p : X -> bool) := sum (fun x => if p x then 1 else 0).

  Lemma count_positive p xs : 1 <= count p xs <-> exists x, In x xs /\ p x = true.
  Proof.
    split.
    - intros (x & ? & ?)%sum_positive. exists x. destruct (p x); split; auto; lia.
    - intros (x & H & E). eapply Nat.le_trans; [|apply sum_member, H]. simpl. now rewrite E.
  Qed.

  Lemma count_zero p xs : count p xs = 0 <-> forall x, In x xs -> p x = false.
  Proof.
    destruct (count_positive p xs) as [A B]. split.
    - intros E x H. destruct (p x) eqn:?; auto. enough (1 <= count p xs) by lia. eauto.
    - intro H. destruct (count p xs); auto. destruct A as (x & I & E); [lia|]. now rewrite H in E.
  Qed.

  Lemma count_length p xs : count p xs = length (filter p xs).
  Proof. unfold count. induction xs as [|x xs IH]; simpl; auto. destruct (p x); simpl; auto. Qed.

  Lemma count_le_length p xs : count p xs <= length xs.
  Proof. unfold count. induction xs as [|x xs IH]; simpl; auto. destruct (p x); lia. Qed.

  Lemma filter_perm p xs ys : Permutation xs ys -> Permutation (filter p xs) (filter p ys).
  Proof. induction 1; simpl; repeat destruct (p _); eauto using Permutation. Qed.

  Lemma filter_split p xs : Permutation xs (filter p xs ++ filter (fun x => negb (p x)) xs).
  Proof. induction xs as [|x xs IH]; simpl; auto. destruct (p x); simpl; auto using Permutation_cons_app. Qed.

  Fixpoint equal_lists (equal : X -> X -> bool) xs ys : bool :=
    match xs, ys with
    | [], [] => true
    | x :: xs, y :: ys => equal x y && equal_lists equal xs ys
    | _, _ => false
    end.

  Lemma equal_lists_eq equal :
    (forall x y, equal x y = true -> x = y) -> forall xs ys, equal_lists equal xs ys = true -> xs = ys.
  Proof. intro H. induction xs; destruct ys; simpl; intros; try easy. reflect. f_equal; auto. Qed.
End Sums.

Lemma sum_swap {X Y} (w : X -> Y -> nat) xs ys :
  sum (fun x => sum (w x) ys) xs = sum (fun y => sum (fun x => w x y) xs) ys.
Proof. induction xs; simpl; [rewrite sum_const|rewrite sum_add]; lia. Qed.

Definition equal_clauses := equal_lists Z.eqb.
Definition equal_formulas := equal_lists equal_clauses.

Lemma equal_clauses_eq C D : equal_clauses C D = true -> C = D.
Proof. apply equal_lists_eq, Z.eqb_eq. Qed.

Lemma equal_formulas_eq F G : equal_formulas F G = true -> F = G.
Proof. apply equal_lists_eq, equal_clauses_eq. Qed.

Fixpoint mem (l : Z) (C : clause) : bool :=
  match C with [] => false | x :: rest => (x =? l)%Z || mem l rest end.

Lemma mem_in l C : mem l C = true <-> In l C.
Proof. induction C; simpl; [easy|]. now rewrite orb_true_iff, Z.eqb_eq, IHC. Qed.

Lemma mem_out l C : mem l C = false <-> ~ In l C.
Proof. now rewrite <- mem_in, not_true_iff_false. Qed.

Definition falsifies (a : assignment) (C : clause) := forallb (fun l => negb (value a l)) C.

Lemma falsifies_all a C : falsifies a C = true <-> forall l, In l C -> value a l = false.
Proof. unfold falsifies. rewrite forallb_forall. now setoid_rewrite negb_true_iff. Qed.

Lemma falsifies_not a C : falsifies a C = false <-> exists l, In l C /\ value a l = true.
Proof.
  rewrite <- existsb_exists, <- negb_true_iff. enough (negb (falsifies a C) = existsb (value a) C) as -> by easy.
  induction C as [|l C IH]; simpl; auto. now destruct (value a l).
Qed.

(** A hole is a literal that a clause lacks. The gaps of a literal are the holes of its clauses. *)
Definition degree (l : Z) : formula -> nat := count (mem l).
Definition holes (k : nat) : formula -> nat := sum (fun C => k - length C).
Definition gaps (k : nat) (l : Z) : formula -> nat := sum (fun C => if mem l C then k - length C else 0).
Definition units : formula -> nat := count (fun C => length C <=? 1).
Definition failures (a : assignment) : formula -> nat := count (falsifies a).

Lemma degree_app l F G : degree l (F ++ G) = degree l F + degree l G.
Proof. apply sum_app. Qed.
Lemma holes_app k F G : holes k (F ++ G) = holes k F + holes k G.
Proof. apply sum_app. Qed.
Lemma gaps_app k l F G : gaps k l (F ++ G) = gaps k l F + gaps k l G.
Proof. apply sum_app. Qed.
Lemma units_app F G : units (F ++ G) = units F + units G.
Proof. apply sum_app. Qed.
Lemma failures_app a F G : failures a (F ++ G) = failures a F + failures a G.
Proof. apply sum_app. Qed.
#[export] Hint Rewrite degree_app holes_app gaps_app units_app failures_app app_length : parts.

(** Evaluates the sums on the first clause of a formula. *)
Ltac peel := unfold degree, holes, gaps, units, failures, count in *; cbn [sum length] in *.

Lemma degree_positive l F : 1 <= degree l F <-> exists C, In C F /\ In l C.
Proof. unfold degree. rewrite count_positive. now setoid_rewrite mem_in. Qed.

Lemma degree_zero l F : degree l F = 0 <-> forall C, In C F -> ~ In l C.
Proof. unfold degree. rewrite count_zero. now setoid_rewrite mem_out. Qed.

Lemma gaps_le_holes k l F : gaps k l F <= holes k F.
Proof. apply sum_le. intros C _. destruct (mem l C); lia. Qed.

Lemma holes_le k F : holes k F <= length F * k.
Proof. rewrite <- sum_const. apply sum_le. lia. Qed.

Lemma units_zero F : units F = 0 <-> forall C, In C F -> 2 <= length C.
Proof. unfold units. rewrite count_zero. now setoid_rewrite Nat.leb_gt. Qed.

(** Without unit clauses, each clause has at most [k - 2] holes. *)
Lemma wide_holes k l F : units F = 0 ->
  gaps k l F <= degree l F * (k - 2) /\ holes k F - gaps k l F <= (length F - degree l F) * (k - 2).
Proof.
  rewrite units_zero. induction F as [|C F IH]; intro H; [peel; lia|].
  pose proof (H C (or_introl eq_refl)). destruct IH; [auto with datatypes|].
  pose proof (count_le_length (mem l) F : degree l F <= _). pose proof (gaps_le_holes k l F).
  peel. destruct (mem l C); [simpl|rewrite !Nat.add_0_l, Nat.sub_succ_l by easy; simpl]; lia.
Qed.

(** The highest degree. *)
Definition top (F : formula) : nat := list_max (map (fun l => degree l F) (concat F)).

Lemma top_le F n : top F <= n <-> forall l, degree l F <= n.
Proof.
  unfold top. rewrite list_max_le, Forall_map, Forall_forall. split; auto. intros H l.
  destruct (le_lt_dec 1 (degree l F)) as [I|]; [|lia]. apply H, in_concat, degree_positive, I.
Qed.

Lemma degree_le_top l F : degree l F <= top F.
Proof. now apply top_le. Qed.

Lemma top_attained F : exists l, degree l F = top F.
Proof.
  enough (exists l, top F <= degree l F) as [l ?] by (exists l; pose proof (degree_le_top l F); lia).
  unfold top. induction (concat F) as [|x ? [l ?]]; simpl; [exists 0%Z; lia|].
  destruct (le_lt_dec (degree x F) (degree l F)); [exists l|exists x]; lia.
Qed.

(** No variable is higher than [n]. *)
Definition Within (n : Z) (F : formula) := forall C l, In C F -> In l C -> (Z.abs l <= n)%Z.

Definition last_variable (F : formula) : Z := fold_right (fun l n => Z.max (Z.abs l) n) 0%Z (concat F).

Lemma last_variable_spec F : (0 <= last_variable F)%Z /\ Within (last_variable F) F.
Proof.
  enough (0 <= last_variable F /\ forall l, In l (concat F) -> Z.abs l <= last_variable F)%Z as [? H]
    by (split; auto; intros C l ? ?; apply H, in_concat; eauto).
  unfold last_variable. induction (concat F) as [|x xs [? IH]]; simpl; [easy|].
  split; [lia|]. intros l [<-|?%IH]; lia.
Qed.
