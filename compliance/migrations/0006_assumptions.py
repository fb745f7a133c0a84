from decimal import Decimal

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import hgats.registry.fields


class Migration(migrations.Migration):
    dependencies = [
        ("compliance", "0005_reports_of_programs"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Assumptions",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("program_id", models.PositiveSmallIntegerField()),
                ("through", models.SmallIntegerField(null=True)),
                ("margin_percent", hgats.registry.fields.ExactDecimalField(default=Decimal(0))),
                ("assumed_percent", models.PositiveSmallIntegerField(default=100)),
                (
                    "accounts",
                    models.JSONField(
                        default=dict, help_text="By number, whether it is in the plan."
                    ),
                ),
                ("forecasts", models.JSONField(default=dict, help_text="By account and year.")),
                (
                    "allocations",
                    models.JSONField(default=dict, help_text="By account and vintage."),
                ),
                (
                    "person",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("person", "program_id"), name="one_plan_a_person"
                    )
                ],
            },
        ),
    ]
