(** The fork of a node, and the patterns that it branches over. *)
From Smallunsat Require Export Coverage Share.

Fixpoint distinct_holes (s : shape) : shape :=
  match s with
  | h :: (h' :: _) as rest => if h =? h' then distinct_holes rest else h :: distinct_holes rest
  | _ => s
  end.

Definition kinds_of (to_come : allowance) : list (nat * bool) :=
  map (fun h => (h, true)) (distinct_holes (with_pivot to_come)) ++ map (fun h => (h, false)) (distinct_holes (others to_come)).

Definition common_literals (models : list word) (start : word) := fold_left inter models start.

Section Options.
  Variables (k : nat) (job : task) (s : node).
  Notation never := (fun _ => false).

  Definition offered (p : pattern) (found : list pattern) :=
    if is_forbidden (word_of k) (turns s) p then found else p :: found.

  (** * The last clause excludes every model, and has all literals that are owed *)

  Definition last_options : fork * list pattern :=
    let '(holes, has_pivot) := hd (0, false) (kinds_of (to_add s)) in
    let pool := common_literals (models s) (usable_at job s) in let due := owed (node_room s) in
    (ByKind holes has_pivot,
     if subset due pool then
       choose nothing (fun K _ found => if subset due K then offered (Build_pattern holes has_pivot K 0) found else found)
         never (other_literals k holes has_pivot) (items_of (node_bans s) pool (fun _ => nothing))
         nothing nothing (beside_pivot job s has_pivot) []
     else []).

  (** * With two clauses left, the models that the first leaves share the literals of the last *)

  (** What the last clause can hold if the first has this literal. *)
  Definition shared_without (last_pool l : word) : word :=
    fold_left (fun shared M => if meets l M then shared else inter shared M) (models s)
      (minus last_pool (minus l (twice (node_room s)))).

  Definition pair_patterns (pool last_pool : word) (fresh : nat) (found : list pattern) : list pattern :=
    let to_come := to_add s in
    let places := sum (fun h => other_literals k h true) (with_pivot to_come) +
                  sum (fun h => other_literals k h false) (others to_come) in
    let items := items_of (node_bans s) pool (shared_without last_pool) in
    fold_left (fun found '(holes, has_pivot) =>
        let width := other_literals k holes has_pivot in
        let last_size := word_of (places - width - fresh) in
        let offer K shared found :=
          let due := minus (owed (node_room s)) K in
          if subset due shared && (ones due <=? last_size)%uint63
          then offered (Build_pattern holes has_pivot K fresh) found else found in
        choose last_size offer never (width - fresh) items nothing last_pool (beside_pivot job s has_pivot) found)
      (kinds_of to_come) found.

  (** A fresh variable is in both clauses, so each has to exclude its half of every model. *)
  Definition pair_options : fork * list pattern :=
    let usable := usable_at job s in
    let smaller M M' := if (ones (inter M' usable) <? ones (inter M usable))%uint63 then M' else M in
    let hardest := fold_left smaller (tl (models s)) (hd nothing (models s)) in
    let found := if fewest_fresh job s =? 0 then pair_patterns (inter hardest usable) usable 0 [] else [] in
    (ByModel hardest,
     if most_fresh job s =? 0 then found
     else let common := common_literals (models s) usable in pair_patterns common common 1 found).

  (** * With more, each clause has to do its part for the coverage and the share *)

  Definition patterns_of (c : coverage) (o : open_share) (f : fork) (is_enough : list pattern -> bool) : list pattern :=
    let fewest := fewest_fresh job s - (clauses_to_come s - 2) in
    let kinds := match f with ByKind holes has_pivot => [(holes, has_pivot)] | ByModel _ => kinds_of (to_add s) end in
    let outside := match f with ByKind _ _ => nothing | ByModel M => minus (usable_at job s) M end in
    fold_left (fun found fresh =>
        fold_left (fun found '(holes, has_pivot) =>
            let width := other_literals k holes has_pivot in
            if width <? fresh then found else
            let least := fewest_held c width fresh in
            let needed := needed_weight k o holes has_pivot in
            let offer K _ found :=
              let p := Build_pattern holes has_pivot K fresh in
              if selects f p && match f with ByKind _ _ => existsb (subset K) (models s) | _ => true end &&
                 (is_empty needed || (needed <=? excluded_weight o K fresh)%uint63)
              then offered p found else found in
            if (ones (sampled c) <? least)%uint63 then found else
            choose least offer is_enough (width - fresh) (sample_items c) nothing (sampled c)
              (union outside (beside_pivot job s has_pivot)) found)
          kinds found)
      (seq fewest (S (Nat.min k (most_fresh job s)) - fewest)) [].

  (** Narrowest with the pivot false. None if all are of full width. *)
  Definition narrowest_kind : option fork :=
    let to_come := to_add s in let holes := list_max (others to_come) in let own := list_max (with_pivot to_come) in
    if negb (is_nothing (with_pivot to_come)) && (holes <=? S own) then Some (ByKind own true)
    else if holes =? 0 then None else Some (ByKind holes false).

  (** A narrow clause that is still to come blunts the bounds, so it is worth some more branches. *)
  Definition wide_options : fork * list pattern :=
    let by_model := ByModel (hd nothing (models s)) in let c := coverage_of k job s in
    if falls_short c then (by_model, []) else
    let o := if is_tight job then share_of k job s else unmeasured in
    if is_too_open o then (by_model, []) else
    let listed := patterns_of c o by_model never in
    match listed, narrowest_kind with
    | _ :: _ :: _, Some by_kind =>
        let is_too_many := has_length (S (2 * length listed)) in
        if is_too_many (patterns_of c o by_kind is_too_many) then (by_model, listed)
        else (by_kind, patterns_of c o by_kind never)
    | _, _ => (by_model, listed)
    end.

  Definition options : fork * list pattern :=
    match clauses_to_come s with 1 => last_options | 2 => pair_options | _ => wide_options end.
End Options.

(** The fork selects some clause to come, and each that it selects is among the patterns. *)
Theorem options_complete x job t s R : Fit x -> Leads x job t s R -> 1 <= length R <= 64 ->
  let (f, patterns) := options (full x) job s in let pattern_at := pattern_of (full x) t (variables s) in
  (exists C, In C R /\ selects f (pattern_at C) = true) /\
  forall C, In C R -> selects f (pattern_at C) = true -> In (pattern_at C) patterns.
Admitted.
