(** What a certificate proves. This file is all that a reader has to agree with. *)
From Coq Require Import List ZArith Permutation.
Import ListNotations.

(** As in DIMACS, literal 3 is variable 3, and literal -3 is its negation. *)
Notation clause := (list Z).
Notation formula := (list (list Z)).
Notation assignment := (positive -> bool).

Definition value (a : assignment) (l : Z) : bool :=
  match l with Z.pos v => a v | Z.neg v => negb (a v) | Z0 => false end.

Definition satisfiable (F : formula) : Prop :=
  exists a, forall C, In C F -> exists l, In l C /\ value a l = true.

Definition minimally_unsatisfiable (F : formula) : Prop :=
  ~ satisfiable F /\ forall A C B, F = A ++ [C] ++ B -> satisfiable (A ++ B).

(** [Total s] is the family (k,s), and [Signed p q] is the family (k,p,q). A bound of [None] is infinite. *)
Inductive bounds := Total (s : option nat) | Signed (p q : option nat).

Definition within (bound : option nat) (x : nat) : Prop := match bound with Some n => x <= n | None => True end.

(** May a variable occur [x] times with one sign and [y] times with the other? *)
Definition allows (b : bounds) (x y : nat) : Prop :=
  match b with
  | Total s => within s (x + y)
  | Signed p q => (within p x /\ within q y) \/ (within q x /\ within p y)
  end.

Definition occurrences (l : Z) (F : formula) : nat := count_occ Z.eq_dec (concat F) l.

(** A clause has at most [k] literals, all of different variables. *)
Definition is_clause (k : nat) (C : clause) : Prop := length C <= k /\ ~ In 0%Z C /\ NoDup (map Z.abs C).

(** How many literals each short clause lacks. It is empty if all clauses have exactly [k] literals. *)
Definition stairway_of (k : nat) (F : formula) : list nat :=
  filter (fun lacking => 0 <? lacking) (map (fun C => k - length C) F).

(** Two variables are together in at most one clause. *)
Definition has_variable (v : Z) (C : clause) : bool := existsb (fun l => (Z.abs l =? v)%Z) C.
Definition is_linear (F : formula) : Prop :=
  forall v w, v <> w -> length (filter (fun C => has_variable v C && has_variable w C)%bool F) <= 1.

(** Every variable occurs at most [p] times positively, and at most [q] times negatively. *)
Definition signs_within (p q : option nat) (F : formula) : Prop :=
  (forall v, within p (occurrences (Z.pos v) F)) /\ (forall v, within q (occurrences (Z.neg v) F)).

(** The literals of a clause have one sign. [p] bounds the same sign of every variable, and [q] the other. *)
Definition is_monotone (b : bounds) (F : formula) : Prop :=
  (forall C l l', In C F -> In l C -> In l' C -> Z.sgn l = Z.sgn l') /\
  match b with
  | Total _ => True
  | Signed p q => signs_within p q F \/ signs_within q p F
  end.

(** [G] is [F] with variables renamed and flipped, and with clauses and literals in another order. *)
Definition is_renaming (F G : formula) : Prop :=
  exists (r : Z -> Z) H, (forall l, r (- l) = - r l)%Z /\ (forall l l', r l = r l' -> l = l') /\
    Forall2 (fun C D => Permutation (map r C) D) F H /\ Permutation H G.

Record claim := {
  width : nat; family : bounds; linear : bool; monotone : bool; stairway : list nat;
  max_clauses : nat; catalogue : list formula }.

Definition in_family (c : claim) (F : formula) : Prop :=
  (forall C, In C F -> is_clause (width c) C) /\
  Permutation (stairway_of (width c) F) (stairway c) /\
  (forall l, allows (family c) (occurrences l F) (occurrences (- l) F)) /\
  (linear c = true -> is_linear F) /\ (monotone c = true -> is_monotone (family c) F).

(** Of the formulas of the family with at most so many clauses, only those of the catalogue are minimally
    unsatisfiable. Without a stairway and a catalogue, all are satisfiable. *)
Definition holds (c : claim) : Prop :=
  forall F : formula, in_family c F -> length F <= max_clauses c ->
    match stairway c, catalogue c with
    | [], [] => satisfiable F
    | _, _ => minimally_unsatisfiable F -> exists G, In G (catalogue c) /\ is_renaming F G
    end.
