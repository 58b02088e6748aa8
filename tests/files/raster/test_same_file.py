"""A phone's or a camera's file comes back with only its color changed."""

import json
import re
import subprocess
from pathlib import Path

import imagecodecs
import numpy as np
import pi_heif
import pytest
from PIL import Image, ImageOps

from ccc_cli.color.spaces import SRGB
from ccc_cli.develop.orientation import turn_upright
from ccc_cli.files.metadata import segments
from ccc_cli.files.metadata.exif import exif_block
from ccc_cli.files.raster.jpeg import read_jpeg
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
    with_segment,
)
from tests.support import as_option, exiftool, lit, program, quantized, quickly, reference_data

pytestmark = pytest.mark.usefixtures("no_workers")

WHITE = (1, 1, 1)
CASES = ("jpeg-growth", "gain-map", "motion-no-xmp", "live-photo", "trap-makernote")
CASES += ("heic-faces", "lens-units")

# What is meant to differ, as patterns for exiftool's "group:tag".
COPIED = r"IFD0:Software|PictureInfo:|MPImage\d:MPImage(Start|Length)|IFD1:ThumbnailOffset"
CODED_ANEW = (
    r"|File:|JFIF:|XMP-x:|XMP-xmpNote:|XMP-xmpMM:InstanceID|IFD1:Thumbnail"
    r"|ExifIFD:(ExifImage(Width|Height)|CompressedBitsPerPixel)"
)
TURNED = (
    r"|IFD0:(Orientation|Image(Width|Height))|ExifIFD:(SubjectArea|FocalPlane.Res)|.*:Region(Ar|Ap)"
)
CHANGED = r"|IFD1:|ExifIFD:(WhiteBalance|LightSource|CustomRendered)"
FROM_HEIC = r"|QuickTime:|Meta:|IFD0:Tile|MPF0:|MPImage|XMP-(Container|hdrgm|HDRGainMap):"
# A picture that is coded anew gets what EXIF requires, and a profile, where it had none.
REQUIRED = (
    r"ICC|IFD0:(.Resolution|ResolutionUnit|YCbCrPositioning)"
    r"|ExifIFD:(ColorSpace|ComponentsConfiguration|ExifVersion|FlashpixVersion)"
)


def every_tag(paths):
    options = ["-json", "-n", "-a", "-u", "-b", "-G1", "--System:all", "--Composite:all"]
    listing = subprocess.check_output([program("exiftool"), *options, *paths])
    return [{k: v for k, v in each.items() if k != "SourceFile"} for each in json.loads(listing)]


def extracted(path, tag):
    return subprocess.check_output([program("exiftool"), "-b", f"-{tag}", path])


@pytest.fixture(scope="module")
def corrected(tmp_path_factory):
    """Records by light and by "folder/name"."""
    folders = [reference_data("phones"), *(reference_data("cases") / name for name in CASES)]
    paths = [path for folder in folders for path in folder.iterdir() if path.suffix != ".MOV"]
    found = {}
    for light in (WHITE, WARM):
        for path in paths:
            if light == WARM or path.suffix.lower() != ".heic":
                arguments = ("-o", tmp_path_factory.mktemp("out"), "--illuminant", as_option(light))
                (found[light, f"{path.parent.name}/{path.name}"],) = quickly(
                    "correct", path, *arguments
                )
    return found


def test_every_tag_is_the_same_but_those_that_are_meant_to_differ(corrected):
    before, after = (every_tag(r[key] for r in corrected.values()) for key in ("file", "output"))
    assert sum(map(len, before)) > 1500
    for (light, name), old, new in zip(corrected, before, after, strict=True):
        is_turned = old.get("IFD0:Orientation", 1) != 1
        is_anew = is_turned or light == WARM
        meant = COPIED + CODED_ANEW * is_anew + TURNED * is_turned + CHANGED * (light == WARM)
        meant += FROM_HEIC * name.lower().endswith("heic")
        if "iphone_13" in name:  # ISO 21496-1 is newer than some exiftools
            assert "Unknown APP2" in new.pop("ExifTool:Warning", "Unknown APP2")
        if is_anew:
            assert new["ExifIFD:ExifImageWidth"] == new["File:ImageWidth"]
        differing = {
            tag: (old.get(tag), new.get(tag))
            for tag in old.keys() | new.keys()
            if old.get(tag) != new.get(tag)
            and not re.match(meant, tag)
            and not (is_anew and tag not in old and re.match(REQUIRED, tag))
        }
        assert not differing, (light, name)
        assert new.get("IFD0:Orientation", 1) == 1


