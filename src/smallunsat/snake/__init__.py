"""All that touches Snakemake. docs/architecture.md lists each reach into its private parts."""
