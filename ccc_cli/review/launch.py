"""Open the user's browser, and never one that would take over the terminal."""

import os
import re
import subprocess
import sys
import threading

_TEXT_BROWSER = re.compile(r"(^|[/\s])(www-browser|lynx|w3m|e?links2?|browsh|carbonyl)(\s|$)")


def open_in_browser(url: str) -> None:
    """Returns at once. It is no error if there is no browser."""
    environment = dict(os.environ)
    environment.pop("TERM", None)  # without it, `webbrowser` looks for no text browser
    if chosen := environment.get("BROWSER"):
        graphical = (each for each in chosen.split(os.pathsep) if not _TEXT_BROWSER.search(each))
        environment["BROWSER"] = os.pathsep.join(graphical)
    # Apart from the terminal, the browser cannot write into ccc's output or die of its Ctrl-C.
    opener = subprocess.Popen(
        [sys.executable, "-I", "-m", "webbrowser", url],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=environment,
        start_new_session=True,
    )
    threading.Thread(target=opener.wait, daemon=True).start()
