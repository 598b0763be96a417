# Site settings go under `cluster:` in the campaign's config, not here. See docs/clusters.md.
executor: smallunsat
smallunsat-scheduler: slurm
jobs: unlimited  # cluster.slots sets the limit
