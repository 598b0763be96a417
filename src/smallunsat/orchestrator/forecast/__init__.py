"""What a case will cost, how far it is, and the time that a run has left."""
