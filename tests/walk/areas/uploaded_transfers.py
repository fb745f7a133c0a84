from compliance.queries.uploaded_transfers.plan import plan_of
from compliance.services.uploaded_transfers import take_upload
from hgats.registry import clock
from hgats.tabular.files import File
from tests import world
from tests.walk.scene import PREPARERS, SCRIPT, Route

ROUTES = [
    Route("upload_transfers", PREPARERS | {"stranger"}),
    Route("transfers_uploaded", {"representative"}, lambda scene: [scene.upload_key]),
]


def populate(scene):
    person, now = scene.people["representative"], clock.now()
    row = f"{scene.station.number},{scene.desk.number},2013,1,{SCRIPT}\n"
    file = File(
        "transfers.csv", f"from,to,vintage,quantity,reference\n{row * scene.round}".encode()
    )
    signature, given = world.signature_of(person), {"person": person, "usual": scene.program}
    reviewed, scene.upload_key = plan_of(file, **given, now=now), signature.key
    take_upload(
        file=file, reviewed=reviewed, signature=signature, key=signature.key, now=now, **given
    )
