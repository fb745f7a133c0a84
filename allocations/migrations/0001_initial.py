import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Recordation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("state", models.CharField(max_length=12)),
                ("vintage", models.SmallIntegerField()),
                (
                    "pool",
                    models.CharField(
                        choices=[("main", "Main pool"), ("set_aside", "Set-aside")], max_length=10
                    ),
                ),
                ("allowances", models.PositiveIntegerField()),
                ("recorded_at", models.DateTimeField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("state", "vintage", "pool"), name="a_pool_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="Share",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("facility_id", models.PositiveIntegerField(db_index=True)),
                ("unit_id", models.CharField(max_length=32)),
                ("allowances", models.PositiveIntegerField()),
                ("first", models.IntegerField(null=True)),
                ("recorded_at", models.DateTimeField(null=True)),
                (
                    "recordation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="shares",
                        to="allocations.recordation",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="StatePlan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("state", models.CharField(max_length=12)),
                ("from_year", models.SmallIntegerField()),
                ("trades", models.BooleanField()),
            ],
            options={
                "ordering": ["state", "from_year"],
                "constraints": [
                    models.UniqueConstraint(fields=("state", "from_year"), name="one_plan")
                ],
            },
        ),
    ]
