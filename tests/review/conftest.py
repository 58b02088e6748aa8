import pytest

from tests.review.browser import Browser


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
    assert _chromium.errors() == []
