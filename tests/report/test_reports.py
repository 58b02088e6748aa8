import os
import subprocess

import numpy as np
from lxml import html

from tests.support import DAYLIGHT, LABELED, ccc, dng, lit, program


def self_contained(path):
    page = html.fromstring(path.read_bytes())
    assert all(source.startswith("data:") for source in page.xpath("//@src | //@href"))
    return page


def test_the_contact_sheet_shows_escapes_and_sorts(tmp_path):
    name, report = '<img src=x onerror="alert(1)">&.dng', tmp_path / "sheet.html"
    dng(tmp_path / name, model="<b>bold</b>", taken="2026:01:01 10:00:00")
    dng(tmp_path / "b.dng", lit(DAYLIGHT), taken="2026:01:01 10:05:00")
    dng(
        tmp_path / "wall.dng", np.ones((240, 360, 3)) * [0.7, 0.6, 0.1], taken="2026:01:01 12:00:00"
    )
    (tmp_path / "x.dng").touch()
    ccc(
        "correct",
        tmp_path,
        "-o",
        tmp_path / "out",
        "--series",
        "runs",
        "--report",
        report,
        status=1,
    )
    page = self_contained(report)
    assert page.xpath("//figcaption/b/text()") == [name, "b.dng", "wall.dng", "x.dng"]
    assert page.xpath("//figure/@class") == ["weak", "failed"]
    assert page.xpath("//img/@alt") == ["kelvin over time", *["as shot", "corrected"] * 3]

    choose = 'order.value = "confidence"; flagged.click();'
    report.write_text(report.read_text().replace("</body>", f"<script>{choose}</script></body>"))
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--no-first-run"]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={tmp_path / 'p'}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    command = [program("chromium"), *flags, "--dump-dom", report.as_uri()]
    shown = html.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)
    assert shown.xpath("//figcaption/b/text()")[0] == "wall.dng"
    assert shown.xpath("//figure[not(@hidden)]//b/text()") == ["wall.dng", "x.dng"]


def test_the_evaluation_page(tmp_path):
    printed = ccc("evaluate", LABELED, "--report", tmp_path / "page.html").stdout
    page = self_contained(tmp_path / "page.html")
    assert page.xpath("//tr[2]/td/text()")[1:] == printed.splitlines()[1].split()[2:]
    assert len(page.xpath("//img[@class='plot']")) == 2
    errors = [float(text.partition("°")[0]) for text in page.xpath("//figcaption/div/text()")]
    assert errors == sorted(errors, reverse=True)
    assert len(errors) == 12


def test_the_model_page(tmp_path):
    ccc("info", "--report", tmp_path / "page.html")
    pictures = self_contained(tmp_path / "page.html").xpath("//img/@alt")
    assert pictures == ["learned filters", "the prior over lights"] * 2
