(** What the clauses around a variable add up to. *)
From Smallunsat Require Export Descent.

Lemma sum_over_map {X Y} (f : X -> Y) w xs : sum w (map f xs) = sum (fun x => w (f x)) xs.
Proof. induction xs; simpl; auto. Qed.

Lemma sum_over_filter {X} (p : X -> bool) w xs : sum w (filter p xs) = sum (fun x => if p x then w x else 0) xs.
Proof. induction xs as [|x xs IH]; simpl; auto. destruct (p x); simpl; auto. Qed.

Lemma filter_keeps {X} (p : X -> bool) xs : (forall x, In x xs -> p x = true) -> filter p xs = xs.
Proof. induction xs; simpl; intro H; auto. now rewrite H, IHxs by auto. Qed.

Lemma filter_drops {X} (p : X -> bool) xs : (forall x, In x xs -> p x = false) -> filter p xs = [].
Proof. induction xs; simpl; intro H; auto. now rewrite H, IHxs by auto. Qed.

Lemma has_variable_in v C : has_variable v C = true <-> In v (map Z.abs C).
Proof. unfold has_variable. rewrite existsb_exists, in_map_iff. setoid_rewrite Z.eqb_eq. firstorder. Qed.

Lemma has_variable_mem l C : has_variable (Z.abs l) C = mem l C || mem (- l) C.
Proof.
  apply eq_true_iff_eq. rewrite has_variable_in, orb_true_iff, !mem_in, in_map_iff. split.
  - intros (y & ? & ?). assert (y = l \/ y = - l)%Z as [<-| <-] by lia; auto.
  - intros [|]; eauto using Z.abs_opp.
Qed.

Lemma among_variables F v : In v (variables_of F) <-> exists l, Z.abs l = v /\ 1 <= degree l F.
Proof.
  unfold variables_of. rewrite nodup_In, in_map_iff. setoid_rewrite degree_positive. now setoid_rewrite in_concat.
Qed.

Lemma share_grows s s' : (share s <= share (s' ++ s))%Z.
Proof. unfold share. induction s'; cbn [app amount]; lia. Qed.

