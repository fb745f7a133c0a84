import django.db.models.deletion
from django.db import migrations, models

POOLS = [("main", "Main pool"), ("set_aside", "Set-aside"), ("supplemental", "Supplemental pool")]


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_programs"),
        ("allocations", "0004_programs"),
    ]

    operations = [
        migrations.AddField(
            model_name="recordation",
            name="groups",
            field=models.JSONField(
                default=dict,
                help_text="A supplemental pool's owners by facility, if not the table's.",
            ),
        ),
        migrations.AddField(
            model_name="recordation",
            name="is_elsewhere",
            field=models.BooleanField(
                default=False, help_text="Recorded in another registry. It has no allowances here."
            ),
        ),
        migrations.AddField(
            model_name="recordation",
            name="kept",
            field=models.PositiveIntegerField(
                help_text="What a supplemental pool carries on.", null=True
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="is_administrators",
            field=models.BooleanField(default=False),
        ),
        migrations.AlterField(
            model_name="draft",
            name="method",
            field=models.CharField(
                choices=[
                    ("formula", "The rule's formula"),
                    ("own", "The State's own method"),
                    ("requests", "Requests granted, and the rest returned"),
                    ("default", "Default: the year before, again"),
                    ("table", "The Administrator's table"),
                    ("listed", "The rule's table"),
                    ("emissions", "By reported emissions"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="draft",
            name="pool",
            field=models.CharField(choices=POOLS, max_length=12),
        ),
        migrations.AlterField(
            model_name="recordation",
            name="pool",
            field=models.CharField(choices=POOLS, max_length=12),
        ),
        migrations.CreateModel(
            name="AllocatedElsewhere",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("program_id", models.PositiveSmallIntegerField()),
                ("vintage", models.SmallIntegerField()),
                ("allowances", models.PositiveIntegerField()),
                (
                    "source",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.source",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("vintage", "source", "program_id"), name="allocated_elsewhere_once"
                    )
                ],
            },
        ),
    ]
