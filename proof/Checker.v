(** The functions that the program calls, and the theorem about them. *)
From Smallunsat Require Export Pieces.

(** What the checker has accepted of a certificate. *)
Record receipt := { receipt_claim : claim; receipt_region : table; lemmas : ledger }.

Record job := { job_setting : setting; job_lemmas : ledger }.

Definition receipt_of (j : job) := Build_receipt (subject (job_setting j)) (region (job_setting j)) (job_lemmas j).

(** Checks the region. The lemma about the empty clause is the first that is owed. *)
Definition start (c : claim) (T : table) : option job :=
  let x := setting_of c T in
  if is_closed c T (all_entries x) then Some (Build_job x (Node Empty [[]] Open Empty)) else None.

(** Checks a piece of the proof of the lemma about [G]. *)
Definition feed (share : formula -> formula) (j : job) (G : formula) (p : proofs) : option job :=
  match run share (job_setting j) [Cited G] p (job_lemmas j) with
  | Some (o, book) => Some (Build_job (job_setting j) (enter (shared share G) o book))
  | None => None
  end.

Definition head_eq_dec (a b : claim * table) : {a = b} + {a <> b}.
Proof. repeat decide equality. Defined.

(** Puts two receipts for the same claim and region together. *)
Definition join (a b : receipt) : option receipt :=
  if head_eq_dec (receipt_claim a, receipt_region a) (receipt_claim b, receipt_region b)
  then Some (Build_receipt (receipt_claim a) (receipt_region a) (enter_all (lemmas b) (lemmas a))) else None.

(** The claim, if the pieces cover every case of every lemma. *)
Definition verdict (r : receipt) : option claim :=
  match lemmas r with
  | Node _ [[]] _ _ => if all_done (lemmas r) then Some (receipt_claim r) else None
  | _ => None
  end.

(** The jobs and receipts that these functions can return, whatever else they are given. *)
Inductive Started : job -> Prop :=
  | by_start c T j : start c T = Some j -> Started j
  | by_feed share j G p j' : Started j -> feed share j G p = Some j' -> Started j'.

Inductive Issued : receipt -> Prop :=
  | by_job j : Started j -> Issued (receipt_of j)
  | by_join a b r : Issued a -> Issued b -> join a b = Some r -> Issued r.

Lemma started_sound j : Started j -> Checked (job_setting j) /\ Sound (job_setting j) (job_lemmas j).
Proof.
  induction 1 as [c T j E|share j G p j' _ [K S] E].
  - unfold start in E. destruct (is_closed _ _ _) eqn:?; now inversion E.
  - unfold feed in E. destruct (run _ _ _ _ _) as [[o book]|] eqn:Run; inversion E. split; auto.
    rewrite shared_eq. intros least (_ & (? & ? & ?)%(run_sound _ K least _ _ _ _ _ _ Run) & ?)%enter_sound; auto.
Qed.

Lemma issued_sound r : Issued r ->
  let x := setting_of (receipt_claim r) (receipt_region r) in Checked x /\ Sound x (lemmas r).
Proof.
  induction 1 as [j [K S]%started_sound|a b r _ [K A] _ [_ B] E].
  - cbn [receipt_of receipt_claim receipt_region lemmas]. now rewrite <- (proj1 K).
  - unfold join in E. destruct (head_eq_dec _ _) as [[=Claims Regions]|]; inversion E. split; auto.
    rewrite <- Claims, <- Regions in B. intros least (? & ? & ?)%enter_all_sound; auto.
Qed.

Theorem checker_sound r c : Issued r -> verdict r = Some c -> holds c.
Proof.
  intros [K S]%issued_sound. unfold verdict. destruct (all_done (lemmas r)) eqn:D.
  - apply (complete_harmless _ _ S) in D. destruct (lemmas r) as [|? [|[] []] ? ?]; intros [=<-].
    apply no_bad_root. intro. apply D. split; auto with arith.
  - now destruct (lemmas r) as [|? [|[] []] ? ?].
Qed.
