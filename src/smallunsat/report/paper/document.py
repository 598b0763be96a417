"""One LaTeX document with every table of the paper, in its order, and our values beside the cited ones."""

from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.report.formats.typesetting import latex
from smallunsat.report.paper import cells, sizes, times
from smallunsat.support.units import format_duration
from smallunsat.version import VERSION

_OPENING = r"""\documentclass[a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amssymb,booktabs,float,graphicx,xcolor}
\setlength{\belowcaptionskip}{6pt}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\raggedbottom
\newcommand{\cited}[1]{\textcolor{black!58}{#1}}
\newcommand{\found}[1]{\textcolor{blue}{\textbf{#1}}}
\newcommand{\differs}[1]{\textcolor{red!80!black}{\textbf{#1}}}
\newcommand{\stopped}[2]{\textit{t.o.\,#1}\textsubscript{#2}}
\newsavebox{\unscaled}
\newcommand{\fitted}[1]{\sbox{\unscaled}{#1}%
  \ifdim\wd\unscaled>\linewidth\resizebox{\linewidth}{!}{\usebox{\unscaled}}\else\usebox{\unscaled}\fi}
\begin{document}
\section*{\raggedright The tables of \emph{Small unsatisfiable $k$-CNFs with bounded literal
  occurrence}, regenerated}
Values in black are proved or measured here. \cited{Those in grey} are cited from the full version of the
paper by Zhang, Peitl and Szeider (SAT 2024), whose times were taken on other machines.

\textbf{Sizes} count clauses, and the cited one follows in parentheses. $\infty$ means that no formula exists.
An interval is open, and \differs{red} marks a value that the cited one excludes. A heading has $\geq$ only if
each of our entries under it is proved for the whole range.

\textbf{Times} are CPU times. Each cell has that of lift, which is not in the paper, that of the embedded SMS
engine, which follows the paper's method, and the cited one. A plain time means that no formula exists, and
\found{blue} that one was found. A case like \stopped{5m}{} timed out after that time, and
that engine has not solved it.
A subscript is the share of its work that was done, and without one that share is unknown. A dot is a
case that the engine has not run, and a blank is a cell that the paper's table lacks. In the cited rows,
t.o.\ is a timeout too, and a dash is a value not given.
"""


def paper_document(plan: CampaignPlan) -> str:
    """The text of paper-tables.tex."""
    ledger = sizes.paper_ledger(plan)
    tables = [
        sizes.formulas(ledger),
        sizes.enforcers(ledger),
        sizes.basic_method(plan.store),
        times.plain_cells(plan),
        sizes.one_short_clause(ledger),
        sizes.in_mu1(),
        times.rows_3_1_3(plan),
        times.rows_3_1_4(plan),
        times.profiles(plan),
    ]
    return "\n".join([_OPENING, latex(_provenance(plan)), "", *tables, r"\end{document}", ""])


def _provenance(plan: CampaignPlan) -> str:
    """The paragraph that says which engines took the times, and on which machines."""
    timed = cells.all_timed(plan)
    closed = sum(any(map(each.is_closed_by, cells.ENGINE_HEADINGS)) for each in timed)
    words = [f"Written by smallunsat {VERSION}. Of the {len(timed)} timed cells, {closed} are closed."]
    for engine, name in zip(cells.ENGINE_HEADINGS, ("Lift", "The SMS engine"), strict=True):
        runs = {each.searched_item(engine): each.timings[engine] for each in timed}
        attempts = [each for each in plan.store.attempts if each.engine == engine and each.version]
        if all(timing.style == "pending" for timing in runs.values()):
            words.append(f"{name} has run on none of them.")
            continue
        versions = ", ".join(sorted({attempt.version for attempt in attempts}))
        cpus = "; ".join(sorted({attempt.host.cpu_model or "an unknown CPU" for attempt in attempts}))
        count = sum(each.is_closed_by(engine) for each in timed)
        spent = format_duration(sum(timing.seconds for timing in runs.values()))
        words.append(f"{name} ({versions}) ran on them for {spent}, on {cpus}, and closed {count}.")
    return " ".join(words)
