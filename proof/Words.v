(** Sets of literals as machine words. Variable [v] is bit [2v - 2], and its negation bit [2v - 1]. *)
From Coq Require Export Uint63.
From Smallunsat Require Export Shapes.

Notation word := Uint63.int.

Local Open Scope uint63_scope.

Definition inter (a b : word) := a land b.
Definition union (a b : word) := a lor b.
Definition minus (a b : word) := a lxor (a land b).
Definition is_empty (a : word) := a =? 0.
Definition meets (a b : word) := negb (a land b =? 0).
Definition subset (a b : word) := a land b =? a.
Definition nothing : word := 0.

(** Of the variables 1 to 31. *)
Definition positives : word := 0x1555555555555555.
Definition negated (a : word) := ((a land positives) << 1) lor ((a >> 1) land positives).
Definition both_signs (a : word) := a lor negated a.

Definition lowest (a : word) := a land (0 - a).

Definition ones_of_16 (a : word) :=
  let a := a - ((a >> 1) land 0x5555) in
  let a := (a land 0x3333) + ((a >> 2) land 0x3333) in
  let a := (a + (a >> 4)) land 0x0f0f in
  (a + (a >> 8)) land 31.

(** The number of bits that are set. *)
Definition ones (a : word) :=
  if a >> 16 =? 0 then ones_of_16 a else
  ones_of_16 (a land 0xffff) + ones_of_16 ((a >> 16) land 0xffff) +
  (if a >> 32 =? 0 then 0 else ones_of_16 ((a >> 32) land 0xffff) + ones_of_16 (a >> 48)).

Fixpoint word_of (n : nat) : word := match n with O => 0 | S n => word_of n + 1 end.

Fixpoint singles_from (fuel : nat) (a : word) : list word :=
  match fuel with S fuel => if a =? 0 then [] else let l := lowest a in l :: singles_from fuel (a lxor l) | O => [] end.
Definition all_bits := 63%nat.
Definition singles := singles_from all_bits.

Fixpoint length_from (fuel : nat) (a : word) : nat :=
  match fuel with S fuel => if a =? 0 then O else S (length_from fuel (a lxor lowest a)) | O => O end.
Definition length_of := length_from all_bits.

(** The positive literal of the variable after the first [n]. *)
Definition next_variable (n : nat) : word := 1 << (word_of n * 2).
(** Both literals of each of the first [n] variables. *)
Definition first_variables (n : nat) : word := next_variable n - 1.

(** Only for heuristics, and to share out work. *)
Definition scramble (a : word) :=
  let a := (a lxor (a >> 31)) * 0x1e3779b97f4a7c15 + 0x2545f4914f6cdd1d in a lxor (a >> 29).
Definition hash (clauses : list word) := fold_left (fun sum C => sum + scramble C) clauses 0.

Definition union_of (clauses : list word) := fold_left union clauses 0.

Local Close Scope uint63_scope.

(** * Their meaning. The last bit is the literal 32, which has no negation. *)

Definition position (l : Z) : Z := if (0 <? l)%Z then 2 * l - 2 else - 2 * l - 1.
Definition has (l : Z) (a : word) : bool := Z.testbit (to_Z a) (position l).
Definition single (l : Z) : word := of_Z (2 ^ position l).
Definition Small (l : Z) := (1 <= Z.abs l <= 31)%Z.

Definition all_literals : list Z := flat_map (fun v => [v; - v]%Z) (variables_after 0 31) ++ [32%Z].
Definition literals (a : word) : clause := filter (fun l => has l a) all_literals.
Definition formula_of : list word -> formula := map literals.
Definition mask_of (C : clause) : word := fold_right (fun l => union (single l)) nothing C.

Local Open Scope Z_scope.

Lemma position_cases l : 0 < l /\ position l = 2 * l - 2 \/ l <= 0 /\ position l = - 2 * l - 1.
Proof. unfold position. destruct (Z.ltb_spec 0 l); auto. Qed.

Lemma position_onto i : 0 <= i -> exists l, position l = i.
Proof.
  intro. destruct (Z.Even_or_Odd i) as [[h ?]|[h ?]];
    [exists (h + 1); pose proof (position_cases (h + 1))|exists (- h - 1); pose proof (position_cases (- h - 1))]; lia.
