"""One tab of a real browser, with a real mouse, keys and a finger.

Playwright drives Chromium. It cannot drive a stock Firefox, which is spoken to in its own protocol, Marionette.
"""

import json
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

PATIENCE = 60  # seconds, for what should take a moment
NAMED = "Tab Enter Shift Control Escape ArrowLeft ArrowUp ArrowRight ArrowDown Delete"
KEYS = dict(zip(NAMED.split(), "\ue004\ue007\ue008\ue009\ue00c\ue012\ue013\ue014\ue015\ue017", strict=True))


def patiently(ask):
    """What `ask` gives, once that is true."""
    for _ in range(50 * PATIENCE):
        if found := ask():
            return found
        time.sleep(0.02)
    raise AssertionError("It never came.")


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(f"{names[0]} is not on PATH")


class Tab:
    """A browser gives `open`, `reload`, `js`, `mouse`, `press`, `upload` and `download`."""

    def wait(self, expression):
        return patiently(lambda: self.js(expression))

    def texts(self, selector):
        return self.js(f"[...document.querySelectorAll({json.dumps(selector)})].map((each) => each.innerText)")

    def text(self, selector):
        (text,) = self.texts(selector)
        return text

    def box(self, selector):
        return self.js(f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()")

    def on_map(self, expression):
        """Where a point of the map's canvas is in the window."""
        (x, y), box = self.js(expression), self.box("#map")
        return box["x"] + x, box["y"] + y

    def vertex(self, v):
        return self.on_map(f"[screenX(vertices.xy, {v}), screenY(vertices.xy, {v})]")

    def center(self, number):
        return self.on_map(f"drawn.marks.get({number})")

    def row(self, name):
        return self.texts(f"#{name} td")

    def places(self):
        """The vertex of each center of the plan."""
        return self.js("state.plan.centers.map((center) => center.vertex)")

    def pixel(self, at):
        """The colour of the map at a point of the window."""
        box = self.box("#map")
        return (
            "#" + bytes(self.js(f"[...pen.getImageData({at[0] - box['x']}, {at[1] - box['y']}, 1, 1).data]")[:3]).hex()
        )

    def pixels(self, colour):
        """How many of the map's have one of the page's colours."""
        return self.js(f"""(() => {{
            const all = new Uint32Array(pen.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
            const one = parseInt(`ff${{colours.{colour}.match(/\\w\\w/g).reverse().join("")}}`, 16);
            return all.filter((pixel) => pixel === one).length;
        }})()""")

    def click(self, target):
        """A selector, or a point."""
        if isinstance(target, str):
            self.js(f"document.querySelector({json.dumps(target)}).scrollIntoView({{ block: 'nearest' }})")
            box = self.box(target)
            target = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.mouse(target, "down", "up")

    def drag(self, start, end):
        self.mouse(start, "down", (start[0] + 6, start[1] + 6), end, "up")

    def fill(self, selector, value):
        self.js(f"document.querySelector({json.dumps(selector)}).focus()")
        self.press("Control+a", *str(value))


class Chromium(Tab):
    def __init__(self, page):
        self.page, self.faults = page, []
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        page.on("request", lambda request: request.url.startswith("file:") or self.faults.append(request.url))

    def open(self, path, width, height):
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.goto(path.as_uri())

    def reload(self):
        self.page.reload()

    def js(self, expression):
        return self.page.evaluate(expression)

    def mouse(self, *steps):
        for step in steps:
            getattr(self.page.mouse, step)() if isinstance(step, str) else self.page.mouse.move(*step)

    def wheel(self, at, turn):
        self.mouse(at)
        self.page.mouse.wheel(0, turn)

    def finger(self, *points):
        session = self.page.context.new_cdp_session(self.page)
        for i, (x, y) in enumerate(points):
            touch = {"type": "touchMove" if i else "touchStart", "touchPoints": [{"x": x, "y": y}]}
            session.send("Input.dispatchTouchEvent", touch)
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def upload(self, path):
        self.page.set_input_files("#file", path)

    def download(self, path):
        with self.page.expect_download() as started:
            self.click("#download")
        started.value.save_as(path)
        return path


class Firefox(Tab):
    def __init__(self, stream, downloads):
        self.stream, self.downloads, self.faults = stream, downloads, []
        self._read()
        self._ask("NewSession")
        self._ask("Navigate", url="about:blank")

    def _read(self):
        size = b"".join(iter(lambda: self.stream.read(1) or b":", b":"))
        return json.loads(self.stream.read(int(size)))

    def _ask(self, command, **arguments):
        message = json.dumps([0, 1, f"WebDriver:{command}", arguments]).encode()
        self.stream.write(b"%d:%s" % (len(message), message))
        self.stream.flush()
        *_, error, result = self._read()
        assert not error, error
        return result.get("value") if isinstance(result, dict) else result

    def open(self, path, width, height):
        if self.js("[innerWidth, innerHeight]") != [width, height]:
            more = self.js("[outerWidth - innerWidth, outerHeight - innerHeight]")
            self._ask("SetWindowRect", width=width + more[0], height=height + more[1])
        self._ask("Navigate", url=path.as_uri())
        self._listen()

    def reload(self):
        self._ask("Refresh")
        self._listen()

    def _listen(self):
        self.js("void addEventListener('error', ({ message }) => (window.faults ??= []).push(message))")

    def js(self, expression):
        """Only a script of the page's own sees its constants."""
        text = f"document.currentScript.dataset.said = JSON.stringify([({expression}), window.faults?.splice(0)])"
        script = """const script = Object.assign(document.createElement("script"), { textContent: arguments[0] });
            document.head.appendChild(script).remove();
            return script.dataset.said;"""
        value, faults = json.loads(self._ask("ExecuteScript", script=script, args=[text]) or pytest.fail(expression))
        self.faults += faults or []
        return value

    def _point(self, kind, steps):
        actions = [
            {"type": f"pointer{step.capitalize()}", "button": 0}
            if isinstance(step, str)
            else {"type": "pointerMove", "x": round(step[0]), "y": round(step[1]), "duration": 0}
            for step in steps
        ]
        source = {"type": "pointer", "id": kind, "parameters": {"pointerType": kind}, "actions": actions}
        self._ask("PerformActions", actions=[source])

    def mouse(self, *steps):
        self._point("mouse", steps)

    def wheel(self, at, turn):
        scroll = {"type": "scroll", "x": round(at[0]), "y": round(at[1]), "deltaX": 0, "deltaY": turn}
        self._ask("PerformActions", actions=[{"type": "wheel", "id": "wheel", "actions": [scroll]}])

    def finger(self, first, *points):
        self._point("touch", [first, "down", *points, "up"])

    def press(self, *keys):
        chords = [[KEYS.get(key, key) for key in chord.split("+")] for chord in keys]
        actions = [
            {"type": kind, "value": key}
            for chord in chords
            for kind, order in (("keyDown", chord), ("keyUp", chord[::-1]))
            for key in order
        ]
        self._ask("PerformActions", actions=[{"type": "key", "id": "keys", "actions": actions}])

    def upload(self, path):
        (element,) = self._ask("FindElement", using="css selector", value="#file").values()
        self._ask("ElementSendKeys", id=element, text=str(path))

    def download(self, path):
        self.click("#download")
        saved = self.downloads / "centers.csv"
        patiently(lambda: list(self.downloads.iterdir()) == [saved] and saved.stat().st_size)
        return saved.replace(path)


@contextmanager
def chromium(folder):
    options = {"executable_path": program("chromium", "chromium-browser"), "args": ["--disable-gpu", "--disable-quic"]}
    with sync_playwright() as playwright, playwright.chromium.launch(**options) as browser:
        yield Chromium(browser.new_page(has_touch=True, offline=True))


@contextmanager
def firefox(folder):
    command = [program("firefox", "firefox-esr"), "--headless", "--marionette", "--no-remote", "--profile", folder]
    (downloads := folder / "downloads").mkdir()
    preferences = {
        "marionette.port": 0,
        "browser.download.folderList": 2,
        "browser.download.dir": str(downloads),
        "browser.download.alwaysOpenPanel": False,
    }
    (folder / "user.js").write_text("".join(f'user_pref("{k}", {json.dumps(v)});\n' for k, v in preferences.items()))
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            port = patiently(lambda: (file := folder / "MarionetteActivePort").exists() and file.read_text())
            with socket.create_connection(("127.0.0.1", int(port)), PATIENCE) as link, link.makefile("rwb") as stream:
                yield Firefox(stream, downloads)
        finally:
            process.terminate()
