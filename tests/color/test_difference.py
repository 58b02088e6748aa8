import warnings

import numpy as np

from ccc_cli.color.difference import ciede2000, linear_srgb_to_lab

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # about its optional packages
    import colour


def test_ciede2000_agrees_with_colour_science():
    random = np.random.default_rng(0)
    first, far = random.uniform([0, -120, -120], [100, 120, 120], (2, 5000, 3))
    near, gray = first + random.normal(0, 2, first.shape), first * [1, 0, 0]
    for a, b in ((first, far), (first, near), (first, gray), (gray, gray[::-1]), (first, first)):
        np.testing.assert_allclose(ciede2000(a, b), colour.delta_E(a, b, "CIE 2000"), atol=1e-8)


def test_lab_agrees_with_colour_science():
    colors = np.random.default_rng(0).uniform(0, 1, (1000, 3)) ** 4
    expected = colour.XYZ_to_Lab(colour.sRGB_to_XYZ(colors, apply_cctf_decoding=False))
    np.testing.assert_allclose(linear_srgb_to_lab(colors), expected, atol=0.03)
