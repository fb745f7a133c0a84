"""The components that pages are made of. docs/maintainers/pages.md shows each.

Where a tag takes `to`, give a URL's name and its arguments, a path, or an object that has
`get_absolute_url`. Links stay in the template's `program`.
"""

from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import urlencode

from django import template
from django.conf import settings
from django.shortcuts import resolve_url
from django.template import Context, defaulttags
from django.template.base import Parser, Token
from django.template.loader import render_to_string
from django.urls import NoReverseMatch
from django.utils.html import conditional_escape, escape, format_html, format_html_join
from django.utils.safestring import SafeString

from hgats.pages import formats
from hgats.pages.addresses import this_page_with
from hgats.pages.cards import as_cards
from hgats.pages.frame import Frame, frame_for
from hgats.pages.hooks import Tone
from hgats.pages.programs import in_program
from hgats.program.parameters import Program
from hgats.registry.agency import Agency
from hgats.registry.state import programs, registry_title
from hgats.wording import inflected

register = template.Library()

for _format in (
    "number",
    "signed",
    "emitted",
    "ounces",
    "day",
    "dollars",
    "instant",
    "citation",
    "state_name",
    "shown",
):
    register.filter(_format, getattr(formats, _format))


@register.filter
def counted(quantity: formats.Amount | str | None, noun: str) -> str:
    """A page's figure may be missing, or text."""
    return f"{formats.number(quantity)} {inflected(quantity, noun)}"


def _url(context: Context, to: Any, arguments: tuple[Any, ...] = ()) -> str:
    is_address = isinstance(to, str) and to.startswith(("/", "?", "#"))
    return in_program(_program(context), to if is_address else resolve_url(to, *arguments))


def _program(context: Context) -> Program | None:
    """None on a page that must do without the database."""
    return context.get("program") or None


@register.filter("in_program")
def link_in_program(url: str, program: Program) -> str:
    return in_program(program, url)


class _UrlInProgram(template.Node):
    """Django's `url`, whose keywords are the query here. `__` in one stands for a hyphen."""

    def __init__(self, node: defaulttags.URLNode) -> None:
        self.node, self.query, self.name = node, node.kwargs, node.asvar
        node.kwargs, node.asvar = {}, node.asvar or "_url"

    def render(self, context: Context) -> str:
        with context.push():
            self.node.render(context)
            url = context[self.node.asvar or ""]
        if not (url or self.name):
            raise NoReverseMatch(f"No address for {self.node.view_name}.")
        if query := {n.replace("__", "-"): v.resolve(context) for n, v in self.query.items()}:
            url += f"?{urlencode(query)}"
        url = in_program(_program(context), url)
        if self.name:
            context[self.name] = url
        return "" if self.name else escape(url)


@register.tag
def url(parser: Parser, token: Token) -> template.Node:
    return _UrlInProgram(defaulttags.url(parser, token))


@register.simple_tag(takes_context=True)
def program_field(context: Context) -> str:
    """Keeps a form that is sent by GET in the program."""
    program = _program(context)
    code = program.code if program and len(programs()) > 1 else ""
    return _optional('<input type="hidden" name="program" value="{}">', code)


@register.simple_tag(takes_context=True)
def this_page(context: Context, **changes: object) -> str:
    """For another year, say. The visitor's search, filters and order stay."""
    return in_program(_program(context), this_page_with(context["request"], **changes))


register.simple_tag(registry_title)


def _optional(markup: str, value: object) -> str:
    return format_html(markup, value) if value else ""


@register.simple_tag(takes_context=True)
def page_frame(context: Context) -> Frame | None:
    """There is none for a request that failed before it was known whose it is."""
    request: Any = context.get("request")
    return frame_for(request) if hasattr(request, "user") else None


@register.simple_tag
def the_agency() -> Agency:
    return settings.AGENCY


@register.simple_block_tag
def capture(content: SafeString) -> SafeString:
    return SafeString(content.strip())


@register.simple_tag(takes_context=True)
def crumb(context: Context, label: object, to: Any, *arguments: Any) -> SafeString:
    return format_html('<li><a href="{}">{}</a></li>', _url(context, to, arguments), label)


@register.simple_tag(takes_context=True)
def tab(context: Context, label: object, to: Any, *arguments: Any, count: int = 0) -> SafeString:
    url, request = _url(context, to, arguments), context["request"]
    here = [_url(context, each) for each in (request.path, request.get_full_path())]
    return format_html(
        '<li><a href="{}"{}>{}{}</a></li>',
        url,
        SafeString(' aria-current="page"' if url in here else ""),
        label,
        _optional(' <span class="count">{}</span>', count),
    )


@register.simple_tag(takes_context=True)
def button(context: Context, label: object, to: Any, *arguments: Any, kind: str = "") -> SafeString:
    return format_html(
        '<a class="button {}" href="{}">{}</a>', kind, _url(context, to, arguments), label
    )


