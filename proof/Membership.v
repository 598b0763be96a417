(** A test for [in_family], fast enough for thousands of clauses. *)
From Smallunsat Require Export Counting.

(** A table with integers as keys. *)
Inductive trie (X : Type) := Bare | Twig (entry : option X) (even odd : trie X).
Arguments Bare {X}.
Arguments Twig {X}.

Section Tries.
  Context {X : Type}.

  Fixpoint at_path (p : positive) (t : trie X) : option X :=
    match t with
    | Bare => None
    | Twig entry even odd => match p with xH => entry | xO p => at_path p even | xI p => at_path p odd end
    end.

  Fixpoint with_path (p : positive) (x : X) (t : trie X) : trie X :=
    let '(entry, even, odd) :=
      match t with Bare => (None, Bare, Bare) | Twig entry even odd => (entry, even, odd) end in
    match p with
    | xH => Twig (Some x) even odd
    | xO p => Twig entry (with_path p x even) odd
    | xI p => Twig entry even (with_path p x odd)
    end.

  Definition path_to (key : Z) : positive := match key with Z0 => xH | Zpos p => xO p | Zneg p => xI p end.
  Definition fetch (key : Z) := at_path (path_to key).
  Definition stow (key : Z) := with_path (path_to key).

  Lemma at_bare p : at_path p Bare = None.
  Proof. now destruct p. Qed.

  Lemma fetch_stow key other x t : fetch key (stow other x t) = if (other =? key)%Z then Some x else fetch key t.
  Proof.
    unfold fetch, stow. replace (other =? key)%Z with (path_to other =? path_to key)%positive
      by now destruct other, key.
    generalize (path_to other) (path_to key). intro p. revert t.
    induction p; intros [] []; simpl; rewrite ?IHp, ?at_bare; auto.
  Qed.
End Tries.

Definition tallied (l : Z) (t : trie nat) : nat := match fetch l t with Some n => n | None => 0 end.
Definition tally_of : list Z -> trie nat := fold_right (fun l t => stow l (S (tallied l t)) t) Bare.

Lemma tally_counts l F : tallied l (tally_of (concat F)) = occurrences l F.
Proof.
  unfold occurrences. induction (concat F) as [|x xs IH]; unfold tallied; [now destruct l|].
  simpl. rewrite fetch_stow, <- IH. destruct (Z.eqb_spec x l), (Z.eq_dec x l); now subst.
Qed.

Definition fits_bound (bound : option nat) (x : nat) : bool := match bound with Some n => x <=? n | None => true end.

Definition fits_bounds (b : bounds) (x y : nat) : bool :=
  match b with
  | Total s => fits_bound s (x + y)
  | Signed p q => fits_bound p x && fits_bound q y || fits_bound q x && fits_bound p y
  end.

Lemma fits_bound_iff bound x : fits_bound bound x = true <-> within bound x.
Proof. destruct bound; [apply Nat.leb_le|easy]. Qed.

Lemma fits_bounds_iff b x y : fits_bounds b x y = true <-> allows b x y.
Proof. destruct b; simpl; now rewrite ?orb_true_iff, ?andb_true_iff, !fits_bound_iff. Qed.

Lemma absent_or_in l F : occurrences l F = 0 \/ In l (concat F).
Proof. destruct (in_dec Z.eq_dec l (concat F)); auto. left. now apply count_occ_not_In. Qed.

Definition has_degrees (b : bounds) (F : formula) : bool :=
  let t := tally_of (concat F) in forallb (fun l => fits_bounds b (tallied l t) (tallied (- l) t)) (concat F).

