rule publish:
    """The tables, witnesses and report at the end of a campaign."""
    input:
        feed.outstanding,
    output:
        bounds=report(feed.results / "tables/bounds.csv", category="Tables"),
        cases=report(feed.results / "tables/cases.csv", category="Tables"),
        page=report(feed.results / "report/index.html", category="Report"),
        times=report(feed.results / "report/time_by_m.pdf", category="Plots"),
        cactus=report(feed.results / "report/cactus.pdf", category="Plots"),
        hosts=report(feed.results / "report/hosts.pdf", category="Plots"),
    localrule: True
    params:
        python=feed.python,
        config=lambda _: feed.config_json,
    message:
        "Writing the tables and the report"
    shell:
        "{params.python:q} -m smallunsat.report {params.config:q}"


rule tables:
    """The same from the store alone, at any time. Solves nothing."""
    localrule: True
    params:
        python=feed.python,
        config=lambda _: feed.config_json,
    message:
        "Writing the tables and the report"
    shell:
        "{params.python:q} -m smallunsat.report {params.config:q}"
