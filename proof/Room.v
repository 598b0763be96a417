(** Which literals of a partial formula may occur again, and which must. *)
From Smallunsat Require Export Growth Words.

(** A variable, by its positive literal, with the shapes of the clauses of its two literals. *)
Record profile := { plus_literal : word; plus_shape : shape; minus_literal : word; minus_shape : shape }.

Definition tally (holes : nat) (C : word) (profiles : list profile) : list profile :=
  map (fun p =>
      if meets (plus_literal p) C then Build_profile (plus_literal p) (with_clause holes (plus_shape p)) (minus_literal p) (minus_shape p)
      else if meets (minus_literal p) C
      then Build_profile (plus_literal p) (plus_shape p) (minus_literal p) (with_clause holes (minus_shape p))
      else p) profiles.

(** So many variables from this one on, in no clause yet. *)
Fixpoint blank_profiles (first : word) (amount : nat) : list profile :=
  match amount with
  | 0 => []
  | S amount => Build_profile first [] (first << 1) [] :: blank_profiles (first << 2) amount
  end.

Definition Describes (k : nat) (F : formula) (v : Z) (p : profile) :=
  (1 <= v <= 31)%Z /\ plus_literal p = single v /\ minus_literal p = single (- v) /\
  Permutation (plus_shape p) (around k v F) /\ Permutation (minus_shape p) (around k (- v) F).

Lemma blank_describes k F n amount : n + amount <= 31 -> Within (Z.of_nat n) F ->
  Forall2 (Describes k F) (variables_after (Z.of_nat n) amount) (blank_profiles (next_variable n) amount).
Admitted.

Lemma tally_describes k F C vs profiles : is_clause k (literals C) -> Forall2 (Describes k F) vs profiles ->
  Forall2 (Describes k (literals C :: F)) vs (tally (k - length (literals C)) C profiles).
Admitted.

Lemma describes_copy k F F' v p : Copy (fun l => l) F F' -> Describes k F v p -> Describes k F' v p.
Admitted.

(** Each of these is 1 for the positive literal, 2 for the negative, or their sum. *)
Record answer := { may_occur : word; may_twice : word; must_occur : word }.

Record room := { live : list profile; open : word; twice : word; owed : word }.

Section Room.
  Variable x : setting.
  Notation k := (full x).

  (** How often the two literals can still occur, if the clauses to come have the shape [to_come]. *)
  Definition endings (most_score : option Z) (most_floor : Z) (to_come own opposite : shape) : list (nat * nat) :=
    let coming := length to_come in let d := length own in let d' := length opposite in
    let steep := (rise x (list_max to_come) - rise x 0)%Z in
    let extra := (amount (rise x) to_come - Z.of_nat coming * rise x 0)%Z in
    (* The narrowest clauses to come lower a score the most. *)
    let rises_with rises more := let z := Z.of_nat more in (rises + z * rise x 0 + Z.min (z * steep) extra)%Z in
    let outscores prices d more rises d' :=
      match most_score with Some most => (most <? prices + Z.of_nat more * price x 0 - rises)%Z | None => false end ||
      (most_floor <? floor_by x (d + more) d' rises)%Z in
    let prices := amount (price x) own in let prices' := amount (price x) opposite in
    let rises := amount (rise x) own in let rises' := amount (rise x) opposite in
    let options d := seq (1 - d) (S (Nat.min coming (frequent x - d)) - (1 - d)) in
    flat_map (fun more =>
        let own_rises := rises_with rises more in
        flat_map (fun against =>
            if (more + against <=? coming) && allowed x (d + more) (d' + against) &&
               negb (outscores prices d more (rises_with rises' against) (d' + against)) &&
               negb (outscores prices' d' against own_rises (d + more))
            then [(more, against)] else [])
          (options d'))
      (options d).

  Definition answer_for (all : list (nat * nat)) : option answer :=
    let signs (test : (nat * nat -> bool) -> list (nat * nat) -> bool) least :=
      union (if test (fun e => least <=? fst e) all then 1%uint63 else nothing)
            (if test (fun e => least <=? snd e) all then 2%uint63 else nothing) in
    match all with
    | [] => None
    | _ => Some (Build_answer (signs (@existsb _) 1) (signs (@existsb _) 2) (signs (@forallb _) 1))
    end.

  (** By the shape of the clauses to come, then those of a variable's two literals. *)
  Definition answers : Type := table (table (table (option answer))).

  Definition answers_for (most_score : option Z) (most_floor : Z) : answers :=
    tabulate (fun to_come => tabulate (fun own => tabulate (fun opposite =>
      answer_for (endings most_score most_floor to_come own opposite)))).

  Fixpoint room_from (known : table (table (option answer))) (profiles kept : list profile) (open twice owed : word) :=
    match profiles with
    | [] => Some (Build_room kept open twice owed)
    | p :: rest =>
        match get (get known (plus_shape p)) (minus_shape p) with
        | None => None
        | Some a =>
            if is_empty (may_occur a) then room_from known rest kept open twice owed else
            room_from known rest (p :: kept) (union open (may_occur a * plus_literal p))
              (union twice (may_twice a * plus_literal p)) (union owed (must_occur a * plus_literal p))
        end
    end.

  Definition room_of (known : answers) (to_come : allowance) (profiles : list profile) : option room :=
    room_from (get known (joined (with_pivot to_come) (others to_come))) profiles [] nothing nothing nothing.

  (** The profiles are right for [P], and have every variable up to [n] that [R] has, but for the pivot [t]. *)
  Definition Profiled (t : Z) (n : nat) (P R : formula) (profiles : list profile) :=
    exists vs, Forall2 (Describes k P) vs profiles /\
      (forall v, In v vs -> v <> t /\ (v <= Z.of_nat n)%Z) /\
      forall l, 1 <= degree l R -> (Z.abs l <= Z.of_nat n)%Z -> l <> t -> In (Z.abs l) vs.

  Record Roomy (t : Z) (n : nat) (P R : formula) (r : room) : Prop := {
    roomy_live : Profiled t n P R (live r);
    roomy_open : forall l, 1 <= degree l R -> (Z.abs l <= Z.of_nat n)%Z -> l <> t -> has l (open r) = true;
    roomy_twice : forall l, 2 <= degree l R -> (Z.abs l <= Z.of_nat n)%Z -> l <> t -> has l (twice r) = true;
    roomy_owed : forall l, has l (owed r) = true -> 1 <= degree l R /\ (Z.abs l <= Z.of_nat n)%Z /\ l <> t }.

  Theorem room_found g t n P R to_come profiles : Fit x -> Grown x g (P ++ R) -> Allowed x t to_come R -> (0 < t)%Z ->
    Numbered n P -> Profiled t n P R profiles ->
    exists r, room_of (answers_for (growth_score g) (growth_ceiling g)) to_come profiles = Some r /\ Roomy t n P R r.
  Admitted.
End Room.
