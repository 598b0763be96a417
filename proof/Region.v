(** The region: shapes and numbers of variables, with a ceiling on the floor. It holds the parents of its formulas. *)
From Smallunsat Require Export LeastScore Memo.

Record cell := { cell_variables : nat; ceiling : Z; least_score : Z }.

(** The [cells] are for formulas. The [remainders] are for what a move leaves, while clauses are dropped from it. *)
Record entry := { entry_shape : shape; cells : list cell; remainders : list (nat * Z) }.

Definition entry_for (region : list entry) (s : shape) : entry :=
  match find (fun e => equal_shapes (entry_shape e) s) region with Some e => e | None => Build_entry s [] [] end.

Definition cell_for (e : entry) (n : nat) : option cell := find (fun c => cell_variables c =? n) (cells e).

Definition has_cell (e : entry) (n : nat) (least : Z) : bool :=
  match cell_for e n with Some c => (least <=? ceiling c)%Z | None => false end.

Definition has_remainder (e : entry) (n : nat) (least : Z) : bool :=
  existsb (fun '(n', c) => (n' =? n) && (least <=? c)%Z) (remainders e).

Section Region.
  Variable x : setting.
  Variable region : list entry.
  Notation k := (full x).

  Definition Member (F : formula) := Valid x F /\
    exists c, cell_for (entry_for region (in_order (shape_of k F))) (variable_count F) = Some c /\
      FloorsUpTo x (ceiling c) F.

  (** The cells in whose formulas this can be the pivot's move. *)
  Definition cells_for (m : move) (all : list cell) : list cell :=
    let others := neighbours x (satisfied m ++ shortened m) in
    filter (fun c => (move_floor m <=? ceiling c)%Z && (others <? cell_variables c) &&
                     match move_score m with Some own => (least_score c <=? own)%Z | None => true end) all.

  (** A move that leads down from a shape of the region, with the cells that it applies to. *)
  Definition steps_of (e : entry) (all : list move) : list (move * list cell) :=
    let possible := filter (fun c => has_pairs_for x (entry_shape e) (cell_variables c)) (cells e) in
    flat_map (fun m => match cells_for m possible with [] => [] | some => [(m, some)] end) all.

  Definition moves_of (e : entry) : list move := match cells e with [] => [] | _ => moves x (entry_shape e) end.

  Definition is_step_closed (entries : table entry) (step : move * list cell) : bool :=
    let (m, from) := step in
    let to := get entries (in_order (map S (shortened m) ++ untouched m)) in
    forallb (fun c =>
        let n := cell_variables c in
        let least := match move_score m with Some own => Z.min (ceiling c) own | None => ceiling c end in
        let first := Nat.max 1 (n - length (satisfied m)) in
        forallb (fun fewer => has_remainder to fewer least) (seq first (n - first)))
      from.

  (** A remainder may be the parent, or lose a clause, and with that at most one variable. *)
  Definition are_remainders_closed (entries : table entry) (e : entry) : bool :=
    let s := entry_shape e in
    forallb (fun '(n, c) => negb (is_feasible x s n) || has_cell e n c) (remainders e) &&
    forallb (fun h =>
        match without_clause h s with
        | Some rest =>
            if is_nothing (short_clauses rest) || negb (may_be_unsat x rest) then true else
            let to := get entries (in_order rest) in
            forallb (fun '(n, c) => has_remainder to n c && ((n <=? 1) || has_remainder to (n - 1) c)) (remainders e)
        | None => true
        end)
      (seq 0 k).

  Definition all_steps : list (list (move * list cell)) := map (fun e => steps_of e (moves_of e)) region.

  (** A clause is one machine word, which has room for 31 variables. *)
  Definition is_entry_closed (entries : table entry) (e : entry) : bool :=
    let all := moves_of e in let s := entry_shape e in
    forallb (fun c => (cell_variables c <=? 31) &&
                      (has_unit x s || is_least x all s (cell_variables c) (least_score c))) (cells e) &&
    forallb (is_step_closed entries) (steps_of e all) && are_remainders_closed entries e.

  Definition is_closed : bool := let entries := tabulate (entry_for region) in forallb (is_entry_closed entries) region.

  Lemma member_alike F G : Alike F G -> Member F -> Member G.
  Admitted.

  Hypothesis fit : Fit x.
  Hypothesis closed : is_closed = true.

  Lemma member_variables F : Member F -> variable_count F <= 31.
  Admitted.

  (** The pivot of a member makes one of the steps. *)
  Lemma step_listed t L K R : Split x t L K R -> let F := lifted t L K ++ R in Member F ->
    exists m from c, In (m, from) (concat all_steps) /\ In c from /\ MoveOf x F t m /\
      cell_variables c = variable_count F /\ FloorsUpTo x (ceiling c) F /\
      match move_score m with
      | Some own => own = score_in x F t /\ units F = 0 /\ ScoresUpTo x own F
      | None => R = [[t]] /\ BestUnit x t F
      end.
  Admitted.

  Theorem parent_member G F : Parent x G F -> Member F -> Member G.
  Admitted.
End Region.
