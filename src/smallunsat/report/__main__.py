"""What the workflow's rules call. It reads the config as JSON, which may be too long for an argument."""

import json
import sys

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.loading import load_config
from smallunsat.store.store import Store
from smallunsat.support.errors import run_plainly, warn
from smallunsat.support.processes import collect_garbage_rarely, start_no_idle_threads


def main() -> int:
    start_no_idle_threads()
    collect_garbage_rarely()
    from smallunsat.report.publish import publish  # numpy starts its threads as it loads

    config = load_config([], json.load(sys.stdin))
    store = Store.load(config.store, CLIENT)
    warn(*store.warnings())
    print(publish(config, store))
    return 0


if __name__ == "__main__":
    sys.exit(run_plainly(main))
