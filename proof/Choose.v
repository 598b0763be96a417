(** Lists the sets of literals whose words have enough bits in common. *)
From Smallunsat Require Export Node.

Record item := { item_literal : word; item_word : word; item_bans : word }.

Definition items_of (b : bans) (pool : word) (word_for : word -> word) : list item :=
  map (fun l => Build_item l (word_for l) (union (negated l) (beside b l))) (singles pool).

(** Those that are not [excluded], and have at least so many of the [common] bits. *)
Fixpoint fitting (least common excluded : word) (items : list item) : list item :=
  match items with
  | [] => []
  | i :: rest =>
      if negb (meets (item_literal i) excluded) && (least <=? ones (inter common (item_word i)))%uint63
      then i :: fitting least common excluded rest else fitting least common excluded rest
  end.

Section Choose.
  Context {A : Type}.
  Variables (least : word) (offer : word -> word -> A -> A) (is_enough : A -> bool).

  (** Offers each set with [need] more literals, and the bits that it has in common. *)
  Fixpoint choose (need : nat) (items : list item) (chosen common excluded : word) (found : A) : A :=
    match need with
    | 0 => offer chosen common found
    | S need =>
        (fix each items found :=
           match items with
           | [] => found
           | i :: rest =>
               if is_enough found then found else
               each rest (choose need rest (union chosen (item_literal i)) (inter common (item_word i)) (item_bans i)
                            found)
           end) (fitting least common excluded items) found
    end.
End Choose.

Fixpoint has_length {X} (need : nat) (xs : list X) : bool :=
  match need, xs with 0, _ => true | S need, _ :: xs => has_length need xs | _, [] => false end.

(** The most bits that so many literals have in common, if that is over [most]. *)
Fixpoint most_common (need : nat) (items : list item) (common excluded most : word) : word :=
  match need with
  | 0 => let own := ones common in if (most <? own)%uint63 then own else most
  | S fewer =>
      (fix each items most :=
         match items with
         | [] => most
         | i :: rest =>
             if has_length fewer rest then
               let narrower := inter common (item_word i) in
               each rest
                 (if (most <? ones narrower)%uint63 then most_common fewer rest narrower (item_bans i) most else most)
             else most
         end) (match fewer with 0 => filter (fun i => negb (meets (item_literal i) excluded)) items
               | _ => fitting (most + 1) common excluded items end) most
  end.

(** [K] can be the known literals of a clause that obeys the bans. *)
Definition Compatible (b : bans) (pool excluded K : word) := forall l, has l K = true ->
  Small l /\ has l pool = true /\ has l excluded = false /\ has (- l) K = false /\
  meets K (beside b (single l)) = false.

Definition common_bits (word_for : word -> word) (start K : word) : word :=
  fold_left (fun common l => inter common (word_for (single l))) (literals K) start.

Lemma ones_range a : (0 <= to_Z (ones a) <= 63)%Z.
Proof.
  rewrite ones_bits. split; [apply Nat2Z.is_nonneg|]. apply (Nat2Z.inj_le _ 63).
  now rewrite count_le_length, seq_length.
Qed.

Lemma ones_inter a b : (to_Z (ones (inter a b)) <= to_Z (ones a))%Z.
Proof.
  rewrite !ones_literals. apply Nat2Z.inj_le, NoDup_incl_length; [apply literals_distinct|].
  intro l. rewrite !in_literals, has_inter. now intros []%andb_prop.
Qed.

Lemma filter_implied {X} (p q : X -> bool) xs :
  (forall y, In y xs -> p y = true -> q y = true) -> filter p (filter q xs) = filter p xs.
Proof.
  induction xs as [|y xs IH]; simpl; intro H; auto. destruct (q y) eqn:Q; simpl; rewrite IH; auto.
  destruct (p y) eqn:E; auto. now rewrite H in Q by auto.
Qed.

(** * The searches pass each list of items that may be picked together *)

Definition shared_by : list item -> word -> word := fold_left (fun common i => inter common (item_word i)).

Lemma shared_by_le picks : forall common, (to_Z (ones (shared_by picks common)) <= to_Z (ones common))%Z.
Proof. induction picks as [|i ? IH]; intro; [apply Z.le_refl|exact (Z.le_trans _ _ _ (IH _) (ones_inter _ _))]. Qed.

Lemma shared_by_member i picks : In i picks ->
  forall common, (to_Z (ones (shared_by picks common)) <= to_Z (ones (inter common (item_word i))))%Z.
