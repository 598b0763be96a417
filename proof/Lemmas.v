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

Section Lemmas.
  Variables (h : heading) (c : context) (guess : oracle).
  (** The canonical copies of the listed formulas. *)
  Variable is_listed : list word -> bool.

  Definition key_for (clauses : list word) := copy_by (labelling guess clauses) clauses.

  Definition may_be_valid (clauses : list word) := admits (its_setting c) clauses && negb (has_needless [] clauses).

  Definition may_have_child (G : parent) : bool :=
    for_children c (fun _ => true) [] G (fun some found => found || existsb may_be_valid some) (fun found => found) false.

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
        then Some (key, p, for_children c (is_in_portion p) (symmetries p) G (fold_left note) (fun _ => false) (Cites []))
        else None
    | None => None
    end.
End Lemmas.
