# Monotone and linear formulas; docs/frontier.md has the state of each. To go on from the shipped results:
#   smallunsat merge examples/restricted-store --config config/restricted.yaml
#   snakemake --profile slurm --configfile config/restricted.yaml --config 'limits={budget: 30d}' only_kinds=search
results: results/restricted

searches:
  # Settled, with every smallest formula
  - {family: "3,inf", restrict: monotone, max_clauses: 14, find_all: true}
  - {family: "3,3,3", restrict: monotone, max_clauses: 14, find_all: true}
  - {family: "2,inf", restrict: linear, max_clauses: 6, find_all: true}

  # Both bounds. Raise max_clauses once a search has closed all of its sizes.
  - {family: "3,5", restrict: monotone, max_clauses: 20, construct: 2m}
  - {family: "3,2,3", restrict: monotone, max_clauses: 22, construct: 2m}
  - {family: "3,4", restrict: monotone, max_clauses: 25, construct: 5m}
  - {family: "3,2,2", restrict: monotone, max_clauses: 25, construct: 10m}
  - {family: "3,1,5", restrict: monotone, max_clauses: 27, construct: 6m}
  - {family: "3,inf", restrict: linear, max_clauses: 19, construct: 4m}
  - {family: "3,inf", restrict: [linear, monotone], max_clauses: 20, construct: 2m}

  # No unsatisfiable formula is known.
  - {family: "3,1,4", restrict: monotone, max_clauses: 29, construct: 8m}

limits:
  slice: 1h
  budget: 15m
  memory: 2G
