"""What runs inside a job.

start.py claims the job, and runs a `Worker` (worker.py), or one for each core (multicore.py). The worker
takes tasks from its queue (task_queue.py), and each becomes a `Work` (work.py), which drives an engine. A
second process (watchdog.py) saves the work if the engine hangs.
"""
