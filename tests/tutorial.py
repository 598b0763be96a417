"""Follows a page of the docs as a reader would: saves its files, runs its commands, and compares."""

import re

from helpers import ROOT

_NEXT = "=== next step"


def sections(page="tutorial"):
    parts = re.split(r"^## (.+)\n", (ROOT / f"docs/{page}.md").read_text(), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def follow(text, run):
    """`run` takes a shell script and returns what it printed. One shell runs it all, so `cd` lasts."""
    steps, expectations = [], []
    for language, body in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "text":
            expectations.append((len(steps) - 1, body))
        else:
            steps.append(_as_shell(language, body))
    outputs = run("set -eo pipefail\n" + f"echo '{_NEXT}'\n".join(steps)).split(_NEXT)
    assert len(outputs) == len(steps) > 0
    for step, lines in expectations:
        pattern = ".*".join(re.escape(part.strip()) for part in re.split("[…\n]", lines))
        assert re.search(pattern, outputs[step], re.DOTALL), f"expected\n{lines}\nbut got\n{outputs[step]}"


def _as_shell(language, body):
    if language == "sh":
        return body
    # A file starts with its name, as a comment.
    name = re.match(r"# (\S+\.(py|yaml))\s", body)
    receiver = f"cat > {name[1]}" if name else language
    return f"{receiver} <<'END'\n{body}END\n"
