"""Every bound on a family's smallest formula, with its reason."""
