import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile

from ccc_cli.base.errors import CccError
from tests.files.rewriting import STAMP, picture, rewrite
from tests.support import exiftool, quickly, reference_data, tiff

pytestmark = pytest.mark.usefixtures("no_workers")

STACK = np.stack([np.roll(picture(), 9 * shift, axis=1) for shift in range(6)])
HYPERSTACK = STACK.reshape(2, 3, *STACK.shape[1:])
TURNED = {"extratags": [(274, "H", 1, 6)]}
FORMS = {
    "imagej": {"imagej": True, "metadata": {"axes": "TZYXS", "unit": "um"}, "resolution": (4, 2)},
    "ome": {
        "ome": True,
        "metadata": {"axes": "TZYXS", "PhysicalSizeX": 0.25, "PhysicalSizeY": 0.5},
    },
    "shaped": {"metadata": {"axes": "TZYXS"}},
}


def test_the_reference_stacks_get_one_balance(tmp_path):
    stacks = reference_data("cases/microscope-stack")
    for record in quickly("correct", stacks, "-o", tmp_path, "--illuminant", "1,0.8,0.55"):
        before, after = (tifffile.imread(record[key]) for key in ("file", "output"))
        assert after.shape == before.shape == (4, 64, 96, 3)
        assert not np.array_equal(before, after)
        pairs = np.unique(np.hstack([before.reshape(-1, 3), after.reshape(-1, 3)]), axis=0)
        assert len(pairs) == len(np.unique(before.reshape(-1, 3), axis=0))
        assert exiftool(record["output"])["Validate"] == "0 0 0"


@pytest.mark.parametrize("option", ["compress", "strip_metadata", "exact"])
@pytest.mark.parametrize("kind", FORMS)
def test_a_turned_stack_keeps_its_pages_and_axes(tmp_path, kind, option):
    output, _ = rewrite(
        tiff(tmp_path / "a.tif", HYPERSTACK, **FORMS[kind], **TURNED), **{option: True}
    )
    with tifffile.TiffFile(output) as file:
        (series,) = file.series
        assert (series.kind, series.axes, series.shape) == (kind, "TZYXS", (2, 3, 104, 72, 3))
        if option != "exact":
            assert np.array_equal(series.asarray(), np.rot90(HYPERSTACK, -1, (2, 3)))
        is_calibrated = option != "strip_metadata"
        if kind == "imagej":
            assert file.imagej_metadata.get("unit") == ("um" if is_calibrated else None)
            assert file.pages[5].resolution == ((2, 4) if is_calibrated else (1, 1))
            assert option == "compress" or series.dataoffset  # ImageJ reads on from the first page
        if kind == "ome":
            pixels = tifffile.xml2dict(file.ome_metadata)["OME"]["Image"]["Pixels"]
            assert (pixels["SizeX"], pixels["SizeY"]) == (72, 104)
            assert pixels["Type"] == ("float" if option == "exact" else "uint8")
            assert pixels.get("PhysicalSizeX") == (0.5 if is_calibrated else None)
    assert output.read_bytes().count(STAMP) == 1


@pytest.mark.parametrize("metadata", [None, {}])
def test_plain_pages_are_a_stack_too(tmp_path, metadata):
    for page in STACK:
        path = tiff(tmp_path / "a.tif", page, append=True, metadata=metadata)
    output, notes = rewrite(path)
    assert np.array_equal(tifffile.imread(output), STACK)
    assert "pages" not in notes
    output, notes = rewrite(tiff(path, STACK[0, :20], append=True, metadata=metadata))
    assert np.array_equal(tifffile.imread(output), STACK)
    assert "only the pages like its first are used" in notes


def test_imagej_keeps_its_labels_and_the_pages_that_it_does_not_list(tmp_path):
    metadata = {"axes": "ZYXS", "Labels": list("abcdéf"), "Info": "40× oil"}
    path = tiff(tmp_path / "a.tif", STACK, imagej=True, metadata=metadata, truncate=True)
    with tifffile.TiffFile(rewrite(path)[0]) as file:
        assert np.array_equal(file.asarray(), STACK)
        assert {
            key: file.imagej_metadata[key] for key in ("Labels", "Info")
        }.items() <= metadata.items()
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(CccError, match="cut short"):
        rewrite(path)


@pytest.mark.parametrize("kind", ["imagej", "ome"])
def test_a_description_of_missing_pages_is_not_repeated(tmp_path, kind):
    with tifffile.TiffFile(tiff(tmp_path / "all.tif", HYPERSTACK, **FORMS[kind])) as file:
        description = file.pages[0].description
    path = tiff(tmp_path / "a.tif", STACK[0], description=description, metadata=None)
    with tifffile.TiffFile(rewrite(path)[0]) as file:
        assert file.series[0].shape == STACK[0].shape


@pytest.mark.parametrize("file_type", ["png", "jpeg"])
@pytest.mark.parametrize("name", ["imagej.tif", "z.ome.tif"])
def test_other_types_hold_one_page_and_the_pixel_size(tmp_path, name, file_type):
    path = Path(shutil.copy(reference_data("cases/microscope-stack") / name, tmp_path))
    output, notes = rewrite(path, file_type)
    found = exiftool(output)
    assert "only the first of its pages" in notes
    assert (found["XResolution"], found["ResolutionUnit"]) == (40000, 3)
    assert "ImageDescription" not in found


def test_a_stack_that_is_cut_between_pages_is_noted(tmp_path):
    for page in STACK:
        path = tiff(tmp_path / "a.tif", page, append=True, metadata=None)
    with tifffile.TiffFile(path) as file:
        end = file.pages[4].offset
    path.write_bytes(path.read_bytes()[:end])
    output, notes = rewrite(path)
    assert np.array_equal(tifffile.imread(output), STACK[:4])
    assert "cut short or damaged after page 4" in notes


@pytest.mark.parametrize(("pages", "back_to"), [(1, 0), (200, 150)])
def test_a_loop_of_pages_is_named(tmp_path, pages, back_to):
    path = tiff(tmp_path / "a.tif", np.ones((pages, 8, 8, 3), np.uint8), metadata=None)
    with tifffile.TiffFile(path) as file:
        target, link = file.pages[back_to].offset, file.pages.next_page_offset
    with open(path, "r+b") as stream:
        stream.seek(link)
        stream.write(target.to_bytes(4, "little"))
    assert "runs in a loop" in quickly("predict", path, status=1)[0]["message"]