Proof.
  induction picks as [|j picks IH]; [easy|]. intros [->|I] common; [apply (shared_by_le picks)|].
  eapply Z.le_trans; [apply (IH I)|]. eapply Z.le_trans; [|apply (ones_inter _ (item_word j))].
  apply Z.eq_le_incl. do 2 f_equal. apply has_ext. intro l. rewrite !has_inter.
  now destruct (has l common); [apply andb_comm|].
Qed.

Lemma fitting_filter least common excluded items : fitting least common excluded items =
  filter (fun i => negb (meets (item_literal i) excluded) && (least <=? ones (inter common (item_word i)))%uint63)
    items.
Proof. induction items as [|i ? IH]; cbn [fitting filter]; now rewrite ?IH. Qed.

Fixpoint Together (excluded : word) (picks : list item) : Prop :=
  (forall i, In i picks -> meets (item_literal i) excluded = false) /\
  match picks with [] => True | i :: rest => Together (item_bans i) rest end.

Lemma fitting_keeps p least common excluded items picks : filter p items = picks -> Together excluded picks ->
  (to_Z least <= to_Z (ones (shared_by picks common)))%Z -> filter p (fitting least common excluded items) = picks.
Proof.
  intros E T L. rewrite fitting_filter, filter_implied; auto. intros i ? ?.
  assert (In i picks) as I by (rewrite <- E; now apply filter_In). destruct picks; [easy|]. rewrite (proj1 T i I).
  apply leb_spec. exact (Z.le_trans _ _ _ L (shared_by_member i _ I _)).
Qed.

Lemma compatible_picks b pool word_for excluded K : Compatible b pool excluded K -> exists p picks,
  filter p (items_of b pool word_for) = picks /\ Together excluded picks /\ length picks = length (literals K) /\
  fold_left (fun chosen i => union chosen (item_literal i)) picks nothing = K /\
  forall start, shared_by picks start = common_bits word_for start K.
Proof.
  intro H.
  set (item_for l := Build_item (single l) (word_for (single l)) (union (negated (single l)) (beside b (single l)))).
  exists (fun i => meets (item_literal i) K), (map item_for (literals K)).
  pose proof (fun l => proj1 (in_literals l K)) as Each. repeat apply conj.
  - unfold items_of. rewrite singles_literals. unfold literals.
    induction all_literals as [|l ls IH]; auto. cbn [filter]. destruct (has l pool) eqn:Pool.
    + cbn [map filter item_literal]. rewrite IH. replace (meets (single l) K) with (has l K); [now destruct (has l K)|].
      apply eq_true_iff_eq. rewrite meets_iff. setoid_rewrite (fun y => has_single y l (has_range _ _ Pool)).
      setoid_rewrite Z.eqb_eq. split; [eauto|now intros (? & -> & ?)].
    + destruct (has l K) eqn:E; auto. destruct (H l E) as (_ & ? & _). congruence.
  - assert (forall l, has l K = true -> has l excluded = false) as Out by apply H. revert Out. generalize excluded.
    induction (literals K) as [|l ls IH]; intros out Out; [now split|]. split.
    + intros ? (y & <- & ?%Each)%(in_map_iff item_for (l :: ls)). cbn [item_literal item_for].
      rewrite meets_single; auto. now apply H.
    + apply IH; [auto with datatypes|]. intros y Y. destruct (H l) as (S & _ & _ & N & B); [apply Each; now left|].
      cbn [item_bans item_for]. rewrite has_union, negated_single, has_single by (unfold Small in *; lia).
      destruct (Z.eqb_spec y (- l)); [congruence|]. destruct (has y (beside _ _)) eqn:?; auto.
      rewrite (proj2 (meets_iff _ _)) in B; eauto.
  - apply map_length.
  - apply has_ext. intro l. rewrite <- (mem_literals l K), <- (orb_false_l (mem _ _)), <- (has_nothing l).
    generalize nothing. induction (literals K) as [|y ls IH]; intro chosen; cbn [map fold_left mem].
    + now rewrite orb_false_r.
    + rewrite IH by auto with datatypes. cbn [item_literal item_for].
      rewrite has_union, has_single, orb_assoc, Z.eqb_sym; auto. apply (has_range _ K), Each. now left.
  - unfold common_bits. clear Each. induction (literals K) as [|l ls IH]; intro; [reflexivity|apply IH].
Qed.

Lemma choose_keeps {A} (Has : A -> Prop) least offer is_enough need items chosen common excluded found :
  (forall chosen common found, Has found -> Has (offer chosen common found)) ->
  Has found -> Has (choose least offer is_enough need items chosen common excluded found).
