from accounts.models.people import Person

__all__ = ["Person"]
