(** Every minimally unsatisfiable formula but [[x]; [-x]] has a parent (docs/lift.md). *)
From Smallunsat Require Export Shapes.

(** The bounds of a family, and the prices and rises of clauses by their holes. *)
Record setting := {
  full : nat; total : nat; rare : nat; frequent : nat;
  must_be_linear : bool; must_be_monotone : bool; one_side : nat;
  price : nat -> Z; rise : nat -> Z; steepest : Z }.

Record Fit (x : setting) : Prop := {
  fit_full : 2 <= full x <= 8;
  fit_rare : rare x <= frequent x;
  fit_price : forall h, (0 <= price x 0 <= price x h)%Z;
  fit_rise : forall h h', h <= h' -> (0 <= rise x h <= rise x h')%Z;
  fit_steepest : forall h, (rise x h <= steepest x)%Z }.

(** Some flips make the formula monotone, with at most [p] occurrences of each literal that is not on the [side]. *)
Record Sides (p : nat) (side : Z -> bool) (F : formula) : Prop := {
  sides_opposite : forall l, l <> 0%Z -> side (- l)%Z = negb (side l);
  sides_clause : forall C l l', In C F -> In l C -> In l' C -> side l = side l';
  sides_degree : forall l, side l = false -> degree l F <= p }.

Section Descent.
  Variable x : setting.
  Notation k := (full x).

  Definition allowed (d d' : nat) : bool :=
    (d + d' <=? total x) && (Nat.min d d' <=? rare x) && (Nat.max d d' <=? frequent x).

  (** The highest degree of a literal whose negation has this one. *)
  Definition most_beside (d : nat) : nat := Nat.min (total x - d) (if rare x <? d then rare x else frequent x).

  (** A minimally unsatisfiable formula of the family, with any stairway. *)
  Record Valid (F : formula) : Prop := {
    valid_clauses : forall C, In C F -> is_clause k C;
    valid_no_empty : ~ In [] F;
    valid_degrees : forall l, allowed (degree l F) (degree (- l) F) = true;
    valid_linear : must_be_linear x = true -> is_linear F;
    valid_monotone : must_be_monotone x = true -> exists side, Sides (one_side x) side F;
    valid_unsat : Unsat F;
    valid_minimal : Minimal F }.

  (** Of a literal, by the shapes of its own clauses and of those of its negation. *)
  Definition score (own opposite : shape) : Z := amount (price x) own - amount (rise x) opposite.

  (** A score that the literal keeps however clauses are added and lifted. *)
  Definition floor_by (d d' : nat) (rises : Z) : Z :=
    Z.of_nat d * price x 0 - rises - (Z.of_nat (most_beside d) - Z.of_nat d') * steepest x.
  Definition literal_floor (own opposite : shape) : Z := floor_by (length own) (length opposite) (amount (rise x) opposite).

  Definition score_in (F : formula) (l : Z) := score (around k l F) (around k (- l) F).
  Definition floor_in (F : formula) (l : Z) := literal_floor (around k l F) (around k (- l) F).

  Definition ScoresUpTo (most : Z) (F : formula) := forall l, 1 <= degree l F -> (score_in F l <= most)%Z.
  Definition FloorsUpTo (most : Z) (F : formula) := forall l, 1 <= degree l F -> (floor_in F l <= most)%Z.

  (** The unit clause [[t]] scores at least as well as any other. *)
  Definition BestUnit (t : Z) (F : formula) := forall l, In [l] F -> (score_in F l <= score_in F t)%Z.

  (** The clauses [L] with the negation of [t] added, and the clauses [K] as they are. *)
  Definition lifted (t : Z) (L K : formula) : formula := map (cons (- t)%Z) L ++ K.

  (** [L ++ K] is a parent of [lifted t L K ++ R], with the pivot [t]. *)
  Record Split (t : Z) (L K R : formula) : Prop := {
    split_child : Valid (lifted t L K ++ R);
    split_parent : Valid (L ++ K);
    split_fresh : degree t (L ++ K) = 0 /\ degree (- t) (L ++ K) = 0;
    split_rest : 1 <= degree t R /\ degree (- t) R = 0;
    split_pivot : let F := lifted t L K ++ R in
      R = [[t]] /\ BestUnit t F \/ units F = 0 /\ ScoresUpTo (score_in F t) F }.

  Definition Parent (G F : formula) := exists t L K R, Split t L K R /\ Alike G (L ++ K) /\ Alike F (lifted t L K ++ R).

  Definition root : formula := [[1]; [-1]]%Z.

  Lemma allowed_beside d d' : allowed d d' = true -> d <= most_beside d' /\ d' <= most_beside d.
  Admitted.

  Lemma valid_copy r F G : Renaming r -> Copy r F G -> Valid F -> Valid G.
  Admitted.

  Lemma valid_alike F G : Alike F G -> Valid F -> Valid G.
  Admitted.

  Lemma valid_nonzero F l : Valid F -> 1 <= degree l F -> l <> 0%Z.
  Admitted.

  Lemma valid_opposite F l : Valid F -> 1 <= degree l F -> 1 <= degree (- l) F.
  Admitted.

  Lemma score_perm a b a' b' : Permutation a a' -> Permutation b b' -> score a b = score a' b'.
  Admitted.

  Lemma floor_perm a b a' b' : Permutation a a' -> Permutation b b' -> literal_floor a b = literal_floor a' b'.
  Admitted.

  Lemma scores_copy most r F G : Renaming r -> Copy r F G -> ScoresUpTo most F -> ScoresUpTo most G.
  Admitted.

  Lemma floors_copy most r F G : Renaming r -> Copy r F G -> FloorsUpTo most F -> FloorsUpTo most G.
  Admitted.

  Lemma split_copy r t L K R L' K' R' : Renaming r -> Copy r L L' -> Copy r K K' -> Copy r R R' ->
    Split t L K R -> Split (r t) L' K' R' /\ Copy r (lifted t L K ++ R) (lifted (r t) L' K' ++ R').
  Admitted.

  (** The lifted formula has one more variable than the parent, and no model with the pivot true. *)
  Lemma split_facts t L K R : Split t L K R ->
    t <> 0%Z /\ L <> [] /\ variable_count (lifted t L K) = S (variable_count (L ++ K)) /\
    forall a, failures a (lifted t L K) = 0 -> value a t = false.
  Admitted.

  (** A parent can be any copy of itself, and the pivot any variable that it lacks. *)
  Lemma parent_as_given G F t : Parent G F -> t <> 0%Z -> degree t G = 0 -> degree (- t) G = 0 ->
    exists L K R, Split t L K R /\ Permutation G (L ++ K) /\ Alike F (lifted t L K ++ R).
  Admitted.

  Lemma parent_facts G F : Parent G F -> Valid G /\ Valid F /\ length G < length F.
  Admitted.

  Theorem has_parent F : Valid F -> Alike F root \/ exists G, Parent G F.
  Admitted.

  Hypothesis fit : Fit x.

  Lemma floor_below_score F l : Valid F -> (floor_in F l <= score_in F l)%Z.
  Admitted.

  Lemma parent_floors t L K R most : Split t L K R -> FloorsUpTo most (lifted t L K ++ R) -> FloorsUpTo most (L ++ K).
  Admitted.
End Descent.
