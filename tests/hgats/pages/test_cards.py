import re
from collections import Counter

from django.utils.html import escape

from hgats.pages.cards import as_cards

LONG = "A remark that is too long to stand beside anything"
TAG = '<span class="tag success">Recorded</span>'


def table(headings, *rows):
    head = "".join(
        f'<th class="{style}">{label}</th>'
        for label, _, style in (each.partition("|") for each in headings)
    )
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody>"


def places(markup):
    return re.findall(r'data-card="(.*?)"(?: data-label="(.*?)")?', as_cards(markup))


def test_a_table_that_fits_a_phone_stays_one():
    assert as_cards(table(["Vintage", "Held|numeric"], [2010, "1,216,000"])) is None


def test_a_card_is_titled_by_its_name_and_leads_with_its_only_figure():
    headings = ["Year", "Plant", "Status", "Why", "Note", "Held|numeric"]
    row = [2010, '<a href="/">Riverside Station</a>', TAG, LONG, "—", 40]
    assert places(table(headings, row)) == [
        ("3", "Year"),
        ("title", ""),
        ("4", "Status"),
        ("12", "Why"),
        ("blank", ""),
        ("key", "Held"),
    ]


def test_of_several_figures_the_chosen_one_leads_or_else_the_status():
    row = [2010, 1, 2, TAG, LONG]
    plain = table(["Year", "Allocated|numeric", "Short|numeric", "Status", "Why"], row)
    chosen = table(["Year", "Allocated|numeric", "Short|numeric key", "Status", "Why"], row)
    assert [place for place, _ in places(plain)] == ["brief", "3", "3", "wide-key", "12"]
    assert [place for place, _ in places(chosen)] == ["brief", "3", "key", "4", "12"]


def test_a_cell_after_a_span_keeps_its_own_heading():
    rows = table(["Location", "Units", "Remarks", "Sum|numeric"], [LONG, LONG, LONG, 3])
    total = '<tfoot><tr><th colspan="3">All</th><td>3</td></tr></tfoot>'
    assert places(rows + total)[-2:] == [("12", ""), ("key", "Sum")]


def test_only_attributes_are_added_and_a_heading_stays_text():
    heading = escape('"><script> & <td>')
    inner = "<table><tr><td>Inner</td></tr></table>"
    rows = table(["Plant", heading, "Why"], [LONG, escape(f"<td> {LONG}"), inner + LONG])
    cards = as_cards(rows)
    assert f'data-label="{heading}"' in cards
    assert inner in cards
    assert re.sub(r' (role|data-card|data-label)="[^"]*"', "", cards) == rows


def test_a_long_table_is_marked_to_its_last_row():
    headings, row = ["Plant", "Why", "Note", "Held|numeric"], [LONG, LONG, LONG, 40]
    card = [("title", ""), ("12", "Why"), ("12", "Note"), ("key", "Held")]
    assert Counter(places(table(headings, *[row] * 1500))) == dict.fromkeys(card, 1500)
