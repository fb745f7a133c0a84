from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0002_programs"),
    ]

    operations = [
        migrations.AddField(
            model_name="registry",
            name="started_at",
            field=models.DateTimeField(
                help_text="If it opened with nothing in its first program.", null=True
            ),
        ),
    ]
