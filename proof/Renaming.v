(** Renaming and flipping variables, and reordering, change nothing that the proof looks at. *)
From Smallunsat Require Export Minimality.
Local Open Scope Z_scope.

Record Renaming (r : Z -> Z) : Prop := {
  keeps_sign : forall l, r (- l) = - r l;
  one_to_one : forall x y, r x = r y -> x = y;
  has_inverse : exists q, forall l, r (q l) = l }.

Lemma renaming_id : Renaming (fun l => l).
Proof. split; auto. now exists (fun l => l). Qed.

Lemma renaming_compose r q : Renaming r -> Renaming q -> Renaming (fun l => q (r l)).
Proof.
  intros [? ? [r' ?]] [? ? [q' ?]]. split; [congruence|auto|]. exists (fun l => r' (q' l)). congruence.
Qed.

Lemma renaming_inverse r : Renaming r -> exists q, Renaming q /\ (forall l, r (q l) = l) /\ forall l, q (r l) = l.
Proof.
  intros [S I [q Q]]. exists q. repeat split; eauto; [|congruence]. intro. apply I. now rewrite S, !Q.
Qed.

Lemma renaming_abs r x y : Renaming r -> Z.abs (r x) = Z.abs (r y) <-> Z.abs x = Z.abs y.
Proof.
  intros [S I _]. split; intro.
  - pose proof (I x y). pose proof (I x (- y)). rewrite S in *. lia.
  - assert (x = y \/ x = - y) as [->| ->] by lia; rewrite ?S; lia.
Qed.

Lemma renaming_zero r l : Renaming r -> r l = 0 <-> l = 0.
Proof. intro R. pose proof (renaming_abs r l 0 R). pose proof (keeps_sign r R 0). simpl in *. lia. Qed.

(** Exchanges two literals, and their negations. *)
Definition swap (x y : Z) : Z -> Z :=
  if (x =? 0) || (y =? 0) then fun l => l else
  let x' := - x in let y' := - y in
  fun l => if l =? x then y else if l =? x' then y' else if l =? y then x else if l =? y' then x' else l.

Ltac cases_of_swap := unfold swap; repeat (match goal with
  |- context [?x =? ?y] => lazymatch x with context [_ =? _] => fail | _ => destruct (Z.eqb_spec x y) end
  end; try lia; cbn [orb]).

Lemma swap_twice x y l : swap x y (swap x y l) = l.
Proof. cases_of_swap; lia. Qed.

Lemma renaming_swap x y : Renaming (swap x y).
Proof.
  split; [intro; cases_of_swap; lia| |exists (swap x y); apply swap_twice].
  intros a b H. now rewrite <- (swap_twice x y a), H, swap_twice.
Qed.

Lemma swap_first x y : x <> 0 -> y <> 0 -> swap x y x = y.
Proof. intros. cases_of_swap. Qed.

Lemma swap_other x y l : Z.abs l <> Z.abs x -> Z.abs l <> Z.abs y -> swap x y l = l.
Proof. intros. cases_of_swap; lia. Qed.

(** The renaming that exchanges the variables from [v] on with the listed literals, in turn. *)
Fixpoint swaps (v : Z) (literals : list Z) : Z -> Z :=
  match literals with
  | [] => fun l => l
  | x :: rest =>
      let later := swaps (v + 1) rest in
      if x =? v then later else let first := swap x v in fun l => later (first l)
  end.

Lemma renaming_swaps literals : forall v, Renaming (swaps v literals).
Proof.
  induction literals as [|x ? IH]; intro v; simpl; [apply renaming_id|].
  destruct (x =? v); auto using renaming_compose, renaming_swap.
Qed.

Fixpoint variables_after (n : Z) (amount : nat) : list Z :=
  match amount with O => [] | S fewer => n + 1 :: variables_after (n + 1) fewer end.

Lemma variables_after_in amount : forall n l, In l (variables_after n amount) <-> n < l <= n + Z.of_nat amount.
Proof. induction amount as [|? IH]; intros; cbn [variables_after In]; rewrite ?IH; lia. Qed.

Lemma variables_after_length amount : forall n, length (variables_after n amount) = amount.
Proof. induction amount; simpl; auto. Qed.

Lemma distinct_renamed r C : Renaming r -> NoDup (map Z.abs C) -> NoDup (map Z.abs (map r C)).
Proof.
  intro R. induction C; simpl; auto. rewrite !NoDup_cons_iff, map_map, !in_map_iff in *.
  setoid_rewrite (renaming_abs r); tauto.
Qed.

Lemma stays_above r n l : Renaming r -> (forall x, Z.abs x <= n -> r x = x) -> n < Z.abs l -> n < Z.abs (r l).
Proof. intros R H ?. pose proof (H (r l)). pose proof (one_to_one r R (r l) l). lia. Qed.

