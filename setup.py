"""Builds the compiled modules. All other packaging facts are in pyproject.toml."""

import os
from pathlib import Path

from pybind11.setup_helpers import Pybind11Extension
from setuptools import setup

# No -march flag: one install has to run on the oldest node of a cluster.
# No fused multiplication: all nodes have to round alike, as estimates choose lift's tree.
FLAGS = ["-O3", "-ffp-contract=off", "-Wall", "-Wextra"] + (["-Werror"] if os.environ.get("CI") else [])


def extension(folder: Path) -> Pybind11Extension:
    """`engines/core/module.cpp` and the other sources beside it become `engines._core`."""
    headers = {*folder.parent.rglob("*.hpp"), *Path("src/smallunsat/engines/core").glob("*.hpp")}
    return Pybind11Extension(
        ".".join((*folder.parent.parts[1:], f"_{folder.name}")),
        sorted(map(str, folder.glob("*.cpp"))),
        depends=sorted(map(str, headers)),
        cxx_std=17,
        extra_compile_args=FLAGS,
    )


setup(ext_modules=[extension(source.parent) for source in sorted(Path("src").rglob("module.cpp"))])
