# The paper's four theorems, each with a certificate that rests on no lemma. It needs Coq (docs/certificates.md):
#   snakemake --cores 2 --configfile config/theorems.yaml
#   smallunsat export --config config/theorems.yaml
results: results/theorems

searches:
  - {family: "3,4", max_clauses: 16, certify: true}
  - {family: "3,1,4", max_clauses: 19, certify: true}
  - {family: "3,2,2", max_clauses: 20, certify: true}
  - {family: "3,1,3", max_clauses: 22, certify: true}

limits:
  slice: 1h
  budget: 2h
  memory: 2G
