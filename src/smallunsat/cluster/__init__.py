"""Submitting, watching and cancelling jobs on Grid Engine and Slurm."""