(** Literals of variables above [n] may as well be the next variables. *)
Lemma rename_fresh amount : forall n C, length C = amount -> 0 <= n ->
  NoDup (map Z.abs C) -> (forall l, In l C -> n < Z.abs l) ->
  exists r, Renaming r /\ (forall l, Z.abs l <= n -> r l = l) /\ map r C = variables_after n amount.
Proof.
  induction amount as [|amount IH]; intros n [|x C] L ? D High; try easy.
  { exists (fun l => l). auto using renaming_id. }
  injection L as L.
  pose proof (High x (or_introl eq_refl)). pose proof (renaming_swap x (n + 1)) as R.
  assert (forall l, Z.abs l <= n -> swap x (n + 1) l = l) as Low by (intros; apply swap_other; lia).
  apply (distinct_renamed _ _ R) in D. simpl in D. rewrite swap_first, NoDup_cons_iff in D by lia.
  destruct (IH (n + 1) (map (swap x (n + 1)) C)) as (q & Q & Fixed & E); [now rewrite map_length|lia|easy| |].
  - intros l I. assert (Z.abs l <> Z.abs (n + 1)) by (intros E; apply (proj1 D); rewrite <- E; now apply in_map).
    apply in_map_iff in I as (y & <- & I). pose proof (stays_above _ n y R Low (High y (or_intror I))). lia.
  - exists (fun l => q (swap x (n + 1) l)). split; [now apply renaming_compose|]. split.
    + intros. rewrite Low, Fixed; lia.
    + simpl. now rewrite swap_first, Fixed, <- E, map_map by lia.
Qed.

Local Close Scope Z_scope.

(** * Copies *)

Definition rename (r : Z -> Z) : formula -> formula := map (map r).
Definition Image (r : Z -> Z) (C D : clause) := Permutation (map r C) D.
Definition Copy (r : Z -> Z) (F G : formula) := exists H, Forall2 (Image r) F H /\ Permutation H G.

Lemma copy_map r f F G : (forall C, In C F -> Image r C (f C)) -> Permutation (map f F) G -> Copy r F G.
Proof. intros H P. exists (map f F). split; auto. clear P. induction F; simpl in *; auto. Qed.

Lemma copy_rename r F : Copy r F (rename r F).
Proof. now apply (copy_map r (map r)); unfold Image. Qed.

Lemma copy_perm F G : Permutation F G -> Copy (fun l => l) F G.
Proof. intro. apply (copy_map _ (fun C => C)); unfold Image; intros; now rewrite map_id. Qed.

Lemma copy_app r A A' R R' : Copy r A A' -> Copy r R R' -> Copy r (A ++ R) (A' ++ R').
Proof. intros (H & ? & ?) (K & ? & ?). exists (H ++ K). auto using Forall2_app, Permutation_app. Qed.

Lemma copy_in r F G D : Copy r F G -> In D G -> exists C, In C F /\ Image r C D.
Proof.
  intros (H & A & <-). induction A as [|C ? ? ? ? ? IH]; simpl; [easy|].
  intros [<-|(? & ? & ?)%IH]; eauto.
Qed.

Lemma image_length r C D : Image r C D -> length D = length C.
Proof. unfold Image. intros <-. apply map_length. Qed.

Lemma image_mem r C D l : Renaming r -> Image r C D -> mem (r l) D = mem l C.
Proof.
  unfold Image. intros R P. apply eq_true_iff_eq. rewrite !mem_in, <- P. split; [|apply in_map].
  now intros (x & ->%(one_to_one r R) & ?)%in_map_iff.
Qed.

Lemma image_falsifies r C D a b :
  (forall l, value b (r l) = value a l) -> Image r C D -> falsifies b D = falsifies a C.
Proof.
  unfold Image. intros H P. apply eq_true_iff_eq. rewrite !falsifies_all. setoid_rewrite <- P. split.
  - intros N l I. rewrite <- H. now apply N, in_map.
  - intros N ? (l & <- & ?)%in_map_iff. rewrite H. auto.
Qed.

Lemma pull_back r b : Renaming r -> exists a, forall l, value b (r l) = value a l.
Proof.
  intro R. exists (fun v => value b (r (Z.pos v))). intros [|v|v]; auto.
  - now rewrite (proj2 (renaming_zero r 0 R)).
  - change (Z.neg v) with (- Z.pos v)%Z at 1. rewrite (keeps_sign r R), value_opp; auto. now rewrite renaming_zero.
Qed.

Lemma push_forward r a : Renaming r -> exists b, forall l, value b (r l) = value a l.
Proof.
  intros (q & [b H]%(pull_back q a) & _ & Back)%renaming_inverse.
  exists b. intro. now rewrite <- H, Back.
Qed.

