(** Formulas in which one literal of each variable occurs at most once, read as rules (docs/one-occurrence.md).
    Once all that a clause [needs] is true, it may fire, and make one of its [heads] true. *)
From Smallunsat Require Export Counting.

(** The sum of k!/i! for i from 0 to k. *)
Fixpoint tree_size (k : nat) : nat := match k with 0 => 1 | S j => S j * tree_size j + 1 end.

Lemma below_average {X} (w : X -> nat) xs bound :
  xs <> [] -> sum w xs <= length xs * bound -> exists x, In x xs /\ w x <= bound.
Proof.
  induction xs as [|x xs IH]; [easy|]. simpl. intros _ H. destruct (le_lt_dec (w x) bound); eauto.
  destruct IH as (y & ? & ?); eauto; [intros ->; simpl in H|]; lia.
Qed.

(** To prove a decidable goal, one may suppose that a property of finitely many things is decided. *)
Lemma finite_choice {X} (P : X -> Prop) xs : ~ ~ exists chosen, forall x, In x chosen <-> In x xs /\ P x.
Proof.
  induction xs as [|x xs IH]; intro N; [apply N; exists []; simpl; tauto|]. apply IH. intros [chosen H].
  assert (~ P x) by (intro; apply N; exists (x :: chosen); intro; simpl; rewrite H; intuition congruence).
  apply N. exists chosen. intro. simpl. rewrite H. intuition congruence.
Qed.

(** The clauses that have fired, the latest first, each with the head that it chose. *)
Notation run := (list (Z * clause)).

