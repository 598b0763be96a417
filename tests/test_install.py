"""Installing outside the checkout, as a user does."""

import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

from smallunsat.certificate.building import missing_compilers

pytestmark = pytest.mark.install


def run(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def files_in(root):
    return {path.relative_to(root): path.read_bytes() for path in root.rglob("*") if path.is_file()}


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_the_main_job_and_survives_an_upgrade(source, tmp_path, monkeypatch):
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        # `build` makes the wheel from the source archive, so that is tested too.
        run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
        (requirement,) = tmp_path.glob("*.whl")
        assert requirement.stat().st_size < 4_000_000
    run(sys.executable, "-m", "venv", tmp_path / "env")
    programs, folder = tmp_path / "env/bin", tmp_path / "my folder"
    run(programs / "pip", "install", "--no-compile", "-c", ROOT / "envs/requirements.txt", requirement)
    run(programs / "smallunsat", "init", folder)
    assert ", by lift" in run(programs / "snakemake", "--profile", "sge", "--dry-run", cwd=folder)
    assert "a smallest formula has 16 clauses" in run(programs / "snakemake", "--cores", "2", cwd=folder)
    run(programs / "snakemake", "--report", "report.html", cwd=folder)
    assert "bounds.csv" in (folder / "report.html").read_text()
    for store in (ROOT / "examples").glob("*store"):
        assert files_in(folder / "examples" / store.name) == files_in(store)

    # With an empty cache, the checker has to be built from the sources in the package.
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    run(programs / "smallunsat", "certify", "3,5", "-m", "10", "-o", "proof", cwd=folder)
    if not missing_compilers():
        said = run(programs / "smallunsat", "check", "proof", cwd=folder)
        assert "Certified: Every CNF with at most 10 clauses of exactly 3 literals" in said

    records = sorted(folder.glob("results/store/records/*"))
    (version,) = Path(tmp_path / "env").glob("lib/*/site-packages/smallunsat/version.py")
    version.write_text('VERSION = "99.0"\n')
    run(programs / "snakemake", "--cores", "2", cwd=folder)
    assert "smallunsat 99.0" in (folder / "results/report/index.html").read_text()
    assert sorted(folder.glob("results/store/records/*")) == records
