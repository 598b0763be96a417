(** The variables have to fill all places of the clauses, so one of them reaches a least score. *)
From Smallunsat Require Export Moves.

Section LeastScore.
  Variable x : setting.
  Notation k := (full x).

  Definition noting (d : nat) (degrees : list nat) := if existsb (Nat.eqb d) degrees then degrees else d :: degrees.
  Definition degrees_of (kinds : list shape) : list nat := fold_left (fun ds s => noting (length s) ds) kinds [].

  (** Bit [i] of [sums] says that the degrees so far can add up to [i]. This adds so many variables. *)
  Definition add_variables (degrees : list nat) (n : nat) (sums : N) : N :=
    Nat.iter n (fun sums => fold_left (fun next d => N.lor next (N.shiftl_nat sums d)) degrees 0%N) sums.

  (** Can [n] variables fill the shape, if the clauses of each are like one of the [kinds]? *)
  Definition can_fill (kinds : list shape) (s : shape) (n : nat) : bool :=
    let in_short := Nat.min n (literal_count k (short_clauses s)) in
    let plain := filter (forallb (Nat.eqb 0)) kinds in
    forallb (fun h =>
        let places := count (Nat.eqb h) s * (k - h) in
        (places =? 0) || existsb (fun kind => places <=? n * count (Nat.eqb h) kind) kinds) (seq 0 k) &&
    N.testbit_nat (add_variables (degrees_of kinds) in_short (add_variables (degrees_of plain) (n - in_short) 1))
      (literal_count k s).

  Definition is_least (all : list move) (s : shape) (n : nat) (least : Z) : bool :=
    let note kinds m :=
      match move_score m with
      | Some own => if (own <? least)%Z then (satisfied m ++ shortened m) :: kinds else kinds
      | None => kinds
      end in
    negb (can_fill (fold_left note all []) s n).

  Theorem least_reached F s least best : Fit x -> Valid x F -> units F = 0 -> Permutation s (shape_of k F) ->
    is_least (moves x s) s (variable_count F) least = true -> ScoresUpTo x best F -> (least <= best)%Z.
  Admitted.
End LeastScore.
