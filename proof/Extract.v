(** Writes the checker as OCaml, and lists what its theorems assume: the standard library's machine integers. *)
From Coq Require Import List Extraction ExtrOcamlBasic ExtrOCamlInt63.
From Smallunsat Require Import Claim.
(* Not imported, so that each assumption is printed with the name of its file. *)
From Smallunsat Require OneOccurrence Checker Witness Examples.

Theorem certificates h guess receipts : (forall load, In load receipts -> exists r, Checker.Loads h load r) ->
  Checker.conclude (Checker.start h guess) receipts = Checker.Proved -> holds (Lemmas.subject h).
Proof. intro. now apply Checker.checker_sound. Qed.

Theorem witnesses X c F steps name models : @Witness.examine X c F steps name models = Witness.Witnessed ->
  in_family c F /\ length F = max_clauses c /\ minimally_unsatisfiable F.
Proof. apply Witness.witness_sound. Qed.

Definition all_results :=
  (certificates, witnesses, OneOccurrence.below_tree_size, Witness.witness_refutes, Examples.all_examples).
Set Printing Width 10000.
Print Assumptions all_results.

Extraction "verified.ml" Checker.start Checker.blank Checker.feed Checker.conclude Words.formula_of Witness.examine.
