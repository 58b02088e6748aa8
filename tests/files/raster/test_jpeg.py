import io
import re
import struct
import tracemalloc
from dataclasses import replace

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageOps

from ccc_cli.base.errors import CccError
from ccc_cli.color.chroma import unit
from ccc_cli.color.icc import space_to_profile
from ccc_cli.color.spaces import ADOBE, PROPHOTO, SRGB
from ccc_cli.files.metadata.read import Metadata
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from ccc_cli.files.raster.coded import Jpeg
from ccc_cli.files.raster.jpeg import read_jpeg
from ccc_cli.files.raster.source import RasterSource
from ccc_cli.files.rendering import RenderOptions
from tests.files.rewriting import (
    VIDEO,
    WARM,
    encoded,
    picture,
    psnr,
    rewrite,
    saved,
    set_tags,
    with_second_picture,
)
from tests.support import by_name, ccc, degrees, quickly, tiff

pytestmark = pytest.mark.usefixtures("no_workers")


def test_every_form_gives_one_estimate(tmp_path):
    plain = encoded()
    scan = plain.index(b"\xff\xda")
    forms = {
        "plain.jpg": plain,
        "progressive.JPEG": encoded(progressive=True),
        "full_chroma.jpg": encoded(subsampling=0),
        "restarts.jpg": encoded(restart_marker_rows=1),
        "not_ycc.jpg": encoded(keep_rgb=True, subsampling=0),
        "twelve.jpg": imagecodecs.jpeg8_encode(picture() * np.uint16(16), 92, bitspersample=12),
        "trailer.jpg": plain + b"\0\0\0\x18ftypmp42" + encoded(picture()[::2, ::2, ::-1]),
        "no_end_marker.jpg": plain[:-2],
        "junk_between_segments.jpg": plain[:scan] + b"\0\0\xff" + plain[scan:],
        "samsung_scan.jpg": plain[: scan + 12] + b"\0" + plain[scan + 13 :],
        "pair.mpo": encoded(format="MPO", save_all=True, append_images=[Image.new("RGB", (9, 9))]),
        "misnamed.png": plain,
    }
    found = by_name(quickly("predict", *(saved(tmp_path / n, d) for n, d in forms.items())))
    for record in found.values():
        assert degrees(record["illuminant"], found["plain.jpg"]["illuminant"]) < 1.5, record
        assert "damaged" not in (record["message"] or "")


def test_what_cannot_be_balanced_gets_one_line(tmp_path):
    plain, progressive = encoded(), encoded(progressive=True)
    frame = plain.index(b"\xff\xc0") + 5
    middle = (plain.index(b"\xff\xda") + len(plain)) // 2
    causes = {
        "cut.jpg": (plain[:middle], "cut short"),
        "cut_header.jpg": (plain[:100], "cut short"),
        "cut_and_closed.jpg": (plain[:middle] + b"\xff\xd9", "cut short"),
        "cut_at_a_scan.jpg": (progressive[: progressive.rindex(b"\xff\xda")], "cut short"),
        "cmyk.jpg": (encoded(mode="CMYK"), "CMYK"),
        "gray.jpg": (encoded(mode="L"), "gray"),
        "huge.jpg": (plain[:frame] + b"\xf0\0\xf0\0" + plain[frame + 4 :], "61440×61440"),
        "text.jpg": (b"<html>Not found</html>", "not a JPEG"),
        "download.jpg": (encoded(format="WEBP"), "does not read WebP"),
    }
    paths = [saved(tmp_path / name, data) for name, (data, _) in causes.items()]
    lines = ccc("predict", *paths, saved(tmp_path / "ok.jpg", plain), status=1).stderr.splitlines()
    for name, (_, cause) in causes.items():
        assert [cause in line for line in lines if f"/{name}" in line] == [True], name


def test_a_cut_file_is_never_read_as_whole(tmp_path):
    for data in (encoded(), encoded(progressive=True)):
        for size in range(3, len(data) - 4, 37):
            with pytest.raises(CccError, match="cut short"):
                read_jpeg(saved(tmp_path / "a.jpg", data[:size]))


def test_data_that_the_picture_does_not_use_up_is_noted(tmp_path):
    path = saved(tmp_path / "a.jpg", encoded()[:-2] + bytes(range(200)) + b"\xff\xd9")
    assert "may be damaged" in read_jpeg(path).notes[0]


@pytest.mark.parametrize("orientation", range(1, 9))
def test_outputs_are_upright(tmp_path, orientation):
    exif = Image.Exif()
    exif[0x112] = orientation
    for name in ("a.jpg", "b.png"):
        Image.fromarray(picture()).save(tmp_path / name, exif=exif)
        with Image.open(tmp_path / name) as before:
            expected = np.array(ImageOps.exif_transpose(before))
        with Image.open(rewrite(tmp_path / name, "jpeg")[0]) as after:
            assert psnr(np.array(ImageOps.exif_transpose(after)), expected) > 38


def test_the_space_is_the_profile_else_the_one_that_exif_names(tmp_path):
    large = space_to_profile(PROPHOTO) + bytes(150_000)
    profiled = saved(tmp_path / "profiled.jpg", encoded(icc_profile=large))
    marked, plain = (saved(tmp_path / name, encoded()) for name in ("_DSC.jpg", "DSC.jpg"))
    set_tags(marked, profiled, EXIF__ColorSpace=0xFFFF, InteropIndex="R03")
    for path, profile, named in [
        (profiled, large, 0xFFFF),
        (marked, space_to_profile(ADOBE), 0xFFFF),
        (plain, space_to_profile(SRGB), 1),
    ]:
        with Image.open(rewrite(path, "jpeg", WARM)[0]) as output:
            assert output.info["icc_profile"] == profile
            assert output.getexif().get_ifd(0x8769)[0xA001] == named


