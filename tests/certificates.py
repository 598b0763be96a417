"""A certificate as a tree, to damage it in chosen places. The format is that of docs/certificates.md."""

import gzip
import io
from dataclasses import dataclass, field

import pytest

from smallunsat.certificate.building import INSTALL_ADVICE, missing_compilers

needs_coq = pytest.mark.skipif(bool(missing_compilers()), reason=INSTALL_ADVICE)

END, SKIP, CITE, GROW, EXCLUDE, FINISH, MISFIT, BLOCKED, ABSENT, NEEDLESS, OUTSIDE, OVERLAP, LEMMA = range(13)
WITH_CASES = (GROW, EXCLUDE, FINISH, LEMMA)
NUMBER, PLAN = "number", "plan"
# A tuple is its parts in turn, and a list is a length and so many of its part.
HINTS = {
    CITE: ([NUMBER],),
    GROW: ([(NUMBER, [PLAN])], [(NUMBER, [NUMBER], NUMBER)]),
    EXCLUDE: ([(NUMBER, [NUMBER])], [NUMBER], [NUMBER]),
    MISFIT: (NUMBER,),
    BLOCKED: (NUMBER, NUMBER),
    ABSENT: ([NUMBER],),
    NEEDLESS: (NUMBER,),
    OVERLAP: (NUMBER,),
    LEMMA: ([[NUMBER]],),
}


@dataclass
class Step:
    rule: int
    hint: tuple = ()
    below: list = field(default_factory=list)

    def walk(self):
        yield self
        for step in self.below:
            yield from step.walk()

    def __bytes__(self):
        cases = [*map(bytes, self.below), bytes([END])] if self.rule in WITH_CASES else []
        return b"".join([bytes([self.rule]), _write(self.hint), *cases])


@dataclass
class Certificate:
    heading: bytes
    records: list

    @classmethod
    def read(cls, path):
        stream = io.BytesIO(gzip.decompress(path.read_bytes()))
        return cls(b"".join(stream.readline() for _ in range(3)), _steps(stream))

    def steps(self, rule):
        return [step for record in self.records for step in record.walk() if step.rule == rule]

    def __bytes__(self):
        return self.heading + b"".join(map(bytes, self.records))


def _steps(stream):
    steps = []
    while rule := sum(stream.read(1)):
        steps.append(
            Step(rule, _read(HINTS.get(rule, ()), stream), _steps(stream) if rule in WITH_CASES else [])
        )
    return steps


def _read(form, stream):
    if isinstance(form, tuple):
        return tuple(_read(part, stream) for part in form)
    (number,) = stream.read(1)
    if number >= 128:
        number += 128 * (_read(NUMBER, stream) - 1)
    if isinstance(form, list):
        return [_read(form[0], stream) for _ in range(number)]
    return (number, *_read((NUMBER,) * 4, stream)) if form == PLAN and number else number


def _write(hint):
    if isinstance(hint, int):
        return bytes([hint]) if hint < 128 else bytes([128 + hint % 128]) + _write(hint // 128)
    return (_write(len(hint)) if isinstance(hint, list) else b"") + b"".join(map(_write, hint))
