import pytest
from playwright.sync_api import expect

from hgats.pages import hooks
from hgats.registry.models import Registry
from tests.browser import PHONE, check_page, sign_in
from tests.hgats.pages.specimen import urls

WIDE = f"<p class=nowrap>{'wide ' * 30}</p>"


@pytest.fixture
def page(page, specimen, person):
    sign_in(page, person)
    return page


def fill_transfer(page):
    page.goto("/transfer/")
    page.get_by_label("Transferee").fill("Station 20")
    page.get_by_label("The oldest").check()
    page.get_by_label("I am authorized").check()


def test_every_component_is_accessible_and_fits_a_phone(page):
    Registry.objects.update(is_sandbox=True)
    paused = hooks.Banner("Transfers are paused.", "danger", hooks.Link("Read why", "/done/"))
    hooks.banners.connect(lambda request: [paused])
    page.goto("/")
    expect(page.get_by_role("cell", name="<script>")).to_be_visible()
    check_page(page)


def test_a_list_is_filtered_then_sorted_then_paged(page):
    page.goto("/")
    filters = page.get_by_role("search", name="Transfers")
    filters.get_by_label("Status").select_option("Held")
    filters.get_by_role("button", name="Apply").click()
    expect(page.get_by_text("1 to 5 of 20 rows")).to_be_visible()
    for direction in ("ascending", "descending"):
        page.get_by_role("link", name="Reference").click()
        expect(page.locator(f"[aria-sort={direction}]")).to_be_visible()
    page.get_by_role("link", name="Next").click()
    # Every third is held, from T-1058 down.
    expect(page.locator("#transfers-list td").first).to_have_text("T-1043")


def test_a_phone_folds_the_menu_and_filters_and_needs_no_script_or_pointer(
    new_page, specimen, person
):
    page = new_page(java_script_enabled=False)
    page.set_viewport_size(PHONE)
    sign_in(page, person)
    page.goto("/done/")
    main = page.get_by_role("navigation", name="Main")
    expect(main).to_be_hidden()
    page.get_by_role("button", name="Menu 5").press("Enter")
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Close")).to_be_focused()
    page.keyboard.press("Escape")
    expect(main).to_be_hidden()
    page.keyboard.press("Enter")
    main.get_by_role("link", name="Home").press("Enter")

    filters = page.get_by_role("search", name="Transfers")
    page.get_by_role("button", name="Search and filter Transfers").press("Enter")
    filters.get_by_label("Status").select_option("Held")
    filters.get_by_role("button", name="Apply").press("Enter")
    expect(page.get_by_role("link", name="Show all")).to_be_visible()
    expect(filters).to_be_hidden()
    for direction in ("ascending", "descending"):
        page.get_by_role("link", name="Allowances", exact=True).press("Enter")
        expect(page.locator(f"[aria-sort={direction}]")).to_be_visible()
    # The last that is held is T-1058, of 1 + 58 * 370 allowances.
    first = page.get_by_role("table", name="Transfers").get_by_role("row").nth(1)
    expect(first.get_by_role("cell", name="21,461", exact=True)).to_be_in_viewport(ratio=1)


def test_the_error_summary_takes_the_focus_and_leads_to_each_field(page):
    page.goto("/transfer/")
    check_page(page)
    page.get_by_label("Serials").fill("2010-00000001\n2010-00000009..2010-00000002")
    page.get_by_role("button", name="Continue").click()
    expect(page.get_by_role("alert")).to_be_focused()
    expect(page.locator("#id_to_error")).to_have_text("Error: This field is required.")
    check_page(page)
    page.get_by_role("link", name="Which allowances?").click()
    expect(page.get_by_label("The oldest")).to_be_focused()
    page.get_by_role("link", name="Line 2").click()
    expect(page.get_by_label("Serials")).to_be_focused()


def test_a_form_that_was_sent_is_not_sent_again(page):
    fill_transfer(page)
    stopped = page.evaluate(
        """[1, 2].map(() => !document.querySelector("main form").dispatchEvent(
            new SubmitEvent("submit", {bubbles: true, cancelable: true})))"""
    )
    assert stopped == [False, True]


