"""What the EPA has called each column: in CAMPD's files first, then in its API and in AMPD.

Letter case and punctuation are set aside in finding a heading, so R's snake case needs no entry.
"""

STATE = ("State", "stateCode")
FACILITY_NAME = ("Facility Name",)
FACILITY_ID = ("Facility ID", "Facility ID (ORISPL)", "ORISPL_CODE", "ORISPL", "orisCode")
UNIT_ID = ("Unit ID", "UNITID")
"""Beside `UNITID` or `unitId`, the heading `UNIT_ID` is the EPA's internal number."""
STACKS = ("Associated Stacks", "ASSOC_STACKS")
PROGRAM = ("Program Code", "programCodeInfo", "Program(s)", "Program", "prgCode", "PRG_CODE_INFO")

YEAR = ("Year", "OP_YEAR")
QUARTER = ("Quarter", "OP_QUARTER")
MONTH = ("Month", "OP_MONTH")
DATE = ("Date", "OP_DATE")
HOUR = ("Hour", "OP_HOUR")
HEAT_INPUT = ("Heat Input (mmBtu)", "heatInput")

# By hour. The API's name for a load or a mass is the same for a longer time, in another unit.
OPERATING_TIME = ("Operating Time", "opTime")
GROSS_LOAD_MW = ("Gross Load (MW)", "grossLoad", "GLOAD (MW)", "GLOAD")
STEAM_LOAD_RATE = ("Steam Load (1000 lb/hr)", "steamLoad", "SLOAD (1000lb/hr)", "SLOAD")
SO2_POUNDS = ("SO2 Mass (lbs)", "so2Mass", "SO2 (pounds)")
NOX_POUNDS = ("NOx Mass (lbs)", "noxMass", "NOx (pounds)")
SO2_FLAG = ("SO2 Mass Measure Indicator", "so2MassMeasureFlg")
NOX_FLAG = ("NOx Mass Measure Indicator", "noxMassMeasureFlg")
NOX_RATE = ("NOx Rate (lbs/mmBtu)", "noxRate", "Avg. NOx Rate (lb/MMBtu)")
NOX_RATE_FLAG = ("NOx Rate Measure Indicator", "noxRateMeasureFlg")
HEAT_INPUT_FLAG = ("Heat Input Measure Indicator", "heatInputMeasureFlg")
CO2_TONS = ("CO2 Mass (short tons)", "co2Mass", "CO2_MASS (tons)", "CO2 (short tons)")
CO2_FLAG = ("CO2 Mass Measure Indicator", "co2MassMeasureFlg")
HG_POUNDS = ("Hg Mass (lbs)", "hgMass")
HG_FLAG = ("Hg Mass Measure Indicator", "hgMassMeasureFlg", "HG_MEASURE_FLG")
MATS_GROSS_LOAD = ("MATS Gross Load (MW)", "matsGrossLoad")
MATS_HEAT_INPUT = ("MATS Heat Input (mmBtu)", "matsHeatInput")

# By day, month, quarter or year.
OPERATING_TIME_SUM = ("Sum of the Operating Time", "sumOpTime")
OPERATING_TIME_COUNT = ("Operating Time Count", "countOpTime")
MONTHS_REPORTED = (
    *("# of Months Reported", "Number of Months Reported", "NUM_MONTHS_REPORTED"),
    "X..of.Months.Reported",
)
GROSS_LOAD_MWH = ("Gross Load (MWh)", "grossLoad", "GLOAD (MWh)", "GLOAD")
STEAM_LOAD = ("Steam Load (1000 lb)", "steamLoad", "SLOAD (1000 lbs)", "SLOAD")
SO2_TONS = ("SO2 Mass (short tons)", "so2Mass", "SO2_MASS (tons)", "SO2 (tons)")
NOX_TONS = ("NOx Mass (short tons)", "noxMass", "NOX_MASS (tons)", "NOx (tons)")

# Of facilities.
PRIMARY_FUEL = ("Primary Fuel Type", "primaryFuelInfo", "Fuel Type (Primary)")
SECONDARY_FUEL = ("Secondary Fuel Type", "secondaryFuelInfo", "Fuel Type (Secondary)")
COMMERCIAL_OPERATION = ("Commercial Operation Date", "COMR_OP_DATE")
SOURCE_CATEGORY = ("Source Category", "SOURCE_CAT")
OPERATING_STATUS = ("Operating Status", "OP_STATUS", "OP_STATUS_INFO")
OWNER_OPERATOR = ("Owner/Operator", "Owner/Operator(s)")
OWNER, OPERATOR = ("Owner",), ("Operator",)

# Of accounts, and their compliance.
ACCOUNT = ("Account Number", "Account")
ACCOUNT_NAME = ("Account Name",)
ACCOUNT_TYPE = ("Account Type",)
COMPLIANCE_YEAR = ("Compliance Year",)
UNITS_AFFECTED = ("Units Affected", "Affected Units")
ALLOCATED = ("Compliance Year Allowances Allocated", "allocated", "Allowances Allocated")
BANKED = ("Banked Allowances", "bankedHeld")
CURRENT = ("Current Held",)
HELD = (
    *("Total Allowances Held in Account at Trading Deadline", "totalAllowancesHeld"),
    "Total Allowances Held at Trading Deadline",
)
EMITTED = (
    *("Compliance Year Emissions (tons)", "complianceYearEmissions"),
    *("Emissions (short tons)", "Emissions (tons)"),
)
OTHER_DEDUCTIONS = ("Other Deductions",)
DEDUCTED = ("Total Allowances Deducted",)
CARRIED_OVER = ("Allowances Carried Over", "carriedOver")
EXCESS = ("Excess Emissions (short tons)", "excessEmissions", "Excess Emissions (tons)")

# Of holdings and transactions.
VINTAGE = ("Allowance Vintage Year", "vintageYear", "Vintage")
FIRST_SERIAL = ("Serial Number Start", "startBlock", "Start Serial Number")
LAST_SERIAL = ("Serial Number End", "endBlock", "End Serial Number")
BLOCK_TOTAL = ("Allowance Block Total", "totalBlock")
TRANSACTION_ID = ("Transaction ID",)
TRANSACTION_TYPE = ("Transaction Type",)
TRANSACTION_DATE = ("Transaction Date",)
