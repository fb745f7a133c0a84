"""The words of the EPA's allowance API, from US-EPA-CAMD/easey-common."""

from collections.abc import Iterable

from accounts.models import Account
from allocations.models import Pool
from hgats.ledger.books import Kind
from hgats.program.parameters import Program

ACCOUNT_TYPES: dict[str, str] = {
    Account.Kind.COMPLIANCE: "Facility Account",
    Account.Kind.GENERAL: "General Account",
    Account.Kind.ASSURANCE: "Assurance Account",  # The EPA has no type for it.
}
TRANSACTION_TYPES: dict[str, str] = {
    Pool.MAIN: "Initial Allocation",
    Pool.SET_ASIDE: "New Unit Set Aside Allocation",
    Pool.SUPPLEMENTAL: "Other Reserve Allocation",
    Kind.OPENING: "Transfer from Legacy System",
    Kind.TRANSFER: "Private Transfer",
    Kind.COMPLIANCE: "Emissions Deduction",
    Kind.PENALTY: "Offset/Penalty Deduction",
    Kind.ASSURANCE: "Compliance Assurance Surrender",
    Kind.RETURN: "Error Reversal",
    Kind.CORRECTION: "Error Correction",
}
"""By an allocation's pool, or else by the movement's kind."""

# A script may ask for these beside ours. No row has them, but they are no slip of the pen.
OTHER_ACCOUNT_TYPES = (
    "Enforcement Surrender Account|EPA Reserve Account|New Unit Set Aside Reserve Account|"
    "Overdraft Account|State Early Reduction Reserve Account|State General Reserve Account|"
    "State Holding Account|State Opt-In Reserve Account|State Other Reserve Account|"
    "State Primary Reserve Account|State Retirement Account|Surrender Account|Unit Account|"
    "Voluntary Surrender Account|Compliance Assurance Surrender Account"
)
OTHER_TRANSACTION_TYPES = (
    "Activate Conditional Allowances|CAIROS Transfer from NBP|Conservation Issuance|"
    "Contribute to Auction|Conversion of NBP allowances into CAIROS|"
    "CSAPR Ozone Season Emissions Adjustment Deduction|CSAPR Ozone Season Offset/Penalty Deduction|"
    "Deduction of Loaned Allowances|Distribute Allowances for New Program|"
    "Distribute Allowances for Revised CSAPR Update|Distribute Revintaged Allowances|"
    "Distribute Revintaged Allowances for Revised CSAPR Update|Early Reduction Issuance|"
    "Emissions Adjustment Deduction|Energy Biomass Issuance|Energy Geothermal Issuance|"
    "Energy Solar Issuance|Energy Wind Issuance|Enforcement Surrender|"
    "Internal Transfer to Reduce Offset|July Confirmation Credit|July Confirmation Deduction|"
    "NBP Additional Emissions Deduction from CAIROS Account|"
    "NBP Penalty Deduction From CAIROS Account|Opt-In Allocation|"
    "Opt-in Transfer to Replacement Unit|Phase 1 Extension Control Failure Deduction|"
    "Phase 1 Extension Issuance|Phase 1 Extension Projected Emission Deduction|"
    "Phase 2 Early Reduction Payback|Purchase at EPA Auction|Purchase at Private Auction|"
    "Reallocation Surrender|Reallocation Transfer|Recall State Program Allowances|"
    "Reduced Utilization Issuance|Reduced Utilization Payback|Reduced Utilization Termination|"
    "Remove for Reissuance|Remove for Revised CSAPR Update Reissuance|"
    "Return Contributed Allowances|Return of CAIR Allowances|"
    "Return of Unsold Allowances from EPA Auction Reserve|"
    "Return of unused allowances from the Conservation and Renewable Energy Reserve|"
    "Reverse Reduced Utilization Payback|Reverse Substitution Payback|Small Diesel Issuance|"
    "State Cap Deduction|State Cap Issuance|State Cap Payback|State Reallocation|"
    "Substitution Control by Contract Deduction|Substitution Distribution|Substitution Issuance|"
    "Substitution Payback|Substitution Termination|Takeback for Underutilization|"
    "Terminate NOx Budget Programs Allowances|Terminate State Program Allowances|"
    "Terminate to CAIROS|Termination of NBP allowances into CAIROS|"
    "Transfer Due to Corrected Energy Conservation|Transfer from Direct Sale to Auction|"
    "Underutilization Deduction|Voluntary Surrender"
)

_OF_A_PARTY = {
    "AccountNumber": "Account Number",
    "AccountName": "Account Name",
    "AccountType": "Account Type",
    "FacilityName": "Facility Name",
    "FacilityId": "Facility ID",
    "State": "State",
    "Owner": "Owner",
}
_LABELS = {
    **{name[0].lower() + name[1:]: label for name, label in _OF_A_PARTY.items()},
    **{f"sell{name}": f"{label} (Transferor)" for name, label in _OF_A_PARTY.items()},
    **{f"buy{name}": f"{label} (Transferee)" for name, label in _OF_A_PARTY.items()},
    "programCodeInfo": "Program Code",
    "stateCode": "State",
    "ownerOperator": "Owner/Operator",
    "vintageYear": "Allowance Vintage Year",
    "startBlock": "Serial Number Start",
    "endBlock": "Serial Number End",
    "totalBlock": "Allowance Block Total",
    "transactionId": "Transaction ID",
    "transactionTotal": "Transaction Total",
    "transactionType": "Transaction Type",
    "transactionDate": "Transaction Date",
    "year": "Year",
    "unitsAffected": "Units Affected",
    "allocated": "Compliance Year Allowances Allocated",
    "totalAllowancesHeld": "Total Allowances Held in Account at Trading Deadline",
    "complianceYearEmissions": "Emissions ({units})",
    "totalAllowancesDeducted": "Total Allowances Deducted",
    "carriedOver": "Allowances Carried Over",
    "excessEmissions": "Excess Emissions ({units})",
    "penaltyAllowances": "Penalty Allowances",
    "penaltyOwed": "Penalty Owed",
}


def field_mappings(names: Iterable[str], programs: Iterable[Program]) -> list[dict[str, str]]:
    """What `X-Field-Mappings` holds: each field's heading."""
    own = dict.fromkeys("short tons" if each.units == "tons" else each.units for each in programs)
    units = " or ".join(own)
    return [{"label": _LABELS[name].format(units=units), "value": name} for name in names]
