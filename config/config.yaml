# The default campaign: the paper's results that take seconds. config/README.md explains each key.
searches:
  # Smallest unsatisfiable formulas
  - {family: "3,3", max_clauses: 16}
  - {family: "3,4", max_clauses: 16}
  - {family: "3,5", max_clauses: 11}
  - {family: "3,6", max_clauses: 8}
  - {family: "3,1,4", max_clauses: 19}
  - {family: "3,1,5", max_clauses: 16}
  - {family: "3,2,3", max_clauses: 11}
  - {family: "3,2,4", max_clauses: 10}
  - {family: "3,3,3", max_clauses: 8}
  # Only begun here; config/paper.yaml finishes them
  - {family: "3,1,3", max_clauses: 18}
  - {family: "3,2,2", max_clauses: 15}
  # Smallest enforcers: with the unit clause that contradicts it, an enforcer has stairway (2)
  - {family: "3,4", stairway: [2], max_clauses: 6}
  - {family: "3,5", stairway: [2], max_clauses: 5}
  - {family: "3,1,3", stairway: [2], max_clauses: 8}

limits:
  slice: 1h
  budget: 5d
  memory: 2G
