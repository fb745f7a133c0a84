from django.urls import path

from allowance_tracking.disclosure.views import (
    downloads,
    journal,
    lists,
    overviews,
    owners,
    prices,
    search,
    serials,
)

urlpatterns = [
    path("", overviews.front, name="public"),
    path("search/", search.search, name="public_search"),
    path("states/", lists.budgets, name="public_budgets"),
    path("states/<slug:state>/", overviews.state_page, name="public_state"),
    path("accounts/", lists.accounts, name="public_accounts"),
    path("accounts/<slug:number>/", overviews.account_page, name="public_account"),
    path("owners/", owners.owner_list, name="public_owners"),
    path("owners/<slug:slug>/", owners.owner_page, name="public_owner"),
    path("allocations/", lists.allocations, name="public_allocations"),
    path("holdings/", lists.holdings, name="public_holdings"),
    path("transactions/", lists.transactions, name="public_transactions"),
    path("prices/", prices.prices, name="public_prices"),
    path("emissions/", lists.emissions, name="public_emissions"),
    path("compliance/", lists.compliance, name="public_compliance"),
    path("serials/", serials.serial_page, name="public_serials"),
    path("journal/", journal.journal, name="public_journal"),
    path("journal/<int:number>/", journal.entry, name="public_entry"),
    path("journal.jsonl", journal.download, name="public_journal_download"),
    path("data/", downloads.data_page, name="public_data"),
    path("data/<slug:name>.csv", downloads.dataset, {"suffix": "csv"}, name="public_csv"),
    path("data/<slug:name>.json", downloads.dataset, {"suffix": "json"}, name="public_json"),
    # The EPA's own paths, so that a script needs only another base address.
    path("account-mgmt/<slug:name>", downloads.dataset, name="public_epa"),
    path("streaming-services/<slug:name>", downloads.dataset, name="public_epa_stream"),
]
