(** The ways in which a formula can be the parent of a member of the region. *)
From Smallunsat Require Export Region.

(** The shapes of the clauses that are to be added. *)
Record allowance := { with_pivot : shape; others : shape }.

(** Without a score, the pivot is a unit clause. *)
Record growth := {
  growth_allowance : allowance; growth_score : option Z; growth_ceiling : Z;
  fewest_variables : nat; most_variables : nat }.

Section Growth.
  Variable x : setting.
  Notation k := (full x).

  Definition Allowed (t : Z) (to_come : allowance) (R : formula) :=
    Permutation (with_pivot to_come) (around k t R) /\
    Permutation (others to_come) (shape_of k (filter (fun C => negb (mem t C)) R)).

  (** What a growth says of the whole child. *)
  Record Grown (g : growth) (F : formula) : Prop := {
    grown_valid : Valid x F;
    grown_scores : forall own, growth_score g = Some own -> ScoresUpTo x own F;
    grown_floors : FloorsUpTo x (growth_ceiling g) F;
    grown_variables : fewest_variables g <= variable_count F <= most_variables g;
    grown_small : most_variables g <= 31 }.

  (** A step that can end in this shape: the clauses to lift, those to add, and the step. *)
  Definition candidate : Type := shape * allowance * (move * list cell).

  Definition candidates (steps : list (list (move * list cell))) (s : shape) : list candidate :=
    let short := short_clauses s in
    flat_map (flat_map (fun step : move * list cell =>
        let m := fst step in
        if forallb (fun h => existsb (Nat.eqb (S h)) short) (shortened m) then
          let lifts := map S (shortened m) in
          match less s lifts with
          | Some kept =>
              match less (untouched m) kept, move_score m with
              | Some (_ :: _), None | None, _ => []
              | Some dropped, _ => [(lifts, Build_allowance (satisfied m) dropped, step)]
              end
          | None => []
          end
        else []))
      steps.

  (** For a parent with [n] variables, one of whose literals has this floor. *)
  Definition growth_of (n : nat) (its_floor : Z) (to_come : allowance) (step : move * list cell) : option growth :=
    let (m, from) := step in
    if match move_score m with Some own => (own <? its_floor)%Z | None => false end then None else
    let most := n + length (with_pivot to_come) + length (others to_come) in
    match filter (fun c => (n <? cell_variables c) && (cell_variables c <=? most) && (its_floor <=? ceiling c)%Z) from
    with
    | [] => None
    | c :: rest =>
        Some (Build_growth to_come (move_score m) (fold_left Z.max (map ceiling rest) (ceiling c))
                (fold_left Nat.min (map cell_variables rest) (cell_variables c))
                (Nat.min 31 (fold_left Nat.max (map cell_variables rest) (cell_variables c))))
    end.

  Fixpoint filed {A} (key : shape) (item : A) (groups : list (shape * list A)) : list (shape * list A) :=
    match groups with
    | [] => [(key, [item])]
    | (key', items) :: rest =>
        if equal_shapes key' key then (key', item :: items) :: rest else (key', items) :: filed key item rest
    end.

  (** By the shape of the clauses to lift. *)
  Definition growths (all : list candidate) (n : nat) (its_floor : Z) : list (shape * list growth) :=
    fold_left (fun groups '(lifts, to_come, step) =>
        match growth_of n its_floor to_come step with Some g => filed lifts g groups | None => groups end) all [].

  Theorem growth_listed region t L K R s l : Fit x -> is_closed x region = true ->
    Split x t L K R -> let F := lifted t L K ++ R in let G := L ++ K in Member x region F ->
    Permutation s (shape_of k G) -> 1 <= degree l G ->
    exists lifts group g,
      In (lifts, group) (growths (candidates (all_steps x region) s) (variable_count G) (floor_in x G l)) /\
      In g group /\ Permutation lifts (shape_of k L) /\ Allowed t (growth_allowance g) R /\ Grown g F /\
      (growth_score g = None -> R = [[t]] /\ BestUnit x t F).
  Admitted.
End Growth.
