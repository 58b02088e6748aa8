"""Drive the review page in Chromium as a user would."""

import base64
import os
import subprocess
import sys

import imagecodecs
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

from tests.support import ROOT, program
from tools.chromium import start_chromium


class Browser:
    def __init__(self, home):
        self.home, self.downloads = home, home / "Downloads"
        self.downloads.mkdir(parents=True)
        self.driver = start_chromium(home, program("chromium"), program("chromedriver"))
        self.run = self.driver.execute_script

    def resize(self, width, height):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def open(self, page):
        self.driver.get(page if isinstance(page, str) else page.as_uri())

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        """The text of each match that is on display."""
        return self.run(
            "return [...document.querySelectorAll(arguments[0])]"
            ".filter((node) => node.checkVisibility()).map((node) => node.textContent)",
            selector,
        )

    def wait(self, condition):
        return WebDriverWait(self.driver, 120, 0.05).until(lambda _: condition())

    def wait_until_painted(self):
        self.driver.execute_async_script(
            "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"
        )
        self.wait(lambda: self.run("return !document.querySelector('[aria-busy=true]')"))

    def press(self, *keys, holding=None):
        actions = ActionChains(self.driver)
        if holding:
            actions.key_down(holding).send_keys(*keys).key_up(holding).perform()
        else:
            actions.send_keys(*keys).perform()

    def choose(self, selector, value):
        Select(self.find(selector)).select_by_value(value)
        self.run("document.activeElement.blur()")

    def open_picture(self, name):
        self.run(
            "return [...document.querySelectorAll('.card')]"
            ".find((card) => card.title.endsWith('/' + arguments[0]))",
            name,
        ).click()
        self.wait(lambda: self.run("return isRead(view.current)"))

    def click_gray(self, x, y):
        """Click at fractions of the open picture, and return the page's complaint, if any."""
        if self.find("#gray").get_attribute("aria-pressed") != "true":
            self.find("#gray").click()
        self.run("notify('')")
        canvas = self.find("#after")
        offset = (x - 0.5) * canvas.rect["width"], (y - 0.5) * canvas.rect["height"]
        ActionChains(self.driver, 0).move_to_element_with_offset(canvas, *offset).click().perform()
        self.wait(lambda: self.run("return !view.isPicking") or self.find("#notice").text)
        return self.find("#notice").text

    def lights(self):
        return dict(self.run("return photos.map((photo) => [photo.name, lightOf(photo)])"))

    def shown(self, canvas="after"):
        """The open picture's 8-bit pixels (height, width, 3)."""
        self.wait_until_painted()
        address = self.run("return byId(arguments[0]).toDataURL()", canvas)
        return imagecodecs.png_decode(base64.b64decode(address.partition(",")[2]))[..., :3]

    def order(self, name):
        """Press Apply, Teach or Done, and return what the page says once that has gone well."""
        self.find(f"#{name}").click()
        self.wait(lambda: self.run("return !isWorking()"))
        said = "\n".join(self.texts("#errand b, #errand pre")).strip()
        assert self.run("return link.errand.state") == "finished", said
        return said

    def save(self):
        """Press the button, and return the download. The dialog stays open."""
        self.find("#save").click()
        path = self.downloads / self.find("#saved-name").text
        self.wait(lambda: path.exists() and path.stat().st_size)
        return path

    def run_shown_command(self, name, status=0):
        """Paste a command from the dialog into a shell, in a folder of its own."""
        command = self.find(f"#{name}-command").get_attribute("textContent")
        script = f'ccc() {{ "$PYTHON" -m ccc_cli "$@"; }}\n{command}'
        settings = {"HOME": str(self.home), "PYTHON": sys.executable, "PYTHONPATH": str(ROOT)}
        result = subprocess.run(
            [program("bash"), "-c", script],
            cwd=self.home,
            env=os.environ | settings,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        assert result.returncode == status, result.stderr
        return result

    def errors(self):
        return [entry["message"] for entry in self.driver.get_log("browser")]
