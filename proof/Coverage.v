(** A bound on how much of a sample of the models the clauses to come can exclude.
    A model weighs 256, and each fresh literal halves what a clause excludes. *)
From Smallunsat Require Export Choose.

Fixpoint sample_from (most : nat) (largest : word) (models : list word) : list word :=
  match most, models with
  | S most, M :: rest => if (ones M <=? largest)%uint63 then M :: sample_from most largest rest else []
  | _, _ => []
  end.

(** The smallest models come first, and are the hard ones to exclude. *)
Definition sample_of (models : list word) := sample_from all_bits (ones (hd nothing models) + 2) models.

(** A bit for each model of the sample that holds the literals. *)
Fixpoint holders_from (literals : word) (sample : list word) (bits : word) : word :=
  match sample with
  | [] => bits
  | M :: rest => holders_from literals rest (bits + bits + (if subset literals M then 1 else 0))
  end.
Definition holders (sample : list word) (literals : word) := holders_from literals sample nothing.

(** The most that a clause excludes with so many literals besides the pivot, at most [fresh] of them fresh. *)
Fixpoint most_excluded (items : list item) (all : word) (width fresh : nat) : word :=
  let halved := match width, fresh with S width, S fresh => most_excluded items all width fresh >> 1 | _, _ => 0 end%uint63 in
  let own := (most_common width items all nothing (halved >> 8) << 8)%uint63 in
  if (own <? halved)%uint63 then halved else own.

(** [best] is by the number of literals besides the pivot, and [capacity] its sum over the clauses to come. *)
Record coverage := { sampled : word; sample_items : list item; best : list word; capacity : word }.

Definition other_literals (k : nat) (holes : nat) (has_pivot : bool) := k - (if has_pivot then S holes else holes).

Definition coverage_of (k : nat) (job : task) (s : node) : coverage :=
  let sample := sample_of (models s) in let all := holders sample nothing in
  let items := items_of (node_bans s) (usable_at job s) (holders sample) in
  let widths := map (fun h => other_literals k h true) (with_pivot (to_add s)) ++
                map (fun h => other_literals k h false) (others (to_add s)) in
  let fresh := most_fresh job s in
  let best := map (fun w => if existsb (Nat.eqb w) widths then most_excluded items all w fresh else nothing) (seq 0 (S k)) in
  Build_coverage all items best (fold_left (fun sum w => sum + nth w best nothing)%uint63 widths nothing).

Definition falls_short (c : coverage) : bool := (capacity c <? ones (sampled c) << 8)%uint63.

(** How many of the sample have to hold the known literals of such a clause. *)
Definition fewest_held (c : coverage) (width fresh : nat) : word :=
  (let by_others := capacity c - nth width (best c) nothing in let needed := ones (sampled c) << 8 in
   if needed <=? by_others then 0 else (((needed - by_others) << word_of fresh) + 255) >> 8)%uint63.

Section Coverage.
  Variables (x : setting) (job : task) (t : Z) (s : node) (R : formula).
  Hypotheses (fit : Fit x) (leads : Leads x job t s R) (few : length R <= 64).
  Notation c := (coverage_of (full x) job s).

  Theorem coverage_suffices : falls_short c = false.
  Admitted.

  Theorem enough_held C : In C R -> let p := pattern_of (full x) t (variables s) C in
    (to_Z (fewest_held c (other_literals (full x) (its_holes p) (has_pivot p)) (fresh p)) <=
     to_Z (ones (common_bits (holders (sample_of (models s))) (sampled c) (known p))))%Z.
  Admitted.
End Coverage.
