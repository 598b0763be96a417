"""A user's templates and shell commands: how values go into them, and which files they depend on."""

import ast
import glob
import os
import re
import shlex
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

# `${name}` is the shell's own.
_PLACEHOLDER = re.compile(r"(?<!\$)\{([A-Za-z_]\w*)\}")
_WORD = re.compile(r"""[^\s'"`;|&<>()=,$]+""")
_LARGEST_SCRIPT = 1 << 20


def placeholders(template: str) -> list[str]:
    """The keys that a template has in braces.

    >>> placeholders("awk '{ print }' ${HOME}/{n}.txt {k}")
    ['n', 'k']
    """
    return _PLACEHOLDER.findall(template)


def filled(template: str, values: Mapping[str, str]) -> str:
    """The text with each {key} replaced by its value, as it is."""
    return _PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), template)


def filled_command(template: str, values: Mapping[str, str]) -> str:
    """The shell command with each {key} replaced, so that the shell takes the value for plain text.

    >>> print(filled_command("echo {x} '<{x}>'", {"x": "a; b"}))
    echo 'a; b' '<a; b>'
    """

    def quoted(match: re.Match[str]) -> str:
        if match[1] not in values:
            return match[0]
        value = values[match[1]]
        quote = _open_quote(template[: match.start()])
        if quote == "'":
            return value.replace("'", "'\\''")
        return re.sub(r'[\\"$`]', r"\\\g<0>", value) if quote == '"' else shlex.quote(value)

    return _PLACEHOLDER.sub(quoted, template)


def _open_quote(start: str) -> str:
    """The quotation mark that is open at the end of a command's start. Within `$(`, quoting begins anew."""
    opened = [""]
    for token in re.findall(r"""\\.|\$\(|["'()]""", start, re.DOTALL):
        if opened[-1] == "'":
            if token.endswith("'"):
                opened.pop()
        elif token == "$(":
            opened.append("(")
        elif (opened[-1], token) in (('"', '"'), ("(", ")")):
            opened.pop()
        elif opened[-1] != '"' and token in ("'", '"', "("):
            opened.append(token)
    return opened[-1].strip("(")


def shell(command: str) -> list[str]:
    """The arguments that run a command. It fails if any part does, also within a pipe."""
    return ["bash", "-e", "-o", "pipefail", "-c", command]


def shell_environment() -> dict[str, str]:
    """Our own environment, in which `python` is the one that runs smallunsat, on a cluster's node too."""
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ.get("PATH", os.defpath)])
    return dict(os.environ, PATH=path)


class Dependencies:
    """Finds the files that a command may read: those that it names, and all that its scripts name or import.

    It cannot be exact. A file too many only means that its edit starts the case afresh. Nothing in `results`
    counts, nor the installed programs and libraries.
    """

    def __init__(self, results: Path) -> None:
        self._results = os.path.realpath(results)
        self._named_by: dict[str, list[str]] = {}

    def of(self, command: str) -> list[str]:
        return self.of_files(list(self._files(words_in(command), os.curdir)))

    def of_files(self, files: list[str]) -> list[str]:
        """These files, and all that they name or import."""
        found: set[str] = set()
        waiting = list(files)
        while waiting:
            if (file := waiting.pop()) not in found:
                found.add(file)
                if file not in self._named_by:
                    self._named_by[file] = list(self._files(_names_in(file), os.path.dirname(file)))
                waiting += self._named_by[file]
        return sorted(found)

    def _files(self, names: Iterator[str], folder: str) -> Iterator[str]:
        """The files that the names stand for, in the working folder or beside the script that has them."""
        for name in set(names):
            paths = {os.path.normpath(os.path.join(base, name)) for base in (os.curdir, folder)}
            yield from (path for path in paths if os.path.isfile(path) and self._is_the_users(path))

    def _is_the_users(self, path: str) -> bool:
        ours = [self._results, sys.prefix, sys.base_prefix, "/bin", "/usr", "/etc", "/proc", "/sys"]
        place = Path(os.path.abspath(path))
        if place.is_relative_to(os.getcwd()):
            ours = [self._results, *(each for each in ours if Path(each).parent == Path.cwd())]
        return not any(place.is_relative_to(each) for each in ours)


def words_in(command: str) -> Iterator[str]:
    """All in a shell command that could name a file, or a module for `python -m`."""
    words = _WORD.findall(command)
    with suppress(ValueError):  # the shell will say what is wrong with its quotes
        words += shlex.split(command)
    for word in (os.path.expandvars(os.path.expanduser(each)) for each in words):
        yield word
        yield from _module_files(word)
        if "*" in word and "**" not in word and word != "*":
            yield from glob.glob(word)
    yield from map(os.path.expandvars, re.findall(r"""\$[^\s'"`;|&<>()=,]+""", command))
    if "make" in words:
        yield from ("Makefile", "makefile")


def is_script(file: str) -> bool:
    """Whether the file is one that people edit, and not one that an encoder would write."""
    with suppress(OSError), open(file, "rb") as stream:
        if stream.read(2) == b"#!":
            return True
    return file.lower().endswith((".py", ".sh", ".bash", "makefile"))


def _names_in(file: str) -> Iterator[str]:
    """All in a script that could name a file. Any other file names none."""
    if not is_script(file):
        return
    with open(file, "rb") as stream:
        content = stream.read(_LARGEST_SCRIPT)
    first_line = content.partition(b"\n")[0]
    if file.endswith(".py") or (first_line.startswith(b"#!") and b"python" in first_line):
        yield from _names_in_python(content)
    else:
        yield from words_in(re.sub(r"(?m)^\s*#.*", "", content.decode(errors="replace")))


def _names_in_python(source: bytes) -> Iterator[str]:
    """Its imports and its short strings."""
    try:
        with warnings.catch_warnings(action="ignore"):
            nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return  # its job will report that
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (file for alias in node.names for file in _module_files(alias.name))
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                files = _module_files(".".join(filter(None, (node.module, alias.name))))
                yield from ("../" * max(0, node.level - 1) + file for file in files)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and len(node.value) < 256:
            yield node.value


def _module_files(module: str) -> Iterator[str]:
    parts = module.split(".")
    if all(part.isidentifier() for part in parts):
        for length in range(1, len(parts) + 1):
            stem = "/".join(parts[:length])
            yield from (f"{stem}.py", f"{stem}/__init__.py", f"{stem}/__main__.py")
