"""Drives a stock Firefox, which Playwright cannot, with the few calls that the tests make.

It speaks Marionette: each message is its length, a colon, and a JSON array.
"""

import json
import socket
import subprocess
import time
from base64 import b64decode
from contextlib import contextmanager
from itertools import takewhile

_PREFERENCES = {"marionette.port": 0, "network.dns.disabled": True}
_ENTER, _BACKSPACE = "\ue007", "\ue003"


@contextmanager
def firefox(executable, profile):
    lines = (f'user_pref("{name}", {json.dumps(value)});' for name, value in _PREFERENCES.items())
    (profile / "user.js").write_text("\n".join(lines))
    command = [executable, "--headless", "--marionette", "--no-remote", "--profile", profile]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            port, limit = profile / "MarionetteActivePort", time.monotonic() + 120
            while not (port.exists() and port.read_text()):
                assert process.poll() is None and time.monotonic() < limit, "Firefox did not start."
                time.sleep(0.1)
            with socket.create_connection(("127.0.0.1", int(port.read_text())), 120) as connection:
                yield FirefoxPage(connection.makefile("rwb"))
        finally:
            process.terminate()


class FirefoxPage:
    """Its methods are named as those of Playwright's pages."""

    def __init__(self, stream):
        self._stream = stream
        self._receive()  # the greeting
        self._call("NewSession")

    def set_viewport_size(self, size):
        self._call("SetWindowRect", **size)

    def goto(self, url):
        self._call("Navigate", url=url)

    def reload(self):
        self._call("Refresh")

    def evaluate(self, function, argument=None):
        script = f"return ({function})(arguments[0])"
        return self._call("ExecuteScript", script=script, args=[argument])

    def inner_text(self, selector):
        return self.evaluate("(s) => document.querySelector(s).innerText", selector)

    def click(self, selector):
        self.evaluate(
            "(s) => document.querySelector(s).scrollIntoView({block: 'center'})", selector
        )
        self._call("ElementClick", id=self._find(selector))

    def fill(self, selector, text):
        typed = self.evaluate("(s) => document.querySelector(s).value", selector)
        self._call("ElementSendKeys", id=self._find(selector), text=_BACKSPACE * len(typed) + text)

    def press(self, selector, key):
        self._call("ElementSendKeys", id=self._find(selector), text={"Enter": _ENTER}[key])

    def pdf(self):
        return b64decode(self._call("Print"))

    def _find(self, selector):
        (reference,) = self._call("FindElement", using="css selector", value=selector).values()
        return reference

    def _call(self, command, **parameters):
        message = json.dumps([0, 0, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        _, _, error, result = self._receive()
        assert not error, error["message"]
        return result.get("value") if isinstance(result, dict) else result

    def _receive(self):
        length = b"".join(takewhile(bytes.isdigit, iter(lambda: self._stream.read(1), b"")))
        return json.loads(self._stream.read(int(length)))
