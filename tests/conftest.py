import pytest
from hypothesis import HealthCheck, settings

from ccc_cli.batch import run
from ccc_cli.batch.workers import attempt
from ccc_cli.experiments import crew
from tests.support import LABELED, ccc

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _no_default_model(monkeypatch):
    monkeypatch.delenv("CCC_MODEL", raising=False)


@pytest.fixture(scope="session")
def own_model(tmp_path_factory):
    """A tuned model for the synthetic camera."""
    path = tmp_path_factory.mktemp("model") / "own.npz"
    ccc("train", LABELED, "-o", path)
    return path


@pytest.fixture
def no_workers(monkeypatch):
    """Work in the test's own process, for `quickly`."""

    def in_order(function, items, jobs):
        return (attempt(function, item) for item in items)

    for module in (run, crew):
        monkeypatch.setattr(module, "run_in_order", in_order)
