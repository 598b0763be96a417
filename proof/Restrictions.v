(** Linear and monotone formulas stay so under deletion and renaming (docs/restrictions.md). *)
From Smallunsat Require Export Shapes.

(** Some flips make the formula monotone, with at most [p] occurrences of each literal that is not on the [side]. *)
Record Sides (p : nat) (side : Z -> bool) (F : formula) : Prop := {
  sides_opposite : forall l, l <> 0%Z -> side (- l)%Z = negb (side l);
  sides_clause : forall C l l', In C F -> In l C -> In l' C -> side l = side l';
  sides_degree : forall l, side l = false -> degree l F <= p }.

(** [G] is no more than [F] with clauses and literals deleted, as far as counting can tell. *)
Definition Shrinks (G F : formula) :=
  forall p : clause -> bool, (forall C D, incl C D -> p C = true -> p D = true) -> count p G <= count p F.

Lemma shrinks_part F A R : Permutation F (A ++ R) -> Shrinks A F.
Proof. intros P p _. unfold count. rewrite (sum_perm _ _ _ P), sum_app. lia. Qed.

Lemma shrinks_degree G F l : Shrinks G F -> degree l G <= degree l F.
Proof. intro S. apply S. intros C D. rewrite !mem_in. auto. Qed.

Lemma shrinks_linear G F : Shrinks G F -> is_linear F -> is_linear G.
Proof.
  intros S H v w N. rewrite <- (H v w N), <- !count_length. apply S. intros C D I. unfold has_variable.
  rewrite !andb_true_iff, !existsb_exists. intros [(y & ? & ?) (z & ? & ?)]. split; [exists y|exists z]; auto.
Qed.

Lemma shrinks_sides p side G F : Shrinks G F -> Sides p side F -> Sides p side G.
Proof.
  intros S [? Same ?]. split; auto; [|intros; rewrite (shrinks_degree G F); auto]. intros C l l' ? ? ?.
  assert (1 <= count (fun C => mem l C && mem l' C) F) as (D & ? & [?%mem_in ?%mem_in]%andb_prop)%count_positive; eauto.
  rewrite <- (S _); [apply count_positive; exists C|intros ? ?]; rewrite !andb_true_iff, !mem_in; intuition.
Qed.

Lemma image_has_variable r C D l : Renaming r -> Image r C D ->
  has_variable (Z.abs (r l)) D = has_variable (Z.abs l) C.
Proof.
  unfold Image, has_variable. intros R P. apply eq_true_iff_eq. rewrite !existsb_exists.
  setoid_rewrite Z.eqb_eq. setoid_rewrite <- P. split.
  - intros (? & (y & <- & ?)%in_map_iff & E). rewrite renaming_abs in E by easy. eauto.
  - intros (y & ? & ?). exists (r y). split; [now apply in_map|now apply renaming_abs].
Qed.

Lemma linear_copy r F G : Renaming r -> Copy r F G -> is_linear F -> is_linear G.
Proof.
  intros R P H v w N. rewrite <- count_length. apply Nat.nlt_ge. intro Two.
  pose proof (Nat.lt_le_incl _ _ Two) as (D & _ & E)%count_positive. unfold has_variable in E.
  apply andb_prop in E as [(y & _ & <-%Z.eqb_eq)%existsb_exists (z & _ & <-%Z.eqb_eq)%existsb_exists].
  destruct (has_inverse r R) as [q Q]. rewrite <- (Q y), <- (Q z) in N, Two. rewrite renaming_abs in N by easy.
  apply H in N. rewrite <- count_length in N. unfold count in *. erewrite (copy_sum P) in Two.
  - exact (Nat.lt_irrefl _ (Nat.lt_le_trans _ _ _ Two N)).
  - intros C E I. now rewrite !(image_has_variable r C E).
Qed.

Lemma sides_copy p side r F G : Renaming r -> Copy r F G -> Sides p side F -> exists side', Sides p side' G.
Proof.
  intros R P [Opposite Same Low]. destruct (renaming_inverse r R) as (q & Q & _ & Back).
  exists (fun l => side (q l)). split.
  - intros. rewrite (keeps_sign q Q). apply Opposite. now rewrite renaming_zero.
  - intros D l l' (C & ? & I)%(copy_in _ _ _ _ P). red in I. rewrite <- I.
    intros (y & <- & ?)%in_map_iff (z & <- & ?)%in_map_iff. rewrite !Back. eauto.
  - refine (all_renamed R _ _). intro l. rewrite Back, (copy_degree R P). auto.
Qed.
