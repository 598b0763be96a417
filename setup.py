"""Builds the compiled core. All other packaging facts are in pyproject.toml."""

import os
from glob import glob

from pybind11.setup_helpers import Pybind11Extension
from setuptools import setup

# No -march flag: one install has to run on the oldest node of a cluster.
flags = ["-O3", "-Wall", "-Wextra"] + (["-Werror"] if os.environ.get("CI") else [])
core = Pybind11Extension(
    "smallunsat.engines._core",
    ["src/smallunsat/engines/core/module.cpp"],
    depends=sorted(glob("src/smallunsat/engines/*/*.hpp")),
    cxx_std=17,
    extra_compile_args=flags,
)
setup(ext_modules=[core])
