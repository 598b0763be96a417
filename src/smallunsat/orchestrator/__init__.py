"""Runs long searches in jobs, whatever they search for (docs/architecture.md).

One controller plans, and many workers search. They talk only through files, so either side may die at any
time. A client brings its own cases and engines (search/client.py), and says which cases are open (plan.py).
A cube is a part of a case's search tree that can be searched on its own (search/cubes.py).

    plan -> tasks -> jobs and orders -> workers -> records in the store -> the next plan

What both sides share:
    jobs.py           jobs, tasks, and the messages between the two sides
    job_folder.py     the files that carry those messages

The controller's side:
    controller.py     the loop: it takes in what has happened, plans again, and returns new jobs
    outcomes.py       reads what jobs have saved, and removes those that have ended
    job_states.py     which job holds which cubes, and which order it has yet to answer
    plan.py           what a client says about the open cases
    packing.py        ranks the open work, and cuts it into tasks
    balancer.py       gives tasks to idle workers, and asks busy ones to hand cubes back
    housekeeping.py   decides when the records and logs of ended jobs are packed
    logs.py           packs logs, and says where one is
    settings.py       the limits of a run, and the facts of its site
    progress_line.py  the line that a user watches

The folders:
    worker/           what runs inside a job
    failures/         whose fault a failure is, and what follows from it
    forecast/         what a case will cost, which decides the order of the work

To see how a cube gets from a busy job to an idle one, begin with balancer.py.
"""
