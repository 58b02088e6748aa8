import io
import json
from datetime import datetime, timedelta
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile

from ccc_cli.batch.series import Member, SeriesOptions, member_of, settle_runs
from ccc_cli.color.camera import CameraColor
from ccc_cli.color.chroma import angular_error, rgb_to_uv, uv_to_rgb
from ccc_cli.color.curves import SRGB_CURVE
from ccc_cli.color.difference import linear_srgb_to_lab
from ccc_cli.estimator.model import Finding
from ccc_cli.files.metadata.read import Metadata
from ccc_cli.files.origin import Origin
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from tests.support import (
    CARD,
    DAYLIGHT,
    TUNGSTEN,
    as_option,
    ccc,
    degrees,
    dng,
    lit,
    quantized,
    quickly,
    records,
    reference_data,
    tiff,
)
from tools.synthetic_camera import COLOR

pytestmark = pytest.mark.usefixtures("no_workers")


def clock(seconds):
    return (datetime(2026, 5, 1, 18) + timedelta(seconds=seconds)).strftime("%Y:%m:%d %H:%M:%S")


def lights(found):
    return np.array([record["illuminant"] for record in found])


def framed(light, seed):
    """One of many different shots in a place."""
    top, left = np.random.default_rng(seed).integers((100, 160))
    return lit(light, "village", seed)[top : top + 140, left : left + 200]


def test_pooling_beats_estimating_each_alone(tmp_path):
    for seed in range(12):
        dng(tmp_path / f"{seed}.dng", framed(DAYLIGHT, seed))
    alone, pooled = (lights(quickly("predict", tmp_path, *o)) for o in ((), ("--series", "shoot")))
    assert not np.ptp(pooled, axis=0).any()
    assert degrees(pooled[0], DAYLIGHT) < angular_error(alone, DAYLIGHT).mean()


def test_a_time_lapse_loses_its_flicker_and_keeps_its_lamp(tmp_path):
    random, count, lamp = np.random.default_rng(0), 70, 45
    truth = [COLOR.illuminant(1e6 / (170 + i + 110 * (i >= lamp)), 5) for i in range(count)]
    names = random.permutation(count)  # only the clock gives the order
    for index, light in enumerate(truth):
        frame = lit(light, "still_life", noise=0)
        top, left = random.integers((170, 290))
        frame[top : top + 70, left : left + 70] *= random.uniform(0.3, 1, 3)  # a passer-by
        dng(tmp_path / f"{names[index]:02}.dng", frame, taken=clock(20 * index))
    alone, smoothed = (
        rgb_to_uv(lights(quickly("predict", tmp_path, *options))[names]) - rgb_to_uv(truth)
        for options in ((), ("--series", "smooth"))
    )
    # Second differences leave out the model's slowly changing bias, which does not flicker.
    before, after = (
        np.linalg.norm([*np.diff(each[:lamp], 2, axis=0), *np.diff(each[lamp:], 2, axis=0)])
        for each in (alone, smoothed)
    )
    assert after < before / 3
    lamp_size = np.linalg.norm(rgb_to_uv(truth[lamp]) - rgb_to_uv(truth[lamp - 1]))
    assert np.linalg.norm(smoothed - alone, axis=1).max() < 0.1 * lamp_size


def test_runs_split_by_time_light_and_camera(tmp_path):
    shots = [(DAYLIGHT, 0, "A"), (TUNGSTEN, 60, "A"), (TUNGSTEN, 7200, "A"), (TUNGSTEN, 60, "B")]
    for run, (light, start, model) in enumerate(shots):
        for index in range(3):
            picture = lit(light, seed=3 * run + index)
            dng(tmp_path / f"{run}{index}.dng", picture, taken=clock(start + index), model=model)
    found = lights(quickly("predict", tmp_path, "--series", "runs")).reshape(4, 3, 3)
    assert not np.ptp(found, axis=1).any()
    assert len(np.unique(found[:, 0], axis=0)) == 4
    assert angular_error(found[:, 0], [shot[0] for shot in shots]).max() < 2
    assert len(np.unique(lights(quickly("predict", tmp_path, "--series", "shoot")), axis=0)) == 2


