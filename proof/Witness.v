(** A test that a formula is a minimally unsatisfiable one of a family. The theorem holds whatever the hints are. *)
From Smallunsat Require Export Membership.

(** * Unsatisfiability, by a refutation *)

(** A clause, and the numbers of earlier clauses that turn unit one by one, and at last false, if it is false.
    Clauses are numbered from 0: first those of the formula, and then these. *)
Notation inference := (clause * list Z)%type.

Definition is_open (denied : trie unit) (l : Z) : bool := if fetch l denied then false else true.

Fixpoint ends_in_conflict (known : trie clause) (denied : trie unit) (chain : list Z) : bool :=
  match chain with
  | [] => false
  | number :: chain =>
      match option_map (filter (is_open denied)) (fetch number known) with
      | Some [] => true
      | Some [l] => ends_in_conflict known (stow (- l) tt denied) chain
      | _ => false
      end
  end.

Fixpoint reaches_empty (known : trie clause) (next : Z) (steps : list inference) : bool :=
  match steps with
  | [] => false
  | (C, chain) :: steps =>
      ends_in_conflict known (fold_right (fun l => stow l tt) Bare C) chain &&
      match C with [] => true | _ => reaches_empty (stow next C known) (Z.succ next) steps end
  end.

Fixpoint numbered_from (first : Z) (F : formula) : trie clause :=
  match F with [] => Bare | C :: F => stow first C (numbered_from (Z.succ first) F) end.

Definition is_refutation (F : formula) := reaches_empty (numbered_from 0 F) (Z.of_nat (length F)).

Section Refutation.
  Variable a : assignment.

  Let Satisfied (known : trie clause) := forall number C, fetch number known = Some C -> falsifies a C = false.
  Let Denied (denied : trie unit) := forall l, value a l = true -> is_open denied l = true.

  Lemma denied_stow l denied : value a l = false -> Denied denied -> Denied (stow l tt denied).
  Proof. intros ? H x ?. unfold is_open. rewrite fetch_stow. destruct (Z.eqb_spec l x); [congruence|now apply H]. Qed.

  Lemma satisfied_stow number C known : falsifies a C = false -> Satisfied known -> Satisfied (stow number C known).
  Proof. intros ? H other D. rewrite fetch_stow. destruct (_ =? _)%Z; [congruence|apply H]. Qed.

  Lemma no_conflict known chain : Satisfied known ->
    forall denied, Denied denied -> ends_in_conflict known denied chain = false.
  Proof.
    intro Known. induction chain as [|number chain IH]; intros denied D; simpl; auto.
    destruct (fetch number known) as [C|] eqn:E; simpl; auto. apply Known, falsifies_not in E as (l & ? & V).
    assert (In l (filter (is_open denied) C)) as I by (apply filter_In; auto).
    destruct (filter _ C) as [|x []]; try easy. destruct I as [->|[]]. apply IH, denied_stow, D.
    destruct l; simpl in *; [easy|now rewrite V|now apply negb_true_iff].
  Qed.

  Lemma never_empty steps : forall known next, Satisfied known -> reaches_empty known next steps = false.
  Proof.
    induction steps as [|[C chain] steps IH]; intros known next Known; simpl; auto. destruct (falsifies a C) eqn:E.
    - rewrite no_conflict; auto. induction C; simpl in *; [|reflect; auto using denied_stow].
      intros l _. unfold is_open, fetch. now rewrite at_bare.
    - rewrite IH by now apply satisfied_stow. destruct C; [easy|apply andb_false_r].
  Qed.

  Lemma numbered_satisfied F : (forall C, In C F -> falsifies a C = false) ->
    forall first, Satisfied (numbered_from first F).
  Proof.
    induction F; simpl; intros; [|apply satisfied_stow; auto]. intros ? ?. unfold fetch. now rewrite at_bare.
  Qed.
End Refutation.

