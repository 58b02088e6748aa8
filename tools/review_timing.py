"""Measure the review page's size and speed: python -m tools.review_timing FOLDER

The folder's photos are repeated to fill the page: 5,000 if it is served, and 1,000 in a file.
"""

import contextlib
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import psutil
from selenium import webdriver

from ccc_cli.batch.batch import Batch
from ccc_cli.batch.inputs import find_inputs
from ccc_cli.batch.plan import plan_estimates
from ccc_cli.batch.record import Record
from ccc_cli.batch.run import Lights
from ccc_cli.batch.settings import Settings
from ccc_cli.files.models.model_file import load_model
from ccc_cli.files.photo import ReadOptions
from ccc_cli.previews.preview import preview_side
from ccc_cli.review.command import Commands
from ccc_cli.review.live import LiveReview
from ccc_cli.review.server import serving
from ccc_cli.review.write import write_review_page

from .chromium import start_chromium
from .doc_tables import publish

_REPEATS = 5
_COUNTS = {"served": 5000, "file": 1000}
_FRAME = "await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)))"
_WAIT_UNTIL_PAINTED = """
    const frame = () => new Promise(requestAnimationFrame);
    await frame();
    do await frame(); while (
      document.querySelector("[aria-busy=true]") || !document.querySelector(".card canvas").width
    );
"""


@contextlib.contextmanager
def _page(folder: Path, kind: str, home: Path) -> Iterator[str]:
    """Yields its address."""
    jobs, count = plan_estimates(find_inputs([folder], False, None).inputs), _COUNTS[kind]
    side = preview_side(count) if kind == "file" else None
    settings = Settings(load_model(None), "", ReadOptions(), preview_side=side)
    batch, commands = Batch(lambda _: jobs, settings, Lights()), Commands([], home / "mine.npz")
    samples, records = list(batch.run(jobs, lambda items, *_: items)), list[Record]()
    for index in range(count):
        sample = samples[index % len(samples)]
        link = home / str(index // 100) / f"{index}{Path(sample.file).suffix}"
        link.parent.mkdir(exist_ok=True)
        link.symlink_to(Path(sample.file).absolute())
        records.append(replace(sample, file=str(link)))
    if kind == "file":
        write_review_page(page := home / "page.html", records, commands, is_series=False)
        print(f"size: {page.stat().st_size / 1e6:.0f} MB")
        yield page.as_uri()
    else:
        with serving(LiveReview(batch, records, commands, print)) as url:
            yield url


def _cpu_seconds() -> float:
    """Of the server, its workers and the browser."""
    this = psutil.Process()
    return sum(sum(each.cpu_times()[:2]) for each in (this, *this.children(recursive=True)))


def _time(*steps: Callable[[], object], repeats: int = 1) -> str:
    start, start_cpu = time.perf_counter(), _cpu_seconds()
    for step in steps * repeats:
        step()
    wall, cpu = (time.perf_counter() - start) / repeats, (_cpu_seconds() - start_cpu) / repeats
    return f"{wall:.1f} ({cpu:.1f})"


def _measure(driver: webdriver.Chrome, url: str) -> dict[str, str]:
    def press(key: str) -> Callable[[], None]:
        return lambda: webdriver.ActionChains(driver).send_keys(key).perform()

    frame, painted = (partial(driver.execute_script, s) for s in (_FRAME, _WAIT_UNTIL_PAINTED))
    return {
        "open the page": _time(partial(driver.get, url), frame),
        "then paint all thumbnails in view": _time(painted),
        "open a picture": _time(press(webdriver.Keys.ENTER), painted),
        "the next one": _time(press(webdriver.Keys.RIGHT), painted, repeats=_REPEATS),
        "change its light": _time(press("w"), painted, repeats=_REPEATS),
        "zoom": _time(press("1"), painted),
    }


def main(folder: str) -> None:
    browser, chromedriver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (browser and chromedriver):
        sys.exit("needs chromium and chromedriver")
    columns = []
    for kind in _COUNTS:
        with (
            tempfile.TemporaryDirectory() as home,
            _page(Path(folder), kind, Path(home)) as url,
            start_chromium(Path(home), browser, chromedriver) as driver,
        ):
            driver.set_window_size(1440, 900)
            time.sleep(10)  # the browser's own start is not the page's
            columns.append(_measure(driver, url))
    header = ["seconds (of CPU)", *(f"{count:,} photos, {kind}" for kind, count in _COUNTS.items())]
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    publish("review.md", "timing", header, rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