def test_a_form_works_without_scripts(new_page, specimen, person):
    page = new_page(java_script_enabled=False)
    sign_in(page, person)
    fill_transfer(page)
    page.get_by_label("Transferee").press("Enter")
    expect(page.get_by_role("heading", name="Transfer recorded")).to_be_visible()


def test_progress_refreshes_itself_and_then_the_page(page, monkeypatch):
    page.goto("/progress/")
    monkeypatch.setitem(urls.job, "done", 2)
    expect(page.get_by_text("2 of 3")).to_be_visible()
    monkeypatch.setitem(urls.job, "done", 3)
    expect(page.get_by_role("heading", name="Finished")).to_be_visible()


def test_progress_that_ends_on_another_page_gives_its_address_and_buttons(page, monkeypatch):
    page.goto("/progress/?then=/")
    monkeypatch.setitem(urls.job, "done", 3)
    expect(page.get_by_role("button", name="Print")).to_be_visible()
    expect(page).to_have_url("/")
    expect(page.get_by_role("main")).to_be_focused()


@pytest.mark.parametrize("start", ["/progress/", "/progress/?then=/done/"])
@pytest.mark.parametrize("way", ["link", "address"])
def test_progress_that_ends_cancels_no_navigation(page, monkeypatch, start, way):
    def end_the_job_before_answering(route):
        with page.expect_console_message(lambda message: message.text == "Ended"):
            monkeypatch.setitem(urls.job, "done", 3)
        route.continue_()

    page.goto(start)
    page.evaluate(
        """new MutationObserver(() => console.log("Ended"))
            .observe(document.querySelector("title"), {childList: true})"""
    )
    page.route("/", end_the_job_before_answering)
    if way == "link":
        page.get_by_role("link", name="Hg Allowance Tracking System").click()
    else:
        page.goto("/")
    expect(page.get_by_role("search", name="Transfers")).to_be_visible()


def test_confirmation_and_error_pages_are_accessible(page):
    for path in ("/done/", "/fail/refused/", "/fail/denied/", "/nowhere/"):
        page.goto(path)
        check_page(page)


def test_print_leaves_out_the_navigation_and_buttons(page):
    page.goto("/")
    expect(page.get_by_role("button", name="Print")).to_be_visible()
    page.emulate_media(media="print")
    expect(page.get_by_role("button", name="Print")).to_be_hidden()
    expect(page.get_by_role("navigation", name="Main")).to_be_hidden()
    page.set_viewport_size(PHONE)
    expect(page.get_by_role("button", name="Menu")).to_be_hidden()
    expect(page.locator(".cards td").first).to_have_css("display", "table-cell")


@pytest.mark.parametrize(
    ("markup", "complaint"),
    [
        ("<input>", "label"),
        (WIDE, "too wide"),
        (f"<div class=table tabindex=0>{WIDE}</div>", "out of sight"),
        (f"<details><div class=table tabindex=0>{WIDE}</div></details>", "out of sight"),
    ],
    ids=["unlabelled", "wide", "scrolling", "folded"],
)
def test_check_page_fails_a_poor_page(page, markup, complaint, monkeypatch):
    monkeypatch.delenv("SCREENSHOTS", raising=False)
    page.goto("/done/")
    page.locator("main").evaluate("(main, markup) => { main.innerHTML = markup }", markup)
    with pytest.raises(AssertionError, match=complaint):
        check_page(page)


def test_check_page_fails_a_tall_header(page, monkeypatch):
    monkeypatch.delenv("SCREENSHOTS", raising=False)
    page.goto("/done/")
    page.locator(".brand strong").evaluate("name => name.append(' and more'.repeat(30))")
    with pytest.raises(AssertionError, match="px tall"):
        check_page(page, axe=False)


def test_an_inline_style_is_blocked_and_counts_as_a_fault(page, browser_faults):
    page.goto("/done/")
    with page.expect_console_message():
        page.evaluate("document.body.setAttribute('style', 'color: red')")
    assert "Content Security Policy" in browser_faults.pop()
