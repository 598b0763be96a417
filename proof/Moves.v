(** The ways in which a variable can occur in a formula of some shape. *)
From Smallunsat Require Export Descent.

(** Making a literal true. A unit clause is the pivot whatever it scores, so its move has no score. *)
Record move := { satisfied : shape; shortened : shape; untouched : shape; move_score : option Z; move_floor : Z }.

Section Moves.
  Variable x : setting.
  Notation k := (full x).

  Definition may_be_unsat (s : shape) : bool := (Z.pos (power_of_two k) <=? share s)%Z.

  (** Can a valid formula have this shape and so many variables? *)
  Definition is_feasible (s : shape) (n : nat) : bool :=
    (n <? length s) && forallb (fun h => k - h <=? n) s && (literal_count k s <=? n * total x) && may_be_unsat s.

  (** In a linear formula, the clauses of a variable share no other one. *)
  Definition neighbours (clauses : shape) : nat := if must_be_linear x then sum (fun h => k - h - 1) clauses else 0.

  (** That, summed over all variables. *)
  Definition has_pairs_for (s : shape) (n : nat) : bool :=
    if must_be_linear x then sum (fun h => (k - h) * (k - h - 1)) s <=? n * (n - 1) else true.

  Definition has_unit (s : shape) : bool := existsb (fun h => k - 1 <=? h) s.

  (** Both values of a variable leave an unsatisfiable formula. [slack] is the share that the formula can spare. *)
  Definition is_balanced (slack : Z) (one other : shape) : bool := (Z.abs (share one - share other) <=? slack)%Z.

  Definition move_of (one other rest : shape) (its_score : option Z) : move :=
    Build_move one other rest its_score (Z.max (literal_floor x one other) (literal_floor x other one)).

  Definition is_nothing (s : shape) : bool := match s with [] => true | _ => false end.

  Definition unit_moves (slack : Z) (s : shape) : list move :=
    let (units, wider) := partition (fun h => k - 1 <=? h) s in
    flat_map (fun '(other, rest) =>
        if negb (is_nothing other) && is_balanced slack [k - 1] other
        then [move_of [k - 1] other (tl units ++ rest) None] else [])
      (parts_of (most_beside x 1) wider).

  (** For each way in which a variable can occur, the move of its better literal. *)
  Definition better_sides (slack : Z) (s : shape) : list move :=
    flat_map (fun '(one, others) =>
        if is_nothing one then [] else
        flat_map (fun '(other, rest) =>
            if negb (is_nothing other) && is_balanced slack one other && (S (neighbours (one ++ other)) <? length s)
            then let best := score x one other in
                 if (score x other one <=? best)%Z then [move_of one other rest (Some best)] else []
            else [])
          (parts_of (most_beside x (length one)) others))
      (parts_of (frequent x) s).

  Definition moves (s : shape) : list move :=
    (if has_unit s then unit_moves else better_sides) (share s - Z.pos (power_of_two k))%Z s.

  Record MoveOf (F : formula) (l : Z) (m : move) : Prop := {
    move_satisfied : Permutation (satisfied m) (around k l F);
    move_shortened : Permutation (shortened m) (around k (- l) F);
    move_untouched : Permutation (shape_of k F) (satisfied m ++ shortened m ++ untouched m);
    move_floors : move_floor m = Z.max (floor_in x F l) (floor_in x F (- l)) }.

  Hypothesis fit : Fit x.

  Lemma valid_feasible F s : Valid x F -> Permutation s (shape_of k F) ->
    is_feasible s (variable_count F) = true /\ has_pairs_for s (variable_count F) = true.
  Admitted.

  Lemma few_neighbours F l m : Valid x F -> 1 <= degree l F -> MoveOf F l m ->
    neighbours (satisfied m ++ shortened m) < variable_count F.
  Admitted.

  Lemma better_side_listed F l s : Valid x F -> units F = 0 -> Permutation s (shape_of k F) -> 1 <= degree l F ->
    (score_in x F (- l) <= score_in x F l)%Z ->
    exists m, In m (moves s) /\ MoveOf F l m /\ move_score m = Some (score_in x F l).
  Admitted.

  Lemma unit_listed t L K s : Split x t L K [[t]] -> Permutation s (shape_of k (lifted t L K ++ [[t]])) ->
    exists m, In m (moves s) /\ MoveOf (lifted t L K ++ [[t]]) t m /\ move_score m = None.
  Admitted.
End Moves.
