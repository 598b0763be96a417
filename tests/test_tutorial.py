import re
import shlex

import pytest
from helpers import ROOT
from tutorial import follow, sections

INSTALL, *LOCAL, CLUSTER = sections().values()


def test_the_tutorial_up_to_the_cluster(folder):
    follow("".join(LOCAL), lambda script: folder.run("bash", "-c", script))


@pytest.mark.install
def test_the_tutorials_install(folder):
    start = f"git clone -q {shlex.quote(str(ROOT))} checkout; cd checkout\n"
    follow(INSTALL.replace("~/", "../"), lambda script: folder.run("bash", "-c", start + script))
    assert (folder.path / "smallunsat-env/bin/smallunsat").exists()


@pytest.mark.parametrize("page", ["tutorial", "concepts", "api", "methods", "problems", "tables"])
def test_links_lead_to_a_heading_that_exists(page):
    for target, anchor in re.findall(r"\]\(([\w./]*)#([\w-]+)\)", (ROOT / f"docs/{page}.md").read_text()):
        headings = re.findall(
            r"^#+ (.+)", (ROOT / "docs" / (target or f"{page}.md")).read_text(), re.MULTILINE
        )
        assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
