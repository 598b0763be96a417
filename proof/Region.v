(** The region: shapes and numbers of variables, with a ceiling on the floor. It holds the parents of its formulas. *)
From Smallunsat Require Export LeastScore Memo.

Record cell := { cell_variables : nat; ceiling : Z; least_score : Z }.

(** The [cells] are for formulas. The [remainders] are for what a move leaves, while clauses are dropped from it. *)
Record entry := { entry_shape : shape; cells : list cell; remainders : list (nat * Z) }.

Definition entry_for (region : list entry) (s : shape) : entry :=
  match find (fun e => equal_shapes (entry_shape e) s) region with Some e => e | None => Build_entry s [] [] end.

Definition cell_for (e : entry) (n : nat) : option cell := find (fun c => cell_variables c =? n) (cells e).

Definition has_cell (e : entry) (n : nat) (least : Z) : bool :=
  match cell_for e n with Some c => (least <=? ceiling c)%Z | None => false end.

Definition has_remainder (e : entry) (n : nat) (least : Z) : bool :=
  existsb (fun '(n', c) => (n' =? n) && (least <=? c)%Z) (remainders e).

Section Region.
  Variable x : setting.
  Variable region : list entry.
  Notation k := (full x).

  Definition Member (F : formula) := Valid x F /\
    exists c, cell_for (entry_for region (in_order (shape_of k F))) (variable_count F) = Some c /\
      FloorsUpTo x (ceiling c) F.

  (** The cells in whose formulas this can be the pivot's move. *)
  Definition cells_for (m : move) (all : list cell) : list cell :=
    let others := neighbours x (satisfied m ++ shortened m) in
    filter (fun c => (move_floor m <=? ceiling c)%Z && (others <? cell_variables c) &&
                     match move_score m with Some own => (least_score c <=? own)%Z | None => true end) all.

  (** A move that leads down from a shape of the region, with the cells that it applies to. *)
  Definition steps_of (e : entry) (all : list move) : list (move * list cell) :=
    let possible := filter (fun c => has_pairs_for x (entry_shape e) (cell_variables c)) (cells e) in
    flat_map (fun m => match cells_for m possible with [] => [] | some => [(m, some)] end) all.

  Definition moves_of (e : entry) : list move := match cells e with [] => [] | _ => moves x (entry_shape e) end.

  Definition is_step_closed (entries : table entry) (step : move * list cell) : bool :=
    let (m, from) := step in
    let to := get entries (in_order (map S (shortened m) ++ untouched m)) in
    forallb (fun c =>
        let n := cell_variables c in
        let least := match move_score m with Some own => Z.min (ceiling c) own | None => ceiling c end in
        let first := Nat.max 1 (n - length (satisfied m)) in
        forallb (fun fewer => has_remainder to fewer least) (seq first (n - first)))
      from.

  (** A remainder may be the parent, or lose a clause, and with that at most one variable. *)
  Definition are_remainders_closed (entries : table entry) (e : entry) : bool :=
    let s := entry_shape e in
    forallb (fun '(n, c) => negb (is_feasible x s n) || has_cell e n c) (remainders e) &&
    forallb (fun h =>
        match without_clause h s with
        | Some rest =>
            if is_nothing (short_clauses rest) || negb (may_be_unsat x rest) then true else
            let to := get entries (in_order rest) in
            forallb (fun '(n, c) => has_remainder to n c && ((n <=? 1) || has_remainder to (n - 1) c)) (remainders e)
        | None => true
        end)
      (seq 0 k).

  Definition all_steps : list (list (move * list cell)) := map (fun e => steps_of e (moves_of e)) region.

  (** A clause is one machine word, which has room for 31 variables. *)
  Definition is_entry_closed (entries : table entry) (e : entry) : bool :=
    let all := moves_of e in let s := entry_shape e in
    forallb (fun c => (cell_variables c <=? 31) &&
                      (has_unit x s || is_least x all s (cell_variables c) (least_score c))) (cells e) &&
    forallb (is_step_closed entries) (steps_of e all) && are_remainders_closed entries e.

  Definition is_closed : bool := let entries := tabulate (entry_for region) in forallb (is_entry_closed entries) region.

  Lemma entry_found s : entry_shape (entry_for region s) = s /\
    (In (entry_for region s) region \/ entry_for region s = Build_entry s [] []).
  Proof. unfold entry_for. destruct (find _ _) eqn:E; auto. apply find_some in E as [? ?%equal_shapes_iff]. auto. Qed.

  Lemma cell_found s n c : let e := entry_for region s in
    cell_for e n = Some c -> In e region /\ In c (cells e) /\ cell_variables c = n.
  Proof.
    intros e [I ?%Nat.eqb_eq]%find_some. subst e. destruct (entry_found s) as [_ [|E]]; auto. now rewrite E in I.
  Qed.

  Lemma has_remainder_iff e n least :
    has_remainder e n least = true <-> exists c, In (n, c) (remainders e) /\ (least <= c)%Z.
  Proof.
    unfold has_remainder. rewrite existsb_exists. split.
    - intros ([n' c] & ? & ?). reflect. subst. eauto.
    - intros (c & ? & ?%Z.leb_le). exists (n, c). now rewrite Nat.eqb_refl.
  Qed.

  (** The shapes of a pivot's move, by the parts of the child. *)
  Lemma pivot_move t L K R m : Split x t L K R -> MoveOf x (lifted t L K ++ R) t m ->
    Permutation (satisfied m) (around k t R) /\ Permutation (map S (shortened m)) (shape_of k L) /\
    Permutation (untouched m) (shape_of k K ++ shape_of k (filter (fun C => negb (mem t C)) R)).
  Proof.
    intros Sp [One Other Rest _]. destruct (pivot_sides _ _ _ _ _ Sp) as [E E']. rewrite E in One. rewrite E' in Other.
    repeat split; [easy|..].
    - rewrite Other. unfold shape_of. rewrite !map_map. apply Permutation_refl', map_ext_in. intros C ?.
      destruct (valid_clauses x _ (split_child _ _ _ _ _ Sp) ((- t)%Z :: C)); [|cbn [length] in *; lia].
      unfold lifted. rewrite !in_app_iff. auto using in_map.
    - apply (Permutation_app_inv_l (shortened m)), (Permutation_app_inv_l (satisfied m)). rewrite <- Rest, One, Other.
      unfold lifted, around. rewrite <- !shape_of_app. apply Permutation_map.
      rewrite Permutation_app_swap_app, (Permutation_app_swap_app _ K), <- filter_split. now rewrite app_assoc.
  Qed.

  Lemma pivot_variables t L K R : Split x t L K R ->
    variable_count (L ++ K) < variable_count (lifted t L K ++ R) <=
    variable_count (L ++ K) + length (around k t R) + length (shape_of k (filter (fun C => negb (mem t C)) R)).
  Proof.
    intro Sp. destruct (split_facts _ _ _ _ _ Sp) as (_ & _ & ? & _), Sp as [V _ _ [D _] _].
    pose proof (few_variables_to_come _ _ (valid_unsat x _ V) (valid_minimal x _ V)) as Few.
    pose proof (valid_no_zero x _ V) as NZ. rewrite concat_app in NZ. specialize (Few ltac:(auto with datatypes)).
    rewrite (Permutation_length (filter_split (mem t) R)), app_length in Few. rewrite <- (around_length k) in D.
    unfold around, shape_of in *. rewrite !map_length in *. lia.
  Qed.

  Lemma member_alike F G : Alike F G -> Member F -> Member G.
  Proof.
    intros (r & Ren & Cop) (V & c & Cell & ?). split; [eapply valid_copy; eauto|]. exists c.
    rewrite (in_order_eq _ _ (copy_shape k r F G Cop)), (copy_variable_count r F G) by easy. eauto using floors_copy.
  Qed.

  Hypothesis fit : Fit x.
  Hypothesis closed : is_closed = true.

  Lemma entry_closed e : In e region -> let entries := tabulate (entry_for region) in let s := entry_shape e in
    (forall c, In c (cells e) -> cell_variables c <= 31 /\
       has_unit x s || is_least x (moves_of e) s (cell_variables c) (least_score c) = true) /\
    forallb (is_step_closed entries) (steps_of e (moves_of e)) = true /\ are_remainders_closed entries e = true.
  Proof.
    intros [[Cells ?]%andb_prop ?]%(proj1 (forallb_forall _ _) closed)%andb_prop. split; auto.
    now intros c [?%Nat.leb_le ?]%(proj1 (forallb_forall _ _) Cells)%andb_prop.
  Qed.

  Lemma member_variables F : Member F -> variable_count F <= 31.
  Proof using fit closed. intros (_ & c & ([Cells _]%entry_closed & ? & <-)%cell_found & _). now apply Cells. Qed.

  (** The pivot of a member makes one of the steps. *)
  Lemma step_listed t L K R : Split x t L K R -> let F := lifted t L K ++ R in Member F ->
    exists m from c, In (m, from) (concat all_steps) /\ In c from /\ MoveOf x F t m /\
      cell_variables c = variable_count F /\ FloorsUpTo x (ceiling c) F /\
      match move_score m with
      | Some own => own = score_in x F t /\ units F = 0 /\ ScoresUpTo x own F
      | None => R = [[t]] /\ BestUnit x t F
      end.
  Proof.
    intros Sp F (V & c & (Ie & Ic & N)%cell_found & Floors).
    pose proof (in_order_perm (shape_of k F)) as P. rewrite <- (proj1 (entry_found (in_order _))) in P.
    set (e := entry_for _ _) in *. pose proof (pivot_occurs _ _ _ _ _ Sp) as D. fold F in D.
    assert (moves_of e = moves x (entry_shape e)) as All by (unfold moves_of; now destruct (cells e)).
    assert (exists m, In m (moves_of e) /\ MoveOf x F t m /\
      match move_score m with
      | Some own => (least_score c <= own)%Z /\ own = score_in x F t /\ units F = 0 /\ ScoresUpTo x own F
      | None => R = [[t]] /\ BestUnit x t F
      end) as (m & ? & M & Score).
    { destruct (proj1 (entry_closed e Ie) c Ic) as [_ Least]. rewrite All, ?N in *.
      destruct (split_pivot _ _ _ _ _ Sp) as [[-> ?]|[Wide Best]].
      - destruct (unit_listed x fit t L K _ Sp P) as (m & ? & ? & E). exists m. rewrite E. auto.
      - destruct (better_side_listed x fit F t _ V Wide P D) as (m & ? & ? & E); [now apply Best, (valid_opposite x)|].
        exists m. rewrite E. rewrite (has_no_unit x fit F) in Least by easy. eauto 8 using least_reached. }
    set (from := cells_for m (filter (fun c => has_pairs_for x (entry_shape e) (cell_variables c)) (cells e))).
    assert (In c from) as From.
    { apply filter_In. split; [apply filter_In; rewrite N; split; auto; now apply valid_feasible|].
      repeat (apply andb_true_intro; split).
      - apply Z.leb_le. rewrite (move_floors _ _ _ _ M). apply Z.max_lub; apply Floors; eauto using valid_opposite.
      - apply Nat.ltb_lt. rewrite N. eauto using few_neighbours.
      - destruct (move_score m); auto. now apply Z.leb_le. }
    exists m, from, c. split; [|destruct (move_score m); tauto].
    unfold all_steps. rewrite <- flat_map_concat_map. apply in_flat_map. exists e. split; auto.
    apply in_flat_map. exists m. split; auto. fold from. destruct from; simpl; auto.
  Qed.

  Lemma floors_by_score t L K R own : Split x t L K R ->
    ScoresUpTo x own (lifted t L K ++ R) -> FloorsUpTo x own (L ++ K).
  Proof.
    intros Sp Scores. apply (parent_floors x fit t L K R _ Sp). intros l <-%Scores. apply floor_below_score, Sp. easy.
  Qed.

  (** Dropping the needless clauses from a remainder leads to the cell of the parent. *)
  Lemma remainder_member G dropped : Valid x G -> short_clauses (shape_of k G) <> [] ->
    forall n least, (forall h, In h dropped -> h < k) -> 1 <= variable_count G <= n ->
    n <= variable_count G + length dropped -> FloorsUpTo x least G ->
    has_remainder (entry_for region (in_order (dropped ++ shape_of k G))) n least = true -> Member G.
  Proof.
    intros V Short. induction dropped as [|h dropped IH]; intros n least Holes ? ? Floors (c & I & ?)%has_remainder_iff.
    all: set (s := in_order _) in I; pose proof (in_order_perm _ : Permutation s _) as P; cbn [length app] in *.
    all: destruct (entry_found s) as [Shape [(_ & _ & [Stay Drop]%andb_prop)%entry_closed|E]]; [|now rewrite E in I].
    all: rewrite Shape, forallb_forall in Stay, Drop.
    - apply Stay in I. replace n with (variable_count G) in I by lia.
      rewrite (proj1 (valid_feasible x fit G s V P)) in I.
      unfold has_cell in I. destruct (cell_for _ _) as [found|] eqn:E; [|easy]. apply Z.leb_le in I.
      split; auto. exists found. split; auto. intros y ?%Floors. lia.
    - destruct (without_clause_perm _ _ _ P) as (rest & E & Rest). specialize (Drop h).
      rewrite in_seq, E, get_tabulate, (in_order_eq _ _ Rest) in Drop. pose proof (Holes h (or_introl eq_refl)).
      replace (may_be_unsat x rest) with true in Drop.
      2: { symmetry. apply Z.leb_le. unfold share. rewrite (amount_perm _ _ _ Rest), <- share_grows.
           apply unsat_share; apply V. }
      destruct (short_clauses rest) eqn:Plain.
      { apply (filter_perm (Nat.ltb 0)) in Rest. unfold short_clauses in *. rewrite Plain, filter_app in Rest.
        now apply Permutation_nil, app_eq_nil in Rest. }
      specialize (Drop ltac:(lia)). apply (proj1 (forallb_forall _ _) Drop), andb_prop in I as [Same Fewer].
      assert (FloorsUpTo x c G) by (intros y ?%Floors; lia).
      destruct (le_lt_dec n (variable_count G)); [apply (IH n c)|apply (IH (n - 1) c)]; auto with datatypes; try lia.
      now rewrite (proj2 (Nat.leb_gt n 1)) in Fewer by lia.
  Qed.

  Theorem parent_member G F : Parent x G F -> Member F -> Member G.
  Proof.
    intros (t & L & K & R & Sp & Same%alike_sym & Child) Mem%(member_alike _ _ Child). apply (member_alike _ _ Same).
    destruct (step_listed t L K R Sp Mem) as (m & from & c & Step & From & M & N & Floors & Score).
    destruct (pivot_move _ _ _ _ _ Sp M) as (One & Other & Rest). pose proof (pivot_variables _ _ _ _ Sp) as Count.
    pose proof (split_parent _ _ _ _ _ Sp) as V. set (dropped := shape_of k (filter _ R)) in *.
    assert (1 <= length (satisfied m)) by (rewrite One, around_length; apply Sp). rewrite <- One, <- N in Count.
    assert (exists C, In C L) as [C IC].
    { destruct (split_facts _ _ _ _ _ Sp) as (_ & ? & _), L; simpl; eauto. easy. }
    assert (1 <= variable_count (L ++ K)).
    { etransitivity; [|apply (count_le_length (fun v => has_variable v C))].
      rewrite (variables_in_clause k) by (apply V || auto with datatypes).
      destruct C; [destruct (valid_no_empty x _ V)|simpl]; auto with datatypes arith. }
    apply in_concat in Step as (? & (e & <- & (_ & Steps & _)%entry_closed)%in_map_iff & Step).
    apply (proj1 (forallb_forall _ _) Steps) in Step. apply (proj1 (forallb_forall _ _) Step) in From.
    rewrite forallb_forall, get_tabulate, (in_order_eq _ (dropped ++ shape_of k (L ++ K))) in From
      by (rewrite Other, Rest, shape_of_app, app_assoc; apply Permutation_app_comm).
    set (n := Nat.max (variable_count (L ++ K)) (cell_variables c - length (satisfied m))).
    eapply (remainder_member _ dropped V) with (n := n); [..|apply From, in_seq]; try lia.
    - intro E. assert (In (k - length C) (map S (shortened m))) as (h & Holes & _)%in_map_iff.
      { rewrite Other. now apply (in_map (fun C => k - length C)). }
      apply (in_nil (a := S h)). rewrite <- E. apply filter_In. split; auto. apply in_map_iff. eauto with datatypes.
    - intros h (D & <- & [? _]%filter_In)%in_map_iff. apply (valid_holes x fit _ _ (proj1 Mem)), in_map_iff.
      eauto with datatypes.
    - apply (parent_floors x fit t L K R _ Sp) in Floors. destruct (move_score m) as [own|]; auto.
      intros l D. apply Z.min_glb; auto. now apply (floors_by_score t L K R own Sp).
  Qed.
End Region.