def test_an_unchanged_jpeg_keeps_its_data_and_all_that_follows(corrected):
    for (light, name), record in corrected.items():
        if light == WHITE:
            source, output = (Path(record[key]) for key in ("file", "output"))
            old, new = read_jpeg(source), read_jpeg(output)
            assert output.stat().st_size < 1.02 * source.stat().st_size + 1200, name
            if old.orientation == 1:
                assert output.read_bytes().endswith(
                    source.read_bytes()[old.jpeg.header.scan.start :]
                )
                assert np.array_equal(old.pixels, new.pixels)
            else:
                assert psnr(turn_upright(old.pixels, old.orientation), new.pixels) > 50


def gains(path):
    """How much brighter libultrahdr shows each pixel's green than the plain picture has it."""
    data = Path(path).read_bytes()
    plain = SRGB.decode(imagecodecs.jpeg8_decode(data)[::4, ::4] / np.float32(255))[..., 1]
    bright = imagecodecs.ultrahdr_decode(data)[::4, ::4, 1].astype(np.float32)
    return np.where(plain > 0.1, bright / np.maximum(plain, 0.1), np.nan)


def test_a_changed_jpeg_keeps_its_gain_map_and_its_video(corrected):
    for name in (
        "phones/pixel_4a_gain_map.jpg",
        "phones/pixel_6_pro_gain_map.jpg",
        "gain-map/right.jpg",
    ):
        record = corrected[WARM, name]
        assert (
            extracted(record["output"], "MPImage2") == extracted(record["file"], "MPImage2") != b""
        )
    record = corrected[WARM, "phones/pixel_6_pro_gain_map.jpg"]
    old, new = gains(record["file"]), gains(record["output"])
    assert np.nanmax(new) > 2
    assert np.nanmean(np.abs(new / old - 1)) < 0.02
    for name in ("bare.jpg", "control.jpg"):
        record = corrected[WARM, f"motion-no-xmp/{name}"]
        assert (
            Path(record["output"]).read_bytes()[-40032:]
            == Path(record["file"]).read_bytes()[-40032:]
        )


def test_an_iphones_gain_map_becomes_a_standard_one(corrected, tmp_path):
    record = corrected[WARM, "phones/iphone_13_pro_gain_map.heic"]
    file = pi_heif.open_heif(record["file"])
    (number,) = file.info["aux"]["urn:com:apple:photo:2020:aux:hdrgainmap"]
    coded = np.array(file.get_aux_image(number))[::2, ::2] / 255
    share = np.where(coded < 0.081, coded / 4.5, ((coded + 0.099) / 1.099) ** (1 / 0.45))
    expected = 1 + (8 - 1) * share  # its maker note states three stops
    data = Path(record["output"]).read_bytes()
    for other_form in (b"iso:ts:21496", b"hdrgm:GainMapMax"):
        found = gains(saved(tmp_path / "a.jpg", data.replace(other_form, other_form.swapcase())))
        assert np.nanmax(found) > 2
        assert np.nanmean(np.abs(found / expected - 1)) < 0.03


def test_what_else_a_heic_brings(corrected):
    galaxy = corrected[WARM, "phones/galaxy_s22_motion.heic"]
    (found,) = json.loads(
        subprocess.check_output(["exiftool", "-json", "-struct", galaxy["output"]])
    )
    video = Path(galaxy["output"]).read_bytes()[-found["Directory"][1]["Item"]["Length"] :]
    assert extracted(galaxy["file"], "MotionPhotoVideo").startswith(video)
    assert b"moov" in video[-5000:]
    assert "IMG_1.MOV" in corrected[WARM, "live-photo/IMG_1.HEIC"]["message"]
    assert "Live" not in (corrected[WARM, "phones/iphone_11_pro_live.heic"]["message"] or "")
    face = exiftool(corrected[WARM, "heic-faces/portrait.HEIC"]["output"])
    assert [face[f"Region{n}"] for n in ("AreaX", "AreaY", "AppliedToDimensionsW")] == [
        0.7,
        0.25,
        160,
    ]
    subject = exiftool(corrected[WARM, "phones/iphone_13_pro_gain_map.heic"]["output"])
    assert subject["SubjectArea"] == "1533 2000 1323 2304"  # of 2000 1491 2304 1323