Qed.

Lemma word_size : wB = 2 ^ 63.
Proof. reflexivity. Qed.

Lemma testbit_wrapped z i : Z.testbit (z mod wB) i = (i <? 63) && Z.testbit z i.
Proof. rewrite word_size. now apply Z.testbit_mod_pow2. Qed.

Lemma testbit_range a i : Z.testbit (to_Z a) i = true -> 0 <= i < 63.
Proof.
  intro H. destruct (Z_lt_le_dec i 0); [now rewrite Z.testbit_neg_r in H|].
  rewrite <- (of_to_Z a), of_Z_spec, testbit_wrapped in H. reflect. lia.
Qed.

Lemma has_range l a : has l a = true -> Small l \/ l = 32.
Proof. intros ?%testbit_range. pose proof (position_cases l). unfold Small. lia. Qed.

Lemma has_nonzero l a : has l a = true -> l <> 0.
Proof. now intros H ->. Qed.

Lemma has_ext a b : (forall l, has l a = has l b) -> a = b.
Proof. intro H. apply to_Z_inj, Z.bits_inj'. intros i [l <-]%position_onto. apply H. Qed.

Lemma has_nothing l : has l nothing = false.
Proof. apply Z.testbit_0_l. Qed.

Lemma has_inter l a b : has l (inter a b) = has l a && has l b.
Proof. unfold has, inter. now rewrite land_spec', Z.land_spec. Qed.

Lemma has_union l a b : has l (union a b) = has l a || has l b.
Proof. unfold has, union. now rewrite lor_spec', Z.lor_spec. Qed.

Lemma has_lxor l a b : has l (a lxor b)%uint63 = xorb (has l a) (has l b).
Proof. unfold has. now rewrite lxor_spec', Z.lxor_spec. Qed.

Lemma has_minus l a b : has l (minus a b) = has l a && negb (has l b).
Proof. unfold minus. fold (inter a b). rewrite has_lxor, has_inter. now destruct (has l a), (has l b). Qed.

Lemma in_all_literals l : Small l \/ l = 32 -> In l all_literals.
Proof.
  unfold all_literals, Small. rewrite in_app_iff, in_flat_map. intros [?| ->]; [left|right; now left].
  exists (Z.abs l). rewrite variables_after_in. cbn [In]. lia.
Qed.

Lemma all_positions : map position all_literals = map Z.of_nat (seq 0 63).
Proof. reflexivity. Qed.

Lemma in_literals l a : In l (literals a) <-> has l a = true.
Proof. unfold literals. rewrite filter_In. split; [now intros [_ H]|eauto using in_all_literals, has_range]. Qed.

Lemma mem_literals l a : mem l (literals a) = has l a.
Proof. apply eq_true_iff_eq. rewrite mem_in. apply in_literals. Qed.

Lemma literals_distinct a : NoDup (literals a).
Proof.
  apply NoDup_filter, (NoDup_map_inv position). rewrite all_positions.
  apply FinFun.Injective_map_NoDup; [exact Nat2Z.inj|apply seq_NoDup].
Qed.

Lemma literals_few a : (length (literals a) <= all_bits)%nat.
Proof. unfold literals. rewrite <- count_length. apply (count_le_length _ all_literals). Qed.

Lemma has_positives l : has l positives = true <-> 0 < l <= 31.
Proof.
  rewrite <- in_literals. replace (literals positives) with (variables_after 0 31) by now vm_compute.
  apply variables_after_in.
Qed.

