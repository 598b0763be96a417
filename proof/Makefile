# Checks the proof, and builds the program `checker` from it, in this folder.
PROOF := $(filter %.v,$(shell cat _CoqProject))
PROGRAM := $(shell cat program.txt)
ALLOWED := $(shell cat assumptions.txt)
LIBRARY := -Q . Smallunsat

.DELETE_ON_ERROR:
.PHONY: clean

checker: Extract.vo assumptions.txt program.txt $(filter-out verified.%,$(PROGRAM))
	@{ read -r first && test "$$first" = Axioms: || { echo "Extract.v does not list its assumptions" >&2; exit 1; }; \
	  while read -r name rest; do \
	    case " $(ALLOWED) " in *" $$name "*) ;; *) echo "The proof assumes $$name" >&2; exit 1 ;; esac; \
	  done; } < Extract.out
	ocamlopt -inline 200 -w -a $(PROGRAM) -o $@

# This also writes verified.ml and verified.mli.
Extract.vo: Extract.v
	coqc -q $(LIBRARY) $< > Extract.out

%.vo: %.v
	coqc -q $(LIBRARY) $<

.depend: _CoqProject $(PROOF)
	coqdep $(LIBRARY) $(PROOF) > $@

clean:
	rm -f checker verified.ml verified.mli Extract.out .depend .*.aux .*.cache *.vo *.vok *.vos *.glob *.cmi *.cmx *.o

ifneq ($(MAKECMDGOALS),clean)
include .depend
endif
