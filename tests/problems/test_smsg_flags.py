import re
import subprocess

import pytest
from helpers import needs_smsg

from smallunsat.problems.solvers import smsg_flags
from smallunsat.problems.solvers.smsg_flags import check_flags, read_flags


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--hide-graphs", "--hide-graphs cannot be used"),
        ("--planar --hide", "--hide-graphs cannot be used"),
        ("--time=5", "give a `budget`"),
        ("--cube-file x", "--cube-file cannot be used"),
        ("--cube-l 3", "--cube-line cannot be used"),
        ("--simple 30", "give your own cubes"),
        ("--prerun 1", "without having searched"),
        ("-pa", "find_all"),
        ("-v5", "give `vertices`"),
        ("--dim=other.cnf", "give `encode`"),
        ("--forbidden-subgraph-file f", "outlive an edit"),
        ("--plan", "could be --planar or --planarity-frequency"),
        ("planar", "'planar' is no flag"),
        ("--planar connected", "'connected' follows it"),
        ("--planar -- -c", "'--' is no flag"),
        ("-planar", "two dashes"),
        ("-p --planar", "given twice"),
        ("--cutoff many", "one whole number"),
        ("--frequency 0", "from 1 on"),
        ("--chi", "one whole number"),
        ("--initial-partition", "needs a value"),
        ("--initial-partition 2 2", "add up to 4, not to 5"),
        ("--initial-partition 6 -1", "sizes of its parts"),
        ("--initial-partition 0 5", "sizes of its parts"),
        ("--initial-partition 2,3", "sizes of its parts"),
        ("-dc", "for undirected graphs"),
    ],
)
def test_flags_that_cannot_be_used(flags, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        check_flags(flags.split(), 5)


def test_ordinary_and_unknown_flags_are_passed_on():
    flags = read_flags(["--conn", "--chi=3", "--newer", "7", "--no-S", "--initial-partition", "1", "4"], 5)
    assert flags.words == ("--connected", "--min-chromatic-number", "3", "--newer", "7")
    assert (flags.partition, flags.is_directed, flags.breaks_symmetry) == ((1, 4), False, False)


@needs_smsg
def test_each_flag_of_smsg_has_been_judged():
    printed = subprocess.run(["smsg", "--help"], capture_output=True, text=True, check=False).stdout
    offered = set(re.findall(r"^  (?:-\w \[ )?--([\w-]+)", printed, re.MULTILINE))
    assert "planar" in offered and offered <= set(smsg_flags._NAMES)
