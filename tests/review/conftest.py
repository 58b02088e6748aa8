import contextlib

import pytest

from tests.review.browser import Browser
from tests.review.served import Served


@pytest.fixture(scope="session")
def _chromium(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("home"))
    yield browser
    browser.driver.quit()


@pytest.fixture
def browser(_chromium):
    """One browser for all tests. Each finds it without edits, and must cause no script error."""
    _chromium.resize(1200, 800)
    yield _chromium
    _chromium.run("localStorage.clear()")
    assert [error for error in _chromium.errors() if "Failed to load resource" not in error] == []


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Starts `ccc correct --review` in the test's folder."""
    monkeypatch.chdir(tmp_path)
    with contextlib.ExitStack() as stack:
        yield lambda *words, **environment: stack.enter_context(Served(words, environment))
