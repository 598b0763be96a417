(** A lemma says that a formula is no counterexample and has no bad child. Its proof may come in
    pieces, each of which skips some cases, and it may cite the lemmas of larger formulas. *)
From Smallunsat Require Export Rules.

(** What a piece does with each of a list of cases. It skips all those after [End]. *)
Inductive proofs :=
  | End
  | Skip (others : proofs)
  | Cite (renaming : list Z) (others : proofs)
  | Apply (r : rule) (below : proofs) (others : proofs).

(** How far a list of cases is refuted. [Via] is for a list of one case. *)
Inductive outline := Open | Done | Pair (first others : outline) | Via (r : rule) (below : outline).

Definition pair (first others : outline) :=
  match first, others with Done, Done => Done | _, _ => Pair first others end.
Definition via (r : rule) (below : outline) := match below with Done => Done | _ => Via r below end.

Fixpoint merge (a b : outline) : outline :=
  match a, b with
  | Open, _ | _, Done => b
  | Pair a1 a2, Pair b1 b2 => pair (merge a1 b1) (merge a2 b2)
  | Via r a', Via r' b' => if rule_eq_dec r r' then via r (merge a' b') else a
  | _, _ => a
  end.

(** A search tree of the lemmas that were cited or worked on. Its order matters only for speed. *)
Inductive ledger := Empty | Node (smaller : ledger) (G : formula) (o : outline) (larger : ledger).

Definition compare_formulas := compare_lists (compare_lists Z.compare).

Fixpoint enter (G : formula) (o : outline) (book : ledger) : ledger :=
  match book with
  | Empty => Node Empty G o Empty
  | Node smaller G' o' larger =>
      match compare_formulas G G' with
      | Lt => Node (enter G o smaller) G' o' larger
      | Eq => Node smaller G' (merge o' o) larger
      | Gt => Node smaller G' o' (enter G o larger)
      end
  end.

Fixpoint enter_all (more book : ledger) : ledger :=
  match more with
  | Empty => book
  | Node smaller G o larger => enter_all larger (enter_all smaller (enter G o book))
  end.

Fixpoint all_done (book : ledger) : bool :=
  match book with Empty => true | Node smaller _ Done larger => all_done smaller && all_done larger | _ => false end.

(** Whatever [share] does, it changes nothing. It gives an equal formula that takes less memory. *)
Definition shared (share : formula -> formula) (G : formula) :=
  let G' := share G in if equal_formulas G' G then G' else G.

Lemma shared_eq share G : shared share G = G.
Proof. unfold shared. destruct (equal_formulas _ _) eqn:E; auto using equal_formulas_eq. Qed.

Fixpoint run (share : formula -> formula) (x : setting) (goals : list case) (p : proofs) (book : ledger)
    {struct p} : option (outline * ledger) :=
  let go_on first goals others book :=
    match run share x goals others book with Some (o, book) => Some (pair first o, book) | None => None end in
  match p, goals with
  | End, [] => Some (Done, book)
  | End, _ => Some (Open, book)
  | Skip others, _ :: goals => go_on Open goals others book
  | Cite renaming others, Whole F :: goals =>
      go_on Done goals others (enter (shared share (sorted_copy (swaps 1 renaming) F)) Open book)
  | Apply r below others, goal :: goals =>
      match apply_rule x r goal with
      | Some cases =>
          match run share x cases below book with
          | Some (o, book) => go_on (via r o) goals others book
          | None => None
          end
      | None => None
      end
  | _, _ => None
  end.

Lemma compare_lists_eq {X} (compare : X -> X -> comparison) :
  (forall x y, compare x y = Eq -> x = y) -> forall xs ys, compare_lists compare xs ys = Eq -> xs = ys.
Proof.
  intro H. induction xs as [|x xs IH]; intros [|y ys]; simpl; try easy.
  destruct (compare x y) eqn:?; try easy. intro. f_equal; auto.
Qed.

Lemma compare_formulas_eq F G : compare_formulas F G = Eq -> F = G.
Proof. apply compare_lists_eq, compare_lists_eq, Z.compare_eq. Qed.

Fixpoint All (P : formula -> outline -> Prop) (book : ledger) : Prop :=
  match book with Empty => True | Node smaller G o larger => All P smaller /\ P G o /\ All P larger end.

