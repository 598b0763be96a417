"""Submitting, watching and cancelling jobs on Grid Engine and Slurm.

dispatcher.py follows each job to its end, and has submitter.py offer the new ones. Both talk to a `Scheduler`
(scheduler.py), which sge.py and slurm.py implement. doctor.py tries a site with one tiny job.
"""
