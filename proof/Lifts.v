(** The choices of clauses to lift, up to the symmetries of the parent. *)
From Smallunsat Require Export Parents Copies.

(** Each choice of clauses with this shape, and the others. *)
Fixpoint for_lifts {A} (wanted : shape) (short chosen kept : list (nat * word))
    (visit : list (nat * word) -> list (nat * word) -> A -> A) (found : A) : A :=
  match wanted, short with
  | [], _ => visit chosen (rev_append short kept) found
  | _, [] => found
  | _, C :: rest =>
      for_lifts wanted rest chosen (C :: kept) visit
        match without_clause (fst C) wanted with
        | Some others => for_lifts others rest (C :: chosen) kept visit found
        | None => found
        end
  end.

(** A choice of lifted clauses is skipped if a symmetry maps it to one with a lower hash. *)
Definition is_first_lift (symmetries : list exchanges) (chosen : list word) : bool :=
  forallb (fun symmetry => (hash chosen <=? hash (renamed_by symmetry chosen))%uint63) symmetries.

(** Does it map the sorted clauses to themselves, and leave the next variable alone? *)
Definition is_symmetry (clauses : list word) (G : parent) (symmetry : exchanges) : bool :=
  let t := next_variable (parent_variables G) in
  equal_words (copy_by symmetry clauses) clauses && equal_words (renamed_by symmetry [t]) [t].

Lemma for_lifts_keeps {A} (Has : A -> Prop) visit :
  (forall chosen kept found, Has found -> Has (visit chosen kept found)) ->
  forall short wanted chosen kept found, Has found -> Has (for_lifts wanted short chosen kept visit found).
Proof.
  intro. induction short; intros [|h wanted] *; cbn [for_lifts]; auto. destruct (without_clause _ _); auto.
Qed.

Lemma for_lifts_reaches short : forall wanted L K chosen kept,
  Permutation short (L ++ K) -> Permutation wanted (map fst L) ->
  exists chosen' kept', Permutation chosen' (L ++ chosen) /\ Permutation kept' (K ++ kept) /\
    forall A (Has : A -> Prop) visit found, (forall chosen kept found, Has found -> Has (visit chosen kept found)) ->
      (forall found, Has (visit chosen' kept' found)) -> Has (for_lifts wanted short chosen kept visit found).
Proof.
  induction short as [|C short IH]; intros wanted L K chosen kept P W.
  { apply Permutation_nil, app_eq_nil in P as [-> ->]. apply Permutation_sym, Permutation_nil in W as ->.
    exists chosen, kept. simpl. auto. }
  destruct wanted as [|h wanted].
  { apply Permutation_nil, map_eq_nil in W as ->. exists chosen, (rev_append (C :: short) kept).
    repeat split; [easy|now rewrite rev_append_rev, <- Permutation_rev, P|simpl; auto]. }
  cbn [for_lifts]. assert (In C (L ++ K)) as [I|I]%in_app_or by (rewrite <- P; now left);
    apply in_split in I as (A & B & ->); rewrite <- !Permutation_middle in P; apply Permutation_cons_inv in P.
  - rewrite <- Permutation_middle in W. apply without_clause_perm in W as (rest & -> & W).
    destruct (IH rest _ _ (C :: chosen) kept P W) as (chosen' & kept' & Q & ? & Reaches). exists chosen', kept'.
    split; [now rewrite Q, <- !Permutation_middle|]. split; trivial. intros. now apply for_lifts_keeps, Reaches.
  - destruct (IH _ _ _ chosen (C :: kept) P W) as (chosen' & kept' & ? & Q & Reaches). exists chosen', kept'.
    split; trivial. split; [now rewrite Q, <- !Permutation_middle|]. intros. now apply Reaches.
Qed.

Lemma first_lift_perm symmetries L L' : Permutation L L' -> is_first_lift symmetries L = is_first_lift symmetries L'.
Proof.
  intro P. induction symmetries as [|symmetry ? IH]; [easy|]. unfold is_first_lift in *. cbn [forallb].
  destruct (exchanges_rename symmetry) as (_ & f & _ & E & _).
  now rewrite IH, !E, (hash_perm _ _ P), (hash_perm _ _ (Permutation_map f P)).
Qed.

Lemma copy_words r f clauses : (forall C, In C clauses -> Image r (literals C) (literals (f C))) ->
  Copy r (formula_of clauses) (formula_of (map f clauses)).
Proof. intro. eexists. split; [|reflexivity]. induction clauses; constructor; auto with datatypes. Qed.

Lemma literals_single t : Small t -> literals (single t) = [t].
Proof.
  intro. apply Permutation_length_1_inv, NoDup_Permutation; [repeat constructor; easy|apply literals_distinct|].
  intro l. rewrite in_literals, has_single, Z.eqb_eq by auto. simpl. intuition.
