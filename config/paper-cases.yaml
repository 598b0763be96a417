# Cases of the paper's sections 4 and 5, put exactly as there and solved by the embedded SMS engine.
searches:
  - {family: "3,4", strategy: reductions, engine: sms, min_clauses: 14, max_clauses: 15, variables: 12}
  - {family: "3,1,3", strategy: rows, engine: sms, min_clauses: 17, max_clauses: 17, variables: 13}
  - {family: "3,1,4", strategy: rows, engine: sms, min_clauses: 17, max_clauses: 17, variables: [11, 12]}
