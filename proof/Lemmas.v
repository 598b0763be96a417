(** The lemma about a formula: each child is barren, or a copy of a formula that it cites.
    A formula is barren if it has no child in the region. *)
From Smallunsat Require Export Children Targets.

(** A certificate's claim has the [listed] formulas as its catalogue. Those with up to [cited_up_to] clauses have
    a lemma even if they are barren. *)
Record heading := {
  subject : claim; listed : list (list word); prices : list Z; rises : list Z;
  region : list entry; cited_up_to : nat }.

(** Whatever this gives is checked: exchanges that lead to a canonical copy, and symmetries of that copy. *)
Record oracle := { labelling : list word -> exchanges; symmetries_of : list word -> list exchanges }.

(** A lemma's work can be shared out into so many [parts]. *)
Record portion := { symmetries : list exchanges; parts : word; part : word }.

Definition is_in_portion (p : portion) (clauses : list word) : bool :=
  ((parts p =? 1) || (hash clauses mod parts p =? part p))%uint63.

(** What is done with a child. A [Counterexample] is minimal, of the claim's shape, and not listed. *)
Inductive outcome := Cites (keys : list (list word)) | Counterexample (clauses : list word).

Definition is_refuted (found : outcome) : bool := match found with Counterexample _ => true | _ => false end.

Section Lemmas.
  Variables (h : heading) (c : context) (guess : oracle).
  (** Is this the key of a listed formula? *)
  Variable is_listed : list word -> bool.

  Definition key_for (clauses : list word) := copy_by (labelling guess clauses) clauses.

  Definition may_be_valid (clauses : list word) := admits (its_setting c) clauses && negb (has_needless [] clauses).

  Definition may_have_child (G : parent) : bool :=
    for_children c (fun _ => true) [] G (fun some found => found || existsb may_be_valid some)
      (fun found => found) false.

  Definition note (found : outcome) (clauses : list word) : outcome :=
    match found, parent_of c clauses with
    | Counterexample _, _ => found
    | _, None => Counterexample clauses
    | Cites keys, Some G =>
        if negb (is_in_region c G && admits (its_setting c) clauses) then found else
        let is_target := is_target_shape (subject h) (parent_shape G) in
        let needs_lemma := (length clauses <=? cited_up_to h) || may_have_child G in
        if (is_target || needs_lemma) && negb (has_needless [] clauses) then
          let key := key_for clauses in
          if is_target && negb (is_listed key) then Counterexample clauses
          else if needs_lemma then Cites (key :: keys) else found
        else found
    end.

  (** The portion of a lemma that a record asks for, with the formula's key, and what it cites. *)
  Definition prove (clauses : list word) (parts part : word) : option (list word * portion * outcome) :=
    let key := key_for clauses in
    match parent_of c key with
    | Some G =>
        let p := Build_portion (symmetries_of guess key) parts part in
        if forallb (is_symmetry key G) (symmetries p)
        then Some (key, p, for_children c (is_in_portion p) (symmetries p) G (fold_left note) is_refuted (Cites []))
        else None
    | None => None
    end.
End Lemmas.

Section Soundness.
  Variable h : heading.
  Notation x := (setting_of (subject h) (prices h) (rises h)).
  Notation c := (context_of x (region h) (all_steps x (region h))).
  Hypotheses (fit : Fit x) (is_fit_claim : is_fit (subject h) (prices h) (rises h) = true).
  Hypothesis closed : is_closed x (region h) = true.

  Definition Listed (F : formula) := exists G, In G (catalogue (subject h)) /\ Alike F G.
  Definition Child (G F : formula) := Parent x G F /\ Member x (region h) F /\ length F <= 64.

  (** [Known] are the keys that have a lemma. *)
  Definition Settled (Known : list word -> Prop) (F : formula) := (Target (subject h) F -> Listed F) /\
    ((exists key, Known key /\ Alike F (formula_of key)) \/ forall F', ~ Child F F').

  Definition Lists (is_listed : list word -> bool) := forall key, is_listed key = true -> Listed (formula_of key).

  (** That is so whatever else is noted afterwards. *)
  Definition Settles (F : formula) (found : outcome) :=
    forall keys Known, found = Cites keys -> Forall Known keys -> Settled Known F.

  Lemma note_keeps guess is_listed F found clauses :
    Settles F found -> Settles F (note h c guess is_listed found clauses).
  Proof.
    intros S keys Known. unfold note. destruct found as [before|]; [|easy]. destruct (parent_of _ _); [|easy].
    repeat match goal with |- context [if ?test then _ else _] => destruct test end; try easy; try apply S.
    intros [=<-] ?%Forall_inv_tail. now apply (S before).
  Qed.

  Lemma valid_passes clauses :
    Valid x (formula_of clauses) -> admits x clauses = true /\ has_needless [] clauses = false.
  Proof.
    intro V. split; [apply (admits_parts x clauses []); now rewrite app_nil_r|].
    apply not_true_is_false. intros []%needless_not_minimal. apply V.
  Qed.

  Lemma child_alike G G' F : Alike G G' -> Child G F -> Child G' F.
  Proof.
    intros A [(t & L & K & R & ? & ? & ?) ?]. split; auto. exists t, L, K, R. eauto using alike_trans, alike_sym.
  Qed.

  Lemma child_seen clauses G F :
    parent_of c clauses = Some G -> Child (formula_of clauses) F -> may_have_child c G = true.
  Proof.
    intros E (P & M & L). destruct (children_complete x _ fit closed clauses G [] F E eq_refl P M L) as [part All].
    apply (All bool (fun found => found = true)); auto; [now intros ? ? ->|]. intros some found F' I A.
    apply orb_true_intro. right. apply existsb_exists. exists F'. split; auto.
    destruct (valid_passes F') as [Admits Needed]; [apply (valid_alike x F), M; auto|].
    unfold may_be_valid. cbn [its_setting context_of]. now rewrite Admits, Needed.
  Qed.

  Lemma note_settles guess is_listed F found clauses : Lists is_listed -> Member x (region h) F ->
    Alike F (formula_of clauses) -> Settles F (note h c guess is_listed found clauses).
  Proof.
    intros Lists M A keys Known. unfold note. destruct found as [before|]; [|easy].
    destruct (parent_of c clauses) as [G|] eqn:E; [|easy]. apply (member_alike x _ _ _ A) in M.
    destruct (member_in_region x _ fit closed clauses G E M) as [-> ->],
      (valid_passes clauses (proj1 M)) as [Admits ->].
    cbn [its_setting context_of]. rewrite Admits, andb_true_r. cbn [andb negb].
    set (is_target := is_target_shape _ _). set (key := key_for guess clauses).
    assert (Alike F (formula_of key)) as Key by (eapply alike_trans, copy_by_alike; auto).
    assert (is_target && negb (is_listed key) = false -> Target (subject h) F -> Listed F) as Allowed.
    { intros Test T. replace is_target with true in Test.
      - apply negb_false_iff, Lists in Test as (G' & ? & ?). exists G'. eauto using alike_trans.
      - symmetry. unfold is_target. rewrite (proj1 (proj2 (setting_fit _ _ _ is_fit_claim))).
        eapply target_shape, target_alike; eauto. }
    destruct (_ || may_have_child c G) eqn:Needs.
    - rewrite orb_true_r. destruct (is_target && _); [easy|]. intros [=<-] ?%Forall_inv. split; eauto.
    - apply orb_false_iff in Needs as [_ Barren]. intros Noted _. split.
      + apply Allowed. destruct is_target, (is_listed key); easy.
      + right. intros F' C%(child_alike _ _ _ A)%(child_seen _ _ _ E). congruence.
  Qed.

  (** The portion of the key's lemma was worked through, and cites only what is known. *)
  Definition Shown (Known : list word -> Prop) (key : list word) (p : portion) := exists guess is_listed G keys,
    Lists is_listed /\ parent_of c key = Some G /\ forallb (is_symmetry key G) (symmetries p) = true /\
    for_children c (is_in_portion p) (symmetries p) G (fold_left (note h c guess is_listed)) is_refuted (Cites [])
      = Cites keys /\ Forall Known keys.

  Lemma prove_shows guess is_listed clauses parts part key p keys Known : Lists is_listed ->
    prove h c guess is_listed clauses parts part = Some (key, p, Cites keys) -> Forall Known keys -> Shown Known key p.
  Proof.
    unfold prove. intro. destruct (parent_of _ _) as [G|] eqn:?; [|easy]. destruct (forallb _ _) eqn:?; [|easy].
    intros [=<- <- ?] ?. now exists guess, is_listed, G, keys.
  Qed.

  (** Portions that have the same symmetries, and one for every partial formula, make up a lemma. *)
  Definition Whole (Has : portion -> Prop) :=
    exists same, forall clauses, exists p, Has p /\ symmetries p = same /\ is_in_portion p clauses = true.

  Theorem lemma_sound Known key F : Whole (Shown Known key) -> Child (formula_of key) F -> Settled Known F.
  Proof.
    intros [same Each] (P & M & L). destruct (Each []) as (first & (_ & _ & G & _ & _ & E & Symmetric & _) & <- & _).
    destruct (children_complete x _ fit closed key G _ F E Symmetric P M L) as [part All].
    destruct (Each part) as (p & (guess & is_listed & G' & keys & Lists & E' & _ & Run & Cited) & Same & Mine).
    replace G' with G in Run by congruence. rewrite Same in Run. revert keys Known Run Cited Each.
    enough (Settles F (for_children c (is_in_portion p) (symmetries first) G (fold_left (note h c guess is_listed))
                         is_refuted (Cites []))) as S by (intros; eapply S; eauto).
    assert (forall some found, Settles F found -> Settles F (fold_left (note h c guess is_listed) some found)) as Keeps
      by (induction some; simpl; auto using note_keeps).
    apply All; auto; [now intros []|]. intros some found F' (A & B & ->)%in_split ?. rewrite fold_left_app.
    apply Keeps with (some := B). now apply note_settles.
  Qed.

  (** A member's parent has a child, so it has a lemma. *)
  Theorem all_settled (Known : list word -> Prop) : (forall key, Known key -> Whole (Shown Known key)) ->
    (forall F, Member x (region h) F -> Alike F root -> Settled Known F) ->
    forall F, Member x (region h) F -> length F <= 64 -> Settled Known F.
  Proof.
    intros Lemmas Root F. induction F as [F IH] using (induction_ltof1 _ (@length _)). intros M L.
    destruct (has_parent x F (proj1 M)) as [|[G P]]; auto. destruct (parent_facts x G F P) as (_ & _ & ?).
    assert (Child G F) as C by now split.
    destruct (IH G) as [_ [(key & ?%Lemmas & A)|Barren]]; [easy|now apply (parent_member x _ fit closed G F)|lia|..].
    - apply (lemma_sound Known key); eauto using child_alike.
    - now destruct (Barren F).
  Qed.
End Soundness.
