import shutil
import subprocess
import sys
import zipfile

from tests.support import PHOTOS, ROOT


def test_a_built_wheel_works_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "ccc_cli", source / "ccc_cli")
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    command = [sys.executable, "-m", "ccc_cli"]
    assert str(site) in subprocess.check_output([*command, "info"], cwd=site, text=True)
    subprocess.check_output(
        [*command, "correct", PHOTOS, "-o", "out", "--report", "a.html"], cwd=site
    )
    assert len(list((site / "out").iterdir())) == 5
    assert (site / "ccc_cli/py.typed").exists()
