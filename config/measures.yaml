# The fewest variables, and the deficiencies 1 to 5, of the paper's families; docs/measures.md has the values.
# To go on from the shipped results:
#   smallunsat merge examples/measures-store --config config/measures.yaml
#   snakemake --cores 2 --configfile config/measures.yaml --config 'limits={budget: 10m}'
results: results/measures

searches:
  - {family: "3,4", minimize: variables, max_clauses: 30}
  - {family: "3,4", deficiency: 1, max_clauses: 24}
  - {family: "3,4", deficiency: 2, max_clauses: 24}
  - {family: "3,4", deficiency: 3, max_clauses: 24}
  - {family: "3,4", deficiency: 4, max_clauses: 24}
  - {family: "3,4", deficiency: 5, max_clauses: 24}
  - {family: "3,5", minimize: variables, max_clauses: 30}
  - {family: "3,5", deficiency: 1, max_clauses: 24}
  - {family: "3,5", deficiency: 2, max_clauses: 24}
  - {family: "3,5", deficiency: 3, max_clauses: 24}
  - {family: "3,5", deficiency: 4, max_clauses: 24}
  - {family: "3,5", deficiency: 5, max_clauses: 24}
  - {family: "3,6", minimize: variables, max_clauses: 30}
  - {family: "3,6", deficiency: 1, max_clauses: 24}
  - {family: "3,6", deficiency: 2, max_clauses: 24}
  - {family: "3,6", deficiency: 3, max_clauses: 24}
  - {family: "3,6", deficiency: 4, max_clauses: 24}
  - {family: "3,6", deficiency: 5, max_clauses: 24}
  - {family: "3,1,3", minimize: variables, max_clauses: 30}
  - {family: "3,1,3", deficiency: 1, max_clauses: 24}
  - {family: "3,1,3", deficiency: 2, max_clauses: 24}
  - {family: "3,1,3", deficiency: 3, max_clauses: 24}
  - {family: "3,1,3", deficiency: 4, max_clauses: 24}
  - {family: "3,1,3", deficiency: 5, max_clauses: 24}
  - {family: "3,1,4", minimize: variables, max_clauses: 30}
  - {family: "3,1,4", deficiency: 1, max_clauses: 24}
  - {family: "3,1,4", deficiency: 2, max_clauses: 24}
  - {family: "3,1,4", deficiency: 3, max_clauses: 24}
  - {family: "3,1,4", deficiency: 4, max_clauses: 24}
  - {family: "3,1,4", deficiency: 5, max_clauses: 24}
  - {family: "3,1,5", minimize: variables, max_clauses: 30}
  - {family: "3,1,5", deficiency: 1, max_clauses: 24}
  - {family: "3,1,5", deficiency: 2, max_clauses: 24}
  - {family: "3,1,5", deficiency: 3, max_clauses: 24}
  - {family: "3,1,5", deficiency: 4, max_clauses: 24}
  - {family: "3,1,5", deficiency: 5, max_clauses: 24}
  - {family: "3,2,2", minimize: variables, max_clauses: 30}
  - {family: "3,2,2", deficiency: 1, max_clauses: 24}
  - {family: "3,2,2", deficiency: 2, max_clauses: 24}
  - {family: "3,2,2", deficiency: 3, max_clauses: 24}
  - {family: "3,2,2", deficiency: 4, max_clauses: 24}
  - {family: "3,2,2", deficiency: 5, max_clauses: 24}
  - {family: "3,2,3", minimize: variables, max_clauses: 30}
  - {family: "3,2,3", deficiency: 1, max_clauses: 24}
  - {family: "3,2,3", deficiency: 2, max_clauses: 24}
  - {family: "3,2,3", deficiency: 3, max_clauses: 24}
  - {family: "3,2,3", deficiency: 4, max_clauses: 24}
  - {family: "3,2,3", deficiency: 5, max_clauses: 24}
  - {family: "3,2,4", minimize: variables, max_clauses: 30}
  - {family: "3,2,4", deficiency: 1, max_clauses: 24}
  - {family: "3,2,4", deficiency: 2, max_clauses: 24}
  - {family: "3,2,4", deficiency: 3, max_clauses: 24}
  - {family: "3,2,4", deficiency: 4, max_clauses: 24}
  - {family: "3,2,4", deficiency: 5, max_clauses: 24}
  - {family: "3,2,5", minimize: variables, max_clauses: 30}
  - {family: "3,2,5", deficiency: 1, max_clauses: 24}
  - {family: "3,2,5", deficiency: 2, max_clauses: 24}
  - {family: "3,2,5", deficiency: 3, max_clauses: 24}
  - {family: "3,2,5", deficiency: 4, max_clauses: 24}
  - {family: "3,2,5", deficiency: 5, max_clauses: 24}
  - {family: "3,3,3", minimize: variables, max_clauses: 30}
  - {family: "3,3,3", deficiency: 1, max_clauses: 24}
  - {family: "3,3,3", deficiency: 2, max_clauses: 24}
  - {family: "3,3,3", deficiency: 3, max_clauses: 24}
  - {family: "3,3,3", deficiency: 4, max_clauses: 24}
  - {family: "3,3,3", deficiency: 5, max_clauses: 24}
  - {family: "3,3,4", minimize: variables, max_clauses: 30}
  - {family: "3,3,4", deficiency: 1, max_clauses: 24}
  - {family: "3,3,4", deficiency: 2, max_clauses: 24}
  - {family: "3,3,4", deficiency: 3, max_clauses: 24}
  - {family: "3,3,4", deficiency: 4, max_clauses: 24}
  - {family: "3,3,4", deficiency: 5, max_clauses: 24}
  - {family: "3,3,5", minimize: variables, max_clauses: 30}
  - {family: "3,3,5", deficiency: 1, max_clauses: 24}
  - {family: "3,3,5", deficiency: 2, max_clauses: 24}
  - {family: "3,3,5", deficiency: 3, max_clauses: 24}
  - {family: "3,3,5", deficiency: 4, max_clauses: 24}
  - {family: "3,3,5", deficiency: 5, max_clauses: 24}

limits:
  slice: 1h
  budget: 1m
  memory: 2G
