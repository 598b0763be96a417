"""The store keeps every result on disk, and says where each case stands (docs/store.md).

Each job writes one record of its attempts (records.py). store.py reads all records, and progress.py works out
from a case's attempts what is closed. audit.py and consistency.py find damage and contradictions. transfer.py
merges and forgets, under the lock of lock.py. legacy.py upgrades what earlier releases wrote.

packing.py moves the records of ended jobs into packs (packs.py). Those are read through their summary
(summary.py), as attempts that leave their cubes on disk (packed.py).
"""
