import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("transfers", "0009_unsettled_of_account")]

    operations = [
        migrations.AlterField(
            model_name="proposal",
            name="first_signature",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.submission",
            ),
        ),
    ]
