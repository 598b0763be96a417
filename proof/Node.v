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
  Notation P := (formula_of (clauses s)).
  Notation pattern_at := (pattern_of k t n).

  Lemma leads_valid : Valid x (P ++ R).
  Proof. eapply grown_valid, leads_grown, leads. Qed.

  Lemma leads_clause C : In C R -> is_clause k C.
  Proof. intro. apply (valid_clauses _ _ leads_valid). auto with datatypes. Qed.

  Lemma leads_nonzero : ~ In 0%Z (concat R).
  Proof. now intros (C & (_ & ? & _)%leads_clause & ?)%in_concat. Qed.

  Lemma leads_within : Within (Z.of_nat n) P.
  Proof. intros C l ? ?. apply (leads_numbered _ _ _ _ _ leads), in_map, in_concat. eauto. Qed.

  Lemma leads_count : n <= variable_count (P ++ R) <= n + (length R - 1).
  Proof.
    rewrite <- (numbered_count n P) by apply leads.
    apply few_variables_to_come; [apply leads_valid..|apply leads_nonzero].
  Qed.

  Lemma leads_kinds {X} (f : nat -> bool -> X) :
    Permutation (map (fun h => f h true) (with_pivot (to_add s)) ++ map (fun h => f h false) (others (to_add s)))
      (map (fun C => f (k - length C) (mem t C)) R).
  Proof.
    destruct (leads_allowed _ _ _ _ _ leads) as [-> ->]. clear. unfold around, shape_of.
    induction R as [|C F IH]; simpl; auto. destruct (mem t C); simpl; now rewrite <- IH, ?Permutation_middle.
  Qed.

  Lemma leads_small : n <= 31 /\ clauses_to_come s = length R /\ forall C, In C R -> is_clause k C /\ C <> [].
  Proof.
    split; [|split].
    - pose proof leads_count. destruct (leads_grown _ _ _ _ _ leads). lia.
    - pose proof (Permutation_length (leads_kinds (fun h _ => h))) as L. now rewrite app_length, !map_length in L.
    - intros C I. split; [now apply leads_clause|]. intros ->. apply (valid_no_empty _ _ leads_valid), in_or_app. auto.
  Qed.

  Lemma known_small C l : In C R -> In l C -> is_known n l = true -> Small l.
  Proof.
    intros (_ & ? & _)%leads_clause ? ?%Z.leb_le. assert (l <> 0%Z) by congruence.
    destruct leads_small as [? _]. red. lia.
  Qed.

  Lemma has_known C l : In C R -> has l (known (pattern_at C)) = mem l C && is_known n l && negb (l =? t)%Z.
  Proof.
    intro I. cbn [known pattern_of]. rewrite has_mask_of.
    - apply eq_true_iff_eq. now rewrite <- andb_assoc, andb_true_iff, !mem_in, filter_In.
    - intros y [? []%andb_prop]%filter_In. now apply (known_small C).
  Qed.

  Lemma in_pattern C l : In C R ->
    has l (known (pattern_at C)) = true <-> In l C /\ (Z.abs l <= Z.of_nat n)%Z /\ l <> t.
  Proof.
    intro. rewrite has_known by easy. unfold is_known.
    rewrite !andb_true_iff, negb_true_iff, mem_in, Z.leb_le, Z.eqb_neq. tauto.
  Qed.

  Lemma pattern_width C : In C R ->
    let p := pattern_at C in
    its_holes p < k /\ its_holes p + Nat.b2n (has_pivot p) + length (literals (known p)) + fresh p = k.
  Proof.
    intro I. destruct (proj2 (proj2 leads_small) C I) as [(L & _ & D%NoDup_map_inv) ?].
    cbn [pattern_of its_holes has_pivot known fresh]. split; [destruct C; [easy|simpl in *; lia]|].
    rewrite literals_mask_of, <- count_length.
    - enough (Nat.b2n (mem t C) + count (fun l => is_known n l && negb (l =? t)%Z) C +
        count (fun l => negb (is_known n l)) C = length C) by lia.
      assert (is_known n t = true) as T by (apply Z.leb_le; destruct (leads_pivot _ _ _ _ _ leads); lia).
      clear - D T. unfold count. induction D as [|l C New%mem_out _ IH]; auto. cbn [mem sum length].
      destruct (Z.eqb_spec l t) as [->|_]; [rewrite T, New in *|destruct (is_known n l)]; simpl in *; lia.
    - now apply NoDup_filter.
    - intros y [? []%andb_prop]%filter_In. now apply (known_small C).
  Qed.

  Lemma count_with C : In C R -> variable_count (C :: P) = n + fresh (pattern_at C).
  Proof.
    intros (_ & NZ & D)%leads_clause. pose proof (leads_numbered _ _ _ _ _ leads) as N.
    cbn [fresh pattern_of]. rewrite count_length, <- (map_length Z.abs), <- (numbered_count n P N) at 1.
    unfold variable_count. rewrite <- app_length. apply Permutation_length.
    assert (forall C, map Z.abs (filter (fun l => negb (is_known n l)) C) =
      filter (fun v => negb (v <=? Z.of_nat n)%Z) (map Z.abs C)) as ->.
    { induction C0 as [|l ? IH]; simpl; auto. unfold is_known at 1. destruct (_ <=? _)%Z; simpl; now rewrite IH. }
    rewrite (filter_split (fun v => v <=? Z.of_nat n)%Z (variables_of _)).
    apply Permutation_app; apply NoDup_Permutation; unfold variables_of; auto using NoDup_filter, NoDup_nodup;
      intro v; cbn [concat]; rewrite !filter_In, !nodup_In, map_app, in_app_iff, (N v), ?negb_true_iff.
    - rewrite Z.leb_le. split; [|intuition lia]. intros [[(l & <- & ?)%in_map_iff|] ?]; auto.
      assert (l <> 0%Z) by congruence. lia.
    - rewrite Z.leb_gt. intuition lia.
  Qed.

  (** The variables to come are fewer than the clauses, also after any one clause. *)
  Lemma fresh_range C : In C R ->
    fresh (pattern_at C) <= most_fresh job s /\ fewest_fresh job s <= fresh (pattern_at C) + (length R - 2).
  Proof.
    intro I. destruct (in_split _ _ I) as (A & B & E). pose proof leads_nonzero as NZ.
    assert (Permutation (P ++ R) ((C :: P) ++ A ++ B)) as Front by now rewrite E, <- !Permutation_middle.
    destruct (valid_alike x _ _ (alike_perm _ _ Front) leads_valid) as [_ _ _ _ _ U M].
    apply few_variables_to_come in M; auto.
    - rewrite count_with, (copy_variable_count _ _ _ renaming_id (copy_perm _ _ Front)) in M by easy.
      assert (length R = S (length (A ++ B))) by now rewrite E, <- Permutation_middle.
      pose proof leads_count. destruct (leads_grown _ _ _ _ _ leads), leads_small as (_ & ? & _).
      unfold most_fresh, fewest_fresh. lia.
    - rewrite E in NZ. rewrite concat_app in *. cbn [concat] in NZ. rewrite !in_app_iff in *. tauto.
  Qed.

  Lemma stays_excluded a b : failures a P = 0 ->
    (forall l, (Z.abs l <= Z.of_nat n)%Z -> value b l = value a l) -> 1 <= failures b R.
  Proof.
    intros S Same. pose proof (valid_unsat _ _ leads_valid b) as U.
    rewrite failures_app, (failures_ext b a), S in U; auto. intros C l ? ?. now apply Same, (leads_within C).
  Qed.

  Lemma model_assignment M : In M (models s) -> exists a, failures a P = 0 /\
    forall C, In C R -> Extends a (known (pattern_at C)) -> subset (known (pattern_at C)) M = true.
  Proof.
    intros (a & ? & Kept)%(models_sound _ _ _ _ _ (leads_models _ _ _ _ _ leads)). exists a. split; auto.
    intros C I E. apply subset_iff. intros l L. destruct (proj1 (in_pattern C l I) L) as (? & ? & ?).
    apply Kept; auto. apply degree_positive. eauto.
  Qed.

  (** Whatever values the fresh variables get, a clause excludes the model. *)
  Lemma model_excluded M b : In M (models s) -> exists C, In C R /\ subset (known (pattern_at C)) M = true /\
    forall l, In l C -> is_known n l = false -> value b l = false.
  Proof.
    intros (a & S & Kept)%model_assignment. set (mixed v := if is_known n (Z.pos v) then a v else b v).
    assert (forall l, value mixed l = if is_known n l then value a l else value b l) as Mixed
      by (intros []; unfold mixed, is_known; cbn [value Z.abs]; now destruct (_ <=? _)%Z).
    assert (forall l, (Z.abs l <= Z.of_nat n)%Z -> value mixed l = value a l) as Same
      by (intros l K%Z.leb_le; rewrite Mixed; unfold is_known; now rewrite K).
    destruct (proj1 (count_positive _ _) (stays_excluded a mixed S Same)) as (C & I & F).
    rewrite falsifies_all in F. exists C. repeat split; auto.
    - apply Kept; auto. intros l (? & ? & _)%in_pattern; auto. rewrite <- Same; auto.
    - intros l J%F K. now rewrite Mixed, K in J.
  Qed.

  (** The clauses with only fresh literals are a proper part, so some values satisfy them. *)
  Lemma model_selects M : In M (models s) -> exists C, In C R /\ selects (ByModel M) (pattern_at C) = true.
  Proof.
    intro IM. destruct (leads_pivot _ _ _ _ _ leads) as (_ & T & _).
    apply (leads_numbered _ _ _ _ _ leads), in_map_iff in T as (? & _ & (D & ID & _)%in_concat).
    destruct (minimal_witness R P D) as (b & _ & S); auto.
    { apply (minimal_perm _ _ (Permutation_app_comm P R)), leads_valid. }
    destruct (model_excluded M b IM) as (C & I & Sub & F). exists C. split; auto.
    destruct (proj1 (falsifies_not b C) (proj1 (count_zero _ _) S C I)) as (l & J & V).
    destruct (is_known n l) eqn:K; [|now rewrite F in V]. apply mem_in in J.
    unfold selects. rewrite Sub. pose proof (has_known C l I) as H. rewrite J, K in H.
    destruct (Z.eqb_spec l t) as [->|_]; [cbn [has_pivot pattern_of]; now rewrite J|].
    destruct (is_empty _) eqn:E; [|apply orb_true_r]. now rewrite (proj1 (is_empty_iff _) E) in H.
  Qed.

  Lemma falsifies_pattern a C : In C R -> failures a P = 0 -> Extends a (known (pattern_at C)) ->
    forall l, In l C -> (Z.abs l <= Z.of_nat n)%Z -> value a l = false.
  Proof. intros I S E l ? ?. destruct (Z.eq_dec l t) as [->|N]; [now apply leads|now apply E, in_pattern]. Qed.

  (** Some assignment is excluded by this clause alone. *)
  Lemma within_a_model C : In C R -> exists M, In M (models s) /\ subset (known (pattern_at C)) M = true.
  Proof.
    intro I. destruct (valid_minimal _ _ leads_valid C) as (a & FC & One); [auto with datatypes|].
    assert (1 <= failures a R) by (apply count_positive; eauto). rewrite failures_app in One.
    destruct (models_whole _ _ _ _ _ (leads_models _ _ _ _ _ leads) a) as (M & IM & E); [lia|].
    exists M. split; auto. destruct (model_excluded M a IM) as (D & ID & Sub & F).
    destruct (list_eq_dec Z.eq_dec C D) as [->|N]; auto. assert (falsifies a D = true) as FD.
    { apply falsifies_all. intros l J. destruct (is_known n l) eqn:K; auto. apply Z.leb_le in K.
      apply (falsifies_pattern a D); auto; [lia|]. intros y ?. now apply E, (proj1 (subset_iff _ _) Sub). }
    pose proof (sum_two _ C D R I ID N : _ <= failures a R) as Two. cbv beta in Two. rewrite FC, FD in Two. lia.
  Qed.

  (** Each fresh literal halves the part of a model that a clause excludes, and the parts cover it. *)
  Lemma model_mass a : Fit x -> failures a P = 0 ->
    2 ^ 8 <= sum (fun C =>
      (if falsifies a (literals (known (pattern_at C))) then 1 else 0) * 2 ^ (8 - fresh (pattern_at C))) R.
  Proof.
    intros [[_ ?] _ _ _ _] S. transitivity (sum (chance 8 (Z.of_nat n) a) R).
    - rewrite <- chances; [apply Nat.le_add_r| |lia|intro; now apply stays_excluded].
      intros C [? ?]%leads_clause. split; [lia|easy].
    - apply sum_le. intros C I. rewrite chance_known. apply Nat.mul_le_mono.
      + destruct (falsifies a (Mass.known _ C)) eqn:F; [|apply Nat.le_0_l]. rewrite falsifies_all in F.
        rewrite (proj2 (falsifies_all _ _)); auto. intros l (? & ? & _)%in_literals%in_pattern; auto.
        now apply F, in_known.
      + apply Nat.pow_le_mono_r; [easy|]. cbn [fresh pattern_of]. destruct (leads_clause C I) as [L _].
        rewrite (filter_split (is_known n) C), app_length in L.
        rewrite count_length, (Permutation_length (filter_split (is_known n) C)), app_length.
        change (Mass.known _ C) with (filter (is_known n) C). lia.
  Qed.
End Facts.
