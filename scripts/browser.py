"""Drives headless Chromium on a local file, through the DevTools protocol on a pair of pipes."""

import json
import os
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

PROGRAM = os.environ.get("CHROMIUM", "chromium")
# Only a browser that hangs meets this limit.
PATIENCE_SECONDS = 300
FLAGS = [
    "--headless",
    "--remote-debugging-pipe",
    "--window-size=1280,800",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    # The sandbox cannot start as root, or in most containers.
    "--no-sandbox",
]


class BrowserError(Exception):
    """The browser ended or refused a command, or a script of the page threw."""


class Tab:
    def __init__(self, commands: IO[bytes], replies: IO[bytes]) -> None:
        self._commands, self._replies = commands, replies
        self._unread = b""
        self._events: set[str] = set()
        self._session: dict[str, str] = {}
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        self.call("Runtime.enable")
        self.call("Page.enable")

    def call(self, method: str, **parameters: object) -> dict[str, Any]:
        command = {"id": 1, "method": method, "params": parameters, **self._session}
        self._commands.write(json.dumps(command).encode() + b"\0")
        self._commands.flush()
        while "id" not in (reply := self._receive()):
            pass
        if "error" in reply:
            raise BrowserError(f"{method}: {reply['error']}")
        return dict(reply["result"])

    def _receive(self) -> dict[str, Any]:
        while b"\0" not in self._unread:
            if not (piece := os.read(self._replies.fileno(), 1 << 16)):
                raise BrowserError(f"{PROGRAM} ended, or was stopped after {PATIENCE_SECONDS} seconds")
            self._unread += piece
        text, self._unread = self._unread.split(b"\0", 1)
        message: dict[str, Any] = json.loads(text)
        if message.get("method") == "Runtime.exceptionThrown":
            raise BrowserError(f"the page threw: {message['params']}")
        self._events.add(message.get("method", ""))
        return message

    def open(self, page: Path) -> None:
        self.evaluate("0")
        self._events.clear()
        self.call("Page.navigate", url=page.resolve().as_uri())
        while "Page.loadEventFired" not in self._events:
            self._receive()

    def evaluate(self, expression: str) -> object:
        reply = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        if "exceptionDetails" in reply:
            raise BrowserError(f"{expression}: {reply['exceptionDetails']}")
        return reply["result"].get("value")

    def items(self, expression: str) -> list[Any]:
        """The value of an expression that gives an array."""
        value = self.evaluate(expression)
        assert isinstance(value, list), expression
        return value

    def click(self, selector: str, times: int = 1) -> None:
        [box] = self.items(f"[document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()]")
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        for kind in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=times)

    def fill(self, selector: str, text: str) -> None:
        """Types `text` over the content of a field."""
        self.click(selector, times=3)
        self.call("Input.insertText", text=text)


@contextmanager
def new_tab() -> Iterator[Tab]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        # Chromium reads commands from descriptor 3 and replies on 4.
        redirected = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        command = [*redirected, PROGRAM, *FLAGS, f"--user-data-dir={profile}"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as browser:
            assert browser.stdin and browser.stdout
            watchdog = threading.Timer(PATIENCE_SECONDS, browser.kill)
            watchdog.start()
            try:
                yield Tab(browser.stdin, browser.stdout)
            finally:
                browser.terminate()
                browser.wait()
                watchdog.cancel()