Lemma degrees_sound b F l : has_degrees b F = true -> allows b (occurrences l F) (occurrences (- l) F).
Proof.
  unfold has_degrees. rewrite forallb_forall. setoid_rewrite fits_bounds_iff. intro All.
  destruct (absent_or_in l F) as [E|H%All]; [|now rewrite !tally_counts in H].
  destruct (absent_or_in (- l) F) as [E'|H%All].
  - rewrite E, E'. destruct b as [[]|[] []]; simpl; lia.
  - rewrite !tally_counts, Z.opp_involutive in H. destruct b; simpl in *; [now rewrite Nat.add_comm|tauto].
Qed.

Fixpoint has_no_repeat (xs : list Z) : bool :=
  match xs with [] => true | x :: rest => negb (mem x rest) && has_no_repeat rest end.

Lemma no_repeat_sound xs : has_no_repeat xs = true -> NoDup xs.
Proof. induction xs; simpl; constructor; reflect; auto. now apply mem_out. Qed.

Definition is_proper (k : nat) (C : clause) : bool :=
  (length C <=? k) && negb (mem 0%Z C) && has_no_repeat (map Z.abs C).

Definition has_same_steps (xs ys : list nat) : bool :=
  forallb (fun x => count_occ Nat.eq_dec xs x =? count_occ Nat.eq_dec ys x) (xs ++ ys).

Lemma same_steps_sound xs ys : has_same_steps xs ys = true -> Permutation xs ys.
Proof.
  unfold has_same_steps. rewrite forallb_forall. intro All. apply (Permutation_count_occ Nat.eq_dec). intro x.
  destruct (in_dec Nat.eq_dec x (xs ++ ys)) as [?%All%Nat.eqb_eq|N%(count_occ_not_In Nat.eq_dec)]; auto.
  rewrite count_occ_app in N. lia.
Qed.

Definition has_no_pair_twice (F : formula) : bool :=
  forallb (fun v =>
      let own := filter (has_variable v) F in
      forallb (fun l => (v =? Z.abs l)%Z || (length (filter (has_variable (Z.abs l)) own) <=? 1)) (concat own))
    (nodup Z.eq_dec (map Z.abs (concat F))).

Lemma no_pair_twice_sound F : has_no_pair_twice F = true -> is_linear F.
Proof.
  unfold has_no_pair_twice. rewrite forallb_forall. intros All v w Other.
  replace (filter _ F) with (filter (has_variable w) (filter (has_variable v) F))
    by (clear; induction F as [|C F IH]; simpl; [|destruct (has_variable v C); simpl; rewrite IH]; auto).
  destruct (filter (has_variable w) _) as [|C rest] eqn:E; [auto|].
  assert (In C (C :: rest)) as I by now left. rewrite <- E in *.
  apply filter_In in I as [Own (l & ? & <-%Z.eqb_eq)%existsb_exists].
  pose proof Own as [? (x & ? & <-%Z.eqb_eq)%existsb_exists]%filter_In.
  specialize (All (Z.abs x)). cbv zeta in All. rewrite nodup_In, forallb_forall in All.
  edestruct orb_prop as [?%Z.eqb_eq|?%Nat.leb_le]; [apply All with (x := l)|easy..]; [apply in_map|];
    apply in_concat; eauto.
Qed.

Definition has_sides (b : bounds) (F : formula) : bool :=
  let t := tally_of (concat F) in
  let is_bounded p sign := forallb (fun l => negb (Z.sgn l =? sign)%Z || fits_bound p (tallied l t)) (concat F) in
  let has_signs p q := is_bounded p 1%Z && is_bounded q (-1)%Z in
  forallb (fun C => forallb (fun l => forallb (fun l' => Z.sgn l =? Z.sgn l')%Z C) C) F &&
  match b with Total _ => true | Signed p q => has_signs p q || has_signs q p end.

Lemma sides_sound b F : has_sides b F = true -> is_monotone b F.
Proof.
  intros [Signs Bounded]%andb_prop. split.
  - intros C l l' I L L'. rewrite forallb_forall in Signs. apply Signs in I. rewrite forallb_forall in I.
    apply I in L. rewrite forallb_forall in L. now apply Z.eqb_eq, L.
  - destruct b as [|p q]; auto. apply orb_prop in Bounded as [Both|Both]; [left|right].
    all: apply andb_prop in Both as [Positive Negative]; split; [rename Positive into All|rename Negative into All].
    all: intro v; rewrite forallb_forall in All; match goal with |- within ?bound (occurrences ?l _) =>
        destruct (absent_or_in l F) as [->|H%All]; [destruct bound; simpl; lia|] end;
      rewrite tally_counts in H; now apply fits_bound_iff.
Qed.

Definition is_in_family (c : claim) (F : formula) : bool :=
  forallb (is_proper (width c)) F && has_same_steps (stairway_of (width c) F) (stairway c) &&
  has_degrees (family c) F && (if linear c then has_no_pair_twice F else true) &&
  (if monotone c then has_sides (family c) F else true).

Lemma in_family_sound c F : is_in_family c F = true -> in_family c F.
Proof.
  intros [[[[Proper ?]%andb_prop ?]%andb_prop Linear]%andb_prop Sides]%andb_prop. split; [|split; [|split; [|split]]].
  - rewrite forallb_forall in Proper. intros C I%Proper. unfold is_proper in I. reflect.
    repeat split; [easy|now apply mem_out|now apply no_repeat_sound].
  - now apply same_steps_sound.
  - intro. now apply degrees_sound.
  - intro E. rewrite E in Linear. now apply no_pair_twice_sound.
  - intro E. rewrite E in Sides. now apply sides_sound.
Qed.
