import numpy as np
import pytest

from ccc_cli.estimator.edge_aware import enlarge_along_edges
from ccc_cli.estimator.mixed_light import measure_drift
from ccc_cli.estimator.sensor import Sensor
from ccc_cli.files.models.drift_file import drift_network
from tests.support import lit


def test_a_tint_does_not_change_the_drift():
    picture = (lit().clip(1e-4) * np.linspace([1, 1, 0.6], [0.6, 1, 1.6], 360)).astype(np.float32)
    plain, tinted = (
        measure_drift(drift_network(), picture * np.float32(tint), Sensor())
        for tint in ([1, 1, 1], [0.4, 1, 2.5])
    )
    assert plain.sizes.mean() > 0.1
    assert tinted.field == pytest.approx(plain.field, abs=1e-3)
    assert tinted.odds == pytest.approx(plain.odds, abs=1e-2)


@pytest.mark.parametrize("shape", [(32, 32), (33, 500), (79, 81), (200, 47)])
def test_pictures_of_any_shape_are_examined(shape):
    picture = np.random.default_rng(0).uniform(0.1, 1, (*shape, 3)).astype(np.float32)
    assert np.isfinite(measure_drift(drift_network(), picture, Sensor()).field).all()
    assert measure_drift(drift_network(), picture[:31], Sensor()) is None


def test_an_enlarged_field_follows_an_edge_and_never_overshoots():
    picture = np.full((96, 160, 3), 0.1, np.float32)
    picture[:, 80:] = (0.5, 0.7, 0.9)
    field = np.zeros((6, 10, 1))
    field[:, 5:] = 1
    enlarged = enlarge_along_edges(field, picture)[..., 0]
    assert enlarged[:, :80].max() < 0.02
    assert enlarged[:, 80:].min() > 0.98
    assert 0 <= enlarged.min() <= enlarged.max() <= 1 + 1e-6
    # Where the picture has no edge, the field has none either.
    smooth = enlarge_along_edges(field, np.ones_like(picture))
    assert np.abs(np.diff(smooth, axis=1)).max() < 0.05
