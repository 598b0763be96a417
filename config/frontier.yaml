# Questions that the paper leaves open; docs/frontier.md has the state of each. To go on from the shipped results:
#   smallunsat merge examples/frontier-store --config config/frontier.yaml
#   snakemake --profile slurm --configfile config/frontier.yaml --config 'limits={budget: 30d}' only_kinds=search
results: results/frontier

searches:
  # Both bounds on mu(4,s). Raise max_clauses once a search has closed all of its sizes.
  - {family: "4,5", max_clauses: 26, construct: true}
  - {family: "4,6", max_clauses: 23, construct: true}
  - {family: "4,7", max_clauses: 21, construct: true}
  - {family: "4,8", max_clauses: 20, construct: true}
  - {family: "4,9", max_clauses: 19, construct: true}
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
  - {family: "4,5", stairway: [2, 2, 1], max_clauses: 17, construct: true}

  # Families in which no unsatisfiable formula is known
  - {family: "4,3,3", max_clauses: 24, construct: true}
  - {family: "5,7", construct: true}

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
