# The runtime tables of Zhang, Peitl and Szeider (SAT 2024): every cell, as the paper puts it, on lift and on
# the embedded SMS engine. Lift closes them all in minutes. For the SMS engine's times, which take 50 CPU-minutes,
# run again with `--config only_engines=sms`; a higher limits.budget goes on with its cells that ran out.
results: results/paper-tables
only_engines: lift

searches:
  # The (3,4) grid, without and with blocked-clause detection
  - {family: "3,4", engine: &both [lift, sms], min_clauses: 8, max_clauses: 16, detect_blocked: both}

  # What else the basic method alone gives
  - {family: "3,5", engine: *both, min_clauses: 8, max_clauses: 11}
  - {family: "3,6", engine: *both, min_clauses: 8, max_clauses: 8}
  - {family: "3,1,3", engine: *both, min_clauses: 8, max_clauses: 13}
  - {family: "3,1,4", engine: *both, min_clauses: 8, max_clauses: 11}
  - {family: "3,1,5", engine: *both, min_clauses: 8, max_clauses: 10}
  - {family: "3,2,2", engine: *both, min_clauses: 8, max_clauses: 12}
  - {family: "3,2,3", engine: *both, min_clauses: 8, max_clauses: 11}
  - {family: "3,2,4", engine: *both, min_clauses: 8, max_clauses: 10}
  - {family: "3,2,5", engine: *both, min_clauses: 8, max_clauses: 10}
  - {family: "3,3,3", engine: *both, min_clauses: 8, max_clauses: 8}

  # (3,1,3) with hard-coded rows
  - &rows {family: "3,1,3", engine: *both, strategy: rows, min_clauses: 17, max_clauses: 18}
  - {<<: *rows, min_clauses: 19, max_clauses: 19, variables: 15}
  - {<<: *rows, min_clauses: 19, max_clauses: 19, variables: [16, 17], profile: one singular}
  - {<<: *rows, min_clauses: 20, max_clauses: 21, variables: [15, 16], profile: one singular}
  - {<<: *rows, min_clauses: 22, max_clauses: 22, variables: 21}
  # The cells that the paper splits further. The sub-cases of a cell share one budget.
  - &two {<<: *rows, profile: two singular, finer_splits: true, share_budget: true,
     min_clauses: 19, max_clauses: 19, variables: 16}
  - {<<: *two, min_clauses: 19, max_clauses: 19, variables: 17}
  - {<<: *two, min_clauses: 20, max_clauses: 20, variables: 15}
  - {<<: *two, min_clauses: 20, max_clauses: 20, variables: 16}
  - {<<: *two, min_clauses: 20, max_clauses: 20, variables: 17}
  - {<<: *two, min_clauses: 20, max_clauses: 20, variables: 18}
  - {<<: *two, min_clauses: 21, max_clauses: 21, variables: 16}
  - {<<: *two, min_clauses: 21, max_clauses: 21, variables: 17}
  - {<<: *two, min_clauses: 21, max_clauses: 21, variables: 18}
  - {<<: *two, min_clauses: 21, max_clauses: 21, variables: 19}
  - &one {<<: *rows, profile: one singular, finer_splits: true, share_budget: true,
     min_clauses: 20, max_clauses: 20, variables: 17}
  - {<<: *one, min_clauses: 20, max_clauses: 20, variables: 18}
  - {<<: *one, min_clauses: 21, max_clauses: 21, variables: 17}
  - {<<: *one, min_clauses: 21, max_clauses: 21, variables: 18}
  - {<<: *one, min_clauses: 21, max_clauses: 21, variables: 19}

  # (3,1,4) with hard-coded rows
  - {family: "3,1,4", engine: *both, strategy: rows, min_clauses: 17, max_clauses: 19}

  # The reduction profiles
  - {family: "3,4", engine: *both, strategy: reductions, min_clauses: 14, max_clauses: 15, variables: 12}
  - {family: "3,2,2", engine: *both, strategy: reductions, min_clauses: 16, max_clauses: 16, variables: 12}
  - {family: "3,2,2", engine: *both, strategy: reductions, min_clauses: 18, max_clauses: 18, variables: 14}

limits:
  slice: 10m
  budget: 1m
  memory: 2G
  save_interval: 1m
