"""Adobe's calibration of a body, learned from a sidecar that it wrote."""

import re

import numpy as np
import pytest

from ccc_cli.color.camera import CameraColor
from tests.files.raw.helpers import photo
from tests.files.raw.test_makers import nef
from tests.support import as_option, lit, quickly

pytestmark = pytest.mark.usefixtures("no_workers")

CALIBRATION = np.array([1.053, 1, 0.917])
SIDECAR = """<x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description rdf:about=""
 xmlns:crs="http://ns.adobe.com/camera-raw-settings/1.0/" crs:WhiteBalance="{}"
 crs:Temperature="{:.0f}" crs:Tint="{:+.0f}"/></rdf:RDF></x:xmpmeta>"""


def test_its_name_for_the_as_shot_balance_gives_its_calibration(tmp_path):
    raw, sidecar = nef(tmp_path / "a.nef", lit(shape=(72, 96))), tmp_path / "a.xmp"
    origin = photo(raw).origin
    adobes = CameraColor.from_matrix(CALIBRATION[:, None] * origin.color.matrix)
    as_shot = adobes.kelvin_tint(origin.as_shot)

    def written(light):
        given = ("--illuminant", as_option(light))
        quickly("correct", raw, "--sidecar", "lightroom", "--overwrite", *given)
        text = sidecar.read_text()
        return [int(re.search(f'crs:{name}="(.*?)"', text)[1]) for name in ("Temperature", "Tint")]

    sidecar.write_text(SIDECAR.format("As Shot", *as_shot))
    for kelvin in (5500, 3200):  # the second time, "As Shot" is gone
        found = written(adobes.illuminant(kelvin, 10))
        assert found == [pytest.approx(kelvin, abs=15), pytest.approx(10, abs=1)]
    # A balance that was set by hand says nothing, and nor does one that is too far off.
    for stated in (("Custom", *as_shot), ("As Shot", 2500, 0)):
        sidecar.write_text(SIDECAR.format(*stated))
        assert written(origin.color.illuminant(5500, 10)) == [5500, 10]
