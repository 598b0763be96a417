"""A certificate in its parts, to damage it in chosen places. The format is that of docs/certificates.md."""

import gzip
import io
from dataclasses import dataclass
from typing import NamedTuple

import pytest

from smallunsat.certificate.building import INSTALL_ADVICE, missing_compilers

needs_coq = pytest.mark.skipif(bool(missing_compilers()), reason=INSTALL_ADVICE)
LAST = 128


class Record(NamedTuple):
    clauses: tuple
    parts: int = 1
    part: int = 0

    def __bytes__(self):
        literals = (byte for *first, last in self.clauses for byte in (*first, last + LAST))
        return bytes([len(self.clauses), self.parts - 1, self.part, *literals])


@dataclass
class Certificate:
    heading: bytes
    records: list

    @classmethod
    def read(cls, path):
        stream, records = io.BytesIO(gzip.decompress(path.read_bytes())), []
        heading = b"".join(stream.readline() for _ in range(5))
        while start := stream.read(3):
            records.append(Record(tuple(_clause(stream) for _ in range(start[0])), start[1] + 1, start[2]))
        return cls(heading, records)

    def with_line(self, number, text):
        lines = self.heading.decode().splitlines()
        lines[number] = text
        return Certificate("".join(f"{line}\n" for line in lines).encode(), self.records)

    def line(self, number):
        return self.heading.decode().splitlines()[number]

    def __bytes__(self):
        return self.heading + b"".join(map(bytes, self.records))


def _clause(stream):
    (byte,) = stream.read(1)
    return (byte - LAST,) if byte >= LAST else (byte, *_clause(stream))
