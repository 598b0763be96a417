#!/bin/bash
# `up` installs and starts the test schedulers, and `down` ends them. Needs root on Debian.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
state=${SMALLUNSAT_TEST_STATE:-/tmp/smallunsat-schedulers}
SGE_STATE=$state/sge SGE_SLOTS=6 bash "$here/sge-$1.sh"
SLURM_STATE=$state/slurm-accounting SLURM_SLOTS=12 bash "$here/slurm-$1.sh"
SLURM_STATE=$state/slurm SLURM_SLOTS=12 SLURM_DBD=0 bash "$here/slurm-$1.sh"
