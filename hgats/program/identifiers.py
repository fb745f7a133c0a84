"""The names of facilities, units and accounts."""

import re
from typing import NamedTuple

MAX_FACILITY_ID = 999_999
MAX_UNIT_ID_LENGTH = 32
MAX_ACCOUNT_NUMBER_LENGTH = 32
"""As it may be submitted, right or wrong."""
GENERAL_ACCOUNT = re.compile(r"9999[0-9]{8}")
COMPLIANCE_ACCOUNT = re.compile(r"[0-9]{6}FACLTY")
ACCOUNT = re.compile(rf"{COMPLIANCE_ACCOUNT.pattern}|{GENERAL_ACCOUNT.pattern}|[0-9]{{6}}ASSURE")


class UnitKey(NamedTuple):
    """Sorts as ties are broken and serials are given out: by number, then by text."""

    facility_id: int
    unit_id: str

    def __str__(self) -> str:
        return f"unit {self.unit_id} of facility {self.facility_id}"


def compliance_account_number(facility_id: int) -> str:
    return f"{facility_id:06d}FACLTY"


def assurance_account_number(ordinal: int) -> str:
    return f"{ordinal:06d}ASSURE"


def general_account_number(ordinal: int) -> str:
    return f"9999{ordinal:08d}"