Lemma has_negated l a : has l (negated a) = (Z.abs l <=? 31) && has (- l) a.
Proof.
  destruct (Z.eq_dec l 0) as [->|]; [reflexivity|]. pose proof (position_cases l). pose proof (position_cases (- l)).
  change (negated a) with (union (inter a positives << 1) (inter (a >> 1) positives))%uint63.
  rewrite has_union, has_inter. unfold has at 1 2.
  rewrite lsl_spec, lsr_spec, to_Z_1, testbit_wrapped, Z.mul_pow2_bits, Z.div_pow2_bits by lia.
  apply eq_true_iff_eq. rewrite orb_true_iff, !andb_true_iff, has_positives, Z.ltb_lt, Z.leb_le.
  destruct (Z_lt_le_dec 0 l).
  - replace (position l - 1) with (position (1 - l)) by (pose proof (position_cases (1 - l)); lia).
    replace (position l + 1) with (position (- l)) by lia. fold (has (1 - l) (inter a positives)) (has (- l) a).
    rewrite has_inter, andb_true_iff, has_positives. destruct (has (- l) a); intuition lia.
  - replace (position l - 1) with (position (- l)) by lia. fold (has (- l) (inter a positives)).
    rewrite has_inter, andb_true_iff, has_positives. destruct (has (- l) a); intuition lia.
Qed.

Lemma has_both_signs l a : has l (both_signs a) = has l a || (Z.abs l <=? 31) && has (- l) a.
Proof. rewrite <- has_negated. apply has_union. Qed.

Lemma has_union_of l clauses : has l (union_of clauses) = existsb (has l) clauses.
Proof.
  unfold union_of. fold nothing. rewrite <- (orb_false_l (existsb _ _)), <- (has_nothing l). generalize nothing.
  induction clauses as [|C ? IH]; intro a; simpl; [now rewrite orb_false_r|now rewrite IH, has_union, orb_assoc].
Qed.

