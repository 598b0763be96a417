"""What a campaign's job runs: `python -m smallunsat.campaign.worker RESULTS JOB [SECONDS]`.

It imports neither Snakemake nor numpy, so that it starts at once.
"""

import sys

from smallunsat.campaign.client import CLIENT
from smallunsat.orchestrator.worker.start import run_worker

if __name__ == "__main__":
    sys.exit(run_worker(CLIENT, sys.argv[1:]))
