import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccc_cli.estimator.circumstances import BalanceMode
from ccc_cli.files.metadata.exposure import circumstances_of

SUNNY = {"ExposureTime": (1, 128), "FNumber": (16, 1), "ISOSpeedRatings": (100,)}


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        (SUNNY, 15),
        (SUNNY | {"ISOSpeedRatings": (400, 0)}, 13),
        (SUNNY | {"ExposureBiasValue": (-2, 1)}, 13),
        (SUNNY | {"ExposureBiasValue": (2**31 - 1, 1)}, 15),
        (SUNNY | {"ISOSpeedRatings": (65535,), "RecommendedExposureIndex": (102400,)}, 5),
        ({"ShutterSpeedValue": (7, 1), "ApertureValue": (8, 1), "ISOSpeed": (100,)}, 15),
        ({"BrightnessValue": (25, 10)}, 7.5),
        ({"BrightnessValue": (0, 1)}, None),
        ({"BrightnessValue": (-1, 1)}, None),
        ({"BrightnessValue": (99, 1)}, None),
        (SUNNY | {"FNumber": (0, 1)}, None),
        (SUNNY | {"FNumber": (0, 0)}, None),
        (SUNNY | {"ExposureTime": (0, 1)}, None),
        (SUNNY | {"ISOSpeedRatings": (0,)}, None),
        (SUNNY | {"ISOSpeedRatings": (65535,)}, None),
        (SUNNY | {"ExposureTime": (1, 50000)}, None),
        ({}, None),
    ],
)
def test_the_light_value_and_what_counts_as_absent(tags, expected):
    assert circumstances_of(tags).light_value == pytest.approx(expected)


@pytest.mark.parametrize(
    ("tags", "mode", "preset"),
    [
        ({"WhiteBalance": (0,), "LightSource": (3,)}, BalanceMode.AUTOMATIC, None),
        ({"WhiteBalance": (1,), "LightSource": (3,)}, BalanceMode.MANUAL, "tungsten"),
        ({"WhiteBalance": (1,), "LightSource": (255,)}, BalanceMode.MANUAL, None),
        ({"LightSource": (11,)}, BalanceMode.MANUAL, "shade"),
        ({"WhiteBalance": (7,), "LightSource": (0,)}, BalanceMode.UNKNOWN, None),
    ],
)
def test_the_balance(tags, mode, preset):
    found = circumstances_of(tags)
    assert (found.balance, found.preset) == (mode, preset)


def test_only_a_flash_that_fired_counts():
    fired = [
        code for code in (0, 1, 16, 24, 25, 65535) if circumstances_of({"Flash": (code,)}).has_flash
    ]
    assert fired == [1, 25]


NAMES = [*SUNNY, "ShutterSpeedValue", "ApertureValue", "BrightnessValue", "ExposureBiasValue"]


@given(st.dictionaries(st.sampled_from(NAMES), st.tuples(*[st.integers(-(2**31), 2**32)] * 2)))
def test_any_numbers_give_a_chance(tags):
    assert 0 < circumstances_of(tags).daylight_chance < 1
