"""A sidecar keeps every edit from one command to the next, and never crosses to another RAW."""

import os
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccc_cli.base.errors import CccError
from ccc_cli.files.metadata.read import Metadata
from ccc_cli.files.origin import Origin
from ccc_cli.sidecars import Standing, editor_named, inspect_sidecar, write_sidecar
from ccc_cli.sidecars.pp3 import Profile
from tests.support import DAYLIGHT, TUNGSTEN, ccc, reference_data
from tools.synthetic_camera import COLOR

ORIGIN = Origin(Metadata(), "raw", COLOR, bare_color=COLOR)


class Shot:
    """A RAW and its two sidecars. Its bytes only give it a fingerprint."""

    def __init__(self, editor, folder, out, name="a.dng"):
        self.editor, self.raw = editor_named(editor), folder / name
        folder.mkdir(exist_ok=True)
        self.raw.write_bytes(bytes(self.raw))
        self.beside = folder / self.editor.sidecar_name(self.raw)
        self.out = out / self.beside.name

    def write(self, path, light=TUNGSTEN):
        return write_sidecar(self.editor, self.raw, path, light, ORIGIN, True, lambda _: "STAMP")

    def standing(self, path):
        return inspect_sidecar(self.editor, self.raw, path)

    def edit(self, path, name, value, second=None):
        """Set or, with None, remove a setting, as a program that keeps the rest would."""
        sidecar = self.editor.parse(path.read_bytes() if path.exists() else b"")
        if isinstance(sidecar, Profile):
            sidecar.take(f"[{name}]", Profile(f"[{name}]\nTo={value}".encode() if value else b""))
        elif value:
            sidecar.packet.set(name, value)
        else:
            sidecar.packet.remove(name)
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(sidecar.to_bytes())
        if second:
            os.utime(path, (second, second))

    def edits(self, path):
        text = path.read_text()
        return {word for word in ("old!", "new!", "own!", "gone!") if word in text}


@pytest.fixture(params=["rawtherapee", "darktable", "lightroom"])
def shot(request, tmp_path):
    return Shot(request.param, tmp_path / "card1", tmp_path / "out")


def other_card(shot):
    name = shot.editor.__name__.rpartition(".")[2]
    return Shot(name, shot.raw.parents[1] / "card2", shot.out.parent)


def test_edits_on_both_sides_come_together(shot):
    shot.edit(shot.beside, "Crop", "old!")
    shot.edit(shot.beside, "Grain", "gone!")
    shot.write(shot.out)
    assert shot.standing(shot.out) == Standing("this", "STAMP")
    shot.edit(shot.beside, "Crop", "new!")
    shot.edit(shot.beside, "Grain", None)
    shot.edit(shot.out, "Rating", "own!")
    assert shot.standing(shot.out) == Standing("this", "STAMP", behind=True)
    before = shot.beside.read_bytes()
    for light in (DAYLIGHT, TUNGSTEN):
        assert not [note for note in shot.write(shot.out, light) if "edits" in note]
        assert shot.edits(shot.out) == {"new!", "own!"}
    shot.edit(shot.out, "Crop", None)
    shot.write(shot.out)
    assert shot.edits(shot.out) == {"own!"}
    assert shot.standing(shot.out) == Standing("this", "STAMP")
    assert (shot.beside.read_bytes(), os.listdir(shot.out.parent)) == (before, [shot.out.name])


def test_a_sidecar_can_be_copied_back_and_edited_further(shot):
    shot.write(shot.out)
    shutil.copyfile(shot.out, shot.beside)
    assert shot.standing(shot.beside) == Standing("this", "STAMP")
    shot.edit(shot.beside, "Crop", "new!")
    shot.write(shot.out, DAYLIGHT)
    assert shot.edits(shot.out) == {"new!"}


@pytest.mark.parametrize("is_own_newer", [True, False])
def test_of_two_edits_to_one_setting_the_newer_wins_and_the_other_is_kept(shot, is_own_newer):
    shot.write(shot.out)
    shot.edit(shot.beside, "Crop", "new!", second=2000)
    shot.edit(shot.out, "Crop", "own!", second=3000 if is_own_newer else 1000)
    assert any("used the newer" in note for note in shot.write(shot.out))
    backups = [shot.edits(path) for path in shot.out.parent.glob("*.bak")]
    expected = ({"own!"}, []) if is_own_newer else ({"new!"}, [{"own!"}])
    assert (shot.edits(shot.out), backups) == expected


def test_another_raws_sidecar_is_neither_inherited_nor_replaced(shot):
    other = other_card(shot)
    shot.edit(shot.beside, "Crop", "old!")
    shot.write(shot.out)
    for path in (shot.out, shot.beside):  # by its mark, and by the RAW that it lies beside
        before = path.read_bytes()
        assert other.standing(path) == Standing("other")
        with pytest.raises(CccError, match="another RAW"):
            other.write(path)
        assert path.read_bytes() == before
    assert shot.standing(other.beside) == Standing("other")  # though it does not exist


