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

  Definition Filed {A} (key : shape) (item : A) (groups : list (shape * list A)) :=
    exists items, In (key, items) groups /\ In item items.

  Lemma filed_new {A} key (item : A) groups : Filed key item (filed key item groups).
  Proof.
    unfold Filed. induction groups as [|[key' items] groups (? & ? & ?)]; simpl; [eauto with datatypes|].
    destruct (equal_shapes key' key) eqn:E; [apply equal_shapes_iff in E as ->|]; simpl; eauto with datatypes.
  Qed.

  Lemma filed_old {A} key (item : A) new_key new groups :
    Filed key item groups -> Filed key item (filed new_key new groups).
  Proof.
    intros (items & I & ?). unfold Filed. induction groups as [|[key' items'] groups IH]; simpl; [easy|].
    destruct I as [[= -> ->]|I], (equal_shapes _ new_key); simpl; eauto with datatypes.
    destruct (IH I) as (? & ? & ?). eauto.
  Qed.

  Lemma candidate_listed steps s m from kept dropped : In (m, from) (concat steps) ->
    Permutation s (map S (shortened m) ++ kept) -> Permutation (untouched m) (kept ++ dropped) ->
    (move_score m = None -> dropped = []) ->
    exists rest, Permutation rest dropped /\
      In (map S (shortened m), Build_allowance (satisfied m) rest, (m, from)) (candidates steps s).
  Proof.
    intros (some & ? & ?)%in_concat P Q Unit. destruct (less_perm _ _ _ P) as (kept' & E & Kept). rewrite <- Kept in Q.
    destruct (less_perm _ _ _ Q) as (rest & E' & Rest). exists rest. split; auto.
    apply in_flat_map. exists some. split; auto. apply in_flat_map. exists (m, from). split; auto.
    cbv zeta. cbn [fst]. rewrite E, E', (proj2 (forallb_forall _ _)).
    - destruct rest, (move_score m); simpl; auto. rewrite Unit in Rest by easy. now apply Permutation_length in Rest.
    - intros h ?. apply existsb_exists. exists (S h). split; [|apply Nat.eqb_refl]. apply filter_In. rewrite P.
      auto using in_map with datatypes.
  Qed.

  Lemma fold_bounds {A} (P : A -> Prop) (f : A -> A -> A) (w : cell -> A) c first rest : In c (first :: rest) ->
    P (w c) -> (forall a b, P a \/ P b -> P (f a b)) -> P (fold_left f (map w rest) (w first)).
  Proof.
    intros [->|I] Own Keeps; [|apply (fold_reaches P f (w c)); auto using in_map].
    revert Own. generalize (w c). induction rest; simpl; auto.
  Qed.

  Lemma growth_found n its_floor to_come m from c : In c from -> cell_variables c <= 31 ->
    n < cell_variables c <= n + length (with_pivot to_come) + length (others to_come) -> (its_floor <= ceiling c)%Z ->
    (forall own, move_score m = Some own -> (its_floor <= own)%Z) ->
    exists top fewest most,
      growth_of n its_floor to_come (m, from) = Some (Build_growth to_come (move_score m) top fewest most) /\
      (ceiling c <= top)%Z /\ fewest <= cell_variables c <= most /\ most <= 31.
  Proof.
    intros ? ? ? ? Score. unfold growth_of. set (fitting := filter _ from).
    assert (In c fitting) as I.
    { apply filter_In. now rewrite !andb_true_iff, Nat.ltb_lt, Nat.leb_le, Z.leb_le. }
    replace (match move_score m with Some own => _ | None => _ end) with false
      by (destruct (move_score m); auto; symmetry; apply Z.ltb_ge; auto).
    destruct fitting as [|first rest]; [easy|]. do 3 eexists. split; [reflexivity|]. repeat split.
    - apply (fold_bounds (Z.le (ceiling c)) _ _ c); auto; lia.
    - apply (fold_bounds (fun a => a <= cell_variables c) _ _ c); auto; lia.
    - apply Nat.min_glb, (fold_bounds (le (cell_variables c)) _ _ c); auto; lia.
    - apply Nat.le_min_l.
  Qed.

  Theorem growth_listed region t L K R s l : Fit x -> is_closed x region = true ->
    Split x t L K R -> let F := lifted t L K ++ R in let G := L ++ K in Member x region F ->
    Permutation s (shape_of k G) -> 1 <= degree l G ->
    exists lifts group g,
      In (lifts, group) (growths (candidates (all_steps x region) s) (variable_count G) (floor_in x G l)) /\
      In g group /\ Permutation lifts (shape_of k L) /\ Allowed t (growth_allowance g) R /\ Grown g F /\
      (growth_score g = None -> R = [[t]] /\ BestUnit x t F).
  Proof.
    intros fit closed Sp F G Mem P D. pose proof (member_variables x region fit closed F Mem).
    destruct (step_listed x region fit closed t L K R Sp Mem) as (m & from & c & Step & From & M & N & Floors & Score).
    destruct (pivot_move _ _ _ _ _ _ Sp M) as (One & Other & Rest). fold F in N, Floors, Score.
    assert (move_score m = None -> R = [[t]] /\ BestUnit x t F) as Unit by (intro E; now rewrite E in Score).
    assert (forall own, move_score m = Some own -> ScoresUpTo x own F) as Best
      by (intros own E; now rewrite E in Score).
    edestruct (candidate_listed (all_steps x region) s m from) as (rest & Dropped & Candidate); [easy| |exact Rest|..].
    { now rewrite Other, <- shape_of_app. }
    { intros [-> _]%Unit. simpl. now rewrite Z.eqb_refl. }
    destruct (growth_found (variable_count G) (floor_in x G l) (Build_allowance (satisfied m) rest) m from c From)
      as (top & fewest & most & E & ? & ? & ?); [lia|..].
    { simpl. rewrite N, One, Dropped. now apply pivot_variables. }
    { now apply (parent_floors x fit t L K R _ Sp). }
    { intros own ?%Best. now apply (floors_by_score x fit t L K R own Sp). }
    set (g := Build_growth _ _ _ _ _) in E. set (all := candidates _ s) in *.
    assert (Filed (map S (shortened m)) g (growths all (variable_count G) (floor_in x G l))) as (group & ? & ?).
    { apply (fold_reaches _ _ _ _ Candidate); [intro; rewrite E; apply filed_new|].
      intros ? [[? ?] step] ?. destruct (growth_of _ _ _ step); auto using filed_old. }
    exists (map S (shortened m)), group, g. do 3 (split; auto). split; [now split|]. split; auto.
    split; simpl; auto; [apply Mem| |lia]. intros y ?%Floors. lia.
  Qed.
End Growth.
