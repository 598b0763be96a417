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

(** [Total s] is the family (k,s), and [Signed p q] is the family (k,p,q). *)
Inductive bounds := Total (s : nat) | Signed (p q : nat).

(** May a variable occur [x] times with one sign and [y] times with the other? *)
Definition allows (b : bounds) (x y : nat) : Prop :=
  match b with
  | Total s => x + y <= s
  | Signed p q => (x <= p /\ y <= q) \/ (x <= q /\ y <= p)
  end.

Definition occurrences (l : Z) (F : formula) : nat := count_occ Z.eq_dec (concat F) l.

(** A clause has at most [k] literals, all of different variables. *)
Definition is_clause (k : nat) (C : clause) : Prop :=
  length C <= k /\ ~ In 0%Z C /\ NoDup (map Z.abs C).

Definition in_family (k : nat) (b : bounds) (F : formula) : Prop :=
  (forall C, In C F -> is_clause k C) /\
  (forall l, allows b (occurrences l F) (occurrences (- l) F)).

(** How many literals each short clause lacks. It is empty if all clauses have [k] literals. *)
Definition stairway_of (k : nat) (F : formula) : list nat :=
  filter (fun lacking => 0 <? lacking) (map (fun C => k - length C) F).

Record claim := { width : nat; family : bounds; stairway : list nat; max_clauses : nat }.

(** Without a stairway, every k-CNF of the family with at most so many clauses is satisfiable.
    With one, no such formula with exactly this stairway is minimally unsatisfiable. *)
Definition holds (c : claim) : Prop :=
  forall F : formula,
    in_family (width c) (family c) F ->
    Permutation (stairway_of (width c) F) (stairway c) ->
    length F <= max_clauses c ->
    match stairway c with
    | [] => satisfiable F
    | _ => ~ minimally_unsatisfiable F
    end.
