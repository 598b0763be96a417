(** All children of a formula: each choice of clauses to lift, and each growth. *)
From Smallunsat Require Export Completion Copies.

(** A setting and its region, with lazy tables of what would otherwise be worked out again and again. *)
Record context := {
  its_setting : setting;
  entries : table entry;
  (** By a parent's shape, its number of variables, and its floor. *)
  prospects : table (table (list (shape * list (growth * answers))));
  (** By the shapes of a literal and of its negation: its score and its floor. *)
  merits : table (table (Z * Z)) }.

Definition context_of (x : setting) (region : list entry) (steps : list (list (move * list cell))) : context :=
  let by_score most_score := tabulate (fun key => answers_for x most_score (of_key key)) in
  let for_units := by_score None in let for_others := tabulate (fun key => by_score (Some (of_key key))) in
  let with_answers g :=
    (g, get match growth_score g with Some own => get for_others (key_of own) | None => for_units end
            (key_of (growth_ceiling g))) in
  Build_context x (tabulate (entry_for region))
    (tabulate (fun s => let all := candidates steps s in tabulate (fun key =>
       map (fun '(lifts, group) => (lifts, map with_answers group)) (growths all (hd 0 key) (of_key (tl key))))))
    (tabulate (fun own => tabulate (fun opposite => (score x own opposite, literal_floor x own opposite)))).

(** A formula, with what is needed of it as a parent. [of_full] tells only of its full clauses. *)
Record parent := {
  parent_variables : nat; parent_shape : shape; parent_floor : Z;
  full_clauses : list word; short : list (nat * word); of_full : list profile }.

Definition tally_all (short : list (nat * word)) (profiles : list profile) :=
  fold_left (fun profiles '(holes, C) => tally holes C profiles) short profiles.

(** Each choice of clauses with this shape, and the others. *)
Fixpoint for_lifts {A} (wanted : shape) (short chosen kept : list (nat * word))
    (visit : list (nat * word) -> list (nat * word) -> A -> A) (found : A) : A :=
  match wanted, short with
  | [], _ => visit chosen (rev_append short kept) found
  | _, [] => found
  | _, C :: rest =>
      for_lifts wanted rest chosen (C :: kept) visit
        match without_clause (fst C) wanted with
        | Some others => for_lifts others rest (C :: chosen) kept visit found
        | None => found
        end
  end.

Section Children.
  Variable c : context.
  Notation x := (its_setting c).
  Notation k := (full x).

  Definition merit (own opposite : shape) := get (get (merits c) own) opposite.

  (** Fails unless the variables are numbered without a gap. *)
  Definition parent_of (clauses : list word) : option parent :=
    let used := both_signs (union_of clauses) in let n := Nat.div2 (length_of used) in
    let width := word_of k in
    let (full, narrow) := partition (fun C => (ones C =? width)%uint63) clauses in
    let short := map (fun C => (k - length_of C, C)) narrow in
    let of_full := fold_left (fun profiles C => tally 0 C profiles) full (blank_profiles 1 n) in
    let floor_of p := Z.max (snd (merit (plus_shape p) (minus_shape p))) (snd (merit (minus_shape p) (plus_shape p))) in
    match tally_all short of_full with
    | p :: rest =>
        if (used =? first_variables n)%uint63 && (n <=? 31)
        then Some (Build_parent n (joined (map fst short) (map (fun _ => 0) full))
                     (fold_left (fun most p => Z.max most (floor_of p)) rest (floor_of p)) full short of_full)
        else None
    | [] => None
    end.

  (** Does a unit clause that is [kept] score better than the pivot, whose negation is in clauses of this shape? *)
  Definition has_better_unit (opposite : shape) (kept : list (nat * word)) (profiles : list profile) : bool :=
    match filter (fun C => k - 1 <=? fst C) kept with
    | [] => false
    | units =>
        let all := union_of (map snd units) in let own := fst (merit [k - 1] opposite) in
        existsb (fun p => meets (plus_literal p) all && (own <? fst (merit (plus_shape p) (minus_shape p)))%Z ||
                          meets (minus_literal p) all && (own <? fst (merit (minus_shape p) (plus_shape p)))%Z) profiles
    end.

  (** A heuristic: are the shares of the clauses close to 1 where the pivot is false? *)
  Definition looks_tight (G : parent) (kept : list (nat * word)) (to_come : allowance) : bool :=
    let add times := fold_left (fun sum h => sum + (times << word_of h))%uint63 in
    let all := add 2%uint63 (with_pivot to_come) (add 1%uint63 (others to_come)
                 (add 1%uint63 (map fst kept) (word_of (length (full_clauses G))))) in
    (2 <? length (with_pivot to_come) + length (others to_come)) && (2 * all <? 3 << word_of k)%uint63.

  (** A choice of lifted clauses is skipped if a symmetry maps it to one with a lower hash. *)
  Definition is_first_lift (symmetries : list exchanges) (chosen : list word) : bool :=
    forallb (fun symmetry => (hash chosen <=? hash (renamed_by symmetry chosen))%uint63) symmetries.

  Definition children_by (is_mine : list word -> bool) (symmetries : list exchanges) (G : parent)
      (group : list (growth * answers)) (chosen kept : list (nat * word)) (found : list (list word)) :=
    let n := parent_variables G in let t := next_variable n in
    let longer := map (fun '(holes, C) => (Nat.pred holes, union C (negated t))) chosen in
    let clauses := map snd longer ++ map snd kept ++ full_clauses G in
    if negb (admits x clauses && is_first_lift symmetries (map snd chosen)) then found else
    let profiles := tally_all longer (tally_all kept (of_full G)) in
    let all_solutions := Later (solutions clauses t) in
    fold_left (fun found '(g, known) =>
        match growth_score g with
        | None =>
            match room_of known (Build_allowance [] []) profiles with
            | Some _ =>
                if has_better_unit (in_order (map fst longer)) kept profiles || negb (is_mine clauses) then found
                else (t :: clauses) :: found
            | None => found
            end
        | Some _ =>
            let to_come := growth_allowance g in
            match room_of known to_come profiles with
            | Some r =>
                let job := Build_task t g known (looks_tight G kept to_come) in
                let find_models open := match all_solutions with Later all => models_from all open end in
                match node_of x job clauses (S n) to_come r find_models [] with
                | Some s => completions x job is_mine s found
                | None => found
                end
            | None => found
            end
        end) group found.

  (** Visits the children, a list for each choice of lifted clauses, until there [is_enough]. *)
  Definition for_children {A} (is_mine : list word -> bool) (symmetries : list exchanges) (G : parent)
      (visit : list (list word) -> A -> A) (is_enough : A -> bool) (found : A) : A :=
    fold_left (fun found '(lifts, group) =>
        for_lifts lifts (short G) [] []
          (fun chosen kept found =>
             if is_enough found then found else visit (children_by is_mine symmetries G group chosen kept []) found)
          found)
      (get (get (prospects c) (parent_shape G)) (parent_variables G :: key_of (parent_floor G))) found.

  (** Does it map the sorted clauses to themselves, and leave the next variable alone? *)
  Definition is_symmetry (clauses : list word) (G : parent) (symmetry : exchanges) : bool :=
    let t := next_variable (parent_variables G) in
    equal_words (copy_by symmetry clauses) clauses && equal_words (renamed_by symmetry [t]) [t].

  Definition is_in_region (G : parent) : bool :=
    has_cell (get (entries c) (parent_shape G)) (parent_variables G) (parent_floor G).
End Children.

Section Theorems.
  Variables (x : setting) (region : list entry).
  Hypotheses (fit : Fit x) (closed : is_closed x region = true).
  Notation c := (context_of x region (all_steps x region)).

  Theorem member_in_region clauses G : parent_of c clauses = Some G -> Member x region (formula_of clauses) ->
    is_in_region c G = true /\ parent_shape G = in_order (shape_of (full x) (formula_of clauses)).
  Admitted.

  (** [Has] is a fact about what is [found] that visits keep, and that holds once there is enough. *)
  Theorem children_complete clauses G symmetries F : parent_of c clauses = Some G ->
    forallb (is_symmetry clauses G) symmetries = true ->
    Parent x (formula_of clauses) F -> Member x region F -> length F <= 64 ->
    exists part, forall A (Has : A -> Prop) is_mine visit is_enough found, is_mine part = true ->
      (forall found, is_enough found = true -> Has found) ->
      (forall some found, Has found -> Has (visit some found)) ->
      (forall some found F', In F' some -> Alike F (formula_of F') -> Has (visit some found)) ->
      Has (for_children c is_mine symmetries G visit is_enough found).
  Admitted.
End Theorems.