Section Firing.
  Variables (k : nat) (F : formula) (heads needs : clause -> list Z).

  Definition Ready (T : run) (C : clause) :=
    In C F /\ incl (needs C) (map fst T) /\ forall x, In x (heads C) -> ~ In x (map fst T).

  Inductive Run : run -> Prop :=
    | at_start : Run []
    | by_firing x C T : Run T -> Ready T C -> In x (heads C) -> Run ((x, C) :: T).

  (** The last field says that the formula is unsatisfiable: a clause that is ready is false. *)
  Record Rules : Prop := {
    rule_width : forall C, In C F -> length (heads C) + length (needs C) = k;
    heads_distinct : forall C, In C F -> NoDup (heads C);
    needs_distinct : forall C, In C F -> NoDup (needs C);
    one_owner : forall C D x, In C F -> In D F -> In x (heads C) -> In x (heads D) -> C = D;
    never_stuck : forall T, Run T -> exists C, Ready T C }.

  Hypothesis rules : Rules.

  Lemma fired T x C : Run T -> In (x, C) T -> In C F /\ In x (heads C) /\ incl (needs C) (map fst T).
  Proof.
    induction 1 as [|y D T _ IH (? & ? & _) ?]; [easy|]. simpl.
    intros [[=<- <-]|(? & ? & ?)%IH]; auto using incl_tl.
  Qed.

  Lemma fired_for T x C : Run T -> In x (map fst T) -> In C F -> In x (heads C) -> In (x, C) T.
  Proof.
    intros R ([y D] & <- & I)%in_map_iff ? ?. destruct (fired T y D R I) as (? & ? & _).
    now rewrite (one_owner rules C D y).
  Qed.

  Lemma fires_once T x y C : Run T -> In (x, C) T -> In (y, C) T -> x = y.
  Proof.
    induction 1 as [|z D T R IH (_ & _ & New) _]; [easy|].
    assert (forall v, ~ In (v, D) T) as Never by (intros v I; apply (New v), (in_map fst _ _ I); eapply fired; eauto).
    intros [[=<- <-]|I] [[=]|J]; subst; auto; now edestruct Never; eauto.
  Qed.

  (** * Cones and weights *)

  Inductive Depends (D : clause) : Z -> Prop :=
    | directly y : In y (needs D) -> Depends D y
    | through x C y : Depends D x -> In C F -> In x (heads C) -> In y (needs C) -> Depends D y.

  Definition Decides (depends : clause -> Z -> bool) := forall D y, In D F -> depends D y = true <-> Depends D y.

  Lemma by_deciding a b : (forall depends, Decides depends -> a <= b) -> a <= b.
  Proof.
    intro H. apply Nat.nlt_ge. intro.
    apply (finite_choice (fun e => Depends (fst e) (snd e)) (list_prod F (flat_map needs F))). intros [chosen Spec].
    assert (forall e e' : clause * Z, {e = e'} + {e <> e'}) as equal
      by (decide equality; auto using Z.eq_dec, list_eq_dec).
    enough (a <= b) by lia. apply (H (fun D y => if in_dec equal (D, y) chosen then true else false)).
    intros D y ?. destruct (in_dec _ _ _) as [[]%Spec|Out]; [easy|]. split; [easy|]. intro Dep. destruct Out.
    apply Spec. split; auto. apply in_prod, in_flat_map; auto. destruct Dep; eauto.
  Qed.

  Section Weights.
    Variable depends : clause -> Z -> bool.
    Hypothesis decides : Decides depends.

    Definition cone (D : clause) : run -> run := filter (fun e => depends D (fst e)).

    Fixpoint choices (T : run) : nat := match T with [] => 1 | (_, C) :: T => length (heads C) * choices T end.

    (** [D] bets all its weight on the head of [C] that it depends on, if there is one. The bet is fair. *)
    Definition payout (D C : clause) (x : Z) : nat :=
      match find (depends D) (heads C) with
      | Some y => if (x =? y)%Z then length (heads C) else 0
      | None => 1
      end.

    Fixpoint weight (T : run) (D : clause) : nat :=
      match T with [] => 1 | (x, C) :: T => payout D C x * weight T D end.

    Lemma payout_fair D C : In C F -> sum (payout D C) (heads C) <= length (heads C).
    Proof.
      intros Distinct%(heads_distinct rules). unfold payout. destruct (find _ _) as [y|]; [|rewrite sum_const; lia].
      generalize (length (heads C)). intro j. induction Distinct as [|x xs New _ IH]; simpl; [lia|].
      destruct (Z.eqb_spec x y) as [<-|]; auto. rewrite (sum_eq _ (fun _ => 0)), sum_const; [lia|].
      intros z ?. destruct (Z.eqb_spec z x); congruence.
    Qed.

    (** A clause that is ready has won all its bets. *)
    Lemma weight_ready T D : Run T -> Ready T D -> weight T D = choices (cone D T).
    Proof.
      intros R (I & Needs & _). assert (forall y, Depends D y -> In y (map fst T)) as Chosen.
      { induction 1 as [|x C]; auto. eapply (fired T x C); eauto using fired_for. }
      enough (forall S, incl S T -> weight S D = choices (cone D S)) by auto using incl_refl.
      induction S as [|[x C] S IH]; auto. intros [In_T Rest]%incl_cons_inv. simpl. rewrite IH by easy.
      destruct (fired T x C R In_T) as (? & Head & _). unfold payout. destruct (find _ _) as [y|] eqn:E.
      - apply find_some in E as [? Dep]. replace x with y; [now rewrite Z.eqb_refl, Dep|].
        apply (fires_once T y x C); auto. apply fired_for; auto. now apply Chosen, decides.
      - rewrite (find_none _ _ E x Head). lia.
    Qed.

    Lemma choices_le T (p q : Z * clause -> bool) : Run T -> (forall e, In e T -> p e = true -> q e = true) ->
      1 <= choices (filter p T) <= choices (filter q T).
    Proof.
      induction 1 as [|x C T _ IH _ Head]; simpl; auto. intro H. specialize (IH ltac:(auto)).
      assert (1 <= length (heads C)) by (destruct (heads C); simpl in *; lia).
      specialize (H (x, C) ltac:(auto)). destruct (p (x, C)); [rewrite H by easy|destruct (q (x, C))]; simpl; nia.
    Qed.

    Lemma needs_in_cone T D C : In D F -> incl (needs C) (map fst T) -> (forall y, In y (needs C) -> Depends D y) ->
      incl (needs C) (map fst (cone D T)).
    Proof.
      intros ? Needs Dep y I. destruct (proj1 (in_map_iff _ _ _) (Needs y I)) as (e & <- & ?).
      apply in_map, filter_In. split; auto. apply decides; auto.
    Qed.

    Lemma cone_length T D : Ready T D -> length (needs D) <= length (cone D T).
    Proof.
      intros (? & ? & _). rewrite <- (map_length fst).
      apply NoDup_incl_length; [now apply rules|apply needs_in_cone; auto using directly].
    Qed.

    (** What the fired clauses have won, if each starts with its [stake]. *)
    Fixpoint winnings (stake : clause -> nat) (T : run) : nat :=
      match T with [] => 0 | (_, C) :: T => stake C * weight T C + winnings stake T end.

    (** Each clause chooses a head that does not raise the total weight, until one without heads is ready. *)
    Theorem cheap_run stake : exists T N, Run T /\ Ready T N /\ heads N = [] /\
      winnings stake T + stake N * weight T N <= sum stake F.
    Proof.
      enough (forall rest T, Run T ->
        (forall C, In C F -> (forall x, In x (heads C) -> ~ In x (map fst T)) -> In C rest) ->
        winnings stake T + sum (fun D => stake D * weight T D) rest <= sum stake F ->
        exists T N, Run T /\ Ready T N /\ heads N = [] /\ winnings stake T + stake N * weight T N <= sum stake F) as H.
      { apply (H F [] at_start); auto. apply sum_le. simpl. lia. }
      induction rest as [rest IH] using (induction_ltof1 _ (@length _)). intros T R Unfired Total.
      destruct (never_stuck rules T R) as [C Rdy]. pose proof Rdy as (I & _ & New).
      destruct (in_split _ _ (Unfired C I New)) as (A & B & ->).
      rewrite <- (sum_perm _ _ _ (Permutation_middle A B C)) in Total. cbn [sum] in Total.
      destruct (list_eq_dec Z.eq_dec (heads C) []) as [|Some]; [exists T, C; repeat (split; [easy|]); lia|].
      destruct (below_average (fun x => sum (fun D => stake D * weight ((x, C) :: T) D) (A ++ B)) (heads C)
        (sum (fun D => stake D * weight T D) (A ++ B)) Some) as (x & Head & Cheap).
      { rewrite sum_swap, Nat.mul_comm, <- sum_mul. apply sum_le. intros D _. simpl.
        rewrite (sum_eq _ (fun x => payout D C x * (stake D * weight T D))), sum_mul by (intros; lia).
        rewrite Nat.mul_comm. now apply Nat.mul_le_mono_l, payout_fair. }
      apply (IH (A ++ B)) with (T := (x, C) :: T); [red; rewrite !app_length; simpl; lia|now constructor| |].
      - intros D ? Open. simpl in Open. assert (In D (A ++ C :: B)) as [<-|]%in_elt_inv by firstorder; auto.
        destruct (Open x); auto.
      - cbn [winnings]. lia.
    Qed.

    (** * Any formula *)

    Lemma cone_winnings T N : Run T -> In N F ->
      tree_size k <= winnings (fun _ => 1) T + choices (cone N T) * tree_size (k - length (cone N T)).
    Proof.
      intros R ?. induction R as [|x C T R IH Rdy Head]; [simpl; rewrite Nat.sub_0_r; lia|].
      cbn [winnings cone filter fst]. fold (cone N T). destruct (depends N x) eqn:Dep; [|lia].
      cbn [choices length]. pose proof Rdy as (I & Needs & _). apply decides in Dep; auto.
      apply (needs_in_cone T N) in Needs; eauto using through.
      pose proof (needs_distinct rules C I) as Distinct. pose proof (rule_width rules C I).
      pose proof (NoDup_incl_length Distinct Needs) as Few. rewrite map_length in Few.
      assert (1 <= length (heads C)) by (destruct (heads C); simpl in *; lia).
      destruct (k - length (cone N T)) as [|r] eqn:Left.
      { replace (k - S (length (cone N T))) with 0 by lia. simpl in *. nia. }
      replace (k - S (length (cone N T))) with r by lia. cbn [tree_size] in IH.
      destruct (Nat.eq_dec (length (heads C)) (S r)) as [Tight|].
      - (* The clause needs all of the cone so far, so it has won as much. *)
        rewrite Tight. enough (choices (cone N T) <= weight T C) by lia.
        rewrite weight_ready by easy. apply choices_le; auto.
        intros e ? ?. apply decides, directly; auto.
        apply (NoDup_length_incl Distinct (l' := map fst (cone N T))); [rewrite map_length; lia|easy|].
        now apply in_map, filter_In.
      - (* It has a further head, which pays for it. *)
        assert (1 <= tree_size r) by (destruct r; simpl; lia).
        assert (S r * tree_size r + 1 <= length (heads C) * tree_size r) as More by nia.
        apply (Nat.mul_le_mono_l _ _ (choices (cone N T))) in More. lia.
    Qed.

    Lemma final_cone T N : Ready T N -> heads N = [] -> k <= length (cone N T).
    Proof. intros Rdy E. rewrite <- (rule_width rules N), E by apply Rdy. now apply cone_length. Qed.

    Lemma tree_size_fits : tree_size k <= length F.
    Proof.
      destruct (cheap_run (fun _ => 1)) as (T & N & R & Rdy & E & Total).
      rewrite sum_const, weight_ready in Total by easy.
      pose proof (cone_winnings T N R (proj1 Rdy)) as Won. pose proof (final_cone T N Rdy E).
      replace (k - length (cone N T)) with 0 in Won by lia. simpl in Won. lia.
    Qed.

    (** * Monotone formulas, in which a clause has only heads or only needs *)

    Hypothesis one_kind : forall C, In C F -> heads C = [] \/ needs C = [].

    Lemma all_heads C x : In C F -> In x (heads C) -> length (heads C) = k.
    Proof.
      intros I Head. pose proof (rule_width rules C I) as Width.
      destruct (one_kind C I) as [E|E]; rewrite E in *; [easy|simpl in Width; lia].
    Qed.

    Lemma final_weight T N : Run T -> Ready T N -> heads N = [] -> k ^ k <= weight T N.
    Proof.
      intros R Rdy E. rewrite weight_ready by easy. pose proof (final_cone T N Rdy E).
      assert (choices (cone N T) = k ^ length (cone N T)) as Power.
      { clear - R rules one_kind. induction R as [|x C T _ IH [I _] Head]; simpl; auto.
        destruct (depends N x); simpl; auto. now rewrite IH, (all_heads C x). }
      destruct (Nat.eq_dec k 0) as [->|]; [now apply (choices_le T _ (fun _ => true))|].
      rewrite Power. now apply Nat.pow_le_mono_r.
    Qed.

    Definition has_heads (C : clause) : bool := match heads C with [] => false | _ => true end.

    Lemma many_without_heads : k ^ k <= count (fun C => negb (has_heads C)) F.
    Proof.
      edestruct cheap_run as (T & N & R & Rdy & E & Total). eapply Nat.le_trans; [|exact Total].
      pose proof (final_weight T N R Rdy E). cbv beta. unfold has_heads at 2. rewrite E. simpl. lia.
    Qed.

    Lemma some_with_heads : k <= count has_heads F.
    Proof.
      edestruct cheap_run as (T & N & R & Rdy & E & Total). eapply Nat.le_trans; [|exact Total].
      rewrite (final_cone T N Rdy E), <- Nat.le_add_r. unfold cone. rewrite <- count_length, count_le_length.
      clear Rdy Total. induction R as [|x C T R IH Rdy Head]; simpl; auto.
      assert (1 <= weight T C) by (rewrite weight_ready by easy; now apply (choices_le T _ (fun _ => true))).
      unfold has_heads at 1. destruct (heads C); [easy|lia].
    Qed.

    (** Each clause stakes the number of its needs that are heads of some clause. *)
    Lemma enough_with_heads q : (forall C x, In C F -> In x (heads C) -> count (fun D => mem x (needs D)) F <= q) ->
      k * k ^ k <= count has_heads F * (k * q).
    Proof.
      intro Degrees. set (all := flat_map heads F).
      destruct (cheap_run (fun D => count (fun x => mem x (needs D)) all)) as (T & N & R & Rdy & E & Total).
      assert (k <= count (fun x => mem x (needs N)) all) as Stake.
      { destruct Rdy as (I & Needs & _). rewrite <- (rule_width rules N I), E, count_length.
        apply NoDup_incl_length; [now apply rules|]. intros y J. apply filter_In. split; [|now apply mem_in].
        apply Needs, in_map_iff in J as ([x C] & <- & (? & ? & _)%fired); auto. apply in_flat_map. eauto. }
      rewrite (Nat.mul_le_mono _ _ _ _ Stake (final_weight T N R Rdy E)).
      apply Nat.le_trans with (length all * q).
      - rewrite <- sum_const, <- (sum_le (fun x => count (fun D => mem x (needs D)) F)).
        + unfold count in *. rewrite sum_swap. lia.
        + intros x (C & ? & ?)%in_flat_map. eauto.
      - rewrite Nat.mul_assoc. apply Nat.mul_le_mono_r. unfold all, count. generalize all_heads. clear.
        induction F as [|C G IH]; simpl; auto. intro Full. specialize (IH ltac:(eauto)). specialize (Full C).
        rewrite app_length. unfold has_heads at 1. destruct (heads C) as [|x]; [easy|].
        rewrite (Full x); simpl; auto. lia.
    Qed.
  End Weights.

  Theorem rules_count : tree_size k <= length F.
  Proof. apply by_deciding, tree_size_fits. Qed.

  (** So many clauses have no heads, and so many have. *)
  Theorem monotone_rules_count : (forall C, In C F -> heads C = [] \/ needs C = []) ->
    exists g, k ^ k + g <= length F /\ k <= g /\ forall q,
      (forall C x, In C F -> In x (heads C) -> count (fun D => mem x (needs D)) F <= q) -> k * k ^ k <= g * (k * q).
  Proof.
    intro Kinds. exists (count has_heads F).
    repeat split; intros; apply by_deciding; intros depends D; eauto using some_with_heads, enough_with_heads.
    pose proof (many_without_heads depends D Kinds).
    rewrite (Permutation_length (filter_split has_heads F)), app_length, <- !count_length. lia.
  Qed.
End Firing.
