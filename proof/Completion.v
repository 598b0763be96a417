(** All ways to make a lifted formula unsatisfiable again, one clause at a time. *)
From Smallunsat Require Export Options.

Section Completion.
  Variables (x : setting) (job : task).
  Notation k := (full x).

  (** A node, unless it can lead nowhere. [find_models] is given the literals that may still occur. *)
  Definition node_of (clauses : list word) (n : nat) (to_come : allowance) (r : room)
      (find_models : word -> list word) (turns : list turn) : option node :=
    let coming := length (with_pivot to_come) + length (others to_come) in
    let g := task_growth job in
    if n + (coming - 1) <? fewest_variables g then None else
    let b := bans_of x (pivot job) clauses in let open := usable job to_come b r in
    if subset (owed r) open then
      match find_models open, coming with
      | [], S _ => None
      | all, (0 | 1 | 2) => Some (Build_node clauses n to_come r b all turns)
      | all, _ => Some (Build_node clauses n to_come r b (narrowed open all) turns)
      end
    else None.

  Definition after_clause (to_come : allowance) (p : pattern) : option allowance :=
    if has_pivot p
    then option_map (fun rest => Build_allowance rest (others to_come)) (without_clause (its_holes p) (with_pivot to_come))
    else option_map (Build_allowance (with_pivot to_come)) (without_clause (its_holes p) (others to_come)).

  (** Fresh variables can be renamed and flipped, so they are the next ones, and positive. *)
  Definition child (s : node) (f : fork) (p : pattern) : option node :=
    let first := next_variable (variables s) in
    let blank := blank_profiles first (fresh p) in let new := map plus_literal blank in
    let C := union (union (known p) (union_of new)) (if has_pivot p then pivot job else nothing) in
    match after_clause (to_add s) p with
    | Some rest =>
        match room_of (task_answers job) rest (tally (its_holes p) C (blank ++ live (node_room s))) with
        | Some r =>
            let own_rank := rank (word_of k) (word_of (its_holes p)) (has_pivot p) (known p) in
            node_of (C :: clauses s) (fresh p + variables s) rest r (fun _ => surviving (known p) new (models s))
              (Build_turn f (first - 1) own_rank (known p) :: turns s)
        | None => None
        end
    | None => None
    end.

  (** Visits the nodes with so many more clauses. *)
  Fixpoint descend {A} (depth : nat) (visit : node -> A -> A) (s : node) (found : A) : A :=
    match depth with
    | 0 => visit s found
    | S depth =>
        let (f, patterns) := options k job s in
        fold_left (fun found p => match child s f p with Some s' => descend depth visit s' found | None => found end)
          patterns found
    end.

  (** The work can be shared out: [is_mine] is asked about each partial formula with two added clauses. *)
  Definition completions (is_mine : list word -> bool) (s : node) (found : list (list word)) : list (list word) :=
    let coming := clauses_to_come s in let top := Nat.min 2 coming in
    descend top (fun s found =>
        if is_mine (clauses s) then descend (coming - top) (fun s found => clauses s :: found) s found else found)
      s found.

  Hypothesis fit : Fit x.
  Hypothesis own_answers :
    task_answers job = answers_for x (growth_score (task_growth job)) (growth_ceiling (task_growth job)).

  Lemma node_leads t cs n to_come r find_models turns R : let P := formula_of cs in
    pivot job = single t -> (1 <= t <= Z.of_nat n)%Z -> degree (- t) R = 0 ->
    (forall a, failures a P = 0 -> value a t = false) -> Numbered n P -> Grown x (task_growth job) (P ++ R) ->
    Allowed x t to_come R -> Roomy x t n P R r ->
    (forall open, Confines t n R open -> Modelled t n P R (find_models open)) ->
    (forall u, In u turns -> subset (seen u) (first_variables n) = true /\
       forall C, In C R -> forbids (word_of k) (pattern_of k t n C) u = false) ->
    exists s, node_of cs n to_come r find_models turns = Some s /\ clauses s = cs /\ Leads x job t s R.
  Admitted.

  Lemma completions_keep is_mine s found F : In F found -> In F (completions is_mine s found).
  Admitted.

  Theorem completions_complete t s R : Leads x job t s R -> length R <= 64 ->
    exists part, forall is_mine found, is_mine part = true ->
      exists F, In F (completions is_mine s found) /\ Alike (formula_of (clauses s) ++ R) (formula_of F).
  Admitted.
End Completion.
