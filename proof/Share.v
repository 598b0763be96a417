(** The exact share of assignments that the clauses to come have to exclude. All together weigh [2^40]. *)
From Smallunsat Require Export Node.

Local Open Scope uint63_scope.

(** Of the assignments that make so many literals false. *)
Definition weight (literals : word) : word := 0x10000000000 >> literals.

(** The most that a clause excludes of those with the pivot false. *)
Definition clause_weight (k holes : nat) (has_pivot : bool) : word :=
  weight (word_of (k - holes) + (if has_pivot then 0 else 1)).

Record open_share := { open_solutions : list word; open_weight : word; weight_to_come : word }.

(** One that is not measured asks for nothing. *)
Definition unmeasured := Build_open_share [] 0 0.

Definition share_of (k : nat) (job : task) (s : node) : open_share :=
  let all := solutions (clauses s) (pivot job) in
  let add has_pivot := fold_left (fun sum h => sum + clause_weight k h has_pivot) in
  Build_open_share all (fold_left (fun sum s => sum + weight (ones s)) all 0)
    (add true (with_pivot (to_add s)) (add false (others (to_add s)) 0)).

Definition is_too_open (o : open_share) : bool := weight_to_come o <? open_weight o.

(** How much a clause of this kind has to exclude. *)
Definition needed_weight (k : nat) (o : open_share) (holes : nat) (has_pivot : bool) : word :=
  let by_others := weight_to_come o - clause_weight k holes has_pivot in
  if open_weight o <=? by_others then 0 else open_weight o - by_others.

Definition excluded_weight (o : open_share) (known : word) (fresh : nat) : word :=
  let satisfying := negated known in
  fold_left (fun sum s => if meets s satisfying then sum else sum + weight (ones (union s known))) (open_solutions o) 0
  >> word_of fresh.

Local Close Scope uint63_scope.

Section Share.
  Variables (x : setting) (job : task) (t : Z) (s : node) (R : formula).
  Hypotheses (fit : Fit x) (leads : Leads x job t s R) (few : length R <= 64).
  Notation o := (share_of (full x) job s).

  Theorem share_suffices : is_too_open o = false.
  Admitted.

  Theorem enough_excluded C : In C R -> let p := pattern_of (full x) t (variables s) C in
    (to_Z (needed_weight (full x) o (its_holes p) (has_pivot p)) <= to_Z (excluded_weight o (known p) (fresh p)))%Z.
  Admitted.
End Share.
