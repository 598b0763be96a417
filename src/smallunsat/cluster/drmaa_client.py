"""One DRMAA call in a process of its own: `submit SCRIPT FLAGS` or `cancel ID...`."""

import sys
from contextlib import suppress


def main(action: str, *arguments: str) -> None:
    import drmaa  # raises if there is no DRMAA library

    with drmaa.Session() as session:
        if action == "cancel":
            for job_id in arguments:
                with suppress(drmaa.InvalidJobException):
                    session.control(job_id, drmaa.JobControlAction.TERMINATE)
            return
        script, flags = arguments
        template = session.createJobTemplate()
        template.remoteCommand = "/bin/bash"
        template.args = [script]
        template.nativeSpecification = f"-b y -shell no {flags}"
        print(session.runJob(template))


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except Exception as error:
        # The name tells a full queue (TryLaterException) from a lost connection and from a refusal.
        sys.exit(f"{type(error).__name__}: {error}")
