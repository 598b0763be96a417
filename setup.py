"""Builds the compiled modules. All other packaging facts are in pyproject.toml."""

import os
import platform
from pathlib import Path

from pybind11.setup_helpers import Pybind11Extension
from setuptools import setup

# No -march flag: one install has to run on the oldest node of a cluster.
# No fused multiplication: all nodes have to round alike, as estimates choose lift's tree.
FLAGS = ["-O3", "-ffp-contract=off", "-Wall", "-Wextra"] + (["-Werror"] if os.environ.get("CI") else [])
# The searches are built a second time with these flags. That build is loaded only where `has_avx2` allows.
BUILT_TWICE = {"lift", "search"}
AVX2_FLAGS = ["-mavx2", "-mbmi", "-mbmi2", "-mpopcnt"]


def extension(folder: Path, suffix: str = "", *flags: str) -> Pybind11Extension:
    """`engines/core/module.cpp` and the other sources beside it become `engines._core`."""
    headers = {*folder.parent.rglob("*.hpp"), *Path("src/smallunsat/engines/core").glob("*.hpp")}
    name = f"_{folder.name}{suffix}"
    return Pybind11Extension(
        ".".join((*folder.parent.parts[1:], name)),
        sorted(map(str, folder.glob("*.cpp"))),
        depends=sorted(map(str, headers)),
        define_macros=[("MODULE_NAME", name)],
        cxx_std=17,
        extra_compile_args=[*FLAGS, *flags],
    )


folders = [source.parent for source in sorted(Path("src").rglob("module.cpp"))]
extensions = [extension(folder) for folder in folders]
if platform.machine() == "x86_64":
    extensions += [extension(each, "_avx2", *AVX2_FLAGS) for each in folders if each.name in BUILT_TWICE]
setup(ext_modules=extensions)
