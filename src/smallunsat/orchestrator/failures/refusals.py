"""What a scheduler's error means: which of its words count, whether waiting helps, and what to change.

Schedulers give no useful exit codes, and sites add banners. So the error lines are picked out first, and only
they are matched against the known messages.
"""

import re
from typing import Literal

_MOST_CHARACTERS = 400
# What follows this is shown to the user, and decides nothing.
_OTHER_OUTPUT = " [it also said: "
# Where a command gives its cause. The first that fits is taken, as a site's own notices can look like errors.
_ERROR_LINES = (
    r"^Unable to run job(?s:.*?)^Exiting",
    r"submission failed: (?!Job violates|Unspecified|Access/permission).*",
    # Slurm names the limit on the line before.
    r"error: \w+\n.*Job violates.*",
    r"^\w+Exception: .*(?:\n(?:error|warning): .*)*",
    r"^(?:\S+ )?(?:critical )?(?:error|fatal)\b ?:.*|^(?:Unable to|denied:|job rejected).*",
    r"^\S+: (?:error while|unrecognized|invalid|unknown|option\b).*",
)
_NOTICE = re.compile(
    r"[^\w\"'/]|(\w+: )?(welcome|notice|note|news|info|warning|reminder|tip|attention)\b", re.IGNORECASE
)

_SET_UP = "that the scheduler's environment is loaded (its module, SGE_ROOT and SGE_CELL, or SLURM_CONF)"
# The words of Slurm (slurm_errno.c, job_reason_codes), of Grid Engine and of DRMAA's exceptions.
_NOT_SET_UP = (
    r"SGE_ROOT|SGE_CELL|SGE_QMASTER_PORT|cell directory|act_qmaster|bootstrap|could not get environment var|"
    r"slurm\.conf|configuration (source|file)|shared libraries|command not found|Exec format|"
    r"^\w+: (No such file or directory|Permission denied)$"
)
FOREIGN_QSUB = "that Grid Engine's qsub and qstat are first on PATH, as these belong to another scheduler"
# How the qsub and qstat of PBS and Torque, and Slurm's imitations of them, answer Grid Engine's flags.
_NOT_GRID_ENGINE = (
    r"^q(sub|stat): .*((invalid|illegal) option -- |illegal -t value|unknown option: (terse|xml)\b|"
    r"conflicting options|\bpbs_(iff|version)\b|usage: qsub \[-a (date|start)_time)"
)
_NEVER = re.compile(
    r"unknown (queue|resource)|invalid (partition|account|qos)|unrecognized opt|"
    rf"{_NOT_SET_UP}|{_NOT_GRID_ENGINE}",
    re.IGNORECASE,
)
_PASSING = re.compile(
    r"timed? ?out|no answer|unable to (contact|send)|connect|communication|commlib|gdi request|munge|"
    r"authentication|zero bytes|standby|try (again|later)|retry|temporar|rate limit|maintenance|"
    r"(Max|Grp)Submit|MaxJobCount|queue full|too many|jobs are allowed per|event clients|exit code 25\b|"
    r"submissions disabled|inactive or drain|DOWN state|\bbusy|not available now|TryLater|cannot allocate|"
    r"required nodes? not available|nodes required for job are|not usable now|request limit",
    re.IGNORECASE,
)
# With the key that is at fault.
_LASTING = {
    _NOT_GRID_ENGINE: FOREIGN_QSUB,
    _NOT_SET_UP: _SET_UP,
    r"no submit host|neither submit nor": "that you are on a submit host",
    r"(invalid|missing|specify|no) (an )?account|AccountNotAllowed": "cluster.account",
    r"invalid partition|unknown queue": "cluster.queue",
    r"mem(?!ber)|h_data|h_rss|virtual_free|node configuration": "limits.memory and cluster.memory_resource",
    r"time limit is|WallDuration|h_rt": "limits.slice",
    r"parallel environment|\bpe\b": "cluster.parallel_environment and cluster.cores_per_job",
    r"more processors|CPU count|Max(Cpu|TRES)Per(Job|Node)": "cluster.cores_per_job and cluster.extra_flags",
    r"no suitable queues|in any queue|no queue takes": "cluster.queue, cluster.memory_resource, limits.slice "
    "and limits.memory (if the site starts nodes on demand, add `-w n` to cluster.extra_flags)",
    r"partition": "cluster.queue and limits.slice",
    r"unknown resource|requestable|'forced'": "cluster.memory_resource and cluster.extra_flags",
    r"drmaa library|libdrmaa": "DRMAA_LIBRARY_PATH",
    r"invalid|unrecognized|ambiguous|unknown option|requires an argument|does not exist|no cluster|"
    r"not ?(allowed|permitted)|\bdenied\b|no access|project|dependency problem|"
    r"Max\w+Per(Job|Node)|QOSMin": "cluster.extra_flags",
}


def words_of(command: str, output: str, errors: str, code: int) -> str:
    """One line for a command that failed: its error lines, and as an aside whatever else it printed.

    >>> words_of("qsub", "Maintenance on Friday", "error: no suitable queues", 1)
    'qsub: error: no suitable queues [exit code 1] [it also said: Maintenance on Friday]'
    """
    lines = _error_lines(errors, output)
    rest = f"{errors}\n{output}"
    for line in lines:
        rest = rest.replace(line, "", 1)
    cause, rest = (" ".join(text.split()) for text in (" ".join(lines), rest))
    words = f"{command}: {cause.removeprefix(f'{command}: ')[-_MOST_CHARACTERS:]} [exit code {code}]"
    return f"{words}{_OTHER_OUTPUT}{rest[-_MOST_CHARACTERS:]}]" if rest else words


def _error_lines(*streams: str) -> list[str]:
    text = "\n".join(streams)
    for signs in _ERROR_LINES:
        if lines := re.findall(rf"^.*?(?:{signs})", text, re.MULTILINE | re.IGNORECASE):
            return lines
    for stream in streams:
        if lines := [
            line for line in stream.splitlines() if line.strip() and not _NOTICE.match(line.strip())
        ]:
            return lines
    return text.splitlines()


def cause_in(words: str) -> str:
    """The words without what a site's banner has added."""
    return (
        " ".join(_error_lines(words.partition(_OTHER_OUTPUT)[0]))
        if "\n" in words
        else words.partition(_OTHER_OUTPUT)[0]
    )


def prospect_of(refusal: str) -> Literal["passing", "lasting", "unclear"]:
    """Whether waiting helps, going by the scheduler's words.

    >>> [prospect_of(words) for words in ("Socket timed out", "Invalid qos specification", "Ask Bob")]
    ['passing', 'lasting', 'unclear']
    """
    refusal = cause_in(refusal)
    if _PASSING.search(refusal) and not _NEVER.search(refusal):
        return "passing"
    if keys_at_fault(refusal):
        return "lasting"
    # Slurm has one text for all limits of an account, and need not say which one it means.
    return "passing" if re.search("submit limit|limit (is )?reached", refusal) else "unclear"


def keys_at_fault(words: str) -> str | None:
    """What the user should check, if the words are those of a refusal that lasts."""
    words = cause_in(words)
    return next((keys for signs, keys in _LASTING.items() if re.search(signs, words, re.IGNORECASE)), None)
