# All of Zhang, Peitl and Szeider (SAT 2024). docs/performance.md says what it costs.
searches:
  # Smallest unsatisfiable formulas
  - {family: "3,3", max_clauses: 22}
  - {family: "3,4", max_clauses: 22}
  - {family: "3,5", max_clauses: 22}
  - {family: "3,6", max_clauses: 22}
  - {family: "3,1,1", max_clauses: 22}
  - {family: "3,1,2", max_clauses: 22}
  - {family: "3,1,3", max_clauses: 22}
  - {family: "3,1,4", max_clauses: 22}
  - {family: "3,1,5", max_clauses: 22}
  - {family: "3,2,2", max_clauses: 22}
  - {family: "3,2,3", max_clauses: 22}
  - {family: "3,2,4", max_clauses: 22}
  - {family: "3,2,5", max_clauses: 22}
  - {family: "3,3,3", max_clauses: 22}
  - {family: "3,3,4", max_clauses: 22}
  - {family: "3,3,5", max_clauses: 22}
  # Smallest enforcers
  - {family: "3,3", stairway: [2], max_clauses: 11}
  - {family: "3,4", stairway: [2], max_clauses: 11}
  - {family: "3,5", stairway: [2], max_clauses: 11}
  - {family: "3,6", stairway: [2], max_clauses: 11}
  - {family: "3,1,1", stairway: [2], max_clauses: 11}
  - {family: "3,1,2", stairway: [2], max_clauses: 11}
  - {family: "3,1,3", stairway: [2], max_clauses: 11}
  - {family: "3,1,4", stairway: [2], max_clauses: 11}
  - {family: "3,1,5", stairway: [2], max_clauses: 11}
  - {family: "3,2,2", stairway: [2], max_clauses: 11}
  - {family: "3,2,3", stairway: [2], max_clauses: 11}
  - {family: "3,2,4", stairway: [2], max_clauses: 11}
  - {family: "3,2,5", stairway: [2], max_clauses: 11}
  - {family: "3,3,3", stairway: [2], max_clauses: 11}
  - {family: "3,3,4", stairway: [2], max_clauses: 11}
  - {family: "3,3,5", stairway: [2], max_clauses: 11}
  # One clause of width 2
  - {family: "3,1,1", stairway: [1], max_clauses: 15}
  - {family: "3,1,2", stairway: [1], max_clauses: 15}
  - {family: "3,1,3", stairway: [1], max_clauses: 15}
  - {family: "3,1,4", stairway: [1], max_clauses: 15}
  - {family: "3,1,5", stairway: [1], max_clauses: 15}
  # The paper's "q >= 5". Below these sizes no literal can occur more often, so each stands for every larger q.
  # Its other ">=" need no search beyond those above (docs/tables.md).
  - {family: "3,1,15", max_clauses: 16}
  - {family: "3,1,11", stairway: [1], max_clauses: 11}
  - {family: "3,1,7", stairway: [2], max_clauses: 6}
  # (4,5): no search reaches its size. Its upper bound is built from the stairway formulas below.
  - {family: "4,5", max_clauses: 13}
  - {family: "4,5", stairway: [3], max_clauses: 13}
  - {family: "4,5", stairway: [2], max_clauses: 13}
  - {family: "4,5", stairway: [3, 2], max_clauses: 13}
  - {family: "4,5", stairway: [2, 2], max_clauses: 13}
  - {family: "4,5", stairway: [2, 2, 2], max_clauses: 13}
  - {family: "4,5", stairway: [1], max_clauses: 13}
  - {family: "4,5", stairway: [3, 1], max_clauses: 13}
  - {family: "4,5", stairway: [2, 1], max_clauses: 13}
  - {family: "4,5", stairway: [2, 2, 1], max_clauses: 13}
  - {family: "4,5", stairway: [1, 1], max_clauses: 13}
  - {family: "4,5", stairway: [3, 1, 1], max_clauses: 13}
  - {family: "4,5", stairway: [2, 1, 1], max_clauses: 13}
  - {family: "4,5", stairway: [2, 2, 1, 1], max_clauses: 13}
  - {family: "4,5", stairway: [1, 1, 1], max_clauses: 13}
  - {family: "4,5", stairway: [3, 1, 1, 1], max_clauses: 13}
  - {family: "4,5", stairway: [2, 1, 1, 1], max_clauses: 13}
  - {family: "4,5", stairway: [1, 1, 1, 1], max_clauses: 13}

limits:
  slice: 1h
  budget: 5d
  memory: 2G