Proof.
  intro Keeps. revert items chosen common excluded found.
  induction need as [|need IH]; intros items chosen common excluded; cbn [choose]; auto.
  induction (fitting least common excluded items); intros found ?; auto. destruct (is_enough found); auto.
Qed.

Theorem choose_complete {A} (Has : A -> Prop) least offer b pool word_for start excluded K found :
  Compatible b pool excluded K -> (to_Z least <= to_Z (ones (common_bits word_for start K)))%Z ->
  (forall chosen common found, Has found -> Has (offer chosen common found)) ->
  (forall found, Has (offer K (common_bits word_for start K) found)) ->
  Has (choose least offer (fun _ => false) (length (literals K)) (items_of b pool word_for) nothing start excluded
         found).
Proof.
  intros (p & picks & E & T & <- & Chosen & <-)%(compatible_picks _ _ word_for) L Keeps. subst K.
  revert start excluded found E T L. generalize (items_of b pool word_for), nothing.
  induction picks as [|i picks IH]; intros items chosen common excluded found E T L Offer; [apply Offer|].
  apply (fitting_keeps p least common excluded) in E; auto. cbn [length choose]. revert found.
  induction (fitting least common excluded items) as [|j rest Later]; intro found; [easy|].
  cbn [filter] in E. destruct (p j); [|now apply Later]. injection E as -> E. clear Later.
  specialize (IH rest _ _ _ found E (proj2 T) L Offer). revert IH. generalize (choose least offer (fun _ => false)
    (length picks) rest (union chosen (item_literal i)) (inter common (item_word i)) (item_bans i) found).
  clear - Keeps. induction rest as [|j rest IH]; intros found ?; auto. now apply IH, choose_keeps.
Qed.

(** The loop of [most_common]. *)
Definition each_common (fewer : nat) (common : word) := fix each items most :=
  match items with
  | [] => most
  | i :: rest =>
      if has_length fewer rest then
        let narrower := inter common (item_word i) in
        each rest
          (if (most <? ones narrower)%uint63 then most_common fewer rest narrower (item_bans i) most else most)
      else most
  end.

Lemma most_common_range need items common excluded most : (to_Z most <= 63)%Z ->
  (to_Z most <= to_Z (most_common need items common excluded most) <= 63)%Z.
