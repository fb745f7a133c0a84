"""Signing up and in, with django-allauth."""
