from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from hgats.registry.guards import append_only, for_each_database

# Blocks are disjoint, so only the nearest one that starts at or before the new end can overlap.
OVERLAPS = """
WHEN NEW."first" <= (
    SELECT "last" FROM ledger_block
    WHERE vintage = NEW.vintage AND program_id = NEW.program_id
        AND "first" <= NEW."last" AND id IS NOT {own_id}
    ORDER BY "first" DESC LIMIT 1
)
BEGIN SELECT RAISE(ABORT, 'no_serial_twice: a serial is already in another block'); END"""
BEFORE_THE_VINTAGE = "(program_id * 10000 + vintage) * 100000000::bigint"


def drop_old_guard(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor == "postgresql":
        editor.execute("ALTER TABLE ledger_block DROP CONSTRAINT IF EXISTS no_serial_twice")


class Migration(migrations.Migration):
    dependencies = [
        ("compliance", "0004_programs"),
        ("accounts", "0004_programs"),
        ("ledger", "0004_row_changes"),
    ]

    operations = [
        migrations.RunPython(drop_old_guard),
        # A control period's key was its year.
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("program_id", models.PositiveSmallIntegerField()),
                ("year", models.SmallIntegerField()),
                (
                    "started",
                    models.OneToOneField(
                        on_delete=models.PROTECT, related_name="+", to="ledger.entry"
                    ),
                ),
                (
                    "releasing_since",
                    models.DateTimeField(
                        help_text="If held transfers were too many to be left to the run's last step.",
                        null=True,
                    ),
                ),
                ("completed_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.RunSQL(
            "INSERT INTO ledger_run (program_id, year, started_id, releasing_since, completed_at)"
            " SELECT 1, year, started_id, releasing_since, completed_at"
            " FROM ledger_controlperiod ORDER BY year"
        ),
        migrations.DeleteModel(name="ControlPeriod"),
        migrations.RenameModel(old_name="Run", new_name="ControlPeriod"),
        migrations.RemoveIndex(
            model_name="block",
            name="blocks_of_vintage",
        ),
        migrations.RemoveIndex(
            model_name="block",
            name="blocks_of_account",
        ),
        migrations.RemoveIndex(
            model_name="movement",
            name="movements_of_vintage",
        ),
        migrations.AddField(
            model_name="block",
            name="program_id",
            field=models.PositiveSmallIntegerField(default=1),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="movement",
            name="program_id",
            field=models.PositiveSmallIntegerField(default=1),
            preserve_default=False,
        ),
        migrations.AlterField(
            model_name="block",
            name="deducted_as",
            field=models.CharField(
                blank=True,
                choices=[
                    ("allocation", "Allocation"),
                    ("opening", "Opening"),
                    ("transfer", "Transfer"),
                    ("compliance", "Compliance"),
                    ("penalty", "Penalty"),
                    ("assurance", "Assurance"),
                    ("return", "Return"),
                    ("correction", "Correction"),
                ],
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="block",
            name="origin",
            field=models.CharField(
                choices=[
                    ("allocation", "Allocation"),
                    ("opening", "Opening"),
                    ("transfer", "Transfer"),
                    ("compliance", "Compliance"),
                    ("penalty", "Penalty"),
                    ("assurance", "Assurance"),
                    ("return", "Return"),
                    ("correction", "Correction"),
                ],
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="movement",
            name="kind",
            field=models.CharField(
                choices=[
                    ("allocation", "Allocation"),
                    ("opening", "Opening"),
                    ("transfer", "Transfer"),
                    ("compliance", "Compliance"),
                    ("penalty", "Penalty"),
                    ("assurance", "Assurance"),
                    ("return", "Return"),
                    ("correction", "Correction"),
                ],
                max_length=16,
            ),
        ),
        migrations.AddIndex(
            model_name="block",
            index=models.Index(fields=["vintage", "program_id", "first"], name="blocks_of_vintage"),
        ),
        migrations.AddIndex(
            model_name="block",
            index=models.Index(
                fields=["account", "deducted_as", "program_id", "vintage", "first"],
                name="blocks_of_account",
            ),
        ),
        migrations.AddIndex(
            model_name="movement",
            index=models.Index(
                fields=["vintage", "program_id", "first"], name="movements_of_vintage"
            ),
        ),
        migrations.AddConstraint(
            model_name="controlperiod",
            constraint=models.UniqueConstraint(fields=("program_id", "year"), name="one_run"),
        ),
        append_only("ledger_movement"),
        for_each_database(
            postgresql=[
                "ALTER TABLE ledger_block ADD CONSTRAINT no_serial_twice EXCLUDE USING gist ("
                f"int8range({BEFORE_THE_VINTAGE} + first, {BEFORE_THE_VINTAGE} + last, '[]') WITH &&)"
            ],
            sqlite=[
                "CREATE TRIGGER no_serial_twice BEFORE INSERT ON ledger_block"
                + OVERLAPS.format(own_id="NULL"),
                "CREATE TRIGGER no_serial_twice_by_update BEFORE UPDATE ON ledger_block"
                + OVERLAPS.format(own_id="OLD.id"),
            ],
        ),
    ]
