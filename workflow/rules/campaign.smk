rule solve:
    """One slice of work. Its results go to the store; the output only says how it ended."""
    output:
        ending=feed.markers.pattern,
    wildcard_constraints:
        job=r"su[0-9a-f-]+",
    threads: feed.cores_of
    resources:
        mem_mb=feed.megabytes_of,
        runtime=feed.minutes_of,
    params:
        python=feed.python,
        results=feed.results,
        spent=feed.seconds_spent,
        # Not a `log:`, which Snakemake would delete when it takes over a running job.
        log=lambda wildcards: feed.job_folder.log(wildcards.job),
    message:
        "Job {wildcards.job}, log {params.log}"
    shell:
        "code=0; {params.python:q} -m smallunsat.campaign.worker {params.results:q} {wildcards.job:q}"
        " {params.spent} >> {params.log:q} 2>&1 || code=$?; echo exit $code > {output.ending:q}"


rule case:
    """Names open work in a dry run and in the DAG. A run deals it out to `solve` jobs as results come in."""
    output:
        touch(feed.markers.folder / "{work}.open"),
    localrule: True
    message:
        "{wildcards.work}"


rule campaign:
    """Ends when no case is left that can be worked on. Its inputs grow as results come in."""
    input:
        from_queue(feed, finish_sentinel=FINISHED),
    output:
        touch(feed.markers.folder / "campaign"),
    localrule: True
    message:
        "The campaign ends when no case is left to work on"
