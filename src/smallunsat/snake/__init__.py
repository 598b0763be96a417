"""What `feed.py` needs to know of Snakemake's ways."""