def test_two_lenses_under_one_name_share_a_kelvin_and_not_an_rgb():
    found = quickly("predict", reference_data("cases/two-lenses"), "--series", "shoot")
    kelvins = [record["kelvin"] for record in found]
    assert np.ptp(kelvins) < 5
    assert kelvins[0] == pytest.approx(5500, rel=0.2)
    assert degrees(found[0]["illuminant"], found[-1]["illuminant"]) > 5


def test_a_time_lapse_stays_smooth_across_a_change_of_clock():
    found = lights(quickly("predict", reference_data("cases/clock-change"), "--series", "smooth"))
    assert angular_error(found[1:], found[:-1]).max() < 1.2


def frame_at(name, light, time=None, offset=None, **origin):
    tags = {"Model": "One", "DateTimeOriginal": time and clock(time), "OffsetTimeOriginal": offset}
    metadata = Metadata({tag: value for tag, value in tags.items() if value})
    return Member(
        Path(name), Origin(metadata, **{"rgb_space": "one", **origin}), Finding(light, 0.9)
    )


def test_runs_are_numbered_in_true_order_with_and_without_utc_offsets():
    shots = [
        (DAYLIGHT, 3500, "+02:00"),
        (DAYLIGHT, 3550, None),
        (DAYLIGHT, 10, None),  # the clock was put back an hour
        (DAYLIGHT, 20, "+01:00"),
        (DAYLIGHT, None, None),
        (TUNGSTEN, 40, "+01:00"),
        (TUNGSTEN, 50, None),
        (TUNGSTEN, 60, "+09:00"),  # eight hours before the rest
    ]
    frames = [frame_at(f"{index}.dng", *shot) for index, shot in enumerate(shots)]
    settled = settle_runs(frames[::-1], SeriesOptions("runs", 10, 9))[::-1]
    assert [each.run for each in settled] == [1, 1, 1, 1, 1, 2, 2, 0]


def test_a_phones_frames_meet_whatever_their_analog_balance():
    frames = []
    for index, (kelvin, red) in enumerate([(3900, 1.0), (4000, 1.4), (4100, 1.9)]):
        color = CameraColor.from_matrix(COLOR.matrix * [[red], [1], [1 / red]])
        origin = {"rgb_space": str(red), "color": color, "bare_color": COLOR}
        frames.append(frame_at(str(index), color.illuminant(kelvin, 0), **origin))
    for frame, each in zip(frames, settle_runs(frames, SeriesOptions("shoot", 10, 9)), strict=True):
        named = frame.origin.color.kelvin_tint(each.estimate.illuminant)
        assert named == pytest.approx((4000, 0), abs=10)


def test_a_makers_file_is_pooled_with_the_dngs_converted_from_its_like():
    frames = [
        frame_at("a.nef", DAYLIGHT, color=COLOR),
        frame_at("b.dng", DAYLIGHT * [1.02, 1, 1], color=COLOR, bare_color=COLOR),
    ]
    first, second = settle_runs(frames, SeriesOptions("shoot", 10, 9))
    assert degrees(first.estimate.illuminant, second.estimate.illuminant) < 0.001


def dated(jpeg, seconds):
    exif = io.BytesIO()
    tifffile.imwrite(exif, np.zeros((1, 1), np.uint8), extratags=[(36867, "s", 0, clock(seconds))])
    segment = b"Exif\0\0" + exif.getvalue()
    return jpeg[:2] + b"\xff\xe1" + (len(segment) + 2).to_bytes(2) + segment + jpeg[2:]