@register.simple_tag(takes_context=True)
def post_button(
    context: Context, label: object, to: Any, *arguments: Any, kind: str = "", **values: Any
) -> SafeString:
    """A button that posts, with any `values` as hidden fields."""
    values = {"csrfmiddlewaretoken": context["csrf_token"], **values}
    return format_html(
        '<form class="inline" method="post" action="{}">{}<button class="button {}">{}</button>'
        "</form>",
        _url(context, to, arguments),
        format_html_join("", '<input type="hidden" name="{}" value="{}">', values.items()),
        kind,
        label,
    )


@register.simple_tag
def print_button(label: str = "Print") -> SafeString:
    return format_html(
        '<button type="button" class="button secondary" data-print hidden>{}</button>', label
    )


@register.simple_tag
def tag(label: object, tone: Tone = "neutral") -> SafeString:
    return format_html('<span class="tag {}">{}</span>', tone, label)


@register.simple_tag(takes_context=True)
def cite(context: Context, *sections: str) -> SafeString:
    """Each is a citation's name in the template's `program`, or is a section itself."""
    own = (context["program"].cite(each) if each.isidentifier() else each for each in sections)
    cited = ", ".join(map(formats.citation, dict.fromkeys(own)))
    return format_html('<span class="cite">{}</span>', cited)


@register.simple_block_tag
def card(content: SafeString, title: object = "") -> SafeString:
    return format_html(
        '<section class="card">{}{}</section>', _optional("<h2>{}</h2>", title), content
    )


@register.simple_block_tag
def notice(content: SafeString, tone: Tone = "info", title: object = "") -> SafeString:
    heading = _optional('<p class="notice-title">{}</p>', title)
    return format_html('<div class="notice {}">{}{}</div>', tone, heading, content)


@register.simple_block_tag
def panel(content: SafeString, title: object, tone: Tone = "success") -> SafeString:
    """A confirmation. It holds the page's h1, so it goes in `{% block heading %}`."""
    return format_html('<div class="panel {}"><h1>{}</h1>{}</div>', tone, title, content)


@register.simple_block_tag
def details(content: SafeString, title: object = "How this was worked out") -> SafeString:
    return format_html("<details><summary>{}</summary><div>{}</div></details>", title, content)


@register.simple_block_tag
def empty_state(content: SafeString, title: object) -> SafeString:
    return format_html('<div class="empty"><p class="empty-title">{}</p>{}</div>', title, content)


@register.simple_block_tag
def figures(content: SafeString) -> SafeString:
    return format_html('<dl class="figures">{}</dl>', content)


@register.simple_tag
def figure(label: object, value: object, note: object = "", tone: Tone = "neutral") -> SafeString:
    if isinstance(value, str):  # A long one may break before its unit, but not inside it.
        value = SafeString(conditional_escape(value).replace("\N{NO-BREAK SPACE}", " "))
    return format_html(
        '<div class="{}"><dt>{}</dt><dd class="figure">{}</dd>{}</div>',
        tone,
        label,
        formats.shown(value),
        _optional('<dd class="hint">{}</dd>', note),
    )


@register.simple_block_tag
def summary(content: SafeString) -> SafeString:
    return format_html('<dl class="summary">{}</dl>', content)


@register.simple_block_tag(takes_context=True)
def row(context: Context, content: object, label: object, change: Any = None) -> SafeString:
    link = change and format_html(
        '<dd class="change"><a href="{}">Change<span class="visually-hidden"> {}</span></a></dd>',
        _url(context, change),
        label,
    )
    return format_html("<div><dt>{}</dt><dd>{}</dd>{}</div>", label, content, link or "")


@register.simple_tag
def summary_of(pairs: Mapping[Any, Any] | Iterable[tuple[Any, Any]]) -> SafeString:
    """A summary list of labels and values."""
    items = pairs.items() if isinstance(pairs, Mapping) else pairs
    rows = ((row(Context(), formats.shown(value), label),) for label, value in items)
    return summary(format_html_join("", "{}", rows))


@register.simple_block_tag
def table(content: SafeString, caption: object, show_caption: bool = False) -> SafeString:
    """On a phone, one that does not fit is drawn as cards."""
    cards = as_cards(content)
    return format_html(
        '<div class="table{3}" role="group" aria-label="{0}" tabindex="0">'
        '<table{4}><caption class="{1}">{0}</caption>{2}</table></div>',
        caption,
        "" if show_caption else "visually-hidden",
        SafeString(cards or content),
        " cards" if cards else "",
        SafeString(' role="table"' if cards else ""),
    )


@register.simple_tag
def progress(label: object, done: int, total: int | None) -> SafeString:
    """With no total, the bar only shows that work goes on."""
    context = {"label": label, "done": done, "total": total}
    return SafeString(render_to_string("pages/progress.html", context))


@register.simple_block_tag
def poll(content: SafeString, active: object) -> SafeString:
    """Keep the content fresh while `active`, and then the whole page."""
    if not active:
        return content
    return format_html(
        '<div data-poll aria-live="polite">{}</div>'
        '<noscript><p><a href="">Check again</a></p></noscript>',
        content,
    )
