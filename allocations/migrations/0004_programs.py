from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_programs"),
        ("allocations", "0003_signed_decisions"),
        ("jobs", "0001_initial"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="draft",
            name="one_draft_in_force",
        ),
        migrations.RemoveConstraint(
            model_name="recordation",
            name="a_pool_once",
        ),
        migrations.RemoveConstraint(
            model_name="setasiderequest",
            name="one_request",
        ),
        migrations.RemoveConstraint(
            model_name="stateplan",
            name="one_plan",
        ),
        migrations.AddField(
            model_name="draft",
            name="program_id",
            field=models.PositiveSmallIntegerField(default=1),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="recordation",
            name="program_id",
            field=models.PositiveSmallIntegerField(default=1),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="setasiderequest",
            name="program_id",
            field=models.PositiveSmallIntegerField(default=1),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="stateplan",
            name="program_id",
            field=models.PositiveSmallIntegerField(default=1),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="upload",
            name="program_id",
            field=models.PositiveSmallIntegerField(default=1),
            preserve_default=False,
        ),
        migrations.AddConstraint(
            model_name="draft",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ["submitted", "recorded"])),
                fields=("state", "year", "pool", "program_id"),
                name="one_draft_in_force",
            ),
        ),
        migrations.AddConstraint(
            model_name="recordation",
            constraint=models.UniqueConstraint(
                fields=("state", "vintage", "pool", "program_id"), name="a_pool_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="setasiderequest",
            constraint=models.UniqueConstraint(
                fields=("year", "unit", "program_id"), name="one_request"
            ),
        ),
        migrations.AddConstraint(
            model_name="stateplan",
            constraint=models.UniqueConstraint(
                fields=("state", "from_year", "program_id"), name="one_plan"
            ),
        ),
    ]