def test_a_jpeg_time_lapse_is_ordered_by_its_clock_and_loses_its_flicker(tmp_path):
    random, count = np.random.default_rng(0), 24
    names, scene = random.permutation(count), lit(np.ones(3), shape=(120, 180), noise=0)
    for index, name in enumerate(names):
        frame = scene * [1, 0.85, 0.7 - index / 100]
        top, left = random.integers((70, 130))
        frame[top : top + 50, left : left + 50] *= random.uniform(0.3, 1, 3)  # a passer-by
        jpeg = imagecodecs.jpeg8_encode(quantized(frame.clip(0) ** (1 / 2.2), 8), level=95)
        (tmp_path / f"{name:02}.jpg").write_bytes(dated(jpeg, 20 * index))
    alone, smoothed = (
        rgb_to_uv(lights(quickly("predict", tmp_path, *options))[names])
        for options in ((), ("--series", "smooth"))
    )
    before, after = (np.linalg.norm(np.diff(each, 2, axis=0)) for each in (alone, smoothed))
    assert after < before / 3
    assert np.abs((smoothed - alone).mean(axis=0)).max() < 0.05
    assert np.ptp(smoothed[:, 1]) < np.ptp(alone[:, 1]) / 3  # most of its slow change stays


def steps(paths):
    """ΔE between the mean colors of consecutive 8-bit frames."""
    stored = np.array([imagecodecs.imread(path) for path in paths])
    means = linear_srgb_to_lab(SRGB_CURVE.decode(stored / 255)).mean(axis=(1, 2))
    return np.linalg.norm(np.diff(means, axis=0), axis=1)


def test_a_cameras_automatic_balance_is_steadied(tmp_path):
    folder = reference_data("cases/awb-flicker")
    found = quickly("correct", folder, "-o", tmp_path, "--series", "smooth")
    assert steps(record["file"] for record in found).max() > 4
    assert steps(record["output"] for record in found).max() < 0.5


def test_linear_tiffs_lose_their_flicker_too(tmp_path):
    balances = uv_to_rgb(np.random.default_rng(0).normal(0, 0.03, (10, 2)))
    for index, balance in enumerate(balances):
        scene = lit(DAYLIGHT, shape=(96, 144))
        tiff(tmp_path / f"{index}.tif", quantized(scene * balance))
    found = rgb_to_uv(lights(quickly("predict", tmp_path, "--series", "smooth")))
    flicker = rgb_to_uv(balances)
    assert np.diff(found - flicker, axis=0).std() < np.diff(flicker, axis=0).std() / 10


def test_only_a_finished_time_lapse_keeps_pixels_and_none_go_to_workers(tmp_path):
    def member(path, mode):
        photo, options = open_picture(path, ReadOptions()).photo, SeriesOptions(mode, 10, 9)
        return member_of(path, photo, Finding(DAYLIGHT, 0.9), options)

    picture, raw = tiff(tmp_path / "a.tif"), dng(tmp_path / "a.dng")
    assert member(raw, "smooth").glimpse is member(picture, "runs").glimpse is None
    frames = [member(picture, "smooth")] * 3
    assert frames[0].glimpse.nbytes < 10_000
    for settled in settle_runs(frames, SeriesOptions("smooth", 10, 9)):
        assert settled.member.glimpse is None
        assert degrees(settled.estimate.illuminant, DAYLIGHT) < 0.001


def test_a_resumed_series_gets_the_same_balance(tmp_path):
    for seed in range(3):
        dng(tmp_path / f"in/{seed}.dng", framed(DAYLIGHT, seed))
    arguments = ("correct", tmp_path / "in", "-o", tmp_path / "out", "--series", "shoot")
    first = records(*arguments)
    (tmp_path / "out/1.tif").unlink()
    assert records(*arguments)[1] == first[1]


