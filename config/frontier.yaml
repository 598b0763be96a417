# Questions that the paper leaves open; docs/frontier.md has the state of each. To go on from the shipped results:
#   smallunsat merge examples/frontier-store --config config/frontier.yaml
#   snakemake --profile slurm --configfile config/frontier.yaml --config 'limits={budget: 30d}' only_kinds=search
results: results/frontier

searches:
  # Both bounds on mu(4,s). Raise max_clauses once a search has closed all of its sizes.
  - {family: "4,5", max_clauses: 26, construct: 20m}
  - {family: "4,6", max_clauses: 23, construct: 22m}
  - {family: "4,7", max_clauses: 21, construct: 20m}
  - {family: "4,8", max_clauses: 20, construct: 12m}
  - {family: "4,9", max_clauses: 19, construct: 11m}
  - {family: "4,10", max_clauses: 17}
  - {family: "4,11", max_clauses: 17}
  - {family: "4,12", max_clauses: 16}

  # As much of that as is certified in a few minutes, with `--config only_kinds=certificate`. These need Coq.
  - {family: "4,5", max_clauses: 25, certify: true}
  - {family: "4,6", max_clauses: 23, certify: true}
  - {family: "4,7", max_clauses: 19, certify: true}
  - {family: "4,8", max_clauses: 18, certify: true}
  - {family: "4,9", max_clauses: 17, certify: true}
  - {family: "4,10", max_clauses: 16, certify: true}
  - {family: "4,11", max_clauses: 16, certify: true}
  - {family: "4,12", max_clauses: 15, certify: true}

  # Building blocks for (4,5). A smaller one may lower its 235.
  - {family: "4,5", stairway: [3, 1, 1], max_clauses: 14}
  - {family: "4,5", stairway: [2, 2, 2], max_clauses: 15}
  - {family: "4,5", stairway: [2, 2, 1], max_clauses: 17, construct: 11m}

  # Upper bounds on mu(4,p,q). One below MU(1) for p = 1 would refute the paper's conjecture.
  - {family: "4,1,5", construct: 30s}
  - {family: "4,1,6", construct: 30s}
  - {family: "4,1,7", construct: 30s}
  - {family: "4,1,8", construct: 30s}
  - {family: "4,1,9", construct: 30s}
  - {family: "4,1,10", construct: 30s}
  - {family: "4,1,11", construct: 30s}
  - {family: "4,1,12", construct: 30s}
  - {family: "4,1,13", construct: 30s}
  - {family: "4,2,3", construct: 30s}
  - {family: "4,2,4", construct: 30s}
  - {family: "4,2,5", construct: 30s}
  - {family: "4,2,6", construct: 30s}
  - {family: "4,2,7", construct: 30s}
  - {family: "4,2,8", construct: 30s}
  - {family: "4,3,4", construct: 30s}
  - {family: "4,3,5", construct: 30s}
  - {family: "4,3,6", construct: 30s}
  - {family: "4,3,7", construct: 30s}
  - {family: "4,3,8", construct: 30s}
  - {family: "4,4,4", construct: 30s}
  - {family: "4,4,5", construct: 30s}
  - {family: "4,4,6", construct: 30s}
  - {family: "4,4,7", construct: 30s}
  - {family: "4,4,8", construct: 30s}
  - {family: "4,5,5", construct: 30s}

  # Upper bounds on mu(5,s)
  - {family: "5,8", construct: 3m}
  - {family: "5,9", construct: 3m}
  - {family: "5,10", construct: 3m}
  - {family: "5,11", construct: 3m}
  - {family: "5,12", construct: 3m}
  - {family: "5,13", construct: 3m}
  - {family: "5,14", construct: 3m}
  - {family: "5,15", construct: 3m}
  - {family: "5,16", construct: 3m}

  # Families in which no unsatisfiable formula is known
  - {family: "4,3,3", max_clauses: 24, construct: 20m}
  - {family: "5,7", max_clauses: 33, construct: 15m}

  # Building blocks for (4,3,3) with five holes and no unit clause. The fewest that are known are six.
  - {family: "4,3,3", stairway: [1, 1, 1, 1, 1], max_clauses: 18}
  - {family: "4,3,3", stairway: [2, 1, 1, 1], max_clauses: 17}
  - {family: "4,3,3", stairway: [2, 2, 1], max_clauses: 16}

  # Every smallest formula
  - {family: "3,4", max_clauses: 16, find_all: true}
  - {family: "3,5", max_clauses: 11, find_all: true}
  - {family: "3,2,3", max_clauses: 11, find_all: true}
  - {family: "3,1,4", max_clauses: 19, find_all: true}
  - {family: "3,1,3", max_clauses: 22, find_all: true}
  - {family: "3,2,2", max_clauses: 20, find_all: true}

limits:
  slice: 1h
  budget: 10m
  memory: 2G
