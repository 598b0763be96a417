(** The claim says something: it is false where a formula is known, and true in a small case. *)
From Smallunsat Require Import Checker.

Definition is_member (k : nat) (b : bounds) (F : formula) : bool :=
  forallb (fun C => (length C <=? k) && are_distinct (0%Z :: map Z.abs C)) F &&
  forallb (fun l => allowed b (occurrences l F) (occurrences (- l) F)) (concat F).

Lemma member_sound k b F : is_member k b F = true -> in_family k b F.
Proof.
  intros [Clauses Degrees]%andb_prop. rewrite forallb_forall in Clauses, Degrees. split.
  - intros C [?%Nat.leb_le [N ?]%distinct_sound%NoDup_cons_iff]%Clauses%andb_prop. repeat split; auto.
    now intros ?%(in_map Z.abs).
  - intro l. destruct (in_dec Z.eq_dec l (concat F)) as [?%Degrees%allowed_iff|A]; auto.
    destruct (in_dec Z.eq_dec (- l)%Z (concat F)) as [H%Degrees%allowed_iff|B].
    + rewrite Z.opp_involutive in H. destruct b; simpl in *; lia.
    + unfold occurrences. rewrite !(proj1 (count_occ_not_In _ _ _)) by easy. destruct b; simpl; lia.
Qed.

Lemma unsat_sound F : implies F [] = true -> ~ satisfiable F.
Proof. intros U%implies_empty [a ?]%satisfiable_iff. specialize (U a). lia. Qed.

Local Open Scope Z_scope.

(** An unsatisfiable (3,4)-formula with 16 clauses. *)
Definition sixteen : formula :=
  [[1; 2; 3]; [-1; 4; 5]; [-1; -4; -6]; [-1; -5; 6]; [-4; 5; 6]; [4; -5; -6];
   [-2; 10; 11]; [-2; -10; 12]; [-2; -11; -12]; [-10; 11; -12]; [10; -11; 12];
   [-3; 7; 8]; [-3; -7; -9]; [-3; -8; 9]; [-7; 8; 9]; [7; -8; -9]].

Example not_sixteen : ~ holds (Build_claim 3 (Total 4) [] 16).
Proof. intro H. apply (unsat_sound sixteen eq_refl), H; auto. now apply member_sound. Qed.

(** A minimally unsatisfiable (3,1,4)-formula with one unit clause. *)
Definition seven : formula := [[1]; [-1; -4; 6]; [-1; -4; -6]; [-1; 4; -5]; [-1; -3; 5]; [2; 3; 5]; [-2; 3; 5]].

Definition making_true (variables : list Z) : assignment := fun v => mem (Z.pos v) variables.

Lemma seven_is_minimal : minimally_unsatisfiable seven.
Proof.
  split; [now apply unsat_sound|]. intros A C B E. apply satisfiable_iff.
  pose (models := [[5]; [1; 4; 5]; [1; 4; 5; 6]; [1; 5]; [1; 3]; [1]; [1; 2]]).
  exists (making_true (nth (length A) models [])).
  do 7 (destruct A as [|? A]; [now inversion E|]). now destruct A.
Qed.

Example not_seven : ~ holds (Build_claim 3 (Signed 1 4) [2%nat] 7).
Proof. intro H. apply (H seven), seven_is_minimal; auto. now apply member_sound. Qed.

(** Seven clauses cannot exclude all assignments, so the region is empty and the certificate is one step. *)
Example seven_are_too_few : holds (Build_claim 3 (Total 6) [] 7).
Proof.
  eapply checker_sound.
  - eapply by_job, (by_feed (fun G => G) _ [[]] (Apply (Grow [] []) End End));
      [apply (by_start (Build_claim 3 (Total 6) [] 7) [])|]; reflexivity.
  - reflexivity.
Qed.
