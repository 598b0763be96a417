(** In a minimally unsatisfiable formula, any variables occur in more clauses than they are many
    (Tarsi's lemma). Otherwise linear algebra gives them values that satisfy all clauses they touch. *)
From Smallunsat Require Export Mass.
Local Open Scope Z_scope.

Fixpoint dot (V : list Z) (row x : Z -> Z) : Z :=
  match V with [] => 0 | v :: rest => row v * x v + dot rest row x end.

Lemma dot_scale V row x y n : (forall v, In v V -> y v = n * x v) -> dot V row y = n * dot V row x.
Proof. induction V; simpl; intro H; [lia|]. rewrite H, IHV by auto. lia. Qed.

Lemma dot_combine V p q m n x : dot V (fun v => m * p v - n * q v) x = m * dot V p x - n * dot V q x.
Proof. induction V; simpl; lia. Qed.

(** Fewer equations than unknowns have a solution other than zero. *)
Lemma solution V : NoDup V -> forall rows, (length rows < length V)%nat ->
  exists x, (exists v, In v V /\ x v <> 0) /\ forall row, In row rows -> dot V row x = 0.
Proof.
  induction 1 as [|v V New _ IH]; intros rows L; [easy|].
  assert (forall first n x row,
    dot (v :: V) row (fun u => if u =? v then first else n * x u) = row v * first + n * dot V row x) as Dot.
  { intros. simpl. rewrite Z.eqb_refl. f_equal. apply dot_scale. intros u ?. destruct (Z.eqb_spec u v); congruence. }
  destruct (Forall_Exists_dec (fun row => row v = 0) (fun row => Z.eq_dec _ _) rows)
    as [Zero|(p & I & P)%Exists_exists].
  - exists (fun u => if u =? v then 1 else 0 * 0). split; [exists v; rewrite Z.eqb_refl; now split; [left|]|].
    rewrite Forall_forall in Zero. intros row I. now rewrite (Dot 1 0 (fun _ => 0)), Zero.
  - apply in_split in I as (A & B & ->).
    destruct (IH (map (fun row u => p v * row u - row v * p u) (A ++ B))) as (x & (u & ? & ?) & Solves).
    { rewrite map_length, app_length in *. simpl in L. lia. }
    exists (fun u => if u =? v then - dot V p x else p v * x u). split.
    + exists u. split; [now right|]. destruct (Z.eqb_spec u v); [congruence|nia].
    + intros row I. rewrite Dot. rewrite <- Permutation_middle in I. destruct I as [<-|I]; [lia|].
      specialize (Solves _ (in_map _ _ _ I)). cbv beta in Solves. rewrite dot_combine in Solves. lia.
Qed.

(** With no more inequalities than unknowns, the sign of the solution takes care of the last one. *)
Lemma weak_solution V rows : NoDup V -> (1 <= length rows <= length V)%nat ->
  exists x, (exists v, In v V /\ x v <> 0) /\ forall row, In row rows -> 0 <= dot V row x.
Proof.
  intros D L. destruct rows as [|first rows]; [easy|].
  destruct (solution V D rows) as (x & (v & ? & ?) & Solves); [easy|].
  set (sign := if 0 <=? dot V first x then 1 else -1). exists (fun v => sign * x v). split.
  - exists v. split; auto. unfold sign. destruct (0 <=? _); lia.
  - intros row I. rewrite (dot_scale V row x _ sign) by easy. destruct I as [<-| ->%Solves]; [|lia].
    unfold sign. destruct (Z.leb_spec 0 (dot V first x)); lia.
Qed.

Lemma terms_vanish V row x : (forall v, In v V -> row v * x v <= 0) ->
  dot V row x <= 0 /\ (0 <= dot V row x -> forall v, In v V -> row v * x v = 0).
Proof.
  induction V as [|v V IH]; simpl; intro H; [easy|]. pose proof (H v (or_introl eq_refl)).
  destruct IH as [? IH]; auto.
  split; [lia|]. intros ? u [<-|]; [|apply IH; auto]; lia.
Qed.

Definition row_of (C : clause) (v : Z) : Z := if mem v C then 1 else if mem (- v) C then -1 else 0.

Definition following (V : list Z) (x : Z -> Z) (a : assignment) : assignment :=
  fun v => if mem (Z.pos v) V && negb (x (Z.pos v) =? 0) then 0 <? x (Z.pos v) else a v.

(** A clause that the solution's signs leave false has none of the variables that it gives a sign. *)
Lemma untouched V x a C : (forall v, In v V -> 0 < v) -> 0 <= dot V (row_of C) x ->
  falsifies (following V x a) C = true -> forall l, In l C -> In (Z.abs l) V -> x (Z.abs l) = 0.
Proof.
  intros Positive Dot False. rewrite falsifies_all in False.
  assert (forall v, In v V -> row_of C v * x v <= 0) as [_ Vanish]%terms_vanish.
  { intros [|v|v] I; try now apply Positive in I. apply mem_in in I. unfold row_of. simpl Z.opp.
    destruct (mem (Z.pos v) C) eqn:E; [|clear E; destruct (mem (Z.neg v) C) eqn:E; [|easy]];
      apply mem_in, False in E; unfold value, following in E; rewrite I in E;
      destruct (Z.eqb_spec (x (Z.pos v)) 0), (Z.ltb_spec 0 (x (Z.pos v))); easy || lia. }
  intros l I%mem_in J%(Vanish Dot). unfold row_of in J.
  destruct l; simpl Z.abs in *; simpl Z.opp in *; rewrite I in J; try destruct (mem (Z.pos _) C); lia.
Qed.

Lemma following_other V x a l : (In (Z.abs l) V -> x (Z.abs l) = 0) -> value (following V x a) l = value a l.
Proof.
  rewrite <- mem_in. destruct l as [|v|v]; auto; unfold value, following; simpl Z.abs;
    destruct (mem (Z.pos v) V); auto; now intros ->.
Qed.

Theorem tarsi P R V : Unsat (P ++ R) -> Minimal (P ++ R) -> NoDup V -> V <> [] ->
  (forall v, In v V -> 0 < v /\ In v (map Z.abs (concat R)) /\ degree v P = O /\ degree (- v) P = O) ->
  (length V < length R)%nat.
Proof.
  intros U M D ? Own. apply Nat.nle_gt. intro.
  destruct (weak_solution V (map row_of R) D) as (x & (v & IV & X) & Solves).
  { rewrite map_length. split; auto. destruct V as [|v ?]; [easy|].
    destruct (Own v) as (_ & ? & _), R; simpl; auto with arith. easy. }
  destruct (Own v IV) as (_ & (l & <- & (C & IC & Il)%in_concat)%in_map_iff & _).
  destruct (M C) as (a & FC & One); [auto with datatypes|].
  destruct (proj1 (count_positive _ _) (U (following V x a))) as (E & IE & FE).
  assert (forall l, In l E -> In (Z.abs l) V -> x (Z.abs l) = 0) as Untouched.
  { apply in_app_or in IE as [IE|]; [|apply (untouched V x a); auto using in_map; apply Own].
    intros y ? (_ & _ & Z & Z')%Own. rewrite degree_zero in Z, Z'.
    destruct y; [destruct (Z E)|destruct (Z E)|destruct (Z' E)]; auto. }
  rewrite (falsifies_ext _ a) in FE by auto using following_other.
  eapply Nat.le_trans in One; [|apply (sum_two _ C E); auto with datatypes; intros <-; auto].
  simpl in One. rewrite FC, FE in One. lia.
Qed.

Local Close Scope Z_scope.

(** Literals of the rest [R], all of different variables above [n]. *)
Definition Fresh (n : Z) (R : formula) (V : list Z) :=
  NoDup (map Z.abs V) /\ forall l, In l V -> (n < Z.abs l)%Z /\ 1 <= degree l R.

Lemma few_fresh n P R V : Unsat (P ++ R) -> Minimal (P ++ R) -> (0 <= n)%Z -> Within n P -> Fresh n R V ->
  length V <= length R - 1.
Proof.
  intros U M ? W [D Each]. destruct V as [|first V]; [simpl; lia|].
  enough (length (map Z.abs (first :: V)) < length R) by (rewrite map_length in *; lia).
  apply (tarsi P); try easy. intros ? (l & <- & [? I%degree_positive%in_concat]%Each)%in_map_iff.
  repeat split; [lia|now apply in_map|..]; apply degree_zero; intros C IC ?%(W C _ IC); lia.
Qed.

Lemma places k F : (forall C, In C F -> length C <= k) -> sum (@length Z) F + holes k F = length F * k.
Proof. intro H. unfold holes. rewrite <- sum_add, <- sum_const. apply sum_eq. intros C ?%H. lia. Qed.

(** There are fewer variables than clauses, so only so many literals. *)
Lemma few_literals k most F : Unsat F -> Minimal F -> (forall C, In C F -> is_clause k C) ->
  (forall l, degree l F + degree (- l) F <= most) -> sum (@length Z) F <= (length F - 1) * most.
Proof.
  intros U M K Most. set (V := nodup Z.eq_dec (map Z.abs (concat F))).
  assert (length V <= length F - 1) as <-%(Nat.mul_le_mono_r _ _ most).
  { destruct (list_eq_dec Z.eq_dec V []) as [->|]; [simpl; lia|]. enough (length V < length F) by lia.
    apply (tarsi []); auto; [apply NoDup_nodup|]. intros v I%nodup_In. repeat split; auto.
    apply in_map_iff in I as (l & <- & (C & (_ & ? & _)%K & ?)%in_concat). assert (l <> 0%Z) by congruence. lia. }
  rewrite <- sum_const. transitivity (sum (fun v => degree v F + degree (- v) F) V); [|now apply sum_le].
  rewrite sum_add. unfold degree, count. rewrite !(sum_swap _ V), <- sum_add. apply sum_le. intros C I.
  fold (count (fun v => mem v C) V) (count (fun v => mem (- v) C) V).
  rewrite !count_length, <- app_length, <- (map_length Z.abs C).
  apply NoDup_incl_length; [now apply K|]. intros ? (l & <- & J)%in_map_iff.
  assert (In (Z.abs l) V) by (apply nodup_In, in_map, in_concat; eauto).
  rewrite in_app_iff, !filter_In, !mem_in. destruct l; auto.
Qed.
