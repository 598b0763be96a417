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
Definition scramble (a : word) := let a := (a lxor (a >> 31)) * 0x1e3779b97f4a7c15 + 0x2545f4914f6cdd1d in a lxor (a >> 29).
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

Lemma has_range l a : has l a = true -> Small l \/ l = 32%Z.
Admitted.
Lemma has_ext a b : (forall l, has l a = has l b) -> a = b.
Admitted.
Lemma has_nothing l : has l nothing = false.
Admitted.
Lemma has_inter l a b : has l (inter a b) = has l a && has l b.
Admitted.
Lemma has_union l a b : has l (union a b) = has l a || has l b.
Admitted.
Lemma has_minus l a b : has l (minus a b) = has l a && negb (has l b).
Admitted.
Lemma has_negated l a : has l (negated a) = (Z.abs l <=? 31)%Z && has (- l) a.
Admitted.
Lemma has_both_signs l a : has l (both_signs a) = has l a || (Z.abs l <=? 31)%Z && has (- l) a.
Admitted.
Lemma has_union_of l clauses : has l (union_of clauses) = existsb (has l) clauses.
Admitted.
Lemma has_single l l' : Small l' \/ l' = 32%Z -> has l (single l') = (l =? l')%Z.
Admitted.
Lemma has_mask_of l C : (forall l', In l' C -> Small l') -> has l (mask_of C) = mem l C.
Admitted.
Lemma has_first_variables l n : n <= 31 -> has l (first_variables n) = true <-> (1 <= Z.abs l <= Z.of_nat n)%Z.
Admitted.
Lemma next_variable_single n : n < 31 -> next_variable n = single (Z.of_nat (S n)).
Admitted.
Lemma negated_single l : Small l -> negated (single l) = single (- l).
Admitted.
Lemma is_empty_iff a : is_empty a = true <-> forall l, has l a = false.
Admitted.
Lemma meets_iff a b : meets a b = true <-> exists l, has l a = true /\ has l b = true.
Admitted.
Lemma meets_single l a : Small l -> meets (single l) a = has l a.
Admitted.
Lemma subset_iff a b : subset a b = true <-> forall l, has l a = true -> has l b = true.
Admitted.
Lemma in_literals l a : In l (literals a) <-> has l a = true.
Admitted.
Lemma mem_literals l a : mem l (literals a) = has l a.
Admitted.
Lemma literals_distinct a : NoDup (literals a).
Admitted.
Lemma literals_mask_of C : NoDup C -> (forall l, In l C -> Small l) -> Permutation (literals (mask_of C)) C.
Admitted.
Lemma lowest_single a : is_empty a = false -> exists l, has l a = true /\ lowest a = single l.
Admitted.
Lemma singles_literals a : singles a = map single (literals a).
Admitted.
Lemma length_of_literals a : length_of a = length (literals a).
Admitted.
Lemma ones_literals a : to_Z (ones a) = Z.of_nat (length (literals a)).
Admitted.
Lemma ones_bits a : to_Z (ones a) = Z.of_nat (count (fun i => Z.testbit (to_Z a) (Z.of_nat i)) (seq 0 63)).
Admitted.
Lemma word_of_value n : n <= 1000 -> to_Z (word_of n) = Z.of_nat n.
Admitted.
Lemma hash_perm clauses clauses' : Permutation clauses clauses' -> hash clauses = hash clauses'.
Admitted.

#[export] Hint Rewrite has_nothing has_inter has_union has_minus has_negated has_both_signs mem_literals : words.