Qed.

Section Splits.
  Variable x : setting.
  Notation k := (full x).

  (** Of all splits that give the child, one whose lifted clauses have the least hash is not skipped. *)
  Lemma first_split clauses G symmetries t F : Small t -> next_variable (parent_variables G) = single t ->
    forallb (is_symmetry clauses G) symmetries = true ->
    let Gives L := exists K R, Permutation clauses (L ++ K) /\ Split x t (formula_of L) (formula_of K) R /\
      Alike F (lifted t (formula_of L) (formula_of K) ++ R) in
    forall L, Gives L -> exists L', Gives L' /\ is_first_lift symmetries L' = true.
  Proof.
    intros St Next Symmetric Gives L.
    induction L as [L IH] using (induction_ltof1 _ (fun L => Z.to_nat (to_Z (hash L)))).
    intro Given. unfold is_first_lift at 1 in IH.
    edestruct (all_or (fun s => (hash L <=? hash (renamed_by s L))%uint63 = true)) with (xs := symmetries)
      as [All|Done]; [|exists L; split; trivial; apply forallb_forall, All|exact Done].
    intros symmetry [Whole%equal_words_eq Pivot%equal_words_eq]%(proj1 (forallb_forall _ _) Symmetric)%andb_prop.
    destruct (_ <=? _)%uint63 eqn:Lower; auto. right. apply (IH (renamed_by symmetry L)).
    { rewrite <- not_true_iff_false, Uint63.leb_spec in Lower. apply Z2Nat.inj_lt; try apply to_Z_bounded. lia. }
    destruct (exchanges_rename symmetry) as (r & f & Ren & E & I), Given as (K & R & P & Sp & A).
    unfold copy_by in Whole. rewrite E in *. rewrite Next in Pivot. apply (f_equal (hd nothing)) in Pivot.
    assert (r t = t) as Fixed.
    { specialize (I (single t)). cbn [map hd] in Pivot. rewrite Pivot, literals_single in I by easy.
      now apply Permutation_length_1. }
    destruct (split_copy x r t _ _ _ _ _ _ Ren (copy_words r f L (fun C _ => I C)) (copy_words r f K (fun C _ => I C))
                (copy_rename r R) Sp) as [Sp' ?]. rewrite Fixed in *.
    exists (map f K), (rename r R). split; [now rewrite <- Whole, sorted_words_perm, P, map_app|].
    split; trivial. apply (alike_trans _ _ _ A). now exists r.
  Qed.

  (** Lifted clauses are short. *)
  Lemma lifts_short clauses G t L K R : Prepared x clauses G -> Permutation clauses (L ++ K) ->
    Split x t (formula_of L) (formula_of K) R ->
    exists kept, Permutation (short G) (with_holes k L ++ with_holes k kept) /\ Permutation K (kept ++ full_clauses G).
  Proof.
    intros [_ _ _ -> -> _] P Sp. assert (forall C, In C L -> is_full x C = false) as Short.
    { intros C ?. apply Nat.eqb_neq.
      destruct (valid_clauses x _ (split_child _ _ _ _ _ Sp) ((- t)%Z :: literals C)); [|cbn [length] in *; lia].
      unfold lifted, formula_of. rewrite !in_app_iff. auto using in_map. }
    exists (filter (fun C => negb (is_full x C)) K). unfold with_holes.
    rewrite !(filter_perm _ _ _ P), !filter_app, (filter_drops _ L Short), (filter_keeps _ L), map_app.
    - split; trivial. rewrite Permutation_app_comm. apply filter_split.
    - now intros C ->%Short.
  Qed.

  Lemma split_given clauses G symmetries F : Prepared x clauses G -> parent_variables G < 31 ->
    forallb (is_symmetry clauses G) symmetries = true -> Parent x (formula_of clauses) F ->
    let t := Z.of_nat (S (parent_variables G)) in
    exists L, (exists K R, Permutation clauses (L ++ K) /\ Split x t (formula_of L) (formula_of K) R /\
      Alike F (lifted t (formula_of L) (formula_of K) ++ R)) /\ is_first_lift symmetries L = true.
  Proof.
    intros [W%numbered_within _ _ _ _ _] Few Symmetric Par t.
    destruct (parent_as_given x _ _ t Par) as (L & K & R & Sp & P & A);
      [lia|apply degree_zero; intros C I J; pose proof (W _ _ I J); lia..|].
    apply Permutation_sym, Permutation_map_inv in P as (? & (L' & K' & -> & <- & <-)%eq_sym%map_eq_app & P).
    apply (first_split clauses G symmetries t F) with (L := L'); eauto using next_variable_single. red. lia.
  Qed.
End Splits.