Section Incidence.
  Variables (k : nat) (F : formula).
  Hypothesis clauses : forall C, In C F -> is_clause k C.

  (** The shape of the clauses that hold a variable. *)
  Definition touching (v : Z) : shape := shape_of k (filter (has_variable v) F).

  Lemma one_sign l C : In C F -> mem l C && mem (- l) C = false.
  Proof.
    intros K%clauses. destruct (mem l C) eqn:E; auto. now apply mem_out, (no_complement k), mem_in.
  Qed.

  Lemma touching_sides l : Permutation (touching (Z.abs l)) (around k l F ++ around k (- l) F).
  Proof.
    pose proof (one_sign l) as One. unfold touching, around. clear clauses. induction F as [|C G IH]; simpl; auto.
    specialize (IH (fun D I => One D (or_intror I))). specialize (One C (or_introl eq_refl)).
    rewrite has_variable_mem. destruct (mem l C), (mem (- l) C); simpl; auto using Permutation_cons_app. easy.
  Qed.

  Lemma shape_by_sides l : exists rest, Permutation (shape_of k F) (around k l F ++ around k (- l) F ++ rest).
  Proof.
    eexists. rewrite app_assoc, <- touching_sides. unfold touching. rewrite <- shape_of_app.
    apply Permutation_map, filter_split.
  Qed.

  Lemma variables_in_clause C : In C F -> count (fun v => has_variable v C) (variables_of F) = length C.
  Proof.
    intro I. rewrite count_length, <- (map_length Z.abs C). apply Permutation_length, NoDup_Permutation.
    - apply NoDup_filter, NoDup_nodup.
    - now apply clauses.
    - intro v. rewrite filter_In, has_variable_in. split; [easy|]. intro J. split; auto.
      apply in_map_iff in J as (l & <- & ?). apply nodup_In, in_map, in_concat. eauto.
  Qed.

  Lemma by_variables w G : incl G F ->
    sum (fun C => length C * w C) G = sum (fun v => sum w (filter (has_variable v) G)) (variables_of F).
  Proof.
    intro Part. symmetry. erewrite sum_eq by (intros; apply sum_over_filter). rewrite sum_swap. apply sum_eq.
    intros C <-%Part%variables_in_clause. unfold count. rewrite <- sum_mul. apply sum_eq.
    intros v _. destruct (has_variable v C); lia.
  Qed.

  Lemma places_by_variables w :
    sum (fun h => (k - h) * w h) (shape_of k F) = sum (fun v => sum w (touching v)) (variables_of F).
  Proof.
    unfold touching, shape_of. symmetry. erewrite sum_eq by (intros; apply sum_over_map).
    rewrite <- by_variables, sum_over_map by easy. apply sum_eq. intros C []%clauses. f_equal. lia.
  Qed.

  Lemma literals_by_variables : literal_count k (shape_of k F) = sum (fun v => length (touching v)) (variables_of F).
  Proof.
    etransitivity; [|etransitivity; [apply (places_by_variables (fun _ => 1))|]]; apply sum_eq; intros;
      rewrite ?sum_const; lia.
  Qed.

  Lemma linear_neighbours v : is_linear F -> In v (variables_of F) ->
    sum (fun h => k - h - 1) (touching v) < variable_count F.
  Proof.
    intros Linear I. set (G := filter (has_variable v) F).
    assert (sum (fun h => k - h - 1) (touching v) + length G * 1 = sum (fun C => length C * 1) G) as E.
    { unfold touching, shape_of. rewrite sum_over_map, <- sum_const, <- sum_add. apply sum_eq.
      intros C [[]%clauses ?]%filter_In. destruct C; [easy|]. cbn [length] in *. lia. }
    rewrite (by_variables (fun _ => 1)) in E by apply incl_filter.
    pose proof (NoDup_nodup _ _ : NoDup (variables_of F)) as D. unfold variable_count.
    apply in_split in I as (A & B & V). rewrite V in *. apply NoDup_remove_2 in D.
    rewrite <- (sum_perm _ _ _ (Permutation_middle A B v)) in E. cbn [sum] in E.
    rewrite sum_const, <- count_length in E. pose proof (count_le_length (has_variable v) G).
    enough (sum (fun w => sum (fun _ => 1) (filter (has_variable w) G)) (A ++ B) <= length (A ++ B) * 1)
      by (rewrite app_length in *; simpl; lia).
    rewrite <- sum_const. apply sum_le. intros w J. etransitivity; [|apply (Linear v w); congruence].
    unfold G. rewrite <- count_length, !sum_over_filter. apply sum_le. intros C _. now destruct (has_variable v C).
  Qed.

  (** Making a literal true takes away the share of its clauses, and doubles that of its negation's. *)
  Lemma share_when_true l : l <> 0%Z -> Unsat F ->
    (Z.pos (power_of_two k) <= share (shape_of k F) - share (around k l F) + share (around k (- l) F))%Z.
  Proof.
    intros NZ U. rewrite (unsat_share k (map (without (- l)) (filter (fun C => negb (mem l C)) F))).
    - pose proof (one_sign l) as One. clear U. unfold around, share. induction F as [|C G IH]; [easy|].
      specialize (IH (fun D I => clauses D (or_intror I)) (fun D I => One D (or_intror I))).
      specialize (One C (or_introl eq_refl)). destruct (clauses C) as (? & _ & D%NoDup_map_inv); [now left|].
      apply (without_perm (- l)), Permutation_length in D. unfold shape_of in *. cbn [filter].
      destruct (mem l C), (mem (- l) C); try easy; cbn [negb map amount length] in *; rewrite <- ?D; try lia.
      replace (k - length (without (- l) C)) with (S (k - length C)) by lia. cbn [power_of_two]. lia.
    - intros ? (C & <- & [(? & ? & D)%clauses _]%filter_In)%in_map_iff.
      pose proof (without_perm (- l) C (NoDup_map_inv _ _ D)) as P. rewrite P in D. apply Permutation_length in P.
      split; [|split; [now intros []%in_without|]]; destruct (mem (- l) C); simpl in *; try lia; auto.
      now apply NoDup_cons_iff in D.
    - intro a. destruct (proj1 (count_positive _ _) (U (set l a))) as (C & I & Fails). rewrite falsifies_all in Fails.
      assert (~ In l C) as N by (intros E%Fails; now rewrite set_same in E).
      apply count_positive. exists (without (- l) C). split.
      + apply in_map, filter_In. now rewrite negb_true_iff, mem_out.
      + apply falsifies_all. intros y [J ?]%in_without. assert (y <> l) by congruence.
        rewrite <- (set_other l) by lia. auto.
  Qed.
End Incidence.
