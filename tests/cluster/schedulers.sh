#!/bin/bash
# `up` installs and starts the test schedulers, and `down` ends them. Needs root on Debian.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
state=${SMALLUNSAT_TEST_STATE:-/tmp/smallunsat-schedulers}
action=$1

# A start that fails is cleared away and tried once more.
control() {
  bash "$here/$1-$action.sh" || { bash "$here/$1-down.sh"; bash "$here/$1-$action.sh"; }
}
SGE_STATE=$state/sge SGE_SLOTS=6 control sge
SGE_STATE=$state/sge-strict SGE_STRICT=1 control sge
SLURM_STATE=$state/slurm-unlike SLURM_UNLIKE=1 SLURM_DBD=0 control slurm
SLURM_STATE=$state/slurm-accounting SLURM_SLOTS=12 control slurm
SLURM_STATE=$state/slurm SLURM_SLOTS=12 SLURM_DBD=0 control slurm