def test_a_reference_serves_its_own_camera_only(tmp_path):
    reference = dng(tmp_path / "card.dng")
    shots = [dng(tmp_path / "a.dng", lit(DAYLIGHT)), dng(tmp_path / "b.dng", model="Other")]
    same, other = quickly("predict", *shots, "--reference", reference, "--card", CARD, status=1)
    assert degrees(same["illuminant"], TUNGSTEN) < 0.1
    assert "camera" in other["message"]
    (copied,) = quickly("predict", shots[0], "--reference", reference)
    assert copied["illuminant"] == quickly("predict", reference)[0]["illuminant"]
    assert "several cameras" in ccc("predict", *shots, "--illuminant", "1,2,1").stderr


@pytest.mark.parametrize("form", ["csv", "json", "jsonl"])
def test_saved_estimates_are_applied_even_after_a_move(tmp_path, form):
    dng(tmp_path / "=1+1.dng")
    dng(tmp_path / "sub/=1+1.dng", lit(DAYLIGHT))
    saved = ccc("predict", ".", "-r", "--format", form, cwd=tmp_path).stdout
    assert "\n=" not in saved
    (tmp_path / "saved").write_text(saved)
    expected = lights(quickly("predict", tmp_path, "-r"))
    found = quickly(
        "correct", tmp_path, "-r", "-o", tmp_path / "out", "--estimates", tmp_path / "saved"
    )
    assert lights(found) == pytest.approx(expected, abs=1e-7)
    assert [record["message"] for record in found] == [None, None]


def test_edited_estimates(tmp_path):
    for name in "abcde":
        dng(tmp_path / f"{name}.dng")
    a, b, c, d, _ = quickly("predict", tmp_path)
    a["illuminant"] = [2, 4, 4]
    b.update(illuminant=None, multipliers=None, kelvin=4000, tint=12)
    c["illuminant"] = [1, 0, 1]
    d["camera"] = "Other"
    (tmp_path / "saved.json").write_text(json.dumps([a, b, c, d]))
    a, b, *failed = quickly("predict", tmp_path, "--estimates", tmp_path / "saved.json", status=1)
    assert a["multipliers"] == [2, 1, 1]
    assert "differing" in a["message"]
    assert (b["kelvin"], b["tint"]) == (4000, 12)
    for record, cause in zip(failed, ("record 3", "Other", "no estimate"), strict=True):
        assert cause in record["message"]


def test_strength_and_warmth(tmp_path):
    raw, scan = dng(tmp_path / "a.dng"), tiff(tmp_path / "a.tif")
    known = ("--illuminant", as_option(TUNGSTEN))
    half, scan_half = quickly("predict", raw, scan, *known, "--strength", 0.5)
    assert degrees(half["illuminant"], np.sqrt(TUNGSTEN * DAYLIGHT)) < 0.01
    assert degrees(scan_half["illuminant"], np.sqrt(TUNGSTEN)) < 0.01
    (warmer,) = quickly("predict", raw, "--illuminant", "4000K", "--warmth", 50)
    assert warmer["kelvin"] == pytest.approx(5000, abs=5)
    red, _, blue = quickly("predict", scan, "--illuminant", "1,1,1", "--warmth", 20)[0][
        "multipliers"
    ]
    assert red > 1 > blue


def test_weak_estimates_are_flagged_and_can_fall_back(tmp_path):
    wall = np.linspace(0.3, 0.8, 240)[:, None, None] * np.ones((240, 360, 3)) * [0.7, 0.6, 0.1]
    dng(tmp_path / "a.dng", wall, as_shot=DAYLIGHT)
    dng(tmp_path / "b.dng", wall)
    dng(tmp_path / "c.dng", as_shot=DAYLIGHT)
    assert "weak estimate" in quickly("predict", tmp_path)[0]["message"]
    a, b, c = quickly("predict", tmp_path, "--min-confidence", 0.3)
    assert degrees(a["illuminant"], DAYLIGHT) < 0.01
    assert "used the as-shot" in a["message"]
    assert "no as-shot" in b["message"]
    assert degrees(c["illuminant"], TUNGSTEN) < 2
