"""`smallest` as a process of its own, which reports through the connection that its argument names."""

import sys
from multiprocessing.connection import Connection

from smallunsat.campaign.smallest import narrow
from smallunsat.support.errors import SmallunsatError


def main() -> None:
    with Connection(int(sys.argv[1])) as parent:
        try:
            for bounds in narrow(*parent.recv()):
                parent.send(bounds)
            parent.send(None)
        except SmallunsatError as error:
            parent.send(error)
