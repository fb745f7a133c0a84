from decimal import Decimal

from django.urls import reverse

from compliance.models import Report
from tests import world
from tests.signing import submit, with_password


def test_a_quarter_that_has_no_heat_input_is_corrected_by_form(client, registry):
    plant = world.source(10, units=["1", "2"])
    world.report_year(10, 2010, 40, unit="1")
    world.report_year(10, 2010, 30, unit="2")
    world.travel_to("2011-01-28")
    client.force_login(with_password(world.representative(plant)))
    url = reverse("report_quarter", args=[plant.number, 2010, 4])
    first, second = (each.field("quantity") for each in client.get(url).context["form"].entries)

    submit(client, url, {first: "41.5", second: "30"})

    in_force = Report.all_programs.filter(year=2010, quarter=4, replaced_at=None).order_by("unit")
    assert [(each.quantity, each.heat_input_mmbtu) for each in in_force] == [
        (Decimal("41.5"), None),
        (30, None),
    ]
