"""The causes of failure that a record can name, and whose fault each is."""

OUT_OF_MEMORY = "out of memory"
CRASHED = "crashed"
ENGINE_ERROR = "engine error"
OVERRAN = "overran its slice"
PLUGIN_FAILED = "plug-in failed"
BREACH = "plug-in broke its promise"
# The case is not to blame for the following.
REFUSED = "refused by the scheduler"
STUCK = "stuck in the queue"
NODE_FAILED = "node failed"
DISK_FULL = "disk full"
FILE_SYSTEM = "file system failed"
TIME_LIMIT = "killed at the time limit"
KILLED = "killed or cancelled"
NOT_STARTED = "could not start"
BAD_JOB_FILE = "job file cannot be parsed"
_OF_THE_SITE = (
    REFUSED,
    STUCK,
    NODE_FAILED,
    DISK_FULL,
    FILE_SYSTEM,
    TIME_LIMIT,
    KILLED,
    NOT_STARTED,
    BAD_JOB_FILE,
)


def is_sites_fault(cause: str) -> bool:
    return cause in _OF_THE_SITE
