"""The public pages' navigation: each label, and its URL's name."""

SECTIONS = (
    ("Overview", "public"),
    ("Budgets", "public_budgets"),
    ("Plants", "public_accounts"),
    ("Allocations", "public_allocations"),
    ("Holdings", "public_holdings"),
    ("Transactions", "public_transactions"),
    ("Prices", "public_prices"),
    ("Emissions", "public_emissions"),
    ("Compliance", "public_compliance"),
    ("Serials", "public_serials"),
    ("Journal", "public_journal"),
    ("Downloads", "public_data"),
)
