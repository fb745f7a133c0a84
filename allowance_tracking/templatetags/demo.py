from django import template

from allowance_tracking.demo.roles import offered_roles

register = template.Library()
register.simple_tag(offered_roles)
