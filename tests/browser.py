"""Chromium against a live server: the `page` fixture, ways to get about, and `check_page`."""

import os
import re
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.conf import settings as django_settings
from django.db import connections
from django.test import Client
from django.utils.text import slugify
from playwright.sync_api import expect, sync_playwright

from allowance_tracking.checks import verify
from tests import twin

DESKTOP = {"width": 1200, "height": 900}
PHONE = {"width": 375, "height": 740}
PATIENCE_MS = 20_000
TALLEST_PHONE_HEADER = 160

_UNWANTED_FEATURES = (
    # Chromium draws an unseen address bar as web pages, which doubles the cost of ours.
    "InitialWebUI,WebUIOmniboxAimPopup,WebUIOmniboxPopup,"
    # This list replaces Playwright's, which keeps the browser predictable and off the network.
    "AimEnabled,AvoidCorsURLLoaderRestartOnRedirect,AvoidUnnecessaryBeforeUnloadCheckSync,"
    "DestroyProfileOnBrowserClose,HttpsFirstBalancedModeAutoEnable,HttpsUpgrades,LensOverlay,"
    "MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,PreconnectToSearch,"
    "ThirdPartyStoragePartitioning"
)
# Only code may scroll sideways. What is folded away is measured too.
PHONE_FAULTS = """tallest => {
  const folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = true;
  const faults = [], excess = element => element.scrollWidth - element.clientWidth;
  const over = excess(document.documentElement);
  if (over > 0) faults.push(`it is ${over} px too wide`);
  for (const box of document.querySelectorAll("main :not(pre, input, select, textarea)")) {
    if (excess(box) > 1 && box.clientWidth > 1 && getComputedStyle(box).overflowX != "visible")
      faults.push(`${excess(box)} px of "${box.ariaLabel ?? box.className}" are out of sight`);
  }
  const header = document.querySelector("body > header");
  let height = header?.offsetHeight;
  for (const news of header?.querySelectorAll(".banner:not(.sandbox)") ?? [])
    height -= news.offsetHeight;
  if (height > tallest) faults.push(`its header is ${height} px tall`);
  for (const details of folded) details.open = false;
  return faults;
}"""
_AXE_OPTIONS = "{resultTypes: ['violations'], rules: {'target-size': {enabled: true}}}"


def pytest_configure(config):
    config.addinivalue_line("markers", "browser: drives Chromium")


def pytest_itemcollected(item):
    if "browser" in getattr(item, "fixturenames", ()):
        item.add_marker("browser")


@pytest.fixture(scope="module")
def browser(django_db_setup):
    """Playwright keeps an event loop running in this thread, which Django takes for async code.

    So the loop, and the exemption from Django's check, last only as long as one module.
    """
    expect.set_options(timeout=PATIENCE_MS)
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        installed = shutil.which("chromium") or shutil.which("chromium-browser")
        chromium = playwright.chromium.launch(
            executable_path=installed, args=[f"--disable-features={_UNWANTED_FEATURES}"]
        )
        yield chromium
        chromium.close()
        connections.close_all()  # Those opened under the loop are out of reach after it.


@pytest.fixture
def browser_faults():
    """Console errors, policy violations and requests to other hosts. Any fails the test."""
    faults = []
    yield faults
    assert not faults


@pytest.fixture
def new_page(browser, browser_faults, live_server, transactional_db, registry, settings):
    """Opens a page with cookies of its own, for each person in a test. Paths are relative."""
    settings.HGATS_URL = live_server.url
    contexts = []

    def on_console(message):
        is_status = message.text.startswith("Failed to load resource: the server responded")
        # A page may rightly answer 403 or 404; its stylesheet may not.
        if message.type == "error" and not (
            is_status and "/static/" not in message.location["url"]
        ):
            browser_faults.append(message.text)

    def on_response(response):
        if response.status == 500:
            browser_faults.append(f"Server error at {response.url}")

    def on_other_host(route):
        browser_faults.append(f"Request to another host: {route.request.url}")
        route.abort()

    def open_page(**options):
        context = browser.new_context(base_url=live_server.url, viewport=DESKTOP, **options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        context.on("console", on_console)
        context.on("response", on_response)
        context.on("weberror", lambda error: browser_faults.append(str(error.error)))
        context.route(re.compile(f"^(?!{re.escape(live_server.url)}/)"), on_other_host)
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def add_twin(new_page):
    """Call it once the story's plants hold their serials. Nothing may then touch the twin."""
    before = []

    def add():
        twin.mirror()
        before.append((twin.tables(), twin.rows()))

    yield add
    assert [(twin.tables(), twin.rows())] == before
    assert verify().findings == []


def sign_in(page, person):
    """Give the page this person's session, without the form. Then go to a page."""
    client = Client()
    client.force_login(person)
    name = django_settings.SESSION_COOKIE_NAME
    host = urlsplit(django_settings.HGATS_URL).hostname
    cookie = {"name": name, "value": client.cookies[name].value, "domain": host, "path": "/"}
    page.context.add_cookies([cookie])


def go_to(page, entry, beneath=None):
    """By the main menu, and then the row of that entry's pages."""
    _follow(page, "Main", entry)
    if beneath:
        _follow(page, f"Pages of {entry}", beneath)


def open_tab(page, tab, beneath=None):
    _follow(page, "Sections", tab)
    if beneath:
        _follow(page, "Pages of this section", beneath)


def _follow(page, navigation, label):
    """A count of what waits may follow the label."""
    links = page.get_by_role("navigation", name=navigation, exact=True)
    links.get_by_role("link", name=re.compile(rf"^{re.escape(label)}( \d+\+?)?$")).click()
    page.wait_for_load_state()


def check_page(page, name=None, *, axe=True):
    """Assert that axe finds nothing serious, and that the page fits a phone.

    Where SCREENSHOTS names a folder, save the page there at both widths.
    """
    page.wait_for_load_state()
    name = name or slugify(
        f"{urlsplit(page.url).path.replace('/', ' ')} {page.title().split(' – ')[0]}"
    )
    _screenshot(page, f"{name}.png")
    page.set_viewport_size(PHONE)
    _screenshot(page, f"{name}-phone.png")
    faults = page.evaluate(PHONE_FAULTS, TALLEST_PHONE_HEADER)
    page.set_viewport_size(DESKTOP)
    serious = _serious_violations(page) if axe else []
    assert not serious, f"{page.url}\n" + "\n".join(serious)
    assert not faults, f"{page.url} on a phone: {'; '.join(faults)}"


def _serious_violations(page):
    page.evaluate(Axe().axe_script)
    return [
        f"{violation['help']} ({violation['id']}): {node['html'][:200]}"
        for violation in page.evaluate(f"axe.run({_AXE_OPTIONS}).then(all => all.violations)")
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]


def _screenshot(page, file_name):
    if folder := os.environ.get("SCREENSHOTS"):
        # Hiding the caret would take an inline style, which the policy forbids.
        page.screenshot(path=Path(folder) / file_name, full_page=True, caret="initial")
