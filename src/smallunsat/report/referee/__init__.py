"""The archive for a referee, with all that is needed to check its results."""
