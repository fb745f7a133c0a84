import django.db.models.deletion
from django.db import migrations, models

import hgats.registry.scopes


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_former_passwords"),
    ]

    operations = [
        migrations.CreateModel(
            name="Participation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("program_id", models.PositiveSmallIntegerField()),
                ("first_day", models.DateField(null=True)),
                ("last_day", models.DateField(null=True)),
                (
                    "unit",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="participations",
                        to="accounts.unit",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("unit", "program_id"), name="once_in_a_program")
                ],
            },
            bases=(hgats.registry.scopes._InProgram, models.Model),
        ),
        migrations.RunSQL(
            "INSERT INTO accounts_participation (program_id, unit_id) SELECT 1, id FROM accounts_unit ORDER BY id"
        ),
    ]
