"""The page's copy of the stages that only some files go through."""

import numpy as np
import pytest
from selenium.webdriver import Keys

from ccc_cli.color.spaces import SRGB
from tests.files.raw.helpers import gain_table
from tests.review import charts
from tests.support import TUNGSTEN, as_option, dng, linear_output, quantized, quickly, tiff
from tools.synthetic_camera import rationals

pytestmark = pytest.mark.usefixtures("no_workers")

GAINS = np.array([[1, 2, 1.5], [2.5, 1, 1.2]])[..., None] * np.geomspace(2, 0.7, 32)
TAGS = {"lifted": [rationals(50730, 3)], "phone": [rationals(50730, 1), gain_table(GAINS)]}


@pytest.mark.parametrize("kind", [*TAGS, "scan"])
def test_it_is_previewed_as_it_is_written(browser, tmp_path, kind):
    if kind == "scan":
        photo = tiff(tmp_path / "a.tif", quantized(SRGB.encode(charts.chart().clip(0, 1)), 8))
        options = ["--tone-curve", "none"]
    else:
        photo = dng(tmp_path / "a.dng", charts.chart(top=1) / 2, extra=TAGS[kind])
        options = ["--look", "natural"]
    page = tmp_path / "page.html"
    options += ["--illuminant", as_option(TUNGSTEN), "--report", page]
    (record,) = quickly("correct", photo, "-o", tmp_path / "out", *options)
    browser.open(page)
    browser.press(Keys.ENTER)
    written = charts.patch_colors(255 * SRGB.encode(linear_output(record["output"])))
    errors = np.abs(written - charts.patch_colors(browser.shown()))
    assert errors.max() < 6
    assert errors.mean() < 1.5
