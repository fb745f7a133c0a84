from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("transfers", "0002_reversed_transfers"),
    ]

    operations = [
        migrations.AddField(
            model_name="proposal",
            name="program_id",
            field=models.PositiveSmallIntegerField(default=1),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="transfer",
            name="program_id",
            field=models.PositiveSmallIntegerField(default=1),
            preserve_default=False,
        ),
    ]
