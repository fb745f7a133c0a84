"""The API, and how many requests a minute it takes from one caller."""

from allowance_tracking import environment

_MOST = 999_999_999

HGATS_API_RATE = environment.whole_number("HGATS_API_RATE", 60_000, most=_MOST)
HGATS_API_ANONYMOUS_RATE = environment.whole_number("HGATS_API_ANONYMOUS_RATE", 3_000, most=_MOST)
HGATS_DOWNLOAD_RATE = environment.whole_number("HGATS_DOWNLOAD_RATE", 60, most=_MOST)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["accounts.api.authentication.BearerToken"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "hgats.api.schema.CallSchema",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Hg Allowance Tracking System",
    "DESCRIPTION": "The registry of the mercury trading program of 40 CFR part 60, subpart HHHH.",
    "VERSION": "1",
    "APPEND_COMPONENTS": {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    "COMPONENT_SPLIT_PATCH": False,  # A change has a shape of its own.
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "POSTPROCESSING_HOOKS": [],  # Each enum stays where it is used, and so needs no name.
}
