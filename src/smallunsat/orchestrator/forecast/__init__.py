"""What a case will cost, how far it is, and the time that a run has left.

probes.py samples a search tree. surveys.py has jobs do that now and then, and store the result. shares.py and
time_left.py turn stored surveys into figures. choices.py has a job look for a smaller tree.
"""
