(** The claim says something: it is false where a formula is known. *)
From Smallunsat Require Import Minimality Witness.

Lemma unsatisfiable F : implies F [] = true -> ~ satisfiable F.
Proof. intros U%implies_empty [a ?]%satisfiable_iff. specialize (U a). lia. Qed.

Lemma refuted_by F c : is_in_family c F && (length F <=? max_clauses c) && implies F [] = true ->
  stairway c = [] -> catalogue c = [] -> ~ holds c.
Proof.
  intros ? Full Empty Holds. reflect. specialize (Holds F). rewrite Full, Empty in Holds.
  apply (unsatisfiable F); auto using in_family_sound.
Qed.

Local Open Scope Z_scope.

Example plain_sixteen : ~ holds (Build_claim 3 (Total (Some 4%nat)) false false [] 16 []).
Proof.
  now apply (refuted_by
    [[1; 2; 3]; [-1; 4; 5]; [-1; -4; -6]; [-1; -5; 6]; [-4; 5; 6]; [4; -5; -6];
     [-2; 10; 11]; [-2; -10; 12]; [-2; -11; -12]; [-10; 11; -12]; [10; -11; 12];
     [-3; 7; 8]; [-3; -7; -9]; [-3; -8; 9]; [-7; 8; 9]; [7; -8; -9]]).
Qed.

Example monotone_six : ~ holds (Build_claim 2 (Signed (Some 2%nat) (Some 2%nat)) false true [] 6 []).
Proof. now apply (refuted_by [[1; 2]; [1; 3]; [2; 3]; [-1; -2]; [-1; -3]; [-2; -3]]). Qed.

Example linear_six : ~ holds (Build_claim 2 (Total None) true false [] 6 []).
Proof. now apply (refuted_by [[-1; 2]; [-2; 3]; [-3; -1]; [1; 4]; [-4; 5]; [-5; 1]]). Qed.

(** The order of the two bounds does not matter. *)
Example either_order p q F : is_monotone (Signed p q) F -> is_monotone (Signed q p) F.
Proof. unfold is_monotone. tauto. Qed.

(** A minimally unsatisfiable (3,1,4)-formula with one unit clause. *)
Definition seven : formula := [[1]; [-1; -4; 6]; [-1; -4; -6]; [-1; 4; -5]; [-1; -3; 5]; [2; 3; 5]; [-2; 3; 5]].

Lemma seven_is_minimal : minimally_unsatisfiable seven.
Proof.
  split; [now apply unsatisfiable|]. intros A C B E.
  apply (all_needed_sound Z.pos C B A []
    (map (fun model v => mem v model) [[5]; [1; 4; 5]; [1; 4; 5; 6]; [1; 5]; [1; 3]; [1]; [1; 2]])).
  now rewrite <- E.
Qed.

Example stairway_seven : ~ holds (Build_claim 3 (Signed (Some 1%nat) (Some 4%nat)) false false [2%nat] 7 []).
Proof. intro H. destruct (H seven) as (? & [] & _); auto using seven_is_minimal. now apply in_family_sound. Qed.

Definition all_examples := (plain_sixteen, monotone_six, linear_six, either_order, stairway_seven).
