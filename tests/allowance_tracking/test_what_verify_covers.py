"""Every table is compared with the journal, or is said here to decide nothing."""

from django.apps import apps

from hgats.ledger.row_changes import journalled_models
from hgats.registry.rows import JournalledRows

CHECKED_OTHERWISE = {
    "the hash chain": "ledger.Entry ledger.Link ledger.Movement ledger.RowChange",
    "rebuilt from the movements": "ledger.Block",
    "its hash is in an entry": "accounts.Submission",
    "each right's codename is journalled with it": "auth.Permission",
}
DECIDE_NOTHING = {
    "how a person proves who they are, which is secret and changes with no act": """
        sessions.Session account.EmailAddress account.EmailConfirmation mfa.Authenticator
        socialaccount.SocialAccount socialaccount.SocialApp socialaccount.SocialToken
        accounts.Invitation compliance.CalendarFeed""",
    "the libraries' own, which `accounts.rights` never reads": """
        auth.Group auth.Group_permissions contenttypes.ContentType accounts.Person_groups
        accounts.Person_user_permissions guardian.UserObjectPermission
        guardian.GroupObjectPermission""",
    "they tell of what the journal has": """
        accounts.Notice accounts.PersonEvent jobs.Mail api.KeptAnswer webhooks.Webhook
        webhooks.Delivery webhooks.Attempt certification.Application_tests""",
    "work in hand: what comes of it is shown to a signer, and journalled": """
        allocations.Upload allocations.UploadedFile emissions.Upload""",
    "noted, and without effect (§60.4114)": "accounts.Objection",
    "an import's files and report: what it loads is journalled": """
        importing.Import importing.ImportFile""",
    "worksheets, which nobody signs": "assessments.Assessment assessments.KeptFile",
    "a person's private plan": "compliance.Assumptions",
    "running the site": """
        jobs.Job jobs.ChoreRun pages.CacheEntry api.RequestCount emissions.DiscardedFile
        allowance_tracking.SharedSetting allowance_tracking.Verification""",
}


def test_every_model_is_checked_or_declared_to_decide_nothing():
    """A new model that bears on an outcome inherits `Journalled`. Any other is listed above."""
    declared = " ".join([*CHECKED_OTHERWISE.values(), *DECIDE_NOTHING.values()]).split()
    journalled = [model._meta.label for model in journalled_models()]
    every = [model._meta.label for model in apps.get_models(include_auto_created=True)]
    assert sorted(every) == sorted(declared + journalled)


def test_no_manager_lets_a_journalled_row_be_changed_unnoticed():
    for model in journalled_models():
        for manager in model._meta.managers:
            assert isinstance(manager.all(), JournalledRows), model
        for name in model.not_journalled:
            model._meta.get_field(name)