Lemma refutation_sound F steps : is_refutation F steps = true -> ~ satisfiable F.
Proof.
  intros H [a Model]. unfold is_refutation in H. rewrite (never_empty a) in H; [easy|].
  apply numbered_satisfied. intros. apply falsifies_not. auto.
Qed.

(** * Minimality, by a model for each clause that is left out *)

(** Each model is tried on every clause. So variables are first translated to something that is quick to look up. *)
Section Models.
  Context {X : Type} (name : positive -> X).

  Definition translated_literal (l : Z) : list (X * bool) :=
    match l with Z.pos v => [(name v, true)] | Z.neg v => [(name v, false)] | Z0 => [] end.

  Fixpoint makes_true (model : X -> bool) (C : list (X * bool)) : bool :=
    match C with [] => false | (x, sign) :: C => eqb (model x) sign || makes_true model C end.

  Fixpoint are_all_needed (before after : list (list (X * bool))) (models : list (X -> bool)) : bool :=
    match after, models with
    | [], _ => true
    | C :: after, model :: models =>
        forallb (makes_true model) before && forallb (makes_true model) after &&
        are_all_needed (C :: before) after models
    | _, [] => false
    end.

  Definition translated_clause : clause -> list (X * bool) := flat_map translated_literal.
  Definition is_irredundant (F : formula) := are_all_needed [] (map translated_clause F).

  Lemma makes_true_sound model C :
    makes_true model (translated_clause C) = true -> exists l, In l C /\ value (fun v => model (name v)) l = true.
  Proof.
    rewrite <- falsifies_not. induction C as [|[|v|v] C IH]; simpl; auto; destruct (model (name v)); auto.
  Qed.

  Lemma all_needed_sound C B A : forall before models,
    are_all_needed (map translated_clause before) (map translated_clause (A ++ [C] ++ B)) models = true ->
    satisfiable (rev before ++ A ++ B).
  Proof.
    induction A as [|D A IH]; intros before [|model models] H; try easy; simpl in H; reflect.
    - exists (fun v => model (name v)). intros D [?%in_rev|?]%in_app_or; auto using makes_true_sound, in_map.
    - specialize (IH (D :: before) models). simpl in IH. rewrite <- app_assoc in IH. auto.
  Qed.
End Models.

(** * Witnesses *)

Inductive finding := Witnessed | OtherSize | OtherFamily | NotRefuted | NotShownMinimal.

Definition examine {X} (c : claim) (F : formula) (steps : list inference) (name : positive -> X) models : finding :=
  if negb (length F =? max_clauses c) then OtherSize else
  if negb (is_in_family c F) then OtherFamily else
  if negb (is_refutation F steps) then NotRefuted else
  if negb (is_irredundant name F models) then NotShownMinimal else Witnessed.

Theorem witness_sound X c F steps (name : positive -> X) models : examine c F steps name models = Witnessed ->
  in_family c F /\ length F = max_clauses c /\ minimally_unsatisfiable F.
Proof.
  unfold examine. destruct (Nat.eqb_spec (length F) (max_clauses c)); [|easy].
  destruct (is_in_family c F) eqn:Member; [|easy]. destruct (is_refutation F steps) eqn:Refuted; [|easy].
  destruct (is_irredundant name F models) eqn:Needed; [intros _|easy].
  split; [now apply in_family_sound|]. split; [easy|]. split; [now apply (refutation_sound F steps)|].
  intros A C B ->. exact (all_needed_sound name C B A [] models Needed).
Qed.

Theorem witness_refutes X c F steps (name : positive -> X) models : examine c F steps name models = Witnessed ->
  catalogue c = [] -> ~ holds c.
Proof.
  intros (Member & Size & Minimal)%witness_sound Empty Holds. specialize (Holds F Member (Nat.eq_le_incl _ _ Size)).
  rewrite Empty in Holds. destruct (stairway c); [now apply Minimal|now destruct Holds as (? & [] & _)].
Qed.
