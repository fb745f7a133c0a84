from django import template

from disclosure.sections import SECTIONS

register = template.Library()
register.simple_tag(lambda: SECTIONS, name="public_sections")
