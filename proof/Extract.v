(** Writes the checker as OCaml, and lists what its theorem assumes: nothing. *)
From Coq Require Import Extraction ExtrOcamlBasic.
From Smallunsat Require Import Checker Examples.

Check checker_sound : forall r c, Issued r -> verdict r = Some c -> Claim.holds c.
Definition all_results := (checker_sound, not_sixteen, not_seven, seven_are_too_few).
Print Assumptions all_results.

Extraction "verified.ml" start feed receipt_of join verdict.