Lemma has_single l l' : Small l' \/ l' = 32 -> has l (single l') = (l =? l').
Proof.
  unfold Small, has, single. intro. pose proof (position_cases l). pose proof (position_cases l').
  rewrite of_Z_spec, testbit_wrapped, Z.pow2_bits_eqb by lia.
  apply eq_true_iff_eq. rewrite andb_true_iff, Z.ltb_lt, !Z.eqb_eq. lia.
Qed.

Lemma has_mask_of l C : (forall l', In l' C -> Small l') -> has l (mask_of C) = mem l C.
Proof.
  induction C as [|l' C IH]; simpl; intro; [apply has_nothing|].
  now rewrite has_union, has_single, IH, Z.eqb_sym by auto.
Qed.

Lemma literals_mask_of C : NoDup C -> (forall l, In l C -> Small l) -> Permutation (literals (mask_of C)) C.
Proof.
  intros. apply NoDup_Permutation; auto using literals_distinct. intro. now rewrite in_literals, has_mask_of, mem_in.
Qed.

Lemma negated_single l : Small l -> negated (single l) = single (- l).
Proof.
  intro H. apply has_ext. intro l'. rewrite has_negated, !has_single by (unfold Small in *; lia).
  apply eq_true_iff_eq. rewrite andb_true_iff, Z.leb_le, !Z.eqb_eq. red in H. lia.
Qed.

Lemma word_of_wrapped n : to_Z (word_of n) = Z.of_nat n mod wB.
Proof.
  induction n as [|n IH]; [reflexivity|]. cbn [word_of]. now rewrite add_spec, IH, Zplus_mod_idemp_l, Nat2Z.inj_succ.
Qed.

Lemma word_of_value n : (n <= 1000)%nat -> to_Z (word_of n) = Z.of_nat n.
Proof. intro. rewrite word_of_wrapped, word_size. apply Z.mod_small. lia. Qed.

Lemma next_variable_power n : (n <= 31)%nat -> next_variable n = of_Z (2 ^ (Z.of_nat n * 2)).
Proof.
  intro. apply to_Z_inj. unfold next_variable. rewrite lsl_spec, mul_spec, word_of_value, of_Z_spec by lia.
  change (to_Z 2) with 2. now rewrite to_Z_1, Z.mul_1_l, (Z.mod_small (_ * 2)) by (rewrite word_size; lia).
Qed.

Lemma has_first_variables l n : (n <= 31)%nat -> has l (first_variables n) = true <-> 1 <= Z.abs l <= Z.of_nat n.
Proof.
  intro. unfold has, first_variables. rewrite next_variable_power, sub_spec, of_Z_spec, Zminus_mod_idemp_l by easy.
  rewrite to_Z_1, Z.sub_1_r, <- Z.ones_equiv, testbit_wrapped, Z.testbit_ones by lia.
  rewrite !andb_true_iff, !Z.ltb_lt, Z.leb_le. pose proof (position_cases l). lia.
Qed.

Lemma next_variable_single n : (n < 31)%nat -> next_variable n = single (Z.of_nat (S n)).
Proof.
  intro. rewrite next_variable_power by lia. pose proof (position_cases (Z.of_nat (S n))).
  unfold single. do 2 f_equal. lia.
Qed.

Lemma is_empty_iff a : is_empty a = true <-> forall l, has l a = false.
Proof.
  unfold is_empty. rewrite Uint63.eqb_spec. split; [intros ->; apply has_nothing|].
  intro H. apply has_ext. intro. rewrite H. symmetry. apply has_nothing.
Qed.

(** Negation flips all bits above the lowest that is set. *)
Lemma lowest_position a : is_empty a = false ->
  exists l, has l a = true /\ lowest a = single l /\ forall l', position l' < position l -> has l' a = false.
Proof.
  intro N. destruct (tail0_spec a) as (y & _ & E).
  { pose proof (to_Z_bounded a). unfold is_empty in N.
    destruct (eqbP a 0) as [|D]; [easy|rewrite to_Z_0 in D; lia]. }
  destruct (to_Z_bounded (tail0 a)) as [P _]. destruct (position_onto _ P) as [l L]. rewrite <- L in E, P. exists l.
  assert (forall l', has l' a = Z.testbit (2 * y + 1) (position l' - position l)) as Bits
    by (intro; unfold has; now rewrite E, Z.mul_pow2_bits).
  assert (has l a = true) as H by (rewrite Bits, Z.sub_diag; apply Z.testbit_odd_0).
  split; [easy|split]; [|intros; rewrite Bits; apply Z.testbit_neg_r; lia].
  apply has_ext. intro l'. rewrite has_single by eauto using has_range. unfold lowest. fold (inter a (0 - a)).
  rewrite has_inter, Bits. unfold has. rewrite sub_spec, testbit_wrapped, to_Z_0, E.
  replace (0 - _) with ((2 * Z.lnot y + 1) * 2 ^ position l) by (unfold Z.lnot, Z.pred; ring).
  rewrite Z.mul_pow2_bits by easy. destruct (Z.eqb_spec l' l) as [->|].
  - rewrite Z.sub_diag, !Z.testbit_odd_0, andb_true_r. apply Z.ltb_lt, (testbit_range a), H.
  - destruct (Z_lt_le_dec (position l') (position l)); [now rewrite Z.testbit_neg_r by lia|].
    assert (position l' <> position l) by (pose proof (position_cases l); pose proof (position_cases l'); lia).
    rewrite <- (Z.succ_pred (position l' - _)), !Z.testbit_odd_succ, Z.lnot_spec by lia.
    now destruct (Z.testbit y _), (_ <? 63).
Qed.

Lemma lowest_single a : is_empty a = false -> exists l, has l a = true /\ lowest a = single l.
Proof. intros (l & ? & ? & _)%lowest_position. eauto. Qed.

Lemma meets_iff a b : meets a b = true <-> exists l, has l a = true /\ has l b = true.
Proof.
  change (meets a b) with (negb (is_empty (inter a b))). rewrite negb_true_iff. split.
  - intros (l & H & _)%lowest_single. exists l. now rewrite <- andb_true_iff, <- has_inter.
  - intros (l & A & B). apply not_true_iff_false. rewrite is_empty_iff. intro H. specialize (H l).
    now rewrite has_inter, A, B in H.
Qed.

Lemma meets_single l a : Small l -> meets (single l) a = has l a.
Proof.
  intro. apply eq_true_iff_eq. rewrite meets_iff.
  split; [intros (l' & E & ?)|exists l]; rewrite has_single in * by auto.
  - now apply Z.eqb_eq in E as <-.
  - now rewrite Z.eqb_refl.
Qed.

Lemma subset_iff a b : subset a b = true <-> forall l, has l a = true -> has l b = true.
Proof.
  unfold subset. fold (inter a b). rewrite Uint63.eqb_spec. split.
  - intros <- l. now rewrite has_inter, andb_true_iff.
  - intro H. apply has_ext. intro l. rewrite has_inter. specialize (H l). destruct (has l a); auto.
Qed.

Lemma literals_lowest a :
  if is_empty a then literals a = []
  else exists l, lowest a = single l /\ literals a = l :: literals (a lxor lowest a)%uint63.
Proof.
  destruct (is_empty a) eqn:E; [now apply eqb_correct in E as ->|].
  apply lowest_position in E as (l & H & -> & Least). exists l. split; [easy|]. pose proof (has_range _ _ H) as R.
  unfold literals. generalize all_positions (in_all_literals l R). generalize 63%nat as n, all_literals as ys.
  intros n ys. generalize 0%nat as from. revert n.
  induction ys as [|y ys IH]; intros [|n] from; [intros _ []|intros _ []|discriminate|].
  cbn [map seq filter]. intros [= Y Ys] I.
  assert (forall l', In l' ys -> position y < position l') as Later.
  { intros l' J%(in_map position). rewrite Ys in J. apply in_map_iff in J as (i & <- & ?%in_seq). lia. }
  rewrite has_lxor, has_single by easy. destruct (Z.eqb_spec y l) as [->|].
  - rewrite H. cbn [xorb]. f_equal. apply filter_ext_in. intros l' ?%Later. rewrite has_lxor, has_single by easy.
    destruct (Z.eqb_spec l' l) as [->|]; [lia|now rewrite xorb_false_r].
  - destruct I; [easy|]. rewrite Least by auto. now apply (IH n (S from)).
Qed.

Lemma singles_literals a : singles a = map single (literals a).
Proof.
  unfold singles. generalize (literals_few a). revert a. induction all_bits as [|fuel IH]; intro a.
  - destruct (literals a); easy.
  - cbn [singles_from]. fold (is_empty a). generalize (literals_lowest a).
    destruct (is_empty a); [now intros ->|intros (l & E & ->) L%le_S_n]. cbn [map]. now rewrite (IH _ L), E.
Qed.

Lemma length_of_literals a : length_of a = length (literals a).
Proof.
  rewrite <- (map_length single), <- singles_literals. unfold length_of, singles. revert a.
  induction all_bits; intro a; simpl; [easy|]. destruct (a =? 0)%uint63; simpl; auto.
Qed.

Lemma hash_perm clauses clauses' : Permutation clauses clauses' -> hash clauses = hash clauses'.
Proof.
  intro P. unfold hash. generalize 0%uint63. induction P; intro; cbn [fold_left]; auto; [|congruence].
  now rewrite <- !add_assoc, (add_comm (scramble y)).
Qed.

(** * Counting bits. The formula for 16 bits is tried on all values. *)

Fixpoint holds_below (bits : nat) (p : word -> bool) : bool :=
  match bits with
  | O => p 0
  | S bits => holds_below bits (fun a => p (a << 1 + 0)) && holds_below bits (fun a => p (a << 1 + 1))
  end%uint63.

Lemma holds_below_all bits : forall p a, holds_below bits p = true -> to_Z a < 2 ^ Z.of_nat bits -> p a = true.
Proof.
  induction bits as [|bits IH]; intros p a H L.
  - pose proof (to_Z_bounded a). rewrite (to_Z_inj a 0); [easy|]. rewrite to_Z_0. lia.
  - apply andb_prop in H as [A B]. rewrite Nat2Z.inj_succ, Z.pow_succ_r in L by lia.
    assert (to_Z (a >> 1) < 2 ^ Z.of_nat bits) by (rewrite lsr_spec; now apply Z.div_lt_upper_bound).
    rewrite (bit_split a). destruct (bit a 0); [now apply (IH _ _ B)|now apply (IH _ _ A)].
Qed.

Lemma word_of_add n m : word_of (n + m) = (word_of n + word_of m)%uint63.
Proof. apply to_Z_inj. now rewrite add_spec, !word_of_wrapped, Nat2Z.inj_add, <- Zplus_mod. Qed.

Fixpoint ones_below (bits : nat) (a : word) : word :=
  match bits with O => 0 | S bits => word_of (if bit a 0 then 1 else 0) + ones_below bits (a >> 1) end%uint63.

Lemma ones_below_count p bits : forall from a,
  (forall i, (i < bits)%nat -> Z.testbit (to_Z a) (Z.of_nat i) = p (from + i)%nat) ->
  ones_below bits a = word_of (count p (seq from bits)).
Proof.
  unfold count. induction bits as [|bits IH]; intros from a H; [easy|]. cbn [ones_below seq sum].
  rewrite word_of_add, (IH (S from)), bitE, (H O : _ -> Z.testbit _ (to_Z 0) = _), Nat.add_0_r; [easy|lia|].
  intros i ?. rewrite lsr_spec, to_Z_1, Z.div_pow2_bits, Nat.add_succ_comm, <- H by lia. f_equal. lia.
Qed.

Lemma low_bits a : to_Z (a land 0xffff) = to_Z a mod 2 ^ 16.
Proof. rewrite land_spec'. now apply (Z.land_ones _ 16). Qed.

Lemma ones_of_16_count a from : (from <= 48)%nat ->
  ones_of_16 ((a >> word_of from) land 0xffff) =
  word_of (count (fun i => Z.testbit (to_Z a) (Z.of_nat i)) (seq from 16)).
Proof.
  intro. rewrite <- (ones_below_count _ _ _ ((a >> word_of from) land 0xffff)).
  - apply eqb_correct, (holds_below_all 16 (fun a => ones_of_16 a =? ones_below 16 a)%uint63).
    + vm_cast_no_check (eq_refl true).
    + rewrite low_bits. now apply Z.mod_pos_bound.
  - intros i ?. rewrite low_bits, lsr_spec, word_of_value, Z.mod_pow2_bits_low, Z.div_pow2_bits by lia. f_equal. lia.
Qed.

Lemma ones_quarters a : let quarter from := ones_of_16 ((a >> from) land 0xffff) in
  ones a = (quarter 0 + quarter 16 + (quarter 32 + quarter 48))%uint63.
Proof.
  assert (forall b, b >> 16 = 0 -> b land 0xffff = b)%uint63 as Low.
  { intros b E%(f_equal to_Z). rewrite lsr_spec in E. apply to_Z_inj. rewrite low_bits, Z.mod_eq by easy.
    setoid_rewrite E. apply Z.sub_0_r. }
  assert (a >> 32 = (a >> 16) >> 16 /\ a >> 48 = (a >> 32) >> 16)%uint63 as [A B] by now rewrite !lsr_add.
  cbv beta zeta. unfold ones. rewrite lsr_0_r, (Low (a >> 48)%uint63) by (rewrite lsr_add; now apply lsr_M_r).
  destruct (a >> 16 =? 0)%uint63 eqn:E.
  - apply eqb_correct in E. rewrite B, A, E, (Low a E). apply to_Z_inj.
    rewrite <- add_assoc, add_spec, Z.add_0_r. symmetry. apply Z.mod_small, to_Z_bounded.
  - destruct (a >> 32 =? 0)%uint63 eqn:E'; [|easy]. apply eqb_correct in E'. now rewrite B, E'.
Qed.

Local Close Scope Z_scope.

Lemma ones_bits a : to_Z (ones a) = Z.of_nat (count (fun i => Z.testbit (to_Z a) (Z.of_nat i)) (seq 0 63)).
Proof.
  set (p i := Z.testbit (to_Z a) (Z.of_nat i)).
  rewrite <- word_of_value by (rewrite count_le_length, seq_length; lia). f_equal.
  transitivity (word_of (count p (seq 0 63 ++ [63]))).
  - change (seq 0 63 ++ [63]) with ((seq 0 16 ++ seq 16 16) ++ seq 32 16 ++ seq 48 16).
    unfold count. rewrite !sum_app, !word_of_add. fold (count p). unfold p. rewrite <- !ones_of_16_count by lia.
    apply ones_quarters.
  - unfold count. rewrite sum_app. cbn [sum].
    destruct (p 63) eqn:E; [apply testbit_range in E; lia|now rewrite Nat.add_0_r].
Qed.

Lemma ones_literals a : to_Z (ones a) = Z.of_nat (length (literals a)).
Proof. rewrite ones_bits. unfold literals, has. rewrite <- count_length. f_equal. Qed.

#[export] Hint Rewrite has_nothing has_inter has_union has_minus has_negated has_both_signs mem_literals : words.
