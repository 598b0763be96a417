(** Renamed and sorted copies of a formula of words, which can be compared. *)
From Smallunsat Require Export Words.

(** Exchanges two literals, and their negations. Each is given with its negation. *)
Definition exchange (x not_x y not_y C : word) : word :=
  let carry from to := if meets from C then to else nothing in
  union (minus C (union (union x not_x) (union y not_y)))
        (union (union (carry x y) (carry not_x not_y)) (union (carry y x) (carry not_y not_x))).

Definition is_literal (a : word) : bool := (lowest a =? a)%uint63 && negb (is_empty (negated a)).

(** Any list of exchanges is a renaming, as those that are not of two literals are left out. *)
Definition exchanges : Type := list (word * word).

Definition renamed_by (all : exchanges) (clauses : list word) : list word :=
  fold_left (fun clauses '(x, y) =>
      if is_literal x && is_literal y then
        let not_x := negated x in let not_y := negated y in let touched := union (union x not_x) (union y not_y) in
        map (fun C => if meets C touched then exchange x not_x y not_y C else C) clauses
      else clauses) all clauses.

Fixpoint with_word (C : word) (clauses : list word) : list word :=
  match clauses with D :: rest => if (C <=? D)%uint63 then C :: clauses else D :: with_word C rest | [] => [C] end.
Definition sorted_words (clauses : list word) : list word := fold_right with_word [] clauses.

Definition equal_words : list word -> list word -> bool := equal_lists Uint63.eqb.

Lemma equal_words_eq a b : equal_words a b = true -> a = b.
Proof. apply equal_lists_eq, eqb_correct. Qed.

Lemma sorted_words_perm clauses : Permutation (sorted_words clauses) clauses.
Proof.
  induction clauses as [|C clauses IH]; simpl; auto. rewrite <- IH at 2. clear.
  induction (sorted_words clauses) as [|D rest IH]; simpl; auto.
  destruct (C <=? D)%uint63; auto. rewrite IH. constructor.
Qed.

Lemma is_literal_single a : is_literal a = true -> exists l, Small l /\ a = single l.
Proof.
  intros [E%eqb_correct N%negb_true_iff]%andb_prop. destruct (is_empty a) eqn:A; [now apply eqb_correct in A; subst|].
  apply lowest_single in A as (l & R%has_range & L). apply lowest_single in N as (l' & H & _). rewrite E in L.
  exists l. split; auto. rewrite L, has_negated, has_single in H by easy. reflect. unfold Small in *. lia.
Qed.

Lemma has_exchange x y l C : Small x -> Small y ->
  let touched := union (union (single x) (single (- x))) (union (single y) (single (- y))) in
  has l (if meets C touched then exchange (single x) (single (- x)) (single y) (single (- y)) C else C) =
  has (swap x y l) C.
Proof.
  intros X Y touched. assert (Small (- x) /\ Small (- y) /\ x <> 0 /\ y <> 0)%Z as (X' & Y' & ? & ?)
    by (unfold Small in *; lia).
  assert (forall z, has z touched = ((z =? x) || (z =? - x) || ((z =? y) || (z =? - y)))%Z) as T
    by (intro; unfold touched; now rewrite !has_union, !has_single by auto).
  destruct (meets C touched) eqn:E.
  - assert (forall (b : bool) a, has l (if b then a else nothing) = has l a && b) as Carry
      by (intros [] a; now rewrite ?has_nothing, ?andb_true_r, ?andb_false_r).
    unfold exchange. fold touched. rewrite !has_union, has_minus, T, !Carry, !meets_single, !has_single by auto.
    clear - H H0. cases_of_swap; cbn [andb orb negb]; rewrite ?andb_false_r, ?andb_true_r, ?orb_false_r; auto.
    all: assert (y = x \/ y = - x)%Z as [->| ->] by lia; try lia; now rewrite ?Z.opp_involutive, ?orb_diag.
  - assert (forall z, Z.abs z = Z.abs x \/ Z.abs z = Z.abs y -> has z C = false) as N.
    { intros z ?. destruct (has z C) eqn:?; auto. rewrite <- E. symmetry. apply meets_iff. exists z.
      rewrite T, !orb_true_iff, !Z.eqb_eq. split; [easy|lia]. }
    clear - N. cases_of_swap; auto; now rewrite !N by lia.
Qed.

Lemma image_literals r C D : Renaming r -> (forall l, has (r l) D = has l C) -> Image r (literals C) (literals D).
Proof.
  intros R H. apply NoDup_Permutation; auto using literals_distinct.
  - apply FinFun.Injective_map_NoDup; [exact (one_to_one r R)|apply literals_distinct].
  - refine (all_renamed R _ _). intro l. rewrite in_literals, H, <- in_literals. split; [|apply in_map].
    now intros (l' & ->%(one_to_one r R) & ?)%in_map_iff.
Qed.

(** Exchanges rename each word by itself. *)
Lemma exchanges_rename all : exists r f, Renaming r /\ (forall clauses, renamed_by all clauses = map f clauses) /\
  forall C, Image r (literals C) (literals (f C)).
Proof.
  enough (exists r f, Renaming r /\ (forall clauses, renamed_by all clauses = map f clauses) /\
    forall C l, has (r l) (f C) = has l C) as (r & f & ? & ? & ?) by (exists r, f; auto using image_literals).
  unfold renamed_by. induction all as [|[a b] all (r & f & R & E & H)]; cbn [fold_left].
  { exists (fun l => l), (fun C => C). auto using renaming_id, map_id. }
  destruct (is_literal a && is_literal b) eqn:L; [|now exists r, f].
  apply andb_prop in L as [(x & X & ->)%is_literal_single (y & Y & ->)%is_literal_single].
  rewrite !negated_single by easy. exists (fun l => r (swap x y l)). eexists. split; [|split].
  - auto using renaming_compose, renaming_swap.
  - intro. rewrite E. apply map_map.
  - intros C l. cbv beta. now rewrite H, has_exchange, swap_twice.
Qed.

Definition copy_by (all : exchanges) (clauses : list word) := sorted_words (renamed_by all clauses).

Lemma copy_by_alike all clauses : Alike (formula_of clauses) (formula_of (copy_by all clauses)).
Proof.
  destruct (exchanges_rename all) as (r & f & R & E & H). exists r. split; auto.
  exists (formula_of (map f clauses)). split.
  - induction clauses; constructor; auto.
  - apply Permutation_map. unfold copy_by. now rewrite sorted_words_perm, E.
Qed.
