"""Drives a stock Firefox over Marionette, its own protocol. Playwright needs a build of its own."""

import json
import os
import shutil
import socket
from contextlib import contextmanager

from tests.missing import leave_out
from tests.service.stack import PATIENCE, Role

PREFERENCES = {
    "marionette.port": 0,  # a free one, which it names in its log
    # No name is looked up and no proxy is used, so nothing can leave loopback.
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    # Fewer processes, for a quicker start.
    "dom.ipc.processPrelaunch.enabled": False,
    "fission.autostart": False,
}


class Firefox:
    """Elements are given by XPath, and waited for."""

    def __init__(self, stream):
        self._stream = stream
        self._receive()
        self.send("NewSession", timeouts={"implicit": 1000 * PATIENCE})

    def send(self, command, **parameters):
        message = json.dumps([0, 0, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        _, _, error, reply = self._receive()
        assert error is None, error
        return reply.get("value")

    def _receive(self):
        length = b""
        while (digit := self._stream.read(1)).isdigit():
            length += digit
        return json.loads(self._stream.read(int(length)))

    def find(self, xpath):
        (reference,) = self.send("FindElement", using="xpath", value=xpath).values()
        return reference

    def click(self, xpath):
        self.send("ElementClick", id=self.find(xpath))

    def type(self, xpath, text):
        self.send("ElementSendKeys", id=self.find(xpath), text=text)

    def text(self, xpath):
        return self.send("GetElementText", id=self.find(xpath))


@contextmanager
def firefox(profile):
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    if path is None:
        leave_out("the test in Firefox was left out: install Firefox")
    settings = (f'user_pref("{key}", {json.dumps(it)});' for key, it in PREFERENCES.items())
    (profile / "user.js").write_text("\n".join(settings))
    command = [path, "--headless", "--marionette", "--no-remote", "--profile", str(profile)]
    browser = Role(command, os.environ | {"HOME": str(profile), "TZ": "UTC"}, profile / "log")
    try:
        address = "127.0.0.1", int(browser.wait_for(r"Listening on port (\d+)")[1])
        with socket.create_connection(address, PATIENCE) as link, link.makefile("rwb") as stream:
            yield Firefox(stream)
    finally:
        browser.kill()
