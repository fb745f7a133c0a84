import django.db.models.deletion
from django.db import migrations, models

import registry.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Transfer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reference", models.CharField(max_length=64, unique=True)),
                (
                    "transferee_number",
                    models.CharField(
                        help_text="As submitted: it may name no account.", max_length=32
                    ),
                ),
                ("serials", registry.fields.SerialRangesField()),
                ("submitted_at", models.DateTimeField()),
                ("received_at", models.DateTimeField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("recorded", "Recorded"),
                            ("held", "Held"),
                            ("rejected", "Rejected"),
                            ("withdrawn", "Withdrawn"),
                            ("pending", "Pending"),
                        ],
                        max_length=10,
                    ),
                ),
                ("reason", models.TextField(blank=True, help_text="Why it was rejected.")),
                ("record_by", models.DateField(help_text="None if it was ever held.", null=True)),
                (
                    "held_for",
                    models.SmallIntegerField(
                        help_text="Whose deductions it waited for.", null=True
                    ),
                ),
                ("settled_at", models.DateTimeField(null=True)),
                (
                    "submission",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="transfers",
                        to="accounts.submission",
                    ),
                ),
                (
                    "transferee",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="transfers_in",
                        to="accounts.account",
                    ),
                ),
                (
                    "transferor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="transfers_out",
                        to="accounts.account",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        condition=models.Q(("settled_at", None)),
                        fields=["submitted_at"],
                        name="unsettled_transfers",
                    )
                ],
            },
        ),
    ]
