# `make` builds the checker, and checks each result that README.md states.
# `make CHECKER=PROGRAM` takes a checker that is already built.
CHECKER = proof/checker
export CHECKER

.PHONY: check build

check: $(if $(filter file,$(origin CHECKER)),build)
	@sh check.sh "$$CHECKER"

build:
	@$(MAKE) -C proof checker >&2
