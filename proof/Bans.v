(** What the restrictions of a family keep further clauses from holding (docs/restrictions.md). *)
From Smallunsat Require Export Descent Words.

(** The literals that cannot occur again, and for a literal those that cannot be in a further clause with it. *)
Record bans := { banned : word; beside : word -> word }.

Definition no_bans := Build_bans nothing (fun _ => nothing).

Fixpoint are_linear (clauses : list word) : bool :=
  match clauses with
  | [] => true
  | C :: rest =>
      let own := both_signs C in
      forallb (fun D => let shared := inter own D in (lowest shared =? shared)%uint63) rest && are_linear rest
  end.

Definition met_by (clauses : list word) (l : word) : word :=
  let own := both_signs l in
  minus (both_signs (fold_left (fun met C => if meets C own then union met C else met) clauses nothing)) own.

(** Adds the literals that the clauses tie to those of the [side], until there are no more. *)
Fixpoint side_from (fuel : nat) (clauses : list word) (side : word) : word :=
  match fuel with
  | 0 => side
  | S fuel =>
      let tie side C :=
        if meets C side then union side C else let D := negated C in if meets D side then union side D else side in
      let wider := fold_left tie clauses side in
      if (wider =? side)%uint63 then side else side_from fuel clauses wider
  end.

(** Entry [i] has the literals that are in more than [i] of the clauses. *)
Fixpoint counted (C : word) (levels : list word) : list word :=
  match levels with [] => [] | level :: higher => union level C :: counted (inter level C) higher end.

Section Bans.
  Variable x : setting.

  (** The literals that occur at least [one_side] times, and those that occur more often. *)
  Definition crowded (clauses : list word) : word * word :=
    let p := one_side x in
    if (p =? 0) || (frequent x <=? p) then (nothing, nothing) else
    let levels := fold_left (fun levels C => counted C levels) clauses (repeat nothing (S p)) in
    (nth (p - 1) levels nothing, nth p levels nothing).

  (** Can the clauses be part of a valid formula? *)
  Definition admits (clauses : list word) : bool :=
    (if must_be_linear x then are_linear clauses else true) &&
    (if must_be_monotone x then
       let side := side_from all_bits clauses (lowest (hd nothing clauses)) in
       let above := snd (crowded clauses) in
       negb (meets side (negated side) || meets above side && meets above (negated side))
     else true).

  Definition bans_of (pivot : word) (clauses : list word) : bans :=
    let of_linear := if must_be_linear x then Build_bans nothing (met_by clauses) else no_bans in
    if must_be_monotone x then
      let side := side_from all_bits clauses pivot in let other := negated side in
      let (reached, above) := crowded clauses in
      Build_bans (inter reached (if meets above side then other else if meets above other then side else nothing))
        (fun l => union (beside of_linear l) (if meets l side then other else if meets l other then side else nothing))
    else of_linear.

  Definition Obeys (b : bans) (R : formula) := forall C l, In C R -> In l C -> Small l ->
    has l (banned b) = false /\ forall l', In l' C -> has l' (beside b (single l)) = false.

  Theorem admits_parts clauses R : Valid x (formula_of clauses ++ R) -> admits clauses = true.
  Admitted.

  Theorem bans_obeyed t clauses R : Valid x (formula_of clauses ++ R) -> Small t -> Obeys (bans_of (single t) clauses) R.
  Admitted.
End Bans.
