import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("compliance", "0004_programs")]

    operations = [
        migrations.AddField(
            model_name="monitordates",
            name="program_id",
            field=models.PositiveSmallIntegerField(default=1),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="report",
            name="covers_from",
            field=models.DateField(help_text="If it covers only a part of its quarter.", null=True),
        ),
        migrations.AddField(
            model_name="report", name="covers_to", field=models.DateField(null=True)
        ),
        migrations.AddField(
            model_name="report",
            name="locations",
            field=models.JSONField(
                help_text="By monitoring location, the unit's part of its mass, as text.", null=True
            ),
        ),
        migrations.CreateModel(
            name="ImportedTotal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("program_id", models.PositiveSmallIntegerField()),
                ("year", models.SmallIntegerField()),
                ("quantity", models.BigIntegerField()),
                (
                    "reason",
                    models.TextField(help_text="Where it comes from, or why it was restated."),
                ),
                ("received_at", models.DateTimeField()),
                ("replaced_at", models.DateTimeField(null=True)),
                (
                    "source",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="imported_totals",
                        to="accounts.source",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("replaced_at", None)),
                        fields=("year", "source", "program_id"),
                        name="one_imported_total",
                    )
                ],
            },
        ),
    ]