Proof.
  revert items common excluded most. induction need as [|need IH]; intros items common excluded most L.
  - cbn [most_common]. pose proof (ones_range common). destruct (ltbP most (ones common)); lia.
  - enough (forall items, to_Z most <= to_Z (each_common need common items most) <= 63)%Z as H by apply H.
    intro all. revert most L. induction all as [|i rest Later]; intros most L; cbn [each_common]; [lia|].
    destruct (has_length need rest); [|lia]. destruct (most <? _)%uint63; auto.
    destruct (IH rest (inter common (item_word i)) (item_bans i) most L) as [? L'%Later]. lia.
Qed.

Lemma each_common_grows fewer common items : forall most, (to_Z most <= 63)%Z ->
  (to_Z most <= to_Z (each_common fewer common items most))%Z.
Proof.
  induction items as [|i rest IH]; intros most L; cbn [each_common]; [lia|].
  destruct (has_length fewer rest); [|lia]. destruct (most <? _)%uint63; auto.
  destruct (most_common_range fewer rest (inter common (item_word i)) (item_bans i) most L) as [? L'%IH]. lia.
Qed.

Lemma has_length_true {X} need : forall xs : list X, need <= length xs -> has_length need xs = true.
Proof. induction need; intros []; simpl; auto with arith; easy. Qed.

Theorem most_common_bound b pool word_for start K most : Compatible b pool nothing K -> (to_Z most <= 63)%Z ->
  (to_Z (ones (common_bits word_for start K)) <=
   to_Z (most_common (length (literals K)) (items_of b pool word_for) start nothing most))%Z.
Proof.
  intros (p & picks & E & T & <- & _ & <-)%(compatible_picks _ _ word_for).
  revert start most E T. generalize (items_of b pool word_for), nothing.
  induction picks as [|i picks IH]; intros items excluded common most E T L.
  { cbn [length most_common shared_by fold_left]. destruct (ltbP most (ones common)); lia. }
  destruct (Z_le_gt_dec (to_Z (ones (shared_by (i :: picks) common))) (to_Z most)) as [Low|High].
  { now apply (Z.le_trans _ _ _ Low), most_common_range. }
  assert (exists kept, filter p kept = i :: picks /\
    most_common (length (i :: picks)) items common excluded most = each_common (length picks) common kept most)
    as (kept & E' & ->).
  { eexists. split; [|reflexivity]. fold (@length item). destruct (length picks).
    - rewrite filter_implied; auto. intros j ? ?. rewrite (proj1 T); auto. rewrite <- E. now apply filter_In.
    - apply fitting_keeps; auto. rewrite add_spec, to_Z_1, Z.mod_le; [lia| |easy].
      pose proof (to_Z_bounded most). lia. }
  clear E High. revert most L. induction kept as [|j rest Later]; intros most L; [easy|]. cbn [each_common].
  cbn [filter] in E'. rewrite has_length_true.
  2: { pose proof (count_le_length p rest) as Few. rewrite count_length in Few.
       apply (f_equal (@length _)) in E'. destruct (p j); simpl in E'; lia. }
  pose proof (most_common_range (length picks) rest (inter common (item_word j)) (item_bans j) most L).
  destruct (p j); [|apply Later; auto; now destruct (most <? _)%uint63]. injection E' as -> E.
  specialize (IH rest _ (inter common (item_word i)) most E (proj2 T) L).
  pose proof (shared_by_le picks (inter common (item_word i))).
  change (shared_by (i :: picks) common) with (shared_by picks (inter common (item_word i))).
  rewrite <- each_common_grows; destruct (ltbP most (ones (inter common (item_word i)))); lia.
Qed.

(** * At a node *)

(** The literals that a clause cannot hold, as it has the pivot. *)
Definition beside_pivot (job : task) (s : node) (has_pivot : bool) : word :=
  if has_pivot then beside (node_bans s) (pivot job) else nothing.

(** The literals that some clause to come can hold. *)
Definition usable (job : task) (to_come : allowance) (b : bans) (r : room) : word :=
  minus (minus (open r) (banned b)) (if is_nothing (others to_come) then beside b (pivot job) else nothing).
Definition usable_at (job : task) (s : node) := usable job (to_add s) (node_bans s) (node_room s).

Lemma usable_confines x job t n P R to_come b r : pivot job = single t -> Small t -> n <= 31 -> ~ In 0%Z (concat R) ->
  Allowed x t to_come R -> Roomy x t n P R r -> Obeys b R -> Confines t n R (usable job to_come b r).
Proof.
  intros Pivot T ? NZ [_ Others] Room Bans l D ? ?. unfold usable.
  rewrite !has_minus, (roomy_open _ _ _ _ _ _ Room), Pivot by easy. apply degree_positive in D as (C & I & J).
  assert (l <> 0%Z) by (intros ->; apply NZ, in_concat; eauto).
  rewrite (proj1 (Bans C l I J ltac:(red; lia))).
  destruct (others to_come); cbn [is_nothing]; [|now rewrite has_nothing].
  destruct (mem t C) eqn:E; [apply mem_in in E; now rewrite (proj2 (Bans C t I E T))|].
  apply Permutation_nil, map_eq_nil in Others. destruct (@in_nil _ C). rewrite <- Others. apply filter_In.
  now rewrite E.
Qed.

Lemma known_compatible x job t s R C : Leads x job t s R -> In C R ->
  let p := pattern_of (full x) t (variables s) C in
  Compatible (node_bans s) (usable_at job s) (beside_pivot job s (has_pivot p)) (known p).
Proof.
  intros H I p l. pose proof (fun l => proj1 (in_pattern _ _ _ _ _ H C l I)) as Known. intros (J & L & ?)%Known.
  destruct (leads_pivot _ _ _ _ _ H) as (Pivot & ? & _), (leads_small _ _ _ _ _ H) as [? _].
  assert (Small t) as T by (red; lia). pose proof (leads_bans _ _ _ _ _ H C) as Bans.
  assert (Small l) as S by now apply (known_small _ _ _ _ _ H C), Z.leb_le. split; [easy|]. repeat split.
  - pose proof (leads_nonzero _ _ _ _ _ H). destruct H. eapply (usable_confines x job t); eauto.
    apply degree_positive. eauto.
  - unfold beside_pivot. cbn [has_pivot p pattern_of]. destruct (mem t C) eqn:E; [|apply has_nothing].
    apply mem_in in E. rewrite Pivot. now apply Bans.
  - apply not_true_iff_false. intros [N _]%Known. revert N.
    now apply (no_complement _ _ _ (leads_clause _ _ _ _ _ H C I)).
  - apply not_true_iff_false. intros (y & [? _]%Known & B)%meets_iff. now rewrite (proj2 (Bans l I J S)) in B.
Qed.
