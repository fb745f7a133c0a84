from django import template

from public.sections import SECTIONS

register = template.Library()
register.simple_tag(lambda: SECTIONS, name="public_sections")
