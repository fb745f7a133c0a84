from transfers.models.closing import Closing
from transfers.models.controls import Control
from transfers.models.deals import Deal, Leg
from transfers.models.proposals import Proposal
from transfers.models.safeguards import Safeguards
from transfers.models.transfers import Transfer

__all__ = ["Closing", "Control", "Deal", "Leg", "Proposal", "Safeguards", "Transfer"]
