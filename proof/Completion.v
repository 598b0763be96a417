(** A part of a bad formula, what is known about the rest, and the rules that add a clause or end the case. *)
From Smallunsat Require Export Region.

(** What the rest has. All figures but [clauses] are exact. *)
Record budget := { clauses : nat; pivot_clauses : nat; pivot_holes : nat; other_holes : nat }.

(** The clauses of some width that have exactly these literals over the variables seen so far. *)
Record pattern := { pattern_width : nat; has_pivot : bool; pattern_literals : clause }.

Record partial := {
  part : formula;
  pivot : Z;
  seen : Z;  (** the last variable of the part *)
  room : list Z;  (** the literals of the part's variables that the rest may hold, but for the pivot *)
  ruled_out : list (Z * pattern);  (** patterns that the rest lacks, each with what had been seen *)
  remaining : budget;
  fresh_limit : nat;  (** the most variables that only the rest has *)
  rivals : list rival }.

Definition literals (t : Z) (p : pattern) := if has_pivot p then t :: pattern_literals p else pattern_literals p.

Definition Matches (t n : Z) (p : pattern) (C : clause) :=
  length C = pattern_width p /\ Permutation (known n C) (literals t p).

Definition spend (b : budget) (has_pivot : bool) (holes : nat) : budget :=
  let '(Build_budget n d g h) := b in
  if has_pivot then Build_budget (n - 1) (d - 1) (g - holes) h else Build_budget (n - 1) d g (h - holes).

Definition affords (b : budget) (has_pivot : bool) (holes : nat) : bool :=
  (1 <=? clauses b) &&
  if has_pivot then (1 <=? pivot_clauses b) && (holes <=? pivot_holes b) else holes <=? other_holes b.

(** Puts both literals of the variables after [n] in front, the highest first. *)
Fixpoint with_variables (n : Z) (amount : nat) (literals : list Z) : list Z :=
  match amount with
  | O => literals
  | S fewer => let v := (n + 1)%Z in with_variables v fewer ((- v)%Z :: v :: literals)
  end.

Lemma with_variables_in l amount : forall n literals, (0 <= n)%Z ->
  In l literals \/ (n < Z.abs l <= n + Z.of_nat amount)%Z -> In l (with_variables n amount literals).
Proof.
  induction amount as [|? IH]; intros n literals ? H; [intuition lia|]. apply IH; [lia|]. simpl.
  destruct H; auto. destruct (Z.eq_dec l (n + 1)), (Z.eq_dec l (- (n + 1))); auto. right. lia.
Qed.

Lemma known_image r n C D : Renaming r -> (forall l, (Z.abs l <= n)%Z -> r l = l) -> Image r C D ->
  Permutation (known n D) (known n C).
Proof.
  intros R Fixed I. unfold known. rewrite <- (filter_perm _ _ _ I). clear I. induction C as [|l C IH]; simpl; auto.
  pose proof (stays_above r n l R Fixed). pose proof (Fixed l).
  destruct (Z.leb_spec (Z.abs l) n), (Z.leb_spec (Z.abs (r l)) n); auto; try lia. rewrite Fixed; auto.
Qed.

Section Completion.
  Variable c : claim.
  Notation k := (width c).

  Definition Spends (t : Z) (b : budget) (R : formula) :=
    length R <= clauses b /\ degree t R = pivot_clauses b /\
    gaps k t R = pivot_holes b /\ holes k R = pivot_holes b + other_holes b.

  Definition is_attainable (b : budget) : bool :=
    (pivot_clauses b <=? clauses b) && (pivot_holes b <=? pivot_clauses b * (k - 2)) &&
    (other_holes b <=? (clauses b - pivot_clauses b) * (k - 2)).

  Lemma spends_attainable t b R : Spends t b R -> units R = 0 -> is_attainable b = true.
  Proof.
    intros (? & D & ? & ?) []%(wide_holes k t). pose proof (count_le_length (mem t) R : degree t R <= _).
    assert ((length R - degree t R) * (k - 2) <= (clauses b - degree t R) * (k - 2))
      by (apply Nat.mul_le_mono_r; lia).
    unfold is_attainable. now rewrite <- D, !leb_true by lia.
  Qed.

  Lemma spends_first t b C R : Spends t b (C :: R) ->
    affords b (mem t C) (k - length C) = true /\ Spends t (spend b (mem t C) (k - length C)) R.
  Proof.
    pose proof (gaps_le_holes k t R). destruct b. unfold Spends, affords. peel.
    destruct (mem t C); cbn [spend clauses pivot_clauses pivot_holes other_holes]; intro; rewrite !leb_true; lia.
  Qed.

  (** The proof looks for bad formulas of at least this size. *)
  Variable least : nat.

  (** [R] is the rest. *)
  Record Completes (s : partial) (R : formula) : Prop := {
    whole_bad : Bad c (part s ++ R);
    whole_large : least <= length (part s ++ R);
    whole_wide : units (part s ++ R) = 0;
    whole_obeys : Obeys c (rivals s) (part s ++ R);
    part_seen : 1 <= length (part s) /\ (0 < pivot s <= seen s)%Z /\ Within (seen s) (part s);
    rest_spends : Spends (pivot s) (remaining s) R;
    rest_fresh : forall V, Fresh (seen s) R V -> length V <= fresh_limit s;
    rest_room : forall C l, In C R -> In l (known (seen s) C) -> l = pivot s \/ In l (room s);
    rest_lacks : forall n p, In (n, p) (ruled_out s) ->
      (pivot s <= n <= seen s)%Z /\ forall C, In C R -> ~ Matches (pivot s) n p C }.

  Definition Completable (s : partial) := exists R, Completes s R.

  Lemma whole_valid s R : Completes s R -> Valid c (part s ++ R).
  Proof. intro H. apply bad_valid, H. Qed.

  Lemma rest_clause s R C : Completes s R -> In C R -> is_clause k C /\ 2 <= length C.
  Proof.
    intros H I. split; [apply (whole_valid s R H)|apply (proj1 (units_zero _) (whole_wide s R H))];
      auto with datatypes.
  Qed.

  Lemma completes_copy s r R R' : Renaming r -> (forall l, (Z.abs l <= seen s)%Z -> r l = l) -> Copy r R R' ->
    Completes s R -> Completes s R'.
  Proof.
    intros Ren Fixed PR [B L U O Seen S Few Room Lacks]. pose proof Seen as (_ & ? & W).
    assert (Copy r (part s ++ R) (part s ++ R')) as P.
    { apply copy_app; auto. apply (copy_map _ (fun C => C)); [|now rewrite map_id].
      intros C I. red. rewrite (map_ext_in _ (fun l => l)), map_id; eauto. }
    split; auto.
    - eapply bad_copy; eauto.
    - now rewrite (copy_length P).
    - now rewrite (copy_units P).
    - refine (all_renamed Ren _ _). intro l.
      rewrite <- (keeps_sign r Ren), !(copy_degree Ren P), !(copy_gaps Ren P). apply O.
    - red. rewrite <- (Fixed (pivot s)) by lia.
      now rewrite (copy_length PR), (copy_degree Ren PR), (copy_gaps Ren PR), (copy_holes PR).
    - intros V [D Each]. destruct (renaming_inverse r Ren) as (q & Q & Forth & Back). rewrite <- (map_length q).
      apply Few.
      split; [now apply distinct_renamed|]. intros ? (l & <- & []%Each)%in_map_iff.
      rewrite <- (copy_degree Ren PR), Forth.
      split; auto. apply stays_above; auto. intros x ?. now rewrite <- (Fixed x) at 1.
    - intros D l (C & ? & I)%(copy_in _ _ _ _ PR). rewrite (known_image r _ C D); eauto.
    - intros n p [? N]%Lacks. split; auto. intros D (C & IC & I)%(copy_in _ _ _ _ PR) [].
      apply (N C IC). split; [now rewrite <- (image_length r C D)|]. rewrite <- (known_image r n C D); auto.
      intros. apply Fixed. lia.
  Qed.

  Lemma completes_front s R C : Completes s R -> In C R -> exists R', Completes s (C :: R').
  Proof.
    intros H (A & B & ->)%in_split. exists (A ++ B).
    apply (completes_copy s _ (A ++ C :: B) _ renaming_id); auto. apply copy_perm. now rewrite Permutation_middle.
  Qed.

  (** * Adding a clause *)

  Definition has_room (rivals : list rival) (P : formula) (l : Z) :=
    admits rivals (S (degree l P)) (degree (- l) P) 0 0.

  Lemma has_room_sound rivals P R C l : Obeys c rivals (P ++ R) -> In C R -> In l C -> has_room rivals P l = true.
  Proof.
    intros O ? ?. assert (1 <= degree l R) by (apply degree_positive; eauto).
    eapply admits_less; [apply (O l)|..]; rewrite ?degree_app; lia.
  Qed.

  Definition add (s : partial) (C : clause) (fresh : nat) : partial :=
    let P := part s ++ [C] in
    let touched := C ++ map Z.opp C in
    {| part := P; pivot := pivot s; seen := seen s + Z.of_nat fresh;
       room := filter (fun l => negb (mem l touched) ||
         has_room (rivals s) P l) (with_variables (seen s) fresh (room s));
       ruled_out := ruled_out s; remaining := spend (remaining s) (mem (pivot s) C) (k - length C);
       fresh_limit := min (fresh_limit s - fresh) (clauses (remaining s) - 2); rivals := rivals s |}.

  Lemma fresh_add n amount C R V :
    (0 <= n)%Z -> incl (variables_after n amount) C -> Fresh (n + Z.of_nat amount) R V ->
    Fresh n (C :: R) (variables_after n amount ++ V).
  Proof.
    intros ? New [D Each]. change (C :: R) with ([C] ++ R). split.
    - clear New. revert dependent n. induction amount as [|amount IH]; intros; auto. cbn [variables_after app map].
      constructor; [|apply IH; [lia|intros l []%Each; lia]].
      intros (l & ? & [?%variables_after_in|[]%Each]%in_app_or)%in_map_iff; lia.
    - intros l [I|[]%Each]%in_app_or; rewrite degree_app; [|lia].
      assert (1 <= degree l [C]) by (apply degree_positive; exists C; simpl; auto). apply variables_after_in in I.
      lia.
  Qed.

  Lemma completes_add s C R fresh : Completes s (C :: R) -> incl (variables_after (seen s) fresh) C ->
    (forall l, In l C -> (Z.abs l <= seen s + Z.of_nat fresh)%Z) -> Completes (add s C fresh) R.
  Proof.
    intros [B L U O (? & ? & W) S Few Room Lacks] ? New.
    change (C :: R) with ([C] ++ R) in B, L, U, O. rewrite app_assoc in B, L, U, O.
    assert (Within (seen s + Z.of_nat fresh) (part s ++ [C])) as W'.
    { intros D l [I|[<-|[]]]%in_app_or J; auto. specialize (W D l I J). lia. }
    split; cbn [add part pivot seen room ruled_out remaining fresh_limit rivals]; auto.
    - rewrite app_length. repeat split; auto; lia.
    - now apply spends_first.
    - intros V F. pose proof (Few _ (fresh_add (seen s) fresh C R V ltac:(lia) ltac:(easy) F)) as Before.
      apply (few_fresh _ (part s ++ [C])) in F; try apply (bad_valid _ _ B); auto; try lia.
      rewrite app_length, variables_after_length in Before. destruct S as [S _]. simpl in S. lia.
    - intros D l I [J ?]%in_known. destruct (Z.eq_dec l (pivot s)); auto. right. apply filter_In.
      rewrite (has_room_sound _ _ R D), orb_true_r by auto. split; auto. apply with_variables_in; [lia|].
      destruct (Z_le_gt_dec (Z.abs l) (seen s)); [left|lia].
      destruct (Room D l); try easy; [now right|now apply in_known].
    - intros n p []%Lacks. split; [lia|auto with datatypes].
  Qed.

  Definition unknown (n : Z) (C : clause) := filter (fun l => negb (Z.abs l <=? n)%Z) C.

  Lemma unknown_fresh s R C : Completes s R -> In C R -> Fresh (seen s) R (unknown (seen s) C).
  Proof.
    intros H I. destruct (rest_clause s R C H I) as [(_ & _ & D) _]. split.
    - rewrite (filter_split (fun l => (Z.abs l <=? seen s)%Z) C), map_app in D at 1.
      induction (map Z.abs (filter (fun l => (Z.abs l <=? seen s)%Z) C)); auto. inversion D; auto.
    - intros l [? ?%negb_true_iff%Z.leb_gt]%filter_In. split; auto. apply degree_positive. eauto.
  Qed.

  Definition take (s : partial) (p : pattern) : partial :=
    let old := literals (pivot s) p in
    let fresh := pattern_width p - length old in
    add s (old ++ variables_after (seen s) fresh) fresh.

  Lemma take_sound s p R C : Completes s R -> In C R -> Matches (pivot s) (seen s) p C -> Completable (take s p).
  Proof.
    intros H I [Width Old]. destruct (part_seen s R H) as (_ & ? & _).
    destruct (completes_front s R C H I) as [R' H']. unfold take. set (old := literals (pivot s) p) in *.
    set (new := unknown (seen s) C).
    assert (Permutation C (old ++ new)) as P by (rewrite <- Old; apply filter_split).
    assert (forall l, In l old -> (Z.abs l <= seen s)%Z) as Low by (intro; now rewrite <- Old, in_known).
    destruct (rename_fresh (pattern_width p - length old) (seen s) new) as (r & Ren & Fixed & E); try lia.
    - rewrite <- Width, P, app_length. lia.
    - apply (unknown_fresh s R C H I).
    - apply (unknown_fresh s R C H I).
    - exists (rename r R'). apply completes_add.
      + apply (completes_copy s r (C :: R')); auto. apply (copy_app r [C] [_]); [|apply copy_rename].
        eexists [_]. split; [repeat constructor|reflexivity]. red.
        rewrite P, map_app, E, (map_ext_in r (fun l => l)), map_id; auto.
      + apply incl_appr, incl_refl.
      + intros l [?%Low|?%variables_after_in]%in_app_or; lia.
  Qed.

  Definition rule_out (s : partial) (p : pattern) : partial :=
    Build_partial (part s) (pivot s) (seen s) (room s) ((seen s,
      p) :: ruled_out s) (remaining s) (fresh_limit s) (rivals s).

  (** For each pattern, the rest has such a clause, and none of an earlier pattern. *)
  Fixpoint cases (s : partial) (patterns : list pattern) : list partial :=
    match patterns with [] => [] | p :: later => take s p :: cases (rule_out s p) later end.

  Lemma cases_sound patterns : forall s, (forall case, In case (cases s patterns) -> ~ Completable case) ->
    Completable s -> Completable (fold_left rule_out patterns s).
  Proof.
    induction patterns as [|p ? IH]; simpl; auto. intros s N [R H]. apply IH; auto. exists R.
    pose proof H as [? ? ? ? Seen ? ? ? Lacks]. split; auto. intros n q [[=<- <-]|]; [|now apply Lacks].
    split; [simpl; lia|]. intros C I M. apply (N (take s p)); eauto using take_sound.
  Qed.

  (** * Dead ends *)

  (** The literal leaves the family, or outscores the pivot. *)
  Definition is_misfit (s : partial) (l : Z) : bool :=
    let P := part s in
    (1 <=? degree l P) && negb (admits (rivals s) (degree l P) (degree (- l) P) (gaps k l P) (gaps k (- l) P)).

  Lemma obeys_part rivals P R l : Obeys c rivals (P ++ R) -> 1 <= degree l P ->
    admits rivals (degree l P) (degree (- l) P) (gaps k l P) (gaps k (- l) P) = true.
  Proof. intros O ?. eapply admits_less; [apply (O l)|..]; autorewrite with parts; lia. Qed.

  Lemma misfit_sound s l : is_misfit s l = true -> ~ Completable s.
  Proof. intros [D%Nat.leb_le N]%andb_prop [R H]. now rewrite (obeys_part _ _ R l (whole_obeys s R H) D) in N. Qed.

  (** The clause is blocked on [l], whose negation cannot occur again. *)
  Definition is_blocked (s : partial) (index : nat) (l : Z) : bool :=
    let C := nth index (part s) [] in
    let opposite := (- l)%Z in
    mem l C && ((clauses (remaining s) =? 0) || negb (mem opposite (pivot s :: room s))) &&
    forallb (fun D => negb (mem opposite D) || clash (without opposite D) C) (part s).

  Lemma blocked_sound s index l : is_blocked s index l = true -> ~ Completable s.
  Proof.
    unfold is_blocked. destruct (nth_in_or_default index (part s) []) as [I| ->]; [|easy].
    set (C := nth index (part s) []) in *. intros [[Il%mem_in Closed]%andb_prop Clashes]%andb_prop [R H].
    destruct (whole_valid s R H) as [K _ U M].
    destruct (partner _ C l U M) as (D & [ID|ID]%in_app_or & J & Only); auto with datatypes.
    - apply K. auto with datatypes.
    - rewrite forallb_forall in Clashes. specialize (Clashes D ID). rewrite (proj2 (mem_in _ _) J) in Clashes.
      apply existsb_exists in Clashes as (x & []%in_without & ?%mem_in). auto.
    - apply orb_prop in Closed as [E%Nat.eqb_eq|N%negb_true_iff%mem_out].
      + destruct (rest_spends s R H) as [? _], R; simpl in *; lia.
      + destruct (rest_room s R H D (- l)%Z ID); [|simpl in N; auto..]. apply in_known. split; auto.
        rewrite Z.abs_opp. now apply (proj2 (proj2 (part_seen s R H)) C).
  Qed.

  Fixpoint are_distinct (literals : list Z) : bool :=
    match literals with [] => true | l :: rest => negb (mem l rest) && are_distinct rest end.

  Lemma distinct_sound literals : are_distinct literals = true -> NoDup literals.
  Proof. induction literals; simpl; constructor; reflect; auto. now apply mem_out. Qed.

  Lemma distinct_degrees R literals :
    are_distinct literals = true -> sum (fun l => degree l R) literals <= sum (@length Z) R.
  Proof.
    intros D%distinct_sound. unfold degree, count. rewrite sum_swap. apply sum_le. intros C _.
    fold (count (fun l => mem l C) literals). rewrite count_length.
    apply NoDup_incl_length; [now apply NoDup_filter|]. now intros l [_ ?%mem_in]%filter_In.
  Qed.

  (** More literals have yet to occur than the rest has places for. *)
  Definition are_absent (s : partial) (literals : list Z) : bool :=
    let b := remaining s in
    are_distinct (pivot s :: literals) &&
    forallb (fun l => (degree l (part s) =? 0) && existsb (mem (- l)) (part s)) literals &&
    (clauses b * k <? length literals + pivot_clauses b + pivot_holes b + other_holes b).

  Lemma absent_sound s literals : are_absent s literals = true -> ~ Completable s.
  Proof.
    intros [[D Absent]%andb_prop Few%Nat.ltb_lt]%andb_prop [R H'].
    apply (distinct_degrees R) in D. cbn [sum] in D. destruct (rest_spends s R H') as (L & ? & ? & ?).
    assert (sum (fun _ => 1) literals <= sum (fun l => degree l R) literals) as Each.
    { apply sum_le. intros l I. rewrite forallb_forall in Absent.
      apply Absent, andb_prop in I as [?%Nat.eqb_eq O%existsb_exists%count_positive]. fold (degree (- l)) in O.
      pose proof (valid_opposite c _ (- l) (whole_valid s R H')) as V. rewrite Z.opp_involutive, !degree_app in V.
      lia. }
    pose proof (places k R (fun C I => proj1 (proj1 (rest_clause s R C H' I)))).
    rewrite sum_const in Each. apply (Nat.mul_le_mono_r _ _ k) in L. lia.
  Qed.

  (** The part is the whole formula. *)
  Definition is_finished (s : partial) : bool := (clauses (remaining s) =? 0) || implies (part s) [].

  Lemma finished_sound s : is_finished s = true -> Completable s -> Bad c (part s) /\ least <= length (part s).
  Proof.
    intros E [R H]. enough (R = []) as -> by (rewrite <- (app_nil_r (part s)); split; apply H).
    apply orb_prop in E as [E%Nat.eqb_eq|U%implies_empty].
    - destruct (rest_spends s R H) as [? _], R; simpl in *; auto; lia.
    - apply (minimal_whole (part s)); auto. apply (whole_valid s R H).
  Qed.
End Completion.
