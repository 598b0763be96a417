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
Admitted.

Lemma sorted_words_perm clauses : Permutation (sorted_words clauses) clauses.
Admitted.

(** Exchanges rename each word by itself. *)
Lemma exchanges_rename all : exists r f, Renaming r /\ (forall clauses, renamed_by all clauses = map f clauses) /\
  forall C, Image r (literals C) (literals (f C)).
Admitted.

Definition copy_by (all : exchanges) (clauses : list word) := sorted_words (renamed_by all clauses).

Lemma copy_by_alike all clauses : Alike (formula_of clauses) (formula_of (copy_by all clauses)).
Admitted.