def oriented(orientation, **tags):
    return segments.EXIF.prefix + exif_block({"Orientation": (orientation,), **tags})


@pytest.mark.parametrize("light", [WHITE, WARM])
@pytest.mark.parametrize("orientation", [3, 6, 7])
def test_a_gain_map_turns_with_its_picture(tmp_path, orientation, light):
    scene = np.ones((64, 96, 4), np.float16) * np.float16(0.3)
    scene[:32, :48, :3] = 4
    upright = saved(tmp_path / "upright.jpg", imagecodecs.ultrahdr_encode(scene))
    path = saved(tmp_path / "a.jpg", upright.read_bytes())
    set_tags(path, EXIF__Orientation=orientation, XMP__Rating=3)
    output, _ = rewrite(path, "jpeg", light)
    expected = turn_upright(gains(upright), orientation)
    assert np.nanmax(expected) > 2 * np.nanmin(expected)
    assert np.nanmedian(np.abs(gains(output) / expected - 1)) < 0.1
    assert output.read_bytes().endswith(extracted(output, "MPImage2"))


def test_the_xmp_follows_a_turned_gain_map(tmp_path):
    path = saved(tmp_path / "a.jpg", reference_data("phones/pixel_4a_gain_map.jpg").read_bytes())
    set_tags(path, EXIF__Orientation=8)
    found = exiftool(rewrite(path, "jpeg", WARM)[0])
    assert found["DirectoryItemLength"] == found["MPImageLength"] != 14092


@pytest.mark.parametrize("subsampling", ["4:4:4", "4:2:2", "4:2:0"])
@pytest.mark.parametrize("orientation", range(2, 9))
def test_turning_alone_keeps_size_and_quality(tmp_path, orientation, subsampling):
    for shape, least, most in [((96, 160), 49, 1.0), ((90, 150), 37, 1.2), ((91, 149), 37, 1.4)]:
        grain = np.random.default_rng(0).integers(0, 12, (*shape, 3), np.uint8)
        pixels = picture(shape) // 5 * 4 + grain + 10
        data = encoded(pixels, quality=85, subsampling=subsampling, exif=oriented(orientation))
        output, _ = rewrite(path := saved(tmp_path / "a.jpg", data), "jpeg")
        with Image.open(path) as before, Image.open(output) as after:
            assert psnr(np.array(ImageOps.exif_transpose(before)), np.array(after)) > least
        assert output.stat().st_size < most * len(data) + 400


@pytest.mark.parametrize("options", [["-arithmetic"], ["-progressive"], ["-rotate", "90", "-trim"]])
def test_other_codings_are_copied_or_turned(tmp_path, options):
    data = subprocess.check_output([program("jpegtran"), *options], input=encoded(subsampling=1))
    pixels = imagecodecs.jpeg8_decode(data)
    for orientation in (1, 8):
        tagged = with_segment(data, segments.pack(0xE1, oriented(orientation)))
        output, _ = rewrite(saved(tmp_path / "a.jpg", tagged), "jpeg")
        assert psnr(read_jpeg(output).pixels, turn_upright(pixels, orientation)) > 40


def test_options_that_ask_for_other_pixels_get_them(tmp_path):
    path = saved(tmp_path / "a.jpg", encoded())
    for number, (options, is_copied) in enumerate([
        (("--look", "natural"), True),
        (("--quality", 60), False),
        (("--exposure", 1), False),
        (("--black-level", 20), False),
        (("--encoding", "linear"), False),
    ]):  # fmt: skip
        given = ("-o", tmp_path / str(number), "--illuminant", "1,1,1", *options)
        output = Path(quickly("correct", path, *given)[0]["output"])
        assert output.read_bytes().endswith(path.read_bytes()[-500:]) == is_copied, options


@pytest.mark.parametrize("light", [WHITE, WARM])
@pytest.mark.parametrize("keep_rgb", [False, True])
def test_stripping_leaves_nothing_anywhere(tmp_path, light, keep_rgb):
    secret = b"a secret"
    notes = b"".join(segments.pack(marker, secret) for marker in (0xE0, 0xE5, 0xFE))
    first = encoded(
        progressive=True, keep_rgb=keep_rgb, exif=oriented(1, Artist="a secret"), xmp=secret
    )
    between = first.rindex(b"\xff\xda")
    first = with_segment(first[:between] + notes + first[between:], notes)
    gain_map = encoded(mode="L", xmp=b"hdr-gain-map " + secret)
    path = saved(tmp_path / "a.jpg", with_second_picture(first, gain_map) + VIDEO + secret)
    assert rewrite(path, "jpeg", light)[0].read_bytes().count(secret) >= 5
    output, said = rewrite(path, "jpeg", light, strip_metadata=True)
    assert not re.search(b"a secret|ftyp|MPF", output.read_bytes())
    assert said == "its HDR gain map is left out; its motion-photo video is left out"
    assert np.array_equal(read_jpeg(output).pixels, read_jpeg(path).pixels) == (light == WHITE)


