from django.db import migrations, models

import hgats.registry.fields
from hgats.registry.guards import append_only


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_programs"),
        ("compliance", "0003_disowned_reports"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="outcome",
            name="one_outcome",
        ),
        migrations.RemoveConstraint(
            model_name="report",
            name="one_current_report",
        ),
        migrations.RenameField(model_name="report", old_name="ounces", new_name="quantity"),
        migrations.AlterField(
            model_name="report",
            name="quantity",
            field=hgats.registry.fields.ExactDecimalField(help_text="In its program's unit."),
        ),
        migrations.RenameField(
            model_name="report",
            old_name="ounces_before",
            new_name="quantity_before",
        ),
        migrations.AddField(
            model_name="accountcorrection",
            name="program_id",
            field=models.PositiveSmallIntegerField(default=1),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="identification",
            name="program_id",
            field=models.PositiveSmallIntegerField(default=1),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="outcome",
            name="program_id",
            field=models.PositiveSmallIntegerField(default=1),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="report",
            name="program_id",
            field=models.PositiveSmallIntegerField(default=1),
            preserve_default=False,
        ),
        migrations.AlterField(
            model_name="outcome",
            name="control_period",
            field=models.SmallIntegerField(db_index=True),
        ),
        migrations.AddConstraint(
            model_name="outcome",
            constraint=models.UniqueConstraint(
                fields=("account", "control_period", "program_id"), name="one_outcome"
            ),
        ),
        migrations.AddConstraint(
            model_name="report",
            constraint=models.UniqueConstraint(
                condition=models.Q(("replaced_at", None)),
                fields=("year", "unit", "quarter", "program_id"),
                name="one_current_report",
            ),
        ),
        append_only("compliance_accountcorrection"),
    ]
