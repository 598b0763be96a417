"""Loads the files that hold a user's own restrictions, and works out the hash of their source."""

import hashlib
import importlib
import os
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import ModuleType

from smallunsat.formula.restrictions.base import RESTRICTIONS
from smallunsat.formula.restrictions.own import Declared, is_installed, own_restriction, place_of, register
from smallunsat.support.commands import Dependencies
from smallunsat.support.errors import PluginError

# The key that each name of a loaded restriction stands for.
KEYS: dict[str, str] = {}
# The files that the source of each key consists of.
SOURCES: dict[str, list[str]] = {}
_RESERVED = ("both", "none", "plain")
_HASH_DIGITS = 12


def load_plugins(files: Iterable[str]) -> None:
    """Runs each file, and makes its restrictions known by the names that they have there."""
    origins: dict[str, str] = {}
    for file in dict.fromkeys(map(os.path.normpath, files)):
        for name, key in _load(file).items():
            if name in origins and KEYS[name] != key:
                raise PluginError(f"{file}: {origins[name]} has a restriction '{name}' too; rename one")
            origins[name] = file
            KEYS[name] = key


def require(keys: Iterable[str], files: Iterable[str]) -> None:
    """Makes sure that these restrictions can be used. It loads the files if one of them is not known yet."""
    needed = [own_restriction(key) for key in keys]
    if not all(each.declared for each in needed):
        load_plugins(files)
    for each in needed:
        current = KEYS.get(each.name.partition("@")[0])
        if current and not each.declared:
            raise PluginError(
                f"{own_restriction(current).place}: the restriction is {current}, but the case was planned "
                f"for {each.name}. One of {', '.join(SOURCES[current])} has changed, or a number in them"
            )
        each.check_usable()


def _load(file: str) -> dict[str, str]:
    """Runs one file. Returns the key for each of its names."""
    try:
        source = Path(file).read_bytes()
        module = _run(file, source)
        helpers = _helper_files(file, module)
        digests = sorted(_digest(each) for each in helpers)
    except OSError as error:
        raise PluginError(f"{error.filename or file}: the plug-in is unreadable ({error.strerror})") from None
    keys: dict[str, str] = {}
    for written, declared in vars(module).items():
        if not isinstance(declared, Declared):
            continue
        name = written.lower()
        if not name.isascii() or name in (*RESTRICTIONS, *_RESERVED, *keys):
            raise PluginError(f"{file}: '{written}' is taken, or not in ASCII; rename the restriction")
        facts = [source, digests, written, sorted(_settings(module, declared))]
        version = hashlib.sha256(ascii(facts).encode()).hexdigest()[:_HASH_DIGITS]
        keys[name] = register(name, version, declared)
        SOURCES[keys[name]] = [file, *helpers]
    if not keys:
        raise PluginError(f"{file}: it has no function that is marked with @smallunsat.restriction")
    return keys


def _run(file: str, source: bytes) -> ModuleType:
    """Runs the source as a module, which can import from its own folder."""
    folder = os.path.dirname(os.path.abspath(file))
    sys.path[:] = [folder, *(each for each in sys.path if each != folder)]
    _forget_modules_in(_files_named_by(file))
    module = ModuleType(f"smallunsat_plugin_{Path(file).stem}")
    module.__file__ = file
    sys.modules[module.__name__] = module
    # Python would take a helper's compiled copy for current after an edit within the same second.
    was_set = sys.dont_write_bytecode
    sys.dont_write_bytecode = True
    try:
        exec(compile(source, file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        place = place_of(error) or file
        raise PluginError(f"{place}: the plug-in raised {type(error).__name__}: {error}") from error
    finally:
        sys.dont_write_bytecode = was_set
    return module


def _forget_modules_in(files: list[str]) -> None:
    """Has these files and those of earlier plug-ins imported afresh, so that what runs is what is hashed."""
    earlier = [each for source in SOURCES.values() for each in source[1:]]
    stale = {os.path.abspath(each) for each in (*files, *earlier)}
    for name, module in list(sys.modules.items()):
        if name != "__main__" and os.path.abspath(_file_of(module)) in stale:
            del sys.modules[name]
    importlib.invalidate_caches()


def _helper_files(file: str, module: ModuleType) -> list[str]:
    """The user's other files that the plug-in names or imports, also from elsewhere on Python's path."""
    roots = {file}
    for value in vars(module).values():
        home = value if isinstance(value, ModuleType) else sys.modules.get(getattr(value, "__module__", ""))
        if os.path.isfile(path := _file_of(home)) and not is_installed(path):
            roots.add(path)
    named = {os.path.realpath(each) for root in roots for each in _files_named_by(root)}
    return sorted(os.path.relpath(each) for each in named - {os.path.realpath(file)})


def _files_named_by(file: str) -> list[str]:
    return Dependencies(Path(os.devnull)).of_files([file])


def _file_of(module: object) -> str:
    return str(getattr(module, "__dict__", {}).get("__file__") or os.devnull)


def _digest(file: str) -> tuple[str, str]:
    with open(file, "rb") as stream:
        return os.path.basename(file), hashlib.file_digest(stream, "sha256").hexdigest()


def _settings(module: ModuleType, declared: Declared) -> Iterator[str]:
    """The numbers and single words among the plug-in's globals, and the function's closure and defaults.

    They may come from the environment. Other values are left out, as a path or a time differs in each job.
    """
    function = declared.function
    values = {name: value for name, value in vars(module).items() if not name.startswith("__")}
    for index, cell in enumerate(getattr(function, "__closure__", None) or ()):
        values[f"cell {index}"] = cell.cell_contents
    for index, default in enumerate(getattr(function, "__defaults__", None) or ()):
        values[f"default {index}"] = default
    for name, value in values.items():
        if isinstance(value, int) or (isinstance(value, str) and re.fullmatch(r"\w+", value)):
            yield f"{name}={value!r}"
