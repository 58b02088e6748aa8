import pytest
from click.testing import CliRunner

from ccc_cli.batch.workers import attempt
from ccc_cli.cli import ccc as group
from ccc_cli.experiments import datasets, trials


@pytest.fixture
def evaluate(monkeypatch):
    """`ccc evaluate` in the test's own process, which spares starting Python and its workers."""

    def in_order(function, items, jobs):
        return (attempt(function, item) for item in items)

    for module in (datasets, trials):
        monkeypatch.setattr(module, "run_in_order", in_order)

    def run(*arguments, status=0):
        words = ["evaluate", *map(str, arguments)]
        result = CliRunner().invoke(group, words, standalone_mode=False, catch_exceptions=False)
        assert result.return_value == status, result.output
        return result

    return run
