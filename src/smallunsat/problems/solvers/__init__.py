"""The solvers for a user's encoding. base.py says what each has to offer."""
