from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("allocations", "0005_pools_of_programs")]

    operations = [
        migrations.RenameField("setasiderequest", "prior_year_ounces", "prior_year_emissions"),
    ]
