"""Measure the review page's size and speed: python -m tools.review_timing FOLDER [COUNT]

The folder's photos are repeated to fill the page.
"""

import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import psutil
from selenium import webdriver

from ccc_cli.batch.estimating import estimate_photo
from ccc_cli.batch.record import Record
from ccc_cli.files.kinds import PICTURE_SUFFIXES
from ccc_cli.files.models.model_file import load_model
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from ccc_cli.previews.preview import make_preview, preview_side
from ccc_cli.review.write import write_review_page

from .chromium import start_chromium

_REPEATS = 10
_WAIT_UNTIL_PAINTED = """
    const frame = () => new Promise(requestAnimationFrame);
    await frame();
    do await frame(); while (document.querySelector("[aria-busy=true]"));
"""


def _records(folder: Path, count: int) -> list[Record]:
    model, side, samples = load_model(None), preview_side(count), []
    for path in sorted(p for p in folder.iterdir() if p.suffix.lower() in PICTURE_SUFFIXES):
        source = open_picture(path, ReadOptions())
        light = estimate_photo(model, source.photo).illuminant
        preview = make_preview(source.photo_at(side), light, None, side)
        samples.append(Record("", "ok", illuminant=light, confidence=0.5, preview=preview))
    return [replace(samples[i % len(samples)], file=f"{i // 100}/{i}.dng") for i in range(count)]


def _cpu_seconds() -> float:
    return sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children(recursive=True))


def _time(driver: webdriver.Chrome, name: str, action: Callable[[], None], repeats: int) -> None:
    start, start_cpu = time.perf_counter(), _cpu_seconds()
    for _ in range(repeats):
        action()
        driver.execute_script(_WAIT_UNTIL_PAINTED)
    wall, cpu = (time.perf_counter() - start) / repeats, (_cpu_seconds() - start_cpu) / repeats
    print(f"{name}: {wall:.2f} s, {cpu:.2f} s of CPU")


def main(folder: str, count: str = "1000") -> None:
    browser, chromedriver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (browser and chromedriver):
        sys.exit("needs chromium and chromedriver")
    with tempfile.TemporaryDirectory() as home:
        page = Path(home) / "page.html"
        write_review_page(page, _records(Path(folder), int(count)), [], is_series=True)
        print(f"size: {page.stat().st_size / 1e6:.0f} MB")
        with start_chromium(Path(home), browser, chromedriver) as driver:

            def press(key: str) -> None:
                webdriver.ActionChains(driver).send_keys(key).perform()

            driver.set_window_size(1440, 900)
            time.sleep(5)  # the browser's own start is not the page's
            _time(driver, "load, to painted thumbnails", partial(driver.get, page.as_uri()), 1)
            press(webdriver.Keys.ENTER)
            _time(driver, "next picture", partial(press, webdriver.Keys.RIGHT), _REPEATS)
            _time(driver, "warm one picture", partial(press, "w"), _REPEATS)
            driver.execute_script("toggleSelected(view.listed)")
            _time(driver, "warm all", partial(press, "w"), _REPEATS)


if __name__ == "__main__":
    main(*sys.argv[1:])
