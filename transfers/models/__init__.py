from transfers.models.closing import Closing
from transfers.models.controls import Control
from transfers.models.proposals import Proposal
from transfers.models.safeguards import Safeguards
from transfers.models.transfers import Transfer

__all__ = ["Closing", "Control", "Proposal", "Safeguards", "Transfer"]
