"""The commands that move results: merge, export and forget."""

import sys
from argparse import Namespace
from contextlib import closing, suppress
from pathlib import Path

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.cli.campaign import config_of, store_of
from smallunsat.cli.family import optional_family
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.report.referee import archive
from smallunsat.store import transfer
from smallunsat.store.lock import hold_lock
from smallunsat.store.records import Attempt
from smallunsat.store.store import Store
from smallunsat.store.transfer import forgotten_keys, root_of
from smallunsat.support.errors import InputError, warn
from smallunsat.support.files import is_standard_output


def merge(arguments: Namespace) -> int:
    """Copies the results of other stores into this one."""
    target = target_of(arguments)
    sources = [transfer.store_at(source, CLIENT) for source in arguments.sources]
    warn(*(warning for source in sources if not source.damaged for warning in source.warnings()))
    count = transfer.merge(target, sources, check=lambda store: Ledger(store, []))
    print(f"{count} records were copied into {target}.")
    merged = Store.load(target, CLIENT)
    warn(*merged.warnings())
    in_use = {attempt.key for attempt in merged.attempts}
    for source in sources:
        if doubted := in_use & forgotten_keys(source):
            warn(
                f"{len(doubted)} attempts are in use here that {source.root} has forgotten. "
                "If they are faulty, run `smallunsat forget` here too."
            )
    return 0


def target_of(arguments: Namespace) -> Path:
    """The store that other commands would find, also if it does not exist yet."""
    if not arguments.store:
        return config_of(arguments).store
    root = root_of(arguments.store)
    with suppress(InputError):  # with --store, no config is needed
        config = config_of(arguments)
        if not (root / "records").is_dir() and arguments.store.resolve() == config.results.resolve():
            return config.store
    return root


def export(arguments: Namespace) -> int:
    """Writes the archive for publication."""
    from smallunsat.report.publish import publish  # matplotlib takes a second to load
    from smallunsat.report.referee.files import referee_files

    config = config_of(arguments)
    store = store_of(arguments, config)
    if not store.records:
        raise InputError(f"{store.root} holds no results to export")
    target = arguments.archive
    is_printed = is_standard_output(target)
    if target.is_dir() or (target.is_file() and not is_printed):
        raise InputError(f"{target} exists; name another file")
    publish(config, store)
    # Certificates can be large, so they are put together where the archive goes, unless that is a device.
    scratch = config.results if target.exists() else target.resolve().parent
    with closing(referee_files(config, store, scratch)) as further:
        files = archive.export(config, store, target, further)
    messages = sys.stderr if is_printed else sys.stdout
    print(f"{target} holds {files} files. Unpacked, `sha256sum -c SHA256SUMS` checks them.", file=messages)
    print(
        "Its README.md states the results, and `make` checks their certificates and witnesses.", file=messages
    )
    return 0


def forget(arguments: Namespace) -> int:
    """Sets aside the attempts that fit all given flags."""
    family = optional_family(arguments)
    if arguments.stairway and not family:
        raise InputError("--stairway needs --family")
    source = " ".join((arguments.source or "").split()) or None
    wanted = (arguments.engine, arguments.version, arguments.host, family, source)
    if not any(wanted):
        raise InputError("say what to forget, with --engine, --engine-version, --host, --family or --source")

    def facts(attempt: Attempt) -> tuple[object, ...]:
        return attempt.engine, attempt.version, attempt.host.name, attempt.case.family, attempt.source

    config = config_of(arguments)
    root = transfer.store_at(arguments.store, CLIENT).root if arguments.store else config.store
    # A running campaign would go on trusting what it has read.
    with hold_lock(root.parent, root):
        store = store_of(arguments, config)
        count = transfer.forget(
            store, lambda a: all(w in (None, fact) for w, fact in zip(wanted, facts(a), strict=True))
        )
    if not count:
        present = sorted({"{} {} on {}".format(*facts(each)) for each in store.attempts if each.version})
        raise InputError(f"no attempt fits; {store.root} has: {', '.join(present[:20]) or 'nothing'}")
    print(f"{count} attempts are set aside in {store.root / 'set-aside'}. The next run redoes them.")
    if jobs := JobFolder(root.parent, CLIENT).jobs():
        warn(f"{len(jobs)} jobs may still be running, and can save such attempts again")
    return 0
