"""From a config to jobs, from jobs to the store, and from the store to bounds."""
