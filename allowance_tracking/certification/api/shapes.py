from rest_framework import serializers as s

from allowance_tracking.certification.advice import advice
from allowance_tracking.certification.files import LIMITS, kept
from allowance_tracking.certification.models import Application, MonitorTest, PlanRevision
from allowance_tracking.certification.standing import CertificationStatus, State
from allowance_tracking.certification.systems import NAMES, TESTS
from hgats.api.paging import Paged
from hgats.api.shapes import Certified, Line, Shape, Whole, Year, texts
from hgats.monitoring.clock import END_OF_TIME, start_of
from hgats.registry import clock

_PLAN = """[[location]]
facility_id = 10
id = "1"
method = "cems"
basis = "wet"
certified = 2008-12-01
max_potential_hg_ugscm = 9.0
max_potential_flow_scfh = 30000000
max_load_mw = 120
"""
_TESTS = """[[test]]
facility_id = 10
location = "1"
parameter = "hg"
kind = "daily_calibration"
completed = 2012-01-05 07:15:00
span = 10
injections = [
  { level = "zero", reference = 0, response = 0.1 },
  { level = "high", reference = 9, response = 9.2 },
]
"""


class Hour(s.CharField):
    def __init__(self, **options: object) -> None:
        super().__init__(help_text="An hour in the plant's standard time.", **options)  # type: ignore[arg-type]

    def to_representation(self, value: int) -> str | None:  # type: ignore[override]
        return f"{start_of(value):%Y-%m-%dT%H:%M}" if value < END_OF_TIME else None


class FileText(s.CharField):
    """Kept to the byte, since its hash is signed."""

    def __init__(self, help_text: str) -> None:
        super().__init__(trim_whitespace=False, max_length=LIMITS.file_bytes, help_text=help_text)

    def to_internal_value(self, data: object) -> str:
        if not isinstance(data, str):
            self.fail("invalid")
        return data


class SignedTestsSerializer(Certified):
    example = {"name": "tests.toml", "text": _TESTS, "certify": True}

    name = Line(max_length=200, default="tests", help_text="The file's, for the copy of record.")
    text = FileText("A file of tests, as TOML, CSV or the JSON of ECMPS.")


class SignedPlanSerializer(Certified):
    example = {"name": "plan.toml", "text": _PLAN, "year": 2012, "quarter": 1, "certify": True}

    name = Line(max_length=200, default="plan.toml", help_text="For the copy of record.")
    text = FileText("The whole plan, as TOML.")
    year = Year(help_text="With `quarter`, when it takes effect.")
    quarter = Whole(min_value=1, max_value=4)


class PlanSerializer(Shape):
    revision = s.IntegerField(source="number")
    year = s.IntegerField()
    quarter = s.IntegerField()
    name = s.CharField()
    text = s.SerializerMethodField()
    sha256 = s.CharField(source="hash")
    received_at = s.DateTimeField()
    submission = s.IntegerField(source="submission_id", allow_null=True)

    def get_text(self, revision: PlanRevision) -> str:
        return kept(revision).text()


class MonitorTestFilters(Paged):
    location = Line(max_length=200, required=False)
    kind = s.ChoiceField(list(TESTS), required=False)
    result = s.ChoiceField(MonitorTest.Result.values, required=False)


class StatedFigureSerializer(Shape):
    field = s.CharField(help_text="Its key in the file, such as testResultCode.")
    where = s.CharField(allow_blank=True, help_text="Its level, load or day.")
    stated = s.CharField()
    computed = s.CharField(help_text="From the readings. This one counts.")


class MonitorTestSerializer(Shape):
    id = s.IntegerField()
    location = s.CharField()
    parameter = s.CharField()
    kind = s.CharField()
    range = s.CharField(allow_blank=True)
    completed = Hour()
    result = s.CharField(help_text="pass, fail or invalid")
    summary = s.CharField(help_text="The figure that decided it.")
    differences = StatedFigureSerializer(many=True, help_text="Where an ECMPS file says otherwise.")
    replaced_at = s.DateTimeField(allow_null=True)


class TestsTakenSerializer(Shape):
    submission = s.IntegerField()
    results = MonitorTestSerializer(many=True, help_text="Those that are new or corrected.")
    warnings = texts(help_text="Among them, all that was passed over.")
    next = s.URLField(allow_null=True, default=None, help_text="Always null.")


class InvalidDataSerializer(Shape):
    start = Hour()
    end = Hour(allow_null=True)
    reason = s.CharField()
    section = s.CharField()


class CertificationApplicationSerializer(Shape):
    reference = s.CharField()
    purpose = s.CharField(help_text="certification or recertification")
    status = s.SerializerMethodField(help_text=", ".join(Application.Status.values))
    provisional = Hour()
    due = s.DateField()
    received_at = s.DateTimeField()
    review_ends = s.DateField(allow_null=True)

    def get_status(self, application: Application) -> str:
        return application.status_on(clock.local_date(clock.now())).value


class MonitoringSystemSerializer(Shape):
    location = s.CharField(source="system.location")
    kind = s.CharField(source="system.kind", help_text=", ".join(NAMES))
    status = s.SerializerMethodField(help_text=", ".join(each.name.lower() for each in State))
    meaning = s.SerializerMethodField()
    counts_from = Hour(source="certified", allow_null=True)
    lacking = texts(help_text="The tests that an application still needs.")
    invalid = InvalidDataSerializer(many=True, help_text="By decisions and changes; not by tests.")
    applications = CertificationApplicationSerializer(many=True)

    def get_status(self, standing: CertificationStatus) -> str:
        return standing.state.name.lower()

    def get_meaning(self, standing: CertificationStatus) -> str:
        return advice(standing).meaning