def test_what_cannot_follow_is_named(tmp_path):
    gain_map = encoded(mode="L", xmp=b"urn:com:apple:photo:2020:aux:hdrgainmap")
    signature = segments.pack(0xEB, b"JP" + bytes(10) + b"jumb c2pa.claim")
    for data, file_type, light, expected in [
        (with_second_picture(encoded(), gain_map), "tiff", WHITE, "its HDR gain map is left out"),
        (encoded() + VIDEO, "png", WHITE, "its motion-photo video is left out"),
        (with_second_picture(encoded(), encoded(), 0x020002), "jpeg", WARM, "its second view is"),
        (with_segment(encoded(), signature), "jpeg", WHITE, "its Content Credentials signature is"),
        (with_second_picture(encoded(), gain_map)[:-99], "jpeg", WHITE, "a further picture"),
        (encoded() + VIDEO[:-99], "jpeg", WHITE, "its motion-photo video is cut short"),
    ]:
        output, notes = rewrite(saved(tmp_path / "a.jpg", data), file_type, light)
        assert notes.startswith(expected)
        assert not re.search(b"c2pa|MPF\0", output.read_bytes())


def test_a_preview_stays_only_while_its_colors_are_right(tmp_path):
    preview = encoded(picture((32, 48)))
    path = saved(tmp_path / "a.jpg", with_second_picture(encoded(), preview, 0x010001))
    assert extracted(rewrite(path, "jpeg")[0], "PreviewImage") == preview
    output, notes = rewrite(path, "jpeg", WARM)
    assert (notes, extracted(output, "PreviewImage")) == ("", b"")


def test_a_gain_map_is_found_where_an_editor_has_left_the_index_wrong(tmp_path):
    gain_map = encoded(mode="L", xmp=b"hdr-gain-map")
    data = with_second_picture(encoded(), gain_map)
    moved = data.replace(b"\xff\xdb", segments.COMMENT.pack(b"an edit") + b"\xff\xdb", 1)
    for each in (moved, encoded() + gain_map):
        output, _ = rewrite(saved(tmp_path / "a.jpg", each), "jpeg", WARM)
        assert extracted(output, "MPImage2") == gain_map


@pytest.mark.parametrize("file_type", ["jpeg", "png"])
def test_the_host_computer_and_unknown_segments_stay(tmp_path, file_type):
    data = encoded(exif=oriented(1, HostComputer="iPhone"))
    path = saved(tmp_path / "a.jpg", with_segment(data, segments.pack(0xE3, b"thermal data")))
    output, _ = rewrite(path, file_type, WARM)
    assert exiftool(output)["HostComputer"] == "iPhone"
    assert (b"thermal data" in output.read_bytes()) == (file_type == "jpeg")


@pytest.mark.parametrize(("turn", "expected"), [(1, "2 1"), (6, "1 2")])
def test_a_changed_jpeg_keeps_its_subsampling_unless_a_quality_is_given(tmp_path, turn, expected):
    source = tmp_path / "a.jpg"
    pixels = quantized(lit(shape=(150, 210)), 8)
    source.write_bytes(imagecodecs.jpeg8_encode(pixels, 95, subsampling="422"))
    tagging = [program("exiftool"), "-q", "-overwrite_original", f"-Orientation#={turn}", source]
    subprocess.run(tagging, check=True)
    usual, fine = (
        quickly("correct", source, "-o", tmp_path / name, "--illuminant", "1.1,1,0.9", *options)[0][
            "output"
        ]
        for name, options in (("usual", ()), ("fine", ("--quality", 96)))
    )
    assert [exiftool(each)["YCbCrSubSampling"] for each in (usual, fine)] == [expected, "1 1"]
    assert np.abs(imagecodecs.imread(usual) - imagecodecs.imread(fine).astype(int)).mean() < 2
