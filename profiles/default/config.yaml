# Snakemake applies this to every run in this folder, together with any --profile.
# The store decides what is done, and smallunsat holds a lock of its own that cannot go stale.
nolock: true
ignore-incomplete: true
rerun-triggers: mtime
scheduler: greedy
