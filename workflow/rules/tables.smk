def files_published_for(campaign):
    """The files that the rule `publish` names. Searches and problems each have their own."""
    files = {}
    if campaign.searches:
        files["bounds"] = "tables/bounds.csv", "Tables"
        files["cases"] = "tables/cases.csv", "Tables"
    files["page"] = "report/index.html", "Report"
    if campaign.searches:
        files["times"] = "report/time_by_m.pdf", "Plots"
        files["cactus"] = "report/cactus.pdf", "Plots"
    files["hosts"] = "report/hosts.pdf", "Plots"
    if campaign.problems:
        files["problems"] = "tables/problems.csv", "Tables"
    return {
        key: report(campaign.results / name, category=category)
        for key, (name, category) in files.items()
    }


rule publish:
    """The tables, witnesses and report at the end of a campaign."""
    input:
        feed.outstanding,
    output:
        **files_published_for(feed.config),
    localrule: True
    params:
        python=feed.python,
        config=lambda _: feed.config_json,
    message:
        "Writing the tables and the report"
    shell:
        "printf %s {params.config:q} | {params.python:q} -m smallunsat.report"


rule tables:
    """The same from the store alone, at any time. Solves nothing."""
    localrule: True
    params:
        python=feed.python,
        config=lambda _: feed.config_json,
    message:
        "Writing the tables and the report"
    shell:
        "printf %s {params.config:q} | {params.python:q} -m smallunsat.report"
