from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="registry",
            name="from_year",
            field=models.SmallIntegerField(help_text="If that began here late.", null=True),
        ),
        migrations.AddField(
            model_name="registry",
            name="later_programs",
            field=models.JSONField(default=list, help_text="Each as its file and first year."),
        ),
        migrations.AlterField(
            model_name="registry",
            name="program_text",
            field=models.TextField(help_text="The file of its first program."),
        ),
    ]
