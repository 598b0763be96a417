"""The commands that move results: merge, export and forget."""

import sys
from argparse import Namespace
from contextlib import closing, suppress
from pathlib import Path

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.cli.campaign import config_of, store_of
from smallunsat.cli.family import optional_family
from smallunsat.formula.case import FormulaCase
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.problems.cases import PROBLEM_KINDS, ProblemCase
from smallunsat.problems.plan import ProblemPlan
from smallunsat.report.referee import archive
from smallunsat.store import transfer
from smallunsat.store.lock import hold_lock
from smallunsat.store.records import Attempt
from smallunsat.store.store import Store
from smallunsat.store.transfer import forgotten_keys, root_of
from smallunsat.support.errors import InputError, warn
from smallunsat.support.files import is_standard_output
from smallunsat.support.units import shortened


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
        if not transfer.is_store(root) and arguments.store.resolve() == config.results.resolve():
            return config.store
    return root


def export(arguments: Namespace) -> int:
    """Writes the archive for publication."""
    from smallunsat.report.publish import publish  # matplotlib takes a second to load
    from smallunsat.report.referee.files import referee_files
    from smallunsat.report.referee.inputs import input_files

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
    plan = CampaignPlan(config, store)
    with closing(referee_files(plan, scratch)) as further:
        files = archive.export(config, store, target, further)
    messages = sys.stderr if is_printed else sys.stdout
    print(f"{target} holds {files} files. Unpacked, `sha256sum -c SHA256SUMS` checks them.", file=messages)
    checks = ", and `make` checks their certificates and witnesses" if plan.families else ""
    print(f"Its README.md states the results{checks}.", file=messages)
    if inputs := input_files(plan):
        print(f"It includes your {', '.join(shortened(inputs, 10))}.", file=messages)
    return 0


def forget(arguments: Namespace) -> int:
    """Sets aside the attempts that fit all given flags."""
    # The config's plug-ins may define the restriction.
    if arguments.restrict:
        config_of(arguments)
    family = optional_family(arguments)
    if arguments.stairway and not family:
        raise InputError("--stairway needs --family")
    source = " ".join((arguments.source or "").split()) or None
    wanted = (arguments.engine, arguments.version, arguments.host, family, source)
    if not any(wanted) and not arguments.problem:
        raise InputError(
            "say what to forget, with --engine, --engine-version, --host, --family, --problem or --source"
        )

    def facts(attempt: Attempt) -> tuple[object, ...]:
        own_family = attempt.case.family if isinstance(attempt.case, FormulaCase) else None
        return attempt.engine, attempt.version, attempt.host.name, own_family, attempt.source

    config = config_of(arguments)
    root = transfer.store_at(arguments.store, CLIENT).root if arguments.store else config.store
    # A running campaign would go on trusting what it has read.
    with hold_lock(root.parent, root):
        store = store_of(arguments, config)
        cases = _cases_of(arguments.problem, config, store) if arguments.problem else None

        def is_faulty(attempt: Attempt) -> bool:
            fits = all(each in (None, fact) for each, fact in zip(wanted, facts(attempt), strict=True))
            return fits and (cases is None or attempt.case in cases)

        count = transfer.forget(store, is_faulty)
    if not count:
        present = sorted({"{} {} on {}".format(*facts(each)) for each in store.attempts if each.version})
        raise InputError(f"no attempt fits; {store.root} has: {', '.join(present[:20]) or 'nothing'}")
    print(f"{count} attempts are set aside in {store.root / 'set-aside'}. The next run redoes them.")
    if jobs := JobFolder(root.parent, CLIENT).jobs():
        warn(f"{len(jobs)} jobs may still be running, and can save such attempts again")
    return 0


def _cases_of(name: str, config: Config, store: Store) -> set[ProblemCase]:
    """A problem's cases in the store, with those that gave its encodings.

    A case keeps the name under which it was first run. That counts only if no problem of the config has it.
    """
    owners: dict[str, set[str]] = {}
    for standing in ProblemPlan(config, store, config.problems).standings:
        folders = [store.folder(case).name for case in standing.cases]
        if instance := standing.instance:
            folders += [path.partition("/")[0] for path in (instance.encoding, instance.cubes)]
        for folder in folders:
            owners.setdefault(folder, set()).add(standing.problem.name)
    stored = (progress.case for progress in store.of_kind(*PROBLEM_KINDS))
    problems_of = {case: owners.get(store.folder(case).name, {case.problem}) for case in stored}
    known = sorted({each for names in problems_of.values() for each in names})
    if name not in known:
        names = ", ".join(shortened(known, 20)) or "none"
        raise InputError(f"--problem: {store.root} has no problem called '{name}'; it has: {names}")
    return {case for case, names in problems_of.items() if name in names}
