(** From a claim and prices to a setting, and from the claim's formulas to members of the region. *)
From Smallunsat Require Export Region.

(** Entry [h] of the list, or its last one. *)
Fixpoint entry_or_last (values : list Z) (h : nat) : Z :=
  match values, h with
  | [], _ => 0
  | [value], _ | value :: _, 0 => value
  | _ :: rest, S h => entry_or_last rest h
  end.

Fixpoint is_rising (least : Z) (values : list Z) : bool :=
  match values with [] => true | value :: rest => (least <=? value)%Z && is_rising value rest end.

Section Targets.
  Variables (c : claim) (prices rises : list Z).
  Notation k := (width c).
  Notation m := (max_clauses c).

  (** No degree can exceed the number of clauses. *)
  Definition capped (bound : option nat) : nat := match bound with Some n => Nat.min n m | None => m end.

  Definition setting_of : setting :=
    let '(total, rare, frequent, one_side) :=
      match family c with
      | Total s =>
          let frequent := capped (option_map pred s) in (capped s, capped (option_map Nat.div2 s), frequent, frequent)
      | Signed p q => (Nat.min m (capped p + capped q), Nat.min (capped p) (capped q), Nat.max (capped p) (capped q), capped p)
      end in
    Build_setting k total rare frequent (linear c) (monotone c) one_side
      (entry_or_last prices) (entry_or_last rises) (last rises 0%Z).

  Definition is_fit : bool :=
    (2 <=? k) && (k <=? 8) && (m <=? 64) && forallb (fun step => (1 <=? step) && (step <? k)) (stairway c) &&
    is_rising 0 prices && is_rising 0 rises.

  Definition Target (F : formula) := length F <= m /\ Permutation (stairway_of k F) (stairway c).

  Definition is_target_shape (s : shape) : bool :=
    (length s <=? m) && equal_shapes (short_clauses s) (in_order (stairway c)).

  (** A target may have any floor, and none is above the price of all its clauses. *)
  Definition holds_targets (region : list entry) : bool :=
    let x := setting_of in
    forallb (fun full =>
        let s := in_order (stairway c ++ repeat 0 full) in let e := entry_for region s in
        forallb (fun n => negb (is_feasible x s n) || has_cell e n (Z.of_nat m * price x 0)) (seq 0 m))
      (seq 0 (S m - length (stairway c))).

  Hypothesis fit : is_fit = true.

  Lemma setting_fit : Fit setting_of /\ full setting_of = k /\ m <= 64.
  Admitted.

  Lemma target_shape F : Target F -> is_target_shape (in_order (shape_of k F)) = true.
  Admitted.

  Lemma target_alike F G : Alike F G -> Target F -> Target G.
  Admitted.

  Lemma target_member region F : holds_targets region = true -> Valid setting_of F -> Target F ->
    Member setting_of region F.
  Admitted.

  Theorem claim_holds : (forall F, Valid setting_of F -> Target F -> exists G, In G (catalogue c) /\ Alike F G) -> holds c.
  Admitted.
End Targets.
