import base64
import configparser
import struct
import zlib

import pytest
from lxml import etree

from tests.support import ccc, dng, exiftool, quickly, tiff

pytestmark = pytest.mark.usefixtures("no_workers")
SIDECARS = {"rawtherapee": "a.dng.pp3", "darktable": "a.dng.xmp", "lightroom": "a.xmp"}
DARKTABLE = "{http://darktable.sf.net/}"


def packet(attributes, body=""):
    return f"""<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF
 xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description rdf:about=""
 xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmlns:dc="http://purl.org/dc/elements/1.1/"
 xmlns:crs="http://ns.adobe.com/camera-raw-settings/1.0/"
 xmlns:darktable="http://darktable.sf.net/" xmp:Rating="4" xmp:Label="two&#xA;lines" {attributes}>
 <dc:subject><rdf:Bag><rdf:li>R&amp;D &lt;café&gt;</rdf:li></rdf:Bag></dc:subject>{body}
</rdf:Description></rdf:RDF></x:xmpmeta><?xpacket end="w"?>"""


def rebalance(raw, editor, **options):
    arguments = ("correct", raw, "--sidecar", editor, "--illuminant", "3200K,12", "--overwrite")
    return quickly(*arguments, **options)[0]


@pytest.mark.parametrize("editor", SIDECARS)
def test_sidecars_go_beside_the_raw_or_under_the_output_and_spare_others(tmp_path, editor):
    raw, sidecar = dng(tmp_path / "in/a.dng"), tmp_path / "in" / SIDECARS[editor]
    tiff(tmp_path / "in/scan.tif")
    before = raw.read_bytes()
    quickly("correct", raw.parent, "--sidecar", editor, "-o", tmp_path / "out", "--series", "shoot")
    assert [path.name for path in (tmp_path / "out").iterdir()] == [sidecar.name]
    written, scan = quickly("correct", raw.parent, "--sidecar", editor)
    assert (written["output"], scan["status"]) == (str(sidecar), "skipped")
    sidecar.write_text("<half a file")
    assert quickly("correct", raw, "--sidecar", editor)[0]["status"] == "skipped"
    assert "cannot be parsed" in rebalance(raw, editor, status=1)["message"]
    assert (sidecar.read_text(), raw.read_bytes()) == ("<half a file", before)


def test_lightroom_reads_by_exiftool_and_keeps_the_rest(tmp_path):
    raw, sidecar = dng(tmp_path / "a.dng"), tmp_path / "a.xmp"
    assert "Lightroom ignores" in rebalance(raw, "lightroom")["message"]
    balance = {"WhiteBalance": "Custom", "ColorTemperature": 3200, "Tint": "+12"}
    assert exiftool(sidecar).items() >= balance.items()
    settings = 'crs:WhiteBalance="As Shot" crs:Exposure2012="+0.35"'
    sidecar.write_text(packet(settings, "<crs:Temperature>5000</crs:Temperature>"))
    kept = {
        name: exiftool(sidecar)[name] for name in ("Rating", "Label", "Subject", "Exposure2012")
    }
    rebalance(raw, "lightroom")
    assert exiftool(sidecar).items() >= (balance | kept).items()
    assert "5000" not in sidecar.read_text()


def test_lightroom_refuses_what_it_cannot_express(tmp_path):
    blind = dng(tmp_path / "blind.dng", matrix=None)
    assert "no color matrix" in ccc("correct", blind, "--sidecar", "lightroom", status=1).stderr
    green = ("--sidecar", "lightroom", "--illuminant", "1,9,1")
    assert "sliders" in ccc("correct", dng(tmp_path / "a.dng"), *green, status=1).stderr
    twins = (tmp_path / "a.dng", dng(tmp_path / "a.nef"))
    found = quickly("correct", *twins, "--sidecar", "lightroom", "--dry-run", status=1)
    assert [record["status"] for record in found] == ["failed", "ok"]


def test_rawtherapee_keeps_every_other_byte(tmp_path):
    raw, sidecar = dng(tmp_path / "a.dng"), tmp_path / "a.dng.pp3"
    head = b"[General]\r\nRank=4\r\n# caf\xe9\r\n\r\n[White Balance]\r\n"
    tail = b"\r\n[Color appearance]\r\nEnabled=false\r\nTemperature=5003\r\nCurve=1;0;%;\r\n"
    sidecar.write_bytes(head + b"Setting=Camera\r\nTemperature=6000\r\n" + tail)
    rebalance(raw, "rawtherapee")
    assert sidecar.read_bytes().startswith(head)
    assert sidecar.read_bytes().endswith(tail)
    profile = configparser.RawConfigParser()
    profile.read(sidecar, "latin-1")
    assert profile["White Balance"]["Setting"] == "Custom"
    assert 3000 < int(profile["White Balance"]["Temperature"]) < 3400
    quickly("correct", raw, "--sidecar", "rawtherapee", "-o", tmp_path / "out")
    assert (tmp_path / "out/a.dng.pp3").read_bytes().endswith(tail)


def test_darktable_keeps_edits_undone_steps_and_masks(tmp_path):
    mixer = bytes(range(132)) + struct.pack("<i", 1) + bytes(24)
    steps = [
        ("exposure", "0a0b"),
        ("channelmixerrgb", "gz02" + base64.b64encode(zlib.compress(mixer)).decode()),
        ("undone", "0c"),
    ]
    items = "".join(
        f'<rdf:li darktable:num="{number}" darktable:operation="{name}" darktable:enabled="1" '
        f'darktable:params="{params}" darktable:multi_priority="0"/>'
        for number, (name, params) in enumerate(steps)
    )
    masks = '<rdf:Seq><rdf:li darktable:mask_num="0"/><rdf:li darktable:mask_num="2"/></rdf:Seq>'
    body = f"<darktable:masks_history>{masks}</darktable:masks_history>"
    body += f"<darktable:history><rdf:Seq>{items}</rdf:Seq></darktable:history>"
    raw, sidecar = dng(tmp_path / "a.dng"), tmp_path / "a.dng.xmp"
    sidecar.write_text(packet('darktable:history_end="2" darktable:auto_presets_applied="1"', body))
    record = rebalance(raw, "darktable")
    once = sidecar.read_bytes()
    rebalance(raw, "darktable")
    assert sidecar.read_bytes() == once

    def values(name):
        found = (each.get(DARKTABLE + name) for each in etree.fromstring(once).iter())
        return list(filter(None, found))

    assert values("operation") == ["exposure", "channelmixerrgb", "temperature", "undone"]
    assert (values("num"), values("history_end")) == (["0", "1", "2", "3"], ["3"])
    assert values("mask_num") == ["0", "3"]
    exposure, calibration, balance, _ = map(bytes.fromhex, values("params"))
    assert (exposure, calibration) == (b"\n\v", mixer[:132] + struct.pack("<i", 4) + mixer[136:])
    assert struct.unpack("<4f", balance)[:3] == pytest.approx(record["multipliers"])
    assert exiftool(sidecar).items() >= {"Rating": 4, "Subject": "R&D <café>"}.items()
