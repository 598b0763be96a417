"""Keeps an engine from one task to the next of its case, which spares setting it up again."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from smallunsat.search.case import Case
from smallunsat.search.engine import Engine, Options


class EngineCache:
    """Holds the engine that was used last."""

    def __init__(self) -> None:
        self._engine: Engine | None = None

    @contextmanager
    def engine(self, kind: type[Engine], case: Case, options: Options, is_reused: bool) -> Iterator[Engine]:
        """Lends an engine for the case. It is kept for the next task if it `is_reused`, and no error came."""
        if not self._holds(kind, case, options.tree):
            self.close()
        engine = self._engine
        self._engine = None
        with ExitStack() as stack:
            yield (engine := stack.enter_context(closing(engine or kind(case, options))))
            if is_reused:
                self._engine = engine
                stack.pop_all()

    def _holds(self, kind: type[Engine], case: Case, tree: str) -> bool:
        kept = self._engine
        return kept is not None and (type(kept), kept.case, kept.own_tree) == (kind, case, tree)

    def close(self) -> None:
        if self._engine:
            self._engine.close()
            self._engine = None