Section Soundness.
  Variable x : setting.
  Hypothesis checked : Checked x.

  Section From.
    Variable least : nat.

    Fixpoint Shows (goals : list case) (o : outline) : Prop :=
      match o, goals with
      | Open, _ => True
      | Done, _ => Forall (Refuted x least) goals
      | Pair first others, goal :: goals => Shows [goal] first /\ Shows goals others
      | Via r below, [goal] => exists cases, apply_rule x r goal = Some cases /\ Shows cases below
      | _, _ => False
      end.

    Lemma pair_sound goal goals a b : Shows [goal] a -> Shows goals b -> Shows (goal :: goals) (pair a b).
    Proof. destruct a, b; try now split. intros A B. inversion A. now constructor. Qed.

    Lemma via_sound goal r cases o : apply_rule x r goal = Some cases -> Shows cases o -> Shows [goal] (via r o).
    Proof.
      intros E S. destruct o; try now exists cases. repeat constructor. now apply (rule_sound x least r goal cases).
    Qed.

    Lemma merge_sound a : forall b goals, Shows goals a -> Shows goals b -> Shows goals (merge a b).
    Proof.
      induction a as [| |a1 IH1 a2 IH2|r a IH]; intros [| |b1 b2|r' b] goals A B; auto; cbn [merge].
      - destruct goals; [easy|]. destruct A, B. apply pair_sound; auto.
      - destruct (rule_eq_dec r r') as [<-|]; auto. destruct goals as [|goal []]; try easy.
        destruct A as (cases & E & ?), B as (cases' & E' & ?). replace cases' with cases in * by congruence.
        apply (via_sound _ _ cases); auto.
    Qed.

    (** No formula in the ledger is bad and has at least [least] clauses. *)
    Definition Harmless := All (fun G _ => Refuted x least (Whole G)).
    Definition Truthful := All (fun G o => Shows [Cited G] o).

    Lemma enter_sound G o book : Harmless (enter G o book) ->
      Refuted x least (Whole G) /\ Harmless book /\ (Shows [Cited G] o -> Truthful book -> Truthful (enter G o book)).
    Proof.
      unfold Harmless, Truthful. induction book as [|smaller IH1 G' o' larger IH2]; cbn [enter All]; [tauto|].
      destruct (compare_formulas G G') eqn:E; cbn [All]; [|tauto..].
      apply compare_formulas_eq in E as <-. pose proof (merge_sound o' o [Cited G]). tauto.
    Qed.

    Lemma enter_all_sound more : forall book, Harmless (enter_all more book) ->
      Harmless more /\ Harmless book /\ (Truthful more -> Truthful book -> Truthful (enter_all more book)).
    Proof.
      induction more as [|smaller IH1 G o larger IH2]; intro book; cbn [enter_all]; [easy|].
      intros (? & (? & ?%enter_sound & ?)%IH1 & ?)%IH2. unfold Harmless, Truthful in *. cbn [All]. tauto.
    Qed.

    Lemma run_sound share p :
      forall goals book o book', run share x goals p book = Some (o, book') -> Harmless book' ->
      Harmless book /\ Shows goals o /\ (Truthful book -> Truthful book').
    Proof.
      induction p as [|others IH|renaming others IH|r below IH' others IH]; intros [|goal goals] book o book';
        cbn [run];
        try discriminate.
      1-2: intros [=<- <-]; simpl; auto.
      - destruct (run _ _ _ _ _) as [[]|] eqn:E; intros [=<- <-] (? & ? & ?)%(IH _ _ _ _ E). repeat split; auto.
      - destruct goal as [|F|]; try discriminate. rewrite shared_eq. set (G := sorted_copy _ F).
        destruct (run _ _ _ _ _) as [[o' ?]|] eqn:E; intros [=<- <-] ((N & ? & T)%enter_sound & ? & ?)%(IH _ _ _ _ E).
        repeat split; auto; [|specialize (T I); auto]. apply (pair_sound _ _ Done); auto. repeat constructor.
        intros [B L].
        pose proof (copy_sorted (swaps 1 renaming) F : Copy _ F G) as P.
        apply N. split; [eauto using bad_copy, renaming_swaps|now rewrite (copy_length P)].
      - destruct (apply_rule x r goal) as [cases|] eqn:Rule; [|easy].
        destruct (run share x cases _ _) as [[]|] eqn:E'; [|easy].
        destruct (run share x goals _ _) as [[]|] eqn:E;
          intros [=<- <-] ((? & ? & ?)%(IH' _ _ _ _ E') & ? & ?)%(IH _ _ _ _ E).
        repeat split; eauto using pair_sound, via_sound.
    Qed.
  End From.

  Definition Sound (book : ledger) := forall least, Harmless least book -> Truthful least book.

  Lemma all_impl (P Q : formula -> outline -> Prop) book : (forall G o, P G o -> Q G o) -> All P book -> All Q book.
  Proof. intro. induction book; simpl; intuition. Qed.

  Lemma sizes_bounded book : exists most, All (fun G _ => length G < most) book.
  Proof.
    induction book as [|? [a A] G ? ? [b B]]; [now exists 0|]. exists (a + b + S (length G)).
    repeat split; [eapply all_impl, A|lia|eapply all_impl, B]; simpl; lia.
  Qed.

  Lemma one_size_down least book : all_done book = true -> Truthful (S least) book -> Harmless least book.
  Proof.
    unfold Truthful, Harmless. induction book as [|? ? G [] ? ?]; try easy.
    intros [? ?]%andb_prop (? & N%Forall_inv & ?).
    repeat split; auto. intros []. apply N. split; auto with arith.
  Qed.

  (** The largest bad formula in a complete ledger would have a bad child that is in the ledger too. *)
  Theorem complete_harmless book : Sound book -> all_done book = true -> Harmless 0 book.
  Proof.
    intros S D. destruct (sizes_bounded book) as [most Small].
    assert (Harmless most book) by (eapply all_impl, Small; simpl; intros ? _ ? []; lia).
    clear Small. induction most; auto using one_size_down.
  Qed.
End Soundness.
