(** A small solver. A partial assignment is the word of its false literals. *)
From Smallunsat Require Export Words.

(** What is left of some clauses: a conflict, or the clauses that are open and one of the shortest. *)
Inductive scan := Conflict | Open (clauses : list word) (shortest : word).

Definition without_lowest (a : word) := minus a (lowest a).

(** [rank] is 1 or 2 for a unit or binary [shortest], and otherwise 3. *)
Fixpoint scanned (is_false is_true : word) (clauses kept : list word) (shortest rank : word) : scan :=
  match clauses with
  | [] => Open kept shortest
  | C :: rest =>
      if meets C is_true then scanned is_false is_true rest kept shortest rank else
      let D := minus C is_false in
      if is_empty D then Conflict else
      let others := without_lowest D in
      let own := (if is_empty others then 1 else if is_empty (without_lowest others) then 2 else 3)%uint63 in
      if (own <? rank)%uint63 then scanned is_false is_true rest (D :: kept) D own
      else scanned is_false is_true rest (D :: kept) shortest rank
  end.

Definition scan_of (clauses : list word) (is_false : word) := scanned is_false (negated is_false) clauses [] nothing 4.

Fixpoint solutions_from (fuel : nat) (clauses : list word) (is_false : word) (found : list word) : list word :=
  match fuel, scan_of clauses is_false with
  | _, Open [] _ => is_false :: found
  | S fuel, Open open shortest =>
      let l := lowest shortest in
      let found := solutions_from fuel open (union is_false (negated l)) found in
      if (l =? shortest)%uint63 then found else solutions_from fuel open (union is_false l) found
  | _, _ => found
  end.

(** Partial assignments that extend [is_false] and satisfy the clauses. Each model extends just one. *)
Definition solutions (clauses : list word) (is_false : word) := solutions_from all_bits clauses is_false [].

Fixpoint refuted_from (fuel : nat) (clauses : list word) (is_false : word) : bool :=
  match fuel, scan_of clauses is_false with
  | _, Conflict => true
  | S fuel, Open ((_ :: _) as open) shortest =>
      let l := lowest shortest in
      refuted_from fuel open (union is_false (negated l)) &&
      ((l =? shortest)%uint63 || refuted_from fuel open (union is_false l))
  | _, _ => false
  end.

Fixpoint has_needless (before clauses : list word) : bool :=
  match clauses with
  | [] => false
  | C :: rest => refuted_from all_bits (rev_append before rest) C || has_needless (C :: before) rest
  end.

Definition Extends (a : assignment) (is_false : word) := forall l, has l is_false = true -> value a l = false.
Definition Consistent (is_false : word) := forall l, has l is_false = true -> Small l /\ has (- l) is_false = false.

Lemma solutions_sound clauses is_false s : Within 31 (formula_of clauses) -> Consistent is_false ->
  In s (solutions clauses is_false) ->
  Consistent s /\ subset is_false s = true /\
  (forall l, has l s = true -> has l is_false = true \/ In (Z.abs l) (map Z.abs (concat (formula_of clauses)))) /\
  forall a, Extends a s -> failures a (formula_of clauses) = 0.
Admitted.

Lemma solutions_partition clauses is_false a : Within 31 (formula_of clauses) -> Consistent is_false ->
  Extends a is_false -> failures a (formula_of clauses) = 0 ->
  count (fun s => falsifies a (literals s)) (solutions clauses is_false) = 1.
Admitted.

Lemma needless_not_minimal clauses : has_needless [] clauses = true -> ~ Minimal (formula_of clauses).
Admitted.
