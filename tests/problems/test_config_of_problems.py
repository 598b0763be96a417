"""The config's `problems`: what users type, and how its values reach a shell."""

import subprocess
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smallunsat.campaign.config.loading import load_config
from smallunsat.support.commands import Dependencies, filled_command, shell
from smallunsat.support.errors import InputError

START = "problems:\n  - name: mine\n"
PLAIN = START + "    grid: {n: [3, 4]}\n    encode: python mine.py {n}\n"
GRAPHS = PLAIN + "    solver: smsg\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text):
        Path("my.yaml").write_text(text)
        return load_config([Path("my.yaml")])

    return read


def test_every_combination_is_a_point_and_its_values_stay_as_typed(load):
    config = load(START + "    grid: {n: [010, 1.50], s: [no, '1:30'], k: 7}\n    encode: e {n} {s} {k}\n")
    assert not config.searches
    assert [point.encoding.command for point in config.problems[0].points] == [
        "e 010 no 7",
        "e 010 1:30 7",
        "e 1.50 no 7",
        "e 1.50 1:30 7",
    ]


@pytest.mark.parametrize("text", ['"{n}"', "{n}", "'{n}'"])
def test_a_placeholder_needs_no_quotes(load, text):
    points = load(f"{GRAPHS}    vertices: {text}\n").problems[0].points
    assert [point.vertices for point in points] == [3, 4]


def test_smsg_may_be_written_in_capitals(load):
    text = f"{GRAPHS}    vertices: 3\n"
    assert load(text.replace("smsg", "SMSG")).problems == load(text).problems


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (START, r"line 2: problems\[1\].encode: give either"),
        (PLAIN + "    file: a.cnf\n", "line 4: .*give either"),
        (PLAIN.replace("py {n}", "py {m}"), "line 4: .*encode: the grid has no key 'm'"),
        (PLAIN.replace("py {n}", "py"), "line 3: .*grid.n: nothing uses"),
        (PLAIN.replace("4]", "3]"), "line 3: .*listed twice"),
        (PLAIN.replace("[3, 4]", "[]"), "line 3: .*grid.n"),
        (PLAIN.replace("{n", "{status"), "line 3: .*grid.status: a key is a name"),
        (PLAIN.replace("mine\n", "../x\n"), "line 2: .*name: use up to 60"),
        (PLAIN + PLAIN.partition("\n")[2].replace("mine\n", "MINE\n"), "line 5: .*earlier problem"),
        (PLAIN + "    solver: kissat\n", "line 5: .*`kissat {cnf}`"),
        (GRAPHS, "line 5: .*needs `vertices`"),
        (GRAPHS + "    vertices: many\n", "line 6: .*'many' is not a whole number"),
        (PLAIN + "    vertices: 3\n", "line 5: .*smsg` only"),
        (PLAIN + "    project: 3\n", "line 5: .*needs `find_all"),
        (PLAIN + "    cubes: nowhere\n", "line 5: .*cubes: nowhere cannot be read"),
        (PLAIN + "    depends: data/*\n", "line 5: .*no file is called"),
        (PLAIN + "    budget: soon\n", "line 5: .*budget"),
        (PLAIN + "    findall: true\n", "line 5: .*findall"),
        (PLAIN + "only_problems: yours\n", "line 5: .*no problem is called 'yours'"),
        (
            START + f"    grid: {{a: &v {list(range(200))}, b: *v}}\n    encode: e {{a}} {{b}}\n",
            "line 3: .*limit of 10,000",
        ),
    ],
)
def test_a_mistake_is_named_with_its_line(load, text, message):
    with pytest.raises(InputError, match=f"my.yaml, {message}"):
        load(text)


@given(st.text(" ab'\"\\$`;&|()<>*?!#~{}\n", min_size=1, max_size=8))
def test_a_value_stays_text_wherever_it_stands_in_a_command(value):
    template = """printf '<%s>' {v} x{v}y "{v}" '{v}' "$(printf %s. {v})" "$(printf %s. "{v}")" """
    shown = subprocess.run(shell(filled_command(template, {"v": value})), capture_output=True, text=True)
    assert shown.stdout == f"<{value}><x{value}y><{value}><{value}><{value}.><{value}.>"


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("python main.py 3", ["data.txt", "lib/__init__.py", "lib/part.py", "main.py"]),
        ("python -m lib.part", ["data.txt", "lib/__init__.py", "lib/part.py"]),
        ("./run | sort", ["data.txt", "lib/__init__.py", "lib/part.py", "main.py", "run"]),
        ("cat --file=data.txt 'my file' results/old.cnf", ["data.txt", "my file"]),
        ("cat *.txt", ["data.txt", "other.txt"]),
    ],
)
def test_the_files_that_a_command_depends_on(tmp_path, monkeypatch, command, expected):
    monkeypatch.chdir(tmp_path)
    files = {
        "run": "#!/bin/sh\n# not other.txt\npython main.py",
        "main.py": "import os\nfrom lib import part",
        "lib/__init__.py": "",
        "lib/part.py": "open('data.txt')",
    }
    for name in (*files, "data.txt", "other.txt", "my file", "results/old.cnf"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(files.get(name, ""))
    assert Dependencies(Path("results")).of(command) == expected
