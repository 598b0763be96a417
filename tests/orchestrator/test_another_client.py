"""The orchestrator and the store serve a problem that has nothing to do with formulas."""

import subprocess
import sys
from pathlib import Path

from divisors import CLIENT, Number, Numbers
from helpers import assert_nothing_solved_twice, wait_for

from smallunsat.orchestrator.controller import Controller
from smallunsat.orchestrator.settings import Limits, Settings
from smallunsat.store.causes import KILLED
from smallunsat.store.store import Store

PRIME = 1_000_003
PRODUCT = 13 * PRIME
HERE = Path(__file__).parent


def start(settings, job):
    return subprocess.Popen(
        [sys.executable, "-m", CLIENT.worker_module, settings.results, job.name], cwd=HERE
    )


def new_controller(settings):
    controller = Controller(settings, CLIENT, lambda store: Numbers(settings, store, [PRIME, PRODUCT]), print)
    assert controller.take_charge() == []
    return controller


def test_a_killed_job_is_resumed_by_the_next_controller(tmp_path):
    settings = Settings(results=tmp_path, limits=Limits(save_interval=0.05))
    first = new_controller(settings)
    (job,) = first.step({}, 1)
    worker = start(settings, job)
    saved = wait_for(lambda: Store.load(settings.store, CLIENT)[Number(PRIME)].closed_share)
    worker.kill()
    worker.wait()
    first.step({job.name: "exit 137"}, 0)
    first.close()
    assert 0 < saved <= first.store[Number(PRIME)].closed_share < 1

    second = new_controller(settings)
    jobs = second.step({}, 2)
    while jobs:
        workers = {job.name: start(settings, job) for job in jobs}
        jobs = second.step({name: f"exit {worker.wait()}" for name, worker in workers.items()}, 2)
    second.close()

    store = Store.load(settings.store, CLIENT)
    assert store[Number(PRIME)].is_none and store[Number(PRODUCT)].witness == ((13,),)
    assert [each.failure.cause for each in store.attempts if each.failure] == [KILLED]
    resumed = store[Number(PRIME)].attempts[-1]
    assert resumed.closed[0].start.share >= saved
    assert_nothing_solved_twice(store)


def test_such_a_client_loads_nothing_about_formulas():
    code = "import sys, divisors, smallunsat.orchestrator.controller, smallunsat.cluster.doctor\n"
    code += "print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=HERE, text=True).split()
    parts = {name.split(".")[1] for name in loaded if name.startswith("smallunsat.")}
    assert parts == {"version", "paths", "support", "search", "store", "orchestrator", "cluster"}
