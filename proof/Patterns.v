(** What all ways to list the patterns of a node have in common. *)
From Smallunsat Require Export Coverage Share.

Fixpoint distinct_holes (s : shape) : shape :=
  match s with
  | h :: (h' :: _) as rest => if h =? h' then distinct_holes rest else h :: distinct_holes rest
  | _ => s
  end.

Definition kinds_of (to_come : allowance) : list (nat * bool) :=
  map (fun h => (h, true)) (distinct_holes (with_pivot to_come)) ++
  map (fun h => (h, false)) (distinct_holes (others to_come)).

Definition common_literals (models : list word) (start : word) := fold_left inter models start.

Definition offered (k : nat) (s : node) (p : pattern) (found : list pattern) :=
  if is_forbidden (word_of k) (turns s) p then found else p :: found.

Lemma in_distinct_holes h s : In h (distinct_holes s) <-> In h s.
Proof.
  induction s as [|a [|b s] IH]; [easy..|]. set (rest := b :: s) in *.
  change (In h (if a =? b then distinct_holes rest else a :: distinct_holes rest) <-> In h (a :: rest)).
  destruct (Nat.eqb_spec a b) as [->|]; simpl in *; tauto.
Qed.

Lemma has_fold {X} l (step : word -> X -> word) xs :
  (forall y a, In y xs -> has l a = true -> has l (step a y) = true) ->
  forall a, has l a = true -> has l (fold_left step xs a) = true.
Proof. induction xs; simpl; auto 6. Qed.

Lemma subset_common K all start : subset K start = true -> (forall M, In M all -> subset K M = true) ->
  subset K (common_literals all start) = true.
Proof.
  setoid_rewrite subset_iff. intros ? All l ?. apply has_fold; auto.
  intros M a ? E. rewrite has_inter, E. now apply All.
Qed.

Lemma subset_length a b : subset a b = true -> length (literals a) <= length (literals b).
Proof.
  rewrite subset_iff. intro. apply NoDup_incl_length; [apply literals_distinct|]. intro. rewrite !in_literals. auto.
Qed.

Lemma offered_keeps k s p q found : In p found -> In p (offered k s q found).
Proof. unfold offered. destruct (is_forbidden _ _ _); simpl; auto. Qed.

Section Complete.
  Variables (x : setting) (job : task) (t : Z) (s : node) (R : formula).
  Hypothesis leads : Leads x job t s R.
  Notation k := (full x).
  Notation pattern_at := (pattern_of k t (variables s)).

  (** The fork selects some clause to come, and each that it selects is among the patterns. *)
  Definition Covers (found : fork * list pattern) := let (f, patterns) := found in
    (exists C, In C R /\ selects f (pattern_at C) = true) /\
    forall C, In C R -> selects f (pattern_at C) = true -> In (pattern_at C) patterns.

  Lemma in_kinds kind : In kind (kinds_of (to_add s)) <->
    exists C, (its_holes (pattern_at C), has_pivot (pattern_at C)) = kind /\ In C R.
  Proof.
    rewrite <- in_map_iff, <- (leads_kinds _ _ _ _ _ leads pair). unfold kinds_of. rewrite !in_app_iff, !in_map_iff.
    now setoid_rewrite in_distinct_holes.
  Qed.

  Lemma own_kind C : In C R -> In (its_holes (pattern_at C), has_pivot (pattern_at C)) (kinds_of (to_add s)).
  Proof. intro. apply in_kinds. now exists C. Qed.

  Lemma kind_selects h b : In (h, b) (kinds_of (to_add s)) ->
    exists C, In C R /\ selects (ByKind h b) (pattern_at C) = true.
  Proof.
    intros (C & [= <- <-] & ?)%in_kinds. exists C. split; auto. apply andb_true_intro.
    split; [apply Nat.eqb_refl|apply eqb_reflx].
  Qed.

  Lemma some_model : 1 <= length R -> In (hd nothing (models s)) (models s).
  Proof.
    destruct R as [|C ?]; [easy|]. destruct (within_a_model _ _ _ _ _ leads C) as (M & ? & _); [now left|].
    destruct (models s); simpl; auto.
  Qed.

  Lemma other_literals_of C : In C R -> let p := pattern_at C in
    other_literals k (its_holes p) (has_pivot p) = length (literals (known p)) + fresh p.
  Proof.
    intros I p. destruct (pattern_width _ _ _ _ _ leads C I) as [_ Width]. fold p in Width. unfold other_literals.
    destruct (has_pivot p); cbn [Nat.b2n] in Width; lia.
  Qed.

  Lemma is_offered C found : In C R -> In (pattern_at C) (offered k s (pattern_at C) found).
  Proof.
    intro. unfold offered. destruct (is_forbidden _ _ _) eqn:E; [|now left]. apply existsb_exists in E as (u & I & E).
    now rewrite (proj2 (leads_turns _ _ _ _ _ leads u I)) in E.
  Qed.

  Lemma known_usable C : In C R -> subset (known (pattern_at C)) (usable_at job s) = true.
  Proof. intro I. apply subset_iff. intros l ?. now apply (known_compatible _ _ _ _ _ C leads I). Qed.

  Lemma compatible_within C pool : In C R -> let p := pattern_at C in
    subset (known p) pool = true -> Compatible (node_bans s) pool (beside_pivot job s (has_pivot p)) (known p).
  Proof.
    intros I p Pool l Has. rewrite subset_iff in Pool.
    destruct (known_compatible _ _ _ _ _ C leads I l Has) as (? & _ & ?). auto.
  Qed.

  Lemma owed_known l : has l (owed (node_room s)) = true -> exists C, In C R /\ has l (known (pattern_at C)) = true.
  Proof.
    intros [(C & I & ?)%degree_positive ?]%(roomy_owed _ _ _ _ _ _ (leads_room _ _ _ _ _ leads)).
    exists C. now rewrite (in_pattern _ _ _ _ _ leads C l I).
  Qed.
End Complete.
