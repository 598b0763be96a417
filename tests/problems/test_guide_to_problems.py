"""docs/problems.md, as a reader would follow it."""

import re

import yaml
from helpers import ROOT
from tutorial import follow, sections

from smallunsat.campaign.config.document import schema
from smallunsat.campaign.config.loading import load_config
from smallunsat.campaign.config.problems import MAX_POINTS, MAX_VERTICES
from smallunsat.problems.dimacs import MAX_CUBES, MAX_VARIABLES
from smallunsat.problems.encoder import MAX_BYTES

SECTIONS = sections("problems")


def test_the_way_from_an_encoder_to_a_table(folder):
    follow(SECTIONS["From an encoder to a table"], lambda script: folder.run("bash", "-c", script))
    assert "Nothing to be done" in folder.run("snakemake", "--cores", "2")
    saved = (folder.path / "schur.py").read_text().removeprefix("# schur.py\n")
    assert (folder.path / "examples/schur.py").read_text().endswith(saved)
    configs = ("config/config.yaml", "config/problems.yaml")
    own, shipped = (yaml.safe_dump(load_config([each]).source["problems"]) for each in configs)
    assert shipped.replace("examples/", "") == own


def test_the_docs_have_each_key_and_limit():
    section = (ROOT / "config/README.md").read_text().split("\n## problems\n")[1].split("\n## ")[0]
    keys = schema()["properties"]["problems"]["items"]["properties"]
    assert set(re.findall(r"^\| `(\w+)`", section, re.MULTILINE)) == set(keys)
    for limit in (MAX_POINTS, MAX_VERTICES, MAX_CUBES, MAX_VARIABLES, MAX_BYTES // 1024**3):
        assert f" {limit:,} " in SECTIONS["Limits"]
