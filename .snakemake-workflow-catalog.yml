# How the Snakemake workflow catalogue describes the use of this workflow.
usage:
  mandatory-flags:
    desc: >-
      No flag is needed. The rules come from the Python package of this repository, so first run
      `pip install .` in a checkout, which installs Snakemake too. For a cluster, add `--profile sge`
      or `--profile slurm`.
    flags: ""
  # The rules run in the environment of that package.
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