Section Invariants.
  Context {r : Z -> Z} {F G : formula} (R : Renaming r) (copy : Copy r F G).

  Lemma copy_sum w v : (forall C D, Image r C D -> v D = w C) -> sum v G = sum w F.
  Proof.
    intro E. destruct copy as (H & A & P). rewrite <- (sum_perm _ _ _ P). clear - A E. induction A; simpl; auto.
  Qed.

  Lemma copy_length : length G = length F.
  Proof. pose proof (copy_sum (fun _ => 1) (fun _ => 1) ltac:(easy)). rewrite !sum_const in *. lia. Qed.

  Lemma copy_holes k : holes k G = holes k F.
  Proof. apply copy_sum. now intros C D ->%image_length. Qed.

  Lemma copy_units : units G = units F.
  Proof. apply copy_sum. now intros C D ->%image_length. Qed.

  Lemma copy_degree l : degree (r l) G = degree l F.
  Proof. apply copy_sum. intros C D I. now rewrite (image_mem r C D). Qed.

  Lemma copy_opposite l : degree (- r l) G = degree (- l) F.
  Proof. rewrite <- (keeps_sign r R). apply copy_degree. Qed.

  Lemma copy_gaps k l : gaps k (r l) G = gaps k l F.
  Proof. apply copy_sum. intros C D I. now rewrite (image_mem r C D), (image_length r C D). Qed.

  Lemma copy_failures a b : (forall l, value b (r l) = value a l) -> failures b G = failures a F.
  Proof. intro H. apply copy_sum. intros C D I. now rewrite (image_falsifies r C D a b). Qed.

  Lemma all_renamed (P : Z -> Prop) : (forall l, P (r l)) -> forall l, P l.
  Proof. intros H l. destruct (has_inverse r R) as [q <-]. apply H. Qed.

  Lemma copy_top : top G = top F.
  Proof.
    apply Nat.le_antisymm; apply top_le; [refine (all_renamed _ _)|]; intro l;
      [rewrite copy_degree|rewrite <- copy_degree]; apply degree_le_top.
  Qed.

  Lemma copy_stairway k : Permutation (stairway_of k G) (stairway_of k F).
  Proof.
    apply filter_perm. destruct copy as (H & A & <-). clear - A.
    induction A as [|C D ? ? I]; simpl; auto. rewrite (image_length _ _ _ I). auto.
  Qed.

  Lemma copy_clauses k : (forall C, In C F -> is_clause k C) -> forall D, In D G -> is_clause k D.
  Proof.
    intros H D (C & (? & N & ?)%H & I)%(copy_in _ _ _ _ copy). red in I. unfold is_clause. rewrite <- I, map_length.
    repeat split; auto using distinct_renamed. now intros (x & ->%(renaming_zero r x R) & ?)%in_map_iff.
  Qed.

  Lemma copy_unsat : Unsat F -> Unsat G.
  Proof. intros U b. destruct (pull_back r b R) as [a H]. now rewrite (copy_failures a b H). Qed.

  Lemma copy_minimal : Minimal F -> Minimal G.
  Proof.
    intros M D (C & (a & ? & ?)%M & I)%(copy_in _ _ _ _ copy). destruct (push_forward r a R) as [b E].
    exists b. now rewrite (copy_failures a b E), (image_falsifies r C D a b).
  Qed.
End Invariants.

(** * Sorted copies, which can be compared *)

Section Sorting.
  Context {X : Type} (compare : X -> X -> comparison).

  Fixpoint insert (x : X) (xs : list X) : list X :=
    match xs with
    | y :: rest => match compare x y with Gt => y :: insert x rest | _ => x :: xs end
    | [] => [x]
    end.

  Definition sort := fold_right insert [].

  Lemma sort_perm xs : Permutation xs (sort xs).
  Proof.
    induction xs as [|x xs IH]; simpl; auto. rewrite IH at 1. clear.
    induction (sort xs) as [|y ys IH]; simpl; auto. destruct (compare x y); auto. rewrite <- IH. constructor.
  Qed.

  Fixpoint compare_lists (xs ys : list X) : comparison :=
    match xs, ys with
    | [], [] => Eq
    | [], _ => Lt
    | _, [] => Gt
    | x :: xs, y :: ys => match compare x y with Eq => compare_lists xs ys | order => order end
    end.
End Sorting.

(** The order is 1, -1, 2, -2, and so on. *)
Definition compare_literals (x y : Z) : comparison :=
  match Z.compare (Z.abs x) (Z.abs y) with Eq => Z.compare y x | order => order end.

Definition sorted_copy (r : Z -> Z) (F : formula) : formula :=
  sort (compare_lists compare_literals) (map (fun C => sort compare_literals (map r C)) F).

Lemma copy_sorted r F : Copy r F (sorted_copy r F).
Proof. eapply copy_map; [|apply sort_perm]. intros. apply sort_perm. Qed.
