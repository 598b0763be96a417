(** The functions that the program calls, and the theorem about them. *)
From Smallunsat Require Export Lemmas OneOccurrence.

Notation proved := (list word * portion)%type.

(** Portions of lemmas, filed by the bits of their key's hash. The filing matters only for speed. *)
Inductive index := Bucket (all : list proved) | Branch (even odd : index).

Definition no_lemmas : index := Nat.iter 18 (fun half => Branch half half) (Bucket []).

Fixpoint with_lemma (bits : word) (e : proved) (i : index) : index :=
  match i with
  | Bucket all => Bucket (e :: all)
  | Branch even odd =>
      if is_even bits then Branch (with_lemma (bits >> 1) e even) odd else Branch even (with_lemma (bits >> 1) e odd)
  end.
Definition enter (i : index) (e : proved) := with_lemma (hash (fst e)) e i.

Fixpoint bucket (bits : word) (i : index) : list proved :=
  match i with Bucket all => all | Branch even odd => bucket (bits >> 1) (if is_even bits then even else odd) end.

Definition equal_symmetries : list exchanges -> list exchanges -> bool :=
  equal_lists (equal_lists (fun a b => (fst a =? fst b) && (snd a =? snd b))%uint63).

Definition most_parts := 256.

Definition has_lemma (i : index) (key : list word) : bool :=
  let own := map snd (filter (fun e => equal_words (fst e) key) (bucket (hash key) i)) in
  let has_part p n :=
    existsb (fun q => (part q =? n) && (parts q =? parts p) &&
                      equal_symmetries (symmetries q) (symmetries p))%uint63 own in
  existsb (fun p =>
      (parts p =? 1)%uint63 ||
      (0 <? parts p)%uint63 && (parts p <=? word_of most_parts)%uint63 &&
      forallb (fun n => (parts p <=? word_of n)%uint63 || has_part p (word_of n)) (seq 0 most_parts)) own.

(** What the checker has accepted of a certificate: portions of lemmas, and the further lemmas that they need. *)
Record receipt := { lemmas : list proved; needed : list (list word) }.

Record job := { job_heading : heading; job_context : context; job_guess : oracle; job_listed : list (list word) }.

Definition setting_for (h : heading) := setting_of (subject h) (prices h) (rises h).

(** Its tables fill as it works, so a new one frees memory. *)
Definition start (h : heading) (guess : oracle) : job :=
  let x := setting_for h in
  Build_job h (context_of x (region h) (all_steps x (region h))) guess (map (key_for guess) (listed h)).

Definition is_listed_in (j : job) (key : list word) := existsb (equal_words key) (job_listed j).

(** A receipt in the making, with an index of its lemmas. *)
Definition draft : Type := receipt * index.
Definition blank : draft := (Build_receipt [] [], no_lemmas).

Inductive answer_to_record := Accepted (d : draft) | Refuted (clauses : list word) | Unfit.

(** Checks one record: a portion of the lemma about these clauses. *)
Definition feed (j : job) (d : draft) (clauses : list word) (parts part : word) : answer_to_record :=
  match prove (job_heading j) (job_context j) (job_guess j) (is_listed_in j) clauses parts part with
  | Some (key, p, Cites keys) =>
      let (r, i) := d in
      let note_need needed key := if has_lemma i key then needed else key :: needed in
      Accepted (Build_receipt ((key, p) :: lemmas r) (fold_left note_need keys (needed r)), enter i (key, p))
  | Some (_, _, Counterexample clauses) => Refuted clauses
  | None => Unfit
  end.

Definition is_heading_sound (h : heading) : bool :=
  is_fit (subject h) (prices h) (rises h) &&
  equal_lists equal_formulas (catalogue (subject h)) (map formula_of (listed h)) &&
  holds_targets (subject h) (prices h) (rises h) (region h) && is_closed (setting_for h) (region h).

Definition root_words : list word := [1; 2]%uint63.

(** The cover takes one shard of all receipts at a time: the keys with one digit. That bounds its memory. *)
Definition shard_count := 256.
Definition digit_of (key : list word) : word := ((hash key >> 20) mod 256)%uint63.

Definition is_shard_complete (receipts : list (word -> receipt)) (first : list (list word)) (digit : word) : bool :=
  let shards := map (fun load => load digit) receipts in
  let i := fold_left (fun i r => fold_left enter (lemmas r) i) shards no_lemmas in
  forallb (fun key => negb (digit_of key =? digit)%uint63 || has_lemma i key) first &&
  forallb (fun r => forallb (has_lemma i) (needed r)) shards.

Inductive verdict := Proved | UnsoundHeading | FalseAtRoot | Incomplete.

(** A claim that holds by counting needs no region and no lemma. *)
Definition conclude (j : job) (receipts : list (word -> receipt)) : verdict :=
  let h := job_heading j in
  if is_counted (subject h) then Proved else
  if negb (is_heading_sound h) then UnsoundHeading else
  match note h (job_context j) (job_guess j) (is_listed_in j) (Cites []) root_words with
  | Cites first =>
      if forallb (fun digit => is_shard_complete receipts first (word_of digit)) (seq 0 shard_count)
      then Proved else Incomplete
  | Counterexample _ => FalseAtRoot
  end.

(** The drafts that these functions can return for a heading, whatever else they are given. *)
Inductive Drafted (h : heading) : draft -> Prop :=
  | by_blank : Drafted h blank
  | by_feed guess d clauses parts part d' :
      Drafted h d -> feed (start h guess) d clauses parts part = Accepted d' -> Drafted h d'.

(** [load] gives the shards of a receipt that was drafted. They add no lemma, and lose no need. *)
Definition Loads (h : heading) (load : word -> receipt) (r : receipt) :=
  (exists i, Drafted h (r, i)) /\ (forall digit, incl (lemmas (load digit)) (lemmas r)) /\
  forall key, In key (needed r) -> In key (needed (load (digit_of key))).

(** * The index *)

Fixpoint Holds (P : proved -> Prop) (i : index) : Prop :=
  match i with Bucket all => Forall P all | Branch even odd => Holds P even /\ Holds P odd end.

Lemma holds_none P : Holds P no_lemmas.
Proof. unfold no_lemmas. generalize 18. induction n; simpl; auto. Qed.

Lemma holds_enter P i e : Holds P i -> P e -> Holds P (enter i e).
Proof.
  unfold enter. generalize (hash (fst e)). induction i; intro bits; cbn [with_lemma Holds]; auto.
  destruct (is_even bits); cbn [Holds]; intuition.
Qed.

Lemma holds_bucket P i : Holds P i -> forall bits, Forall P (bucket bits i).
Proof. induction i; cbn [bucket Holds]; auto. intros [] bits. destruct (is_even bits); auto. Qed.

Lemma holds_weaker (P Q : proved -> Prop) i : (forall e, P e -> Q e) -> Holds P i -> Holds Q i.
Proof. intro. induction i; simpl; [now apply Forall_impl|tauto]. Qed.

Lemma some_digit (a b : word) n : n <= 1000 -> (0 < to_Z b <= Z.of_nat n)%Z ->
  exists digit, In digit (seq 0 n) /\ (a mod b)%uint63 = word_of digit /\ (to_Z (word_of digit) < to_Z b)%Z.
Proof.
  intros ? ?. pose proof (Z.mod_pos_bound (to_Z a) (to_Z b)). exists (Z.to_nat (to_Z a mod to_Z b)).
  rewrite in_seq. split; [lia|]. split; [apply to_Z_inj; rewrite mod_spec|]; rewrite word_of_value; lia.
Qed.

Lemma has_lemma_whole P i key : Holds P i -> has_lemma i key = true -> Whole (fun p => P (key, p)).
Proof.
  intro H. unfold has_lemma. set (own := map snd _).
  assert (forall p, In p own -> P (key, p)) as Own.
  { intros ? ([key' p] & <- & [I <-%equal_words_eq]%filter_In)%in_map_iff.
    now apply (proj1 (Forall_forall _ _) (holds_bucket P i H (hash key'))). }
  intros (p & I & Test)%existsb_exists. exists (symmetries p). intro clauses. unfold is_in_portion.
  apply orb_prop in Test as [One|[[Some%ltb_spec Few%leb_spec]%andb_prop All]%andb_prop];
    [exists p; rewrite One; auto|].
  assert (most_parts <= 1000) as Most by now apply Nat.leb_le. rewrite word_of_value in Few by easy.
  destruct (some_digit (hash clauses) (parts p) most_parts) as (n & N & E & ?); [easy|now split|].
  apply (proj1 (forallb_forall _ _) All), orb_prop in N as [?%leb_spec|(q & ? & Same)%existsb_exists]; [lia|].
  apply andb_prop in Same as [[Part%eqb_correct Parts%eqb_correct]%andb_prop Same]. exists q. repeat split; auto.
  - revert Same. apply equal_lists_eq, equal_lists_eq.
    intros [] [] [?%eqb_correct ?%eqb_correct]%andb_prop. now f_equal.
  - rewrite Parts, Part, E, Uint63.eqb_refl. apply orb_true_r.
Qed.

Lemma whole_weaker (P Q : portion -> Prop) : (forall p, P p -> Q p) -> Whole P -> Whole Q.
Proof. intros H [same Each]. exists same. intro clauses. destruct (Each clauses) as (p & ? & ?). eauto. Qed.

(** * Receipts *)

Section Receipts.
  Variable h : heading.
  Hypothesis listed_right : catalogue (subject h) = map formula_of (listed h).

  Lemma start_lists guess : Lists h (is_listed_in (start h guess)).
  Proof.
    intros key (? & (G & <- & ?)%in_map_iff & ->%equal_words_eq)%existsb_exists. exists (formula_of G).
    rewrite listed_right. split; [now apply in_map|apply alike_sym, copy_by_alike].
  Qed.

  Lemma drafted_sound d : Drafted h d -> let (r, i) := d in
    Holds (fun e => In e (lemmas r)) i /\
    forall Known, Forall Known (needed r) -> (forall key, Whole (fun p => In (key, p) (lemmas r)) -> Known key) ->
      forall key p, In (key, p) (lemmas r) -> Shown h Known key p.
  Proof.
    induction 1 as [|guess [r i] clauses parts part d' _ [Filed IH] E]; [split; [apply holds_none|easy]|].
    unfold feed in E. destruct (prove _ _ _ _ _ _ _) as [[[key p] [keys|]]|] eqn:Run; try easy. injection E as <-.
    cbn [lemmas needed]. split; [apply holds_enter; [revert Filed; apply holds_weaker|]; simpl; auto|].
    intros Known Needed Own. assert (forall key, Whole (fun p => In (key, p) (lemmas r)) -> Known key) as Before
      by (intros ? W; apply Own; revert W; apply whole_weaker; simpl; auto).
    assert (Forall Known keys /\ Forall Known (needed r)) as [].
    { clear Run IH. revert Needed. generalize (needed r). induction keys as [|first keys IH]; cbn [fold_left]; auto.
      intros earlier [? Earlier]%IH. destruct (has_lemma i first) eqn:Has; [|inversion Earlier; auto].
      apply (has_lemma_whole _ _ _ Filed) in Has. auto. }
    intros ? ? [[=<- <-]|]; auto. eapply prove_shows; eauto. apply start_lists.
  Qed.
End Receipts.

Section Cover.
  Variables (h : heading) (receipts : list (word -> receipt)).
  Hypothesis issued : forall load, In load receipts -> exists r, Loads h load r.

  Definition Given (r : receipt) := exists load, In load receipts /\ Loads h load r.
  Definition Covered (key : list word) := Whole (fun p => exists r, Given r /\ In (key, p) (lemmas r)).

  Lemma shards_cover first key :
    forallb (fun digit => is_shard_complete receipts first (word_of digit)) (seq 0 shard_count) = true ->
    In key first \/ (exists r, Given r /\ In key (needed r)) -> Covered key.
  Proof.
    intros All Needed. destruct (some_digit (hash key >> 20) 256 shard_count) as (digit & I & Due & _);
      [now apply Nat.leb_le|easy|].
    change (digit_of key = word_of digit) in Due. apply (proj1 (forallb_forall _ _) All) in I.
    unfold is_shard_complete in I. set (i := fold_left _ _ no_lemmas) in I.
    apply (has_lemma_whole (fun e => exists r, Given r /\ In e (lemmas r)) i).
    - assert (forall {X} (f : index -> X -> index) P xs, (forall i x, In x xs -> Holds P i -> Holds P (f i x)) ->
        forall i, Holds P i -> Holds P (fold_left f xs i)) as Fold by (induction xs; simpl; auto).
      apply Fold, holds_none. intros ? ? (load & <- & J)%in_map_iff. destruct (issued load J) as [r L].
      apply Fold. intros ? e ?%(proj1 (proj2 L)) ?. apply holds_enter; auto.
      exists r. split; auto. now exists load.
    - apply andb_prop in I as [First Others]. rewrite forallb_forall in First, Others.
      destruct Needed as [N%First|(r & (load & J & _ & _ & L) & N)]; [now rewrite Due, Uint63.eqb_refl in N|].
      apply (in_map (fun load => load (word_of digit))), Others in J. rewrite <- Due, forallb_forall in J. auto.
  Qed.

  Theorem checker_sound guess : conclude (start h guess) receipts = Proved -> holds (subject h).
  Proof.
    unfold conclude. cbn [job_heading start]. destruct (is_counted _) eqn:Counted; [auto using counted_holds|].
    destruct (is_heading_sound h) eqn:Sound; [|easy]. cbn [negb].
    destruct (note _ _ _ _ _ _) as [first|] eqn:Root; [|easy]. destruct (forallb _ _) eqn:Shards; [intros _|easy].
    apply andb_prop in Sound as [[[IsFit Same]%andb_prop Targets]%andb_prop Closed].
    apply (equal_lists_eq _ equal_formulas_eq) in Same. destruct (setting_fit _ _ _ IsFit) as (Fit & _ & ?).
    pose proof (fun key => shards_cover first key Shards) as Cover. apply (claim_holds _ _ _ IsFit). intros F V T.
    apply (all_settled h Fit IsFit Closed Covered); [| |now apply target_member|destruct T; lia|easy].
    - intro key. apply whole_weaker. intros p (r & G & ?).
      pose proof G as (? & _ & [i [_ Shows]%(drafted_sound h Same)] & _).
      apply Shows; auto; [apply Forall_forall; eauto 6|]. intro. apply whole_weaker. eauto.
    - intros G M A.
      apply (note_settles h Fit IsFit Closed guess _ G (Cites []) root_words (start_lists h Same guess) M A first);
        [exact Root|apply Forall_forall; auto].
  Qed.
End Cover.
