import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="Account",
            fields=[
                ("number", models.CharField(max_length=12, primary_key=True, serialize=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("compliance", "Compliance account"),
                            ("general", "General account"),
                        ],
                        max_length=10,
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("opened_at", models.DateTimeField()),
                ("closed_at", models.DateTimeField(null=True)),
            ],
            options={
                "ordering": ["number"],
                "permissions": [
                    ("read", "See what is not public"),
                    ("prepare", "Prepare a submission for somebody else to sign"),
                    ("sign", "Sign a submission"),
                    ("represent", "Do what only the representative or the alternate may do"),
                ],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Person",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                (
                    "last_login",
                    models.DateTimeField(blank=True, null=True, verbose_name="last login"),
                ),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                (
                    "email",
                    models.EmailField(help_text="In lower case.", max_length=254, unique=True),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "office",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("administrator", "Administrator"),
                            ("authority", "Permitting authority"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        blank=True, help_text="A permitting authority's.", max_length=12
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True,
                        help_text="Neither locked nor suspended. Every authentication checks this.",
                    ),
                ),
                (
                    "locked_at",
                    models.DateTimeField(help_text="When they disowned a signature.", null=True),
                ),
                ("suspended_at", models.DateTimeField(null=True)),
                (
                    "sessions_ended",
                    models.PositiveIntegerField(default=0, help_text="How many times."),
                ),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AccountPermission",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "content_object",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="permissions",
                        to="accounts.account",
                    ),
                ),
                (
                    "permission",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="auth.permission"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Agreement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("text", models.TextField()),
                ("section", models.CharField(max_length=100)),
                ("accepted_at", models.DateTimeField()),
                (
                    "is_vouched",
                    models.BooleanField(default=False, help_text="Accepted outside the registry."),
                ),
                (
                    "person",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="agreements",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Appeal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("docket", models.CharField(max_length=64, unique=True)),
                ("appellant", models.CharField(max_length=200)),
                (
                    "decision",
                    models.CharField(
                        choices=[
                            ("60.4141", "An allocation by the Administrator (§60.4141)"),
                            ("60.4154", "A deduction (§60.4154)"),
                            ("60.4156", "A correction of an account (§60.4156)"),
                            ("60.4161", "A transfer (§60.4161)"),
                            ("60.4175", "A decision on a petition (§60.4175)"),
                            ("other", "Another decision"),
                        ],
                        max_length=10,
                    ),
                ),
                ("matter", models.TextField(help_text="Which decision, and what is disputed.")),
                ("filed_on", models.DateField()),
                ("outcome", models.TextField(blank=True)),
                ("decided_on", models.DateField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="appeals",
                        to="accounts.account",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="IdentityProof",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("method", models.TextField()),
                ("recorded_at", models.DateTimeField()),
                (
                    "person",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="identity_proofs",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "recorded_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "token_hash",
                    models.CharField(help_text="The link is not kept.", max_length=64, unique=True),
                ),
                ("sent_at", models.DateTimeField()),
                ("expires_at", models.DateTimeField()),
                (
                    "ended_at",
                    models.DateTimeField(help_text="When it was used or withdrawn.", null=True),
                ),
                (
                    "person",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invitations",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sent_at", models.DateTimeField()),
                ("subject", models.TextField()),
                ("body", models.TextField()),
                ("path", models.TextField(blank=True, help_text="The page that it is about.")),
                ("read_at", models.DateTimeField(null=True)),
                (
                    "person",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notices",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PersonEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("appointment", "Appointed"),
                            ("office_ended", "Office ended"),
                            ("invitation_sent", "Sent an invitation"),
                            ("invitation_used", "Set a password by invitation"),
                            ("signature_agreement", "Accepted the signature agreement"),
                            ("identity_proved", "Identity recorded"),
                            ("person_suspended", "Suspended"),
                            ("person_reinstated", "Reinstated"),
                            ("person_locked", "Locked"),
                            ("credentials_renewed", "Given fresh credentials"),
                            ("recovery_granted", "Request granted"),
                            ("recovery_refused", "Request refused"),
                            ("recovery_disowned", "Request disowned"),
                        ],
                        max_length=40,
                    ),
                ),
                ("note", models.TextField(blank=True)),
                ("at", models.DateTimeField()),
                (
                    "by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "person",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Recovery",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("second_factor", "Lost second factor"),
                            ("address", "New email address"),
                        ],
                        max_length=16,
                    ),
                ),
                ("old_email", models.EmailField(max_length=254)),
                ("new_email", models.EmailField(blank=True, max_length=254)),
                ("explanation", models.TextField()),
                ("was_signed_in", models.BooleanField(help_text="If not, anyone may have asked.")),
                ("asked_at", models.DateTimeField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("granted", "Granted"),
                            ("refused", "Refused"),
                            ("disowned", "Disowned"),
                        ],
                        default="waiting",
                        max_length=16,
                    ),
                ),
                ("decided_at", models.DateTimeField(null=True)),
                (
                    "person",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="recoveries",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Representation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[("representative", "Representative"), ("alternate", "Alternate")],
                        max_length=16,
                    ),
                ),
                ("began_at", models.DateTimeField()),
                ("ended_at", models.DateTimeField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="representations",
                        to="accounts.account",
                    ),
                ),
                (
                    "person",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="representations",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Source",
            fields=[
                ("facility_id", models.PositiveIntegerField(primary_key=True, serialize=False)),
                ("state", models.CharField(db_index=True, max_length=12)),
                (
                    "needs_title_v",
                    models.BooleanField(default=True, help_text="And so a Hg Budget permit."),
                ),
                (
                    "application_months",
                    models.PositiveSmallIntegerField(
                        help_text="A lesser time that its permitting authority provides (§60.4121(a)).",
                        null=True,
                    ),
                ),
                (
                    "account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="source",
                        to="accounts.account",
                    ),
                ),
            ],
            options={
                "ordering": ["facility_id"],
            },
        ),
        migrations.CreateModel(
            name="Permit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField()),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("issued", "Issued"),
                            ("revised", "Revised"),
                            ("renewed", "Renewed"),
                        ],
                        max_length=10,
                    ),
                ),
                ("plant_name", models.CharField(max_length=200)),
                ("units", models.JSONField(help_text="The IDs of the units that may operate.")),
                (
                    "exempt_units",
                    models.JSONField(help_text="The day of each one's retirement, by its ID."),
                ),
                (
                    "requirements",
                    models.JSONField(help_text="Those of §60.4106, as worded at the time."),
                ),
                ("conditions", models.TextField(blank=True)),
                ("title_v_number", models.CharField(blank=True, max_length=100)),
                ("begins_on", models.DateField()),
                ("ends_on", models.DateField()),
                ("renewal_due", models.DateField()),
                ("issued_at", models.DateTimeField()),
                (
                    "issued_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="permits",
                        to="accounts.source",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Submission",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        help_text="The same for a repeated click.", max_length=64, unique=True
                    ),
                ),
                ("kind", models.CharField(max_length=40)),
                ("title", models.TextField()),
                (
                    "state",
                    models.CharField(
                        blank=True, help_text="Whose authority may read it.", max_length=12
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("password", "Password"),
                            ("second_factor", "Password and second factor"),
                            ("token", "API token"),
                            ("paper", "On paper, keyed in by the Administrator"),
                        ],
                        max_length=16,
                    ),
                ),
                ("signed_at", models.DateTimeField()),
                (
                    "content",
                    models.TextField(
                        help_text="JSON: the document, its certification and its signature."
                    ),
                ),
                ("hash", models.CharField(help_text="SHA-256 of the content.", max_length=64)),
                (
                    "account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="submissions",
                        to="accounts.account",
                    ),
                ),
                (
                    "signer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="submissions",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Petition",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("requirement", models.CharField(max_length=200)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Awaiting a decision"),
                            ("approved", "Approved"),
                            ("in_part", "Approved in part"),
                            ("denied", "Denied"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("decision", models.TextField(blank=True)),
                (
                    "consultation",
                    models.TextField(blank=True, help_text="With the permitting authority."),
                ),
                ("decided_at", models.DateTimeField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="petitions",
                        to="accounts.account",
                    ),
                ),
                (
                    "submission",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="petition",
                        to="accounts.submission",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PermitApplication",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("first", "First permit"),
                            ("revision", "Revision"),
                            ("renewal", "Renewal"),
                        ],
                        max_length=10,
                    ),
                ),
                ("units", models.JSONField(help_text="The IDs of the units that it covers.")),
                ("due_on", models.DateField(null=True)),
                ("submitted_on", models.DateField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "With the authority"),
                            ("granted", "Granted"),
                            ("returned", "Returned"),
                            ("replaced", "Replaced by a later one"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("reason", models.TextField(blank=True, help_text="Why it was returned.")),
                (
                    "source",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="permit_applications",
                        to="accounts.source",
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.submission",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Ownership",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("content", models.JSONField()),
                ("stated_at", models.DateTimeField()),
                (
                    "changed_on",
                    models.DateField(help_text="None for a certificate's own list.", null=True),
                ),
                ("due_on", models.DateField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ownerships",
                        to="accounts.account",
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.submission",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Objection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("objector", models.CharField(max_length=200)),
                ("grounds", models.TextField()),
                ("received_at", models.DateTimeField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="objections",
                        to="accounts.account",
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.submission",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Delegation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "extent",
                    models.CharField(
                        choices=[
                            ("read", "Read"),
                            ("prepare", "Read and prepare"),
                            ("sign", "Read, prepare and sign"),
                        ],
                        max_length=8,
                    ),
                ),
                ("began_at", models.DateTimeField()),
                ("ended_at", models.DateTimeField(null=True)),
                ("why_ended", models.TextField(blank=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="delegations",
                        to="accounts.account",
                    ),
                ),
                (
                    "agent",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="delegations",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "given_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="delegations_given",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.submission",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Certificate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("compliance", "Compliance account"),
                            ("general", "General account"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "number",
                    models.CharField(
                        blank=True,
                        db_index=True,
                        help_text="The account's, which may not be open.",
                        max_length=12,
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("content", models.JSONField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("unsigned", "Awaiting the alternate"),
                            ("received", "Awaiting confirmation"),
                            ("confirmed", "In force"),
                            ("superseded", "Superseded"),
                            ("returned", "Returned"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        db_index=True,
                        max_length=10,
                    ),
                ),
                ("filed_at", models.DateTimeField()),
                (
                    "received_at",
                    models.DateTimeField(help_text="When its last signature came.", null=True),
                ),
                ("decided_at", models.DateTimeField(null=True)),
                ("reason", models.TextField(blank=True, help_text="Why it never came into force.")),
                (
                    "verification",
                    models.TextField(blank=True, help_text="How the Administrator checked it."),
                ),
                (
                    "alternate",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "representative",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "countersignature",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="countersigned",
                        to="accounts.submission",
                    ),
                ),
                (
                    "submission",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certificate",
                        to="accounts.submission",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SubmissionFlag",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("superseded", "Signer superseded"),
                            ("repudiated", "Disowned by its signer"),
                        ],
                        default="superseded",
                        max_length=16,
                    ),
                ),
                ("reason", models.TextField(help_text="A sentence, shown on the copy of record.")),
                ("flagged_at", models.DateTimeField()),
                (
                    "submission",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="flags",
                        to="accounts.submission",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "secret_hash",
                    models.CharField(
                        help_text="The secret is not kept.", max_length=64, unique=True
                    ),
                ),
                (
                    "extent",
                    models.CharField(
                        choices=[
                            ("read", "Read"),
                            ("prepare", "Read, and prepare transfers for somebody else to sign"),
                            ("sign", "Read, prepare and sign"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "accounts",
                    models.JSONField(
                        help_text="Numbers, or None for all of the person's.", null=True
                    ),
                ),
                ("made_at", models.DateTimeField()),
                ("expires_at", models.DateTimeField()),
                ("revoked_at", models.DateTimeField(null=True)),
                ("last_used_on", models.DateField(null=True)),
                (
                    "person",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Unit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("identifier", models.CharField(max_length=32, verbose_name="unit ID")),
                ("commenced_operation", models.DateField(null=True)),
                ("commenced_commercial_operation", models.DateField(null=True)),
                ("is_budget_unit", models.BooleanField(default=True, help_text="By §60.4104.")),
                (
                    "source",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="units",
                        to="accounts.source",
                    ),
                ),
            ],
            options={
                "ordering": ["source_id", "identifier"],
            },
        ),
        migrations.CreateModel(
            name="Retirement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("retired_on", models.DateField()),
                ("exemption_lost_on", models.DateField(null=True)),
                (
                    "resumes_on",
                    models.DateField(help_text="As its permit application plans.", null=True),
                ),
                ("resumed_on", models.DateField(null=True)),
                (
                    "unit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="retirements",
                        to="accounts.unit",
                    ),
                ),
            ],
            options={
                "ordering": ["retired_on"],
            },
        ),
        migrations.CreateModel(
            name="UnitStatement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("applicability", "Applicability"),
                            ("retirement", "Retirement"),
                            ("resumption", "Resumption"),
                        ],
                        max_length=16,
                    ),
                ),
                ("content", models.JSONField()),
                ("effect", models.TextField(help_text="In words, as its signer was told.")),
                ("submitted_at", models.DateTimeField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Awaiting confirmation"),
                            ("in_effect", "Taken effect"),
                            ("rejected", "Rejected"),
                        ],
                        max_length=10,
                    ),
                ),
                ("reason", models.TextField(blank=True, help_text="For the decision.")),
                ("decided_at", models.DateTimeField(null=True)),
                (
                    "submission",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="unit_statement",
                        to="accounts.submission",
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="statements",
                        to="accounts.unit",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="person",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("is_active", False),
                    models.Q(("locked_at", None), ("suspended_at", None)),
                    _connector="OR",
                ),
                name="locked_or_suspended_is_inactive",
            ),
        ),
        migrations.AlterUniqueTogether(
            name="accountpermission",
            unique_together={("user", "permission", "content_object")},
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(
                condition=models.Q(("read_at", None)), fields=["person"], name="unread_notices"
            ),
        ),
        migrations.AddConstraint(
            model_name="representation",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ended_at", None)),
                fields=("account", "role"),
                name="one_person_in_each_role",
            ),
        ),
        migrations.AddConstraint(
            model_name="permit",
            constraint=models.UniqueConstraint(fields=("source", "version"), name="one_version"),
        ),
        migrations.AddConstraint(
            model_name="delegation",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ended_at", None)),
                fields=("account", "agent"),
                name="one_delegation_to_an_agent",
            ),
        ),
        migrations.AddConstraint(
            model_name="certificate",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "confirmed")),
                fields=("number",),
                name="one_certificate_in_force",
            ),
        ),
        migrations.AddConstraint(
            model_name="unit",
            constraint=models.UniqueConstraint(fields=("source", "identifier"), name="one_unit"),
        ),
    ]
