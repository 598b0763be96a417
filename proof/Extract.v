(** Writes the checker as OCaml, and lists what its theorems assume: the standard library's machine integers. *)
From Coq Require Import Extraction ExtrOcamlBasic ExtrOCamlInt63.
From Smallunsat Require Import Checker.

Check checker_sound : forall h guess receipts passes, (forall load, In load receipts -> Issued h (load tt)) ->
  conclude (start h guess) receipts passes = Proved -> Claim.holds (subject h).
Definition all_results := (checker_sound, tt).
Print Assumptions all_results.

Extraction "verified.ml" start blank feed conclude formula_of.
