"""The HTML report, and the index of all files."""
