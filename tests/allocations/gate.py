"""Imported by a worker: stops it with plant 20's serials issued but not committed, until told."""

import os
import time
from pathlib import Path

from hgats.ledger import hooks


@hooks.allowances_arrived.connect
def wait_at_the_gate(*, program, accounts, vintages, now):
    gate = Path(os.environ["GATE"])
    if "000020FACLTY" in accounts:
        gate.with_suffix(".reached").touch()
        while not gate.exists():
            time.sleep(0.02)
