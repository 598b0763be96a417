#!/bin/bash
# `up` installs and starts the test schedulers, and `down` ends them. Needs root on Debian.
# Clients reach a scheduler through its wrapper, which `up` names.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
states=${SMALLUNSAT_TEST_STATE:-/tmp/smallunsat-schedulers}
action=$1
. "$here/namespace.sh"

# A start that fails is cleared away and tried once more.
up() { bash "$here/$SCHEDULER-up.sh" || { down; bash "$here/$SCHEDULER-up.sh"; }; }

[ "$action" = down ] || bash "$here/install.sh"
SCHEDULER=sge STATE=$states/sge SGE_SLOTS=6 "$action"
SCHEDULER=sge STATE=$states/sge-strict SGE_STRICT=1 "$action"
SCHEDULER=slurm STATE=$states/slurm-unlike SLURM_UNLIKE=1 SLURM_DBD=0 "$action"
SCHEDULER=slurm STATE=$states/slurm-accounting SLURM_SLOTS=12 "$action"
SCHEDULER=slurm STATE=$states/slurm SLURM_SLOTS=12 SLURM_DBD=0 "$action"