@pytest.mark.parametrize("quality", [95, 80])
@pytest.mark.parametrize("shape", [(1, 1), (333, 217), (40, 65500)])
def test_bands_join_into_what_one_encoder_call_gives(tmp_path, shape, quality):
    pixels = np.random.default_rng(0).integers(40, 200, (*shape, 3), np.uint8)
    path = tiff(tmp_path / "a.tif", pixels)
    lossless = imagecodecs.imread(rewrite(path)[0])
    whole = imagecodecs.jpeg8_encode(
        lossless, quality, subsampling="444" if quality > 90 else "420"
    )
    written = read_jpeg(rewrite(path, "jpeg", quality=quality)[0])
    assert np.array_equal(written.pixels, imagecodecs.jpeg8_decode(whole))
    assert not written.notes


@pytest.mark.parametrize(
    "options",
    [{}, {"restart_marker_rows": 1}, {"progressive": True}, {"restart_marker_blocks": 2}],
    ids=str,
)
def test_data_that_is_lost_midway_is_noticed_at_any_scale(tmp_path, options):
    noisy = picture((160, 240)) // 2 + np.random.default_rng(0).integers(0, 40, (160, 240, 3), "u1")
    data = encoded(noisy, **options)
    for at in range(1000, len(data) * 3 // 5, 499):  # a last refinement can hide its loss
        try:
            said = read_jpeg(saved(tmp_path / "a.jpg", data[:at] + data[at + 600 :]), 30).notes
        except CccError as error:
            said = error
        assert re.search("damaged|cut short", str(said)), at


def test_sound_files_of_any_shape_decode_as_they_do_in_pillow():
    random = np.random.default_rng(0)
    for _ in range(200):
        pixels = random.integers(0, random.choice([1, 30, 256]), (*random.integers(1, 50, 2), 3))
        data = encoded(
            pixels.astype(np.uint8),
            quality=int(random.choice([5, 60, 95])),
            subsampling=int(random.integers(3)),
            progressive=bool(random.integers(2)),
            restart_marker_blocks=int(random.choice([0, 3])),
        )
        jpeg = Jpeg(data)
        assert np.array_equal(jpeg.decode()[..., :3], Image.open(io.BytesIO(data)))
        assert not jpeg.has_spare_data


def test_no_damage_raises_anything_but_a_refusal(tmp_path):
    random, exif = np.random.default_rng(0), Image.Exif()
    exif[0x112], exif[0x10F] = 6, "Canon"
    exif.get_ifd(0x8769).update({0x927C: bytes(40), 0x9214: (5, 6, 7, 8)})
    small = picture((16, 32))
    data = (
        with_second_picture(encoded(small, exif=exif, optimize=True), encoded(small, "L")) + VIDEO
    )
    outcomes = set()
    for round_ in range(160):
        changed = np.frombuffer(data, np.uint8).copy()
        changed[random.integers(3, random.choice([260, len(data)]), 2)] = random.integers(0, 256, 2)
        path = saved(tmp_path / "a.jpg", changed.tobytes())
        try:
            output, _ = rewrite(path, "jpeg", WARM if round_ % 2 else (1, 1, 1))
        except CccError:
            outcomes.add("refused")
        else:
            outcomes.add(read_jpeg(output).orientation)
    assert outcomes == {"refused", 1}


def test_a_small_file_that_claims_to_be_huge_is_refused_before_it_takes_memory(tmp_path):
    data = encoded(progressive=True)
    frame = data.index(b"\xff\xc2") + 5
    path = saved(
        tmp_path / "a.jpg", data[:frame] + struct.pack(">HH", 19900, 19900) + data[frame + 4 :]
    )
    tracemalloc.start()
    with pytest.raises(CccError, match="damaged"):
        read_jpeg(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6


@pytest.mark.parametrize("orientation", [1, 6])
def test_a_large_picture_is_read_small_and_corrected_in_full(tmp_path, orientation):
    exif = Image.Exif()
    exif[0x112] = orientation
    pixels = picture((300, 450)).repeat(5, 0).repeat(5, 1)
    path = saved(tmp_path / "a.jpg", encoded(pixels, exif=exif))
    assert read_jpeg(path, 512).pixels.shape == (375, 563, 3)
    source, light = open_picture(path, ReadOptions()), unit(WARM)
    whole = RasterSource(replace(read_jpeg(path), jpeg=None), Metadata(), ReadOptions())
    assert source.photo.full_shape == whole.photo.full_shape
    assert np.abs(source.photo.pixels - whole.photo.pixels).mean() < 0.005
    assert np.array_equal(source.photo_at(9999).pixels, whole.photo_at(9999).pixels)
    assert max(source.photo_at(1000).valid.shape) == 1000
    for file_type, each in [("jpeg", light), ("tiff", light), ("jpeg", unit((1, 1, 1)))]:
        ours, plain = (s.render(each, 1.0, RenderOptions(file_type)) for s in (source, whole))
        assert np.array_equal(ours.pixels[..., :3], plain.pixels)
