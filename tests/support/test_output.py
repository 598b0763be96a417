"""Output goes where its name leads, as with any program, and never into the installed package."""

import gzip
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

import smallunsat
from smallunsat.cli import main
from smallunsat.paths import TEMPLATE
from smallunsat.support.files import draft_of, why_unwritable, write_atomically, write_durably

CERTIFY = ["certify", "3,5", "-m", "5", "-o"]
WRITERS = {
    "encode": lambda path: main(["encode", "3,6", "-m", "4", "-n", "3", "-o", str(path)]),
    "certify": lambda path: main([*CERTIFY, str(path)]),
    "write_dimacs": lambda path: smallunsat.write_dimacs([[1], [-1]], path),
}


@pytest.fixture(params=WRITERS)
def write(request):
    return WRITERS[request.param]


@pytest.fixture
def expected(write, tmp_path):
    write(tmp_path / "plain")
    return (tmp_path / "plain").read_bytes()


@pytest.mark.parametrize("kind", ["link", "dangling link", "hard link"])
def test_output_goes_through_a_link(write, expected, tmp_path, kind):
    target = tmp_path / "target"
    link = tmp_path / "link"
    if kind != "dangling link":
        target.write_bytes(b"old" * len(expected))
    if kind == "hard link":
        link.hardlink_to(target)
    else:
        link.symlink_to("target")
    write(link)
    assert link.samefile(target) and target.read_bytes() == expected


def test_a_file_keeps_its_permissions(write, expected, tmp_path):
    target = tmp_path / "target"
    target.touch()
    target.chmod(0o740)
    write(target)
    assert stat.S_IMODE(target.stat().st_mode) == 0o740 and target.read_bytes() == expected


def test_output_goes_into_a_fifo(write, expected, tmp_path):
    fifo = tmp_path / "fifo"
    os.mkfifo(fifo)
    with open(os.open(fifo, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write(fifo)
        assert reader.read() == expected and fifo.is_fifo()


def test_a_file_that_is_named_by_its_descriptor_stays_that_file(write, expected, tmp_path):
    with open(tmp_path / "open", "w+b") as stream:
        write(Path(f"/dev/fd/{stream.fileno()}"))
        assert stream.read() == expected


def test_a_certificate_on_standard_output_is_not_mixed_with_messages(tmp_path):
    main([*CERTIFY, str(tmp_path / "plain")])
    done = subprocess.run([sys.executable, "-m", "smallunsat", *CERTIFY, "/dev/stdout"], capture_output=True)
    assert gzip.decompress(done.stdout) == gzip.decompress((tmp_path / "plain").read_bytes())
    assert b"Wrote" in done.stderr


@pytest.mark.parametrize("has_second_name", [False, True])
def test_output_that_fails_half_way_leaves_the_old_file(tmp_path, has_second_name):
    target = tmp_path / "target"
    target.write_text("old")
    if has_second_name:
        (tmp_path / "second").hardlink_to(target)
    with pytest.raises(KeyError), draft_of(target) as stream:
        stream.write(b"new")
        raise KeyError
    assert target.read_text() == "old" and not list(tmp_path.glob(".*"))


def test_a_store_leaves_its_linked_copy_alone(tmp_path):
    write_durably(tmp_path / "record", "old")
    (tmp_path / "backup").hardlink_to(tmp_path / "record")
    write_durably(tmp_path / "record", "new")
    assert (tmp_path / "backup").read_text() == "old"


def test_init_makes_a_copy_of_the_examples_that_can_be_changed(tmp_path, monkeypatch):
    def records_in(folder):
        return {path.name: path.read_bytes() for path in (folder / "examples/store/records").iterdir()}

    shipped = records_in(ROOT)
    monkeypatch.chdir(tmp_path)
    assert main(["init", "."]) == 0 and records_in(tmp_path) == shipped
    assert all(path.resolve().is_relative_to(tmp_path) for path in tmp_path.rglob("*"))
    assert main(["forget", "--engine", "lift", "--store", "examples/store"]) == 0
    assert records_in(tmp_path) != shipped == records_in(ROOT)


@pytest.mark.parametrize(
    "command",
    [
        "forget --engine lift --store examples/store",
        "merge examples/cases-store --store examples/store",
        "merge examples/store --store examples/new",
        "add unit.cnf --store examples/store",
        "tables --store examples/store --results examples/out",
        "certify 3,5 -m 5 -o examples/README.md",
        "encode 3,6 -m 4 -n 3 -o examples/new/file",
        "init examples/new",
    ],
)
def test_no_command_writes_through_a_link_into_the_package(folder, tmp_path, monkeypatch, capsys, command):
    """A copy stands in for the package, so that a failure does no harm."""
    package = tmp_path / "package"
    for name in ("store", "cases-store"):
        assert main(["merge", str(ROOT / "examples" / name), "--store", str(package / name)]) == 0
    monkeypatch.setattr("smallunsat.support.files._PACKAGE_FOLDERS", (package,))
    (folder.path / "examples").unlink()
    (folder.path / "examples").symlink_to(package)
    (folder.path / "unit.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
    folder.configure({"family": "3,6", "max_clauses": 8})
    before = {path: path.stat().st_mtime_ns for path in (package, *package.rglob("*"))}
    assert main(command.split()) == 2 and "installed package" in capsys.readouterr().err
    assert {path: path.stat().st_mtime_ns for path in (package, *package.rglob("*"))} == before


def test_the_package_and_its_examples_are_what_is_protected(tmp_path):
    for number, place in enumerate((TEMPLATE / "examples", Path(smallunsat.__file__).parent)):
        link = tmp_path / str(number)
        link.symlink_to(place)
        assert "installed package" in why_unwritable(link)
        with pytest.raises(PermissionError, match="installed package"):
            write_atomically(link, "")


def test_an_archive_goes_to_standard_output(folder):
    folder.configure({"family": "3,6", "max_clauses": 8})
    command = [sys.executable, "-m", "smallunsat", "export", "/dev/stdout", "--store", "examples/cases-store"]
    done = subprocess.run(command, capture_output=True, check=True)
    assert b"smallunsat-results/SHA256SUMS" in gzip.decompress(done.stdout) and b"holds" in done.stderr
