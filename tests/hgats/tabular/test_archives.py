import gzip
import tarfile
from io import BytesIO
from random import Random
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from hgats.errors import BadInput, Findings
from hgats.tabular.columns import Column
from hgats.tabular.files import File, Limits
from hgats.tabular.kinds import Whole
from hgats.tabular.large.reading import read_frame
from hgats.tabular.reading import read_table
from hgats.tabular.workbooks import Sheet, xlsx_bytes

N = Column("n", Whole())
TABLE = b"n\n7\n8\n"
BOOK = xlsx_bytes([Sheet("a", ["n"], [[7], [8]])])
LIMITS = Limits(file_bytes=100_000)


def zipped(members):
    with ZipFile(content := BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def altered(content, offset, value):
    """With other bytes in the first member's entry in the directory."""
    at = content.index(b"PK\x01\x02") + offset
    return content[:at] + value + content[at + len(value) :]


def tarred():
    with tarfile.open(fileobj=(content := BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return content.getvalue()


FORMS = {
    "gzip": gzip.compress(TABLE),
    "zip": zipped({"a.csv": TABLE}),
    "macOS": zipped({"d/": "", "d/.DS_Store": "x", "__MACOSX/d/._a.csv": "x", "d/a.csv": TABLE}),
    "zipped workbook": zipped({"a.xlsx": BOOK}),
    "workbook": BOOK,
}
REFUSED = {
    r"holds 2 files \('a.csv', 'b.csv'\); unpack it": zipped({"a.csv": TABLE, "b.csv": TABLE}),
    "holds no file": zipped({}),
    "holds another archive": zipped({"a.zip": FORMS["zip"]}),
    "another archive": gzip.compress(FORMS["gzip"]),
    "another": tarred(),
    "needs a password": altered(FORMS["zip"], 8, b"\x01"),
    "unzips to more than 100,000": zipped({"a.csv": bytes(100_001)}),
    "more than 100,000 bytes": gzip.compress(bytes(100_001)),
    "limit of 500": zipped({str(name): "" for name in range(501)}),
    "cut off": FORMS["gzip"][:-5],
    "damaged": altered(zipped({"a.csv": bytes(10**6)}), 24, (9).to_bytes(4, "little")),
}


@pytest.mark.parametrize("form", FORMS)
def test_both_readers_read_the_file_in_an_archive(form):
    file = File("f", FORMS[form], LIMITS)
    assert [row[N] for row in read_table(file, [N])] == [7, 8]
    assert read_frame(file, [N], Findings())["n"].to_list() == [7, 8]
    assert (file.saved, file.members()) == (FORMS[form], [file])


@pytest.mark.parametrize("cause", REFUSED)
def test_an_archive_that_is_not_read_says_why(cause):
    with pytest.raises(BadInput, match=f"^f: .*{cause}"):
        read_table(File("f", REFUSED[cause], LIMITS), [N])


def test_no_damage_gives_other_values_or_another_error():
    random = Random(16)
    for content in [FORMS["gzip"], FORMS["zip"], FORMS["macOS"]] * 200:
        broken = bytearray(content)
        broken[random.randrange(4, len(broken))] = random.randrange(256)
        try:
            rows = read_table(File("f", bytes(broken), LIMITS), [N])
        except BadInput:
            continue
        assert [row[N] for row in rows] == [7, 8]


def test_the_members_of_a_zip_share_its_limit():
    members = File("f", zipped({"a": TABLE, "b.gz": FORMS["gzip"], "._a": ""}), LIMITS).members()
    assert [(each.name, each.content) for each in members] == [("f/a", TABLE), ("f/b.gz", TABLE)]
    with pytest.raises(BadInput, match="b: unzips to more than"):
        File("f", zipped(dict.fromkeys("ab", gzip.compress(bytes(60_000)))), LIMITS).members()


def test_a_high_limit_reserves_no_memory():
    file = File.from_stream("f", BytesIO(FORMS["gzip"]), Limits(file_bytes=2**60))
    assert file.content == TABLE
