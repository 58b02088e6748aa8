import io
import struct

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageOps

from ccc_cli.base.errors import CccError
from ccc_cli.color.icc import space_to_profile
from ccc_cli.color.spaces import ADOBE, PROPHOTO, SRGB
from ccc_cli.files.metadata import segments
from ccc_cli.files.raster.jpeg import read_jpeg
from tests.files.rewriting import picture, psnr, rewrite, set_tags
from tests.support import by_name, ccc, degrees, quickly, tiff

pytestmark = pytest.mark.usefixtures("no_workers")


def encoded(pixels=None, mode="RGB", **options):
    stream = io.BytesIO()
    image = Image.fromarray(picture() if pixels is None else pixels).convert(mode)
    image.save(stream, **{"format": "JPEG", "quality": 92} | options)
    return stream.getvalue()


def saved(path, data):
    path.write_bytes(data)
    return path


def with_segment(data, segment):
    return data[:2] + segment + data[2:]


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
        with Image.open(rewrite(path, "jpeg")[0]) as output:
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


def with_second_picture(first, second, kind=0):
    """Laid out as phones do it: an index in the first picture's header points past its end."""
    size = 2 + 2 + 4 + 26 + 32
    index = b"MM\0*" + struct.pack(">IHHHIII", 8, 1, 0xB002, 7, 32, 26, 0)
    index += struct.pack(">III4x", 0x030000, len(first) + size, 0)
    index += struct.pack(">III4x", kind, len(second), len(first) + size - 10)
    return with_segment(first, segments.MORE_PICTURES.pack(index)) + second


def test_what_a_phone_attached_is_noted_as_left_out(tmp_path):
    def described(text):
        return with_segment(encoded(), segments.XMP.pack(text))

    apple = described(b"urn:com:apple:photo:2020:aux:hdrgainmap")
    iso = with_segment(
        encoded(), segments.Signature(0xE2, b"urn:iso:std:iso:ts:21496:-1\0").pack(b"")
    )
    android = imagecodecs.ultrahdr_encode(
        np.dstack([picture() / 64, picture()[..., 0]]).astype("f2")
    )
    for data, expected in [
        (android, "HDR gain map"),
        (with_second_picture(encoded(), apple), "HDR gain map"),
        (with_second_picture(encoded(), iso), "HDR gain map"),
        (with_second_picture(encoded(), encoded(), 0x020002), "second view"),
        (encoded() + b"MotionPhoto_Data....SEFH....SEFT", "motion-photo video"),
        (with_second_picture(encoded(), encoded(), 0x010001), None),  # a camera's preview
    ]:
        output, notes = rewrite(saved(tmp_path / "a.jpg", data), "jpeg")
        assert (f"its {expected} is left out" in notes) if expected else "left out" not in notes
        assert read_jpeg(output).left_out == ()
