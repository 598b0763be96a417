(** A node of a completion: a partial formula, and all that is known of the clauses to come. *)
From Smallunsat Require Export Room Bans Models.

(** A clause to come, by its holes, its literals over the variables so far, and the number of its others. *)
Record pattern := { its_holes : nat; has_pivot : bool; known : word; fresh : nat }.

(** Branches over a clause of one kind, or else over a clause that excludes the model [pool]. *)
Inductive fork := ByKind (holes : nat) (has_pivot : bool) | ByModel (pool : word).

Definition selects (f : fork) (p : pattern) : bool :=
  match f with
  | ByKind holes pivot => (its_holes p =? holes) && Bool.eqb (has_pivot p) pivot
  | ByModel pool => subset (known p) pool && (has_pivot p || negb (is_empty (known p)))
  end.

(** A fork that was passed when these literals had been [seen], and the [rank] and literals of the branch taken. *)
Record turn := { turn_fork : fork; seen : word; taken_rank : word; taken : word }.

(** Those with fewer fresh variables come first, so that the sparse branches forbid them. *)
Definition rank (k : word) (holes : word) (pivot : bool) (known : word) : word :=
  (let unpivoted := if pivot then 0 else 1 in
   ((k - holes + unpivoted - ones known) * 16 + (k - holes)) * 2 + unpivoted)%uint63.

(** Does a clause lie in an earlier branch than the one taken? *)
Definition forbids (k : word) (p : pattern) (u : turn) : bool :=
  let earlier := inter (known p) (seen u) in
  selects (turn_fork u) (Build_pattern (its_holes p) (has_pivot p) earlier 0) &&
  let own := rank k (word_of (its_holes p)) (has_pivot p) earlier in
  ((own <? taken_rank u) || (own =? taken_rank u) && (earlier <? taken u))%uint63.

Definition is_forbidden (k : word) (turns : list turn) (p : pattern) : bool := existsb (forbids k p) turns.

Record node := {
  clauses : list word; variables : nat; to_add : allowance;
  node_room : room; node_bans : bans; models : list word; turns : list turn }.

(** What all nodes of a completion share. With [is_tight], the exact share is worth measuring. *)
Record task := { pivot : word; task_growth : growth; task_answers : answers; is_tight : bool }.

Definition clauses_to_come (s : node) := length (with_pivot (to_add s)) + length (others (to_add s)).

(** How many variables are still to come. *)
Definition fewest_fresh (job : task) (s : node) := fewest_variables (task_growth job) - variables s.
Definition most_fresh (job : task) (s : node) :=
  Nat.min (clauses_to_come s - 1) (most_variables (task_growth job) - variables s).

Definition is_known (n : nat) (l : Z) : bool := (Z.abs l <=? Z.of_nat n)%Z.

Definition pattern_of (k : nat) (t : Z) (n : nat) (C : clause) : pattern :=
  Build_pattern (k - length C) (mem t C) (mask_of (filter (fun l => is_known n l && negb (l =? t)%Z) C))
    (count (fun l => negb (is_known n l)) C).

(** The clauses [R] complete the node's formula to a child with the pivot [t]. *)
Record Leads (x : setting) (job : task) (t : Z) (s : node) (R : formula) : Prop := {
  leads_pivot : pivot job = single t /\ (1 <= t <= Z.of_nat (variables s))%Z /\ degree (- t) R = 0;
  leads_excludes : forall a, failures a (formula_of (clauses s)) = 0 -> value a t = false;
  leads_numbered : Numbered (variables s) (formula_of (clauses s));
  leads_grown : Grown x (task_growth job) (formula_of (clauses s) ++ R);
  leads_allowed : Allowed x t (to_add s) R;
  leads_room : Roomy x t (variables s) (formula_of (clauses s)) R (node_room s);
  leads_bans : Obeys (node_bans s) R;
  leads_models : Modelled t (variables s) (formula_of (clauses s)) R (models s);
  leads_turns : forall u, In u (turns s) -> subset (seen u) (first_variables (variables s)) = true /\
    forall C, In C R -> forbids (word_of (full x)) (pattern_of (full x) t (variables s) C) u = false }.

Section Facts.
  Variables (x : setting) (job : task) (t : Z) (s : node) (R : formula).
  Hypothesis leads : Leads x job t s R.
  Notation k := (full x).
  Notation n := (variables s).
  Notation pattern_at := (pattern_of k t n).

  Lemma leads_small : n <= 31 /\ clauses_to_come s = length R /\ forall C, In C R -> is_clause k C /\ C <> [].
  Admitted.

  Lemma has_known C l : In C R -> has l (known (pattern_at C)) = mem l C && is_known n l && negb (l =? t)%Z.
  Admitted.

  Lemma pattern_width C : In C R ->
    let p := pattern_at C in
    its_holes p < k /\ its_holes p + Nat.b2n (has_pivot p) + length (literals (known p)) + fresh p = k.
  Admitted.

  (** The variables to come are fewer than the clauses, also after any one clause. *)
  Lemma fresh_range C : In C R ->
    fresh (pattern_at C) <= most_fresh job s /\ fewest_fresh job s <= fresh (pattern_at C) + (length R - 2).
  Admitted.

  (** Whatever values the fresh variables get, a clause excludes the model. *)
  Lemma model_excluded M b : In M (models s) -> exists C, In C R /\ subset (known (pattern_at C)) M = true /\
    forall l, In l C -> is_known n l = false -> value b l = false.
  Admitted.

  (** The clauses with only fresh literals are a proper part, so some values satisfy them. *)
  Lemma model_selects M : In M (models s) -> exists C, In C R /\ selects (ByModel M) (pattern_at C) = true.
  Admitted.

  (** Some assignment is excluded by this clause alone. *)
  Lemma within_a_model C : In C R -> exists M, In M (models s) /\ subset (known (pattern_at C)) M = true.
  Admitted.
End Facts.