def test_a_moved_raw_keeps_its_sidecar_and_a_changed_one_its_edits(shot):
    shot.edit(shot.beside, "Crop", "old!")
    for path in (shot.out, shot.beside):
        shot.write(path)
    moved = other_card(shot)
    shutil.copyfile(shot.raw, moved.raw)
    assert moved.standing(shot.out) == Standing("this", "STAMP")
    shot.raw.write_bytes(b"geotagged")
    assert shot.standing(shot.beside) == Standing("unknown", replaced=True)
    shot.write(shot.beside)
    assert shot.edits(shot.beside) == {"old!"}


def test_the_stamp_lapses_with_the_balance_and_is_not_in_plain_text(shot):
    shot.write(shot.beside)
    assert b"STAMP" not in shot.beside.read_bytes()
    sidecar = shot.editor.parse(shot.beside.read_bytes())
    sidecar.set_balance(shot.editor.balance_for(shot.raw, DAYLIGHT, ORIGIN).settings)
    shot.beside.write_bytes(sidecar.to_bytes())
    assert shot.standing(shot.beside) == Standing("this")


def test_a_sidecar_without_a_mark_is_judged_by_its_content_and_date(shot):
    shot.edit(shot.out, "Crop", "old!", second=2000)
    shot.edit(shot.beside, "Crop", "new!", second=1000)
    with pytest.raises(CccError, match="may be another RAW's"):
        shot.write(shot.out)
    os.utime(shot.beside, (3000, 3000))
    assert shot.standing(shot.out) == Standing("unknown", behind=True)
    assert any(".1.bak" in note for note in shot.write(shot.out))
    assert [shot.edits(path) for path in sorted(shot.out.parent.iterdir())] == [{"new!"}, {"old!"}]
    shutil.copyfile(shot.beside, shot.out)
    shot.edit(shot.out, "Rating", "own!")
    assert any("did not say" in note for note in shot.write(shot.out))
    assert shot.edits(shot.out) == {"new!", "own!"}


def test_a_dng_does_not_take_the_lightroom_sidecar_of_its_twin(tmp_path):
    twin, shot = (Shot("lightroom", tmp_path, tmp_path / "out", n) for n in ("a.NEF", "a.dng"))
    twin.edit(twin.beside.with_suffix(".XMP"), "Crop", "old!")
    assert shot.standing(shot.beside.with_suffix(".XMP")) == Standing("other")
    for each, edits in ((shot, set()), (twin, {"old!"})):
        each.write(each.out)
        assert each.edits(each.out) == edits
        each.out.unlink()


def test_the_case_with_mixed_line_ends_keeps_its_crop(tmp_path):
    folder = shutil.copytree(reference_data("cases/mixed-line-ends"), tmp_path / "in")
    before = (folder / "a.dng.pp3").read_bytes()
    ccc("correct", folder, "--sidecar", "rawtherapee", "--overwrite")
    after = (folder / "a.dng.pp3").read_bytes()
    assert b"Setting=Custom" in after
    assert after.endswith(before[before.index(b"\n[Crop]") :])


LINES = ["[White Balance]", "[Crop]", "Green=2", "X = 1", "# Green=3", "", "Title=é\u2028\x0c[a]=b"]


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.lists(st.tuples(st.sampled_from(LINES), st.sampled_from(["\n", "\r\n", "\r"])), max_size=9),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.booleans(),
)
def test_a_profile_loses_no_line_however_it_was_saved(lines, encoding, is_cut):
    lines = [("[General]", "\n"), *lines]
    text = "".join(line + end for line, end in lines)
    profile = Profile((text.rstrip("\r\n") if is_cut else text).encode(encoding))
    profile.set_balance({"Green": "7"})

    def by_section(texts):
        section = None
        for text in filter(None, texts):
            section = text if text.startswith("[") else section
            yield section, text

    def others(pairs):
        balance = ("[White Balance]", "Green")
        return [(s, t) for s, t in pairs if not (s == balance[0] and t.startswith(balance))]

    # Split as RawTherapee does.
    after = list(by_section(e.rstrip("\r") for e in profile.to_bytes().decode().split("\n")))
    assert others(after) == others(by_section(line for line, _ in lines))
    assert {t for s, t in after if s == "[White Balance]" and t[0] == "G"} == {"Green=7"}


XMP = """<x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
 xmlns:c="http://ns.adobe.com/camera-raw-settings/1.0/" xmlns:u="urn:user">
<rdf:Description c:Tint="+90"><!-- mine --><u:Note><![CDATA[<é>]]></u:Note></rdf:Description>
<rdf:Description><c:Tint>+90</c:Tint><c:Look><rdf:Description c:Tint="+5"/></c:Look>
</rdf:Description></rdf:RDF></x:xmpmeta>"""


@pytest.mark.parametrize(
    "content",
    [
        XMP.encode("utf-16"),
        ("\r\n" + XMP).encode("utf-8-sig") + bytes(9),
        ('<?xml version="1.0" encoding="windows-1252"?>' + XMP).encode("cp1252"),
    ],
    ids=["utf-16", "padded", "code page"],
)
def test_xmp_loses_nothing_however_it_was_saved(content):
    sidecar = editor_named("lightroom").parse(content)
    sidecar.set_balance({"Tint": "-3"})
    after = sidecar.to_bytes().decode()
    assert all(kept in after for kept in ("<!-- mine -->", "<![CDATA[<é>]]>", 'c:Tint="+5"'))
    assert (after.count("-3"), after.count("+90")) == (2, 0)
