"""Drives the workbench in headless Chromium, as a person would."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import expect, sync_playwright

# Tablets, held both ways.
LANDSCAPE, PORTRAIT = {"width": 1024, "height": 768}, {"width": 768, "height": 1024}
PATIENCE_MS = 180_000
expect.set_options(timeout=PATIENCE_MS)

FIND_CLIPPED = """() => [...document.querySelectorAll('a, button, input, select, h1, h2, td, dd, .hint')]
  .filter((element) => element.checkVisibility() && !element.matches('.landmark'))
  .filter((element) => {
    const box = element.getBoundingClientRect();
    const frame = (element.closest('dialog, .side, .stage, .card') ?? document.body).getBoundingClientRect();
    const spills = element.matches('button') && element.scrollWidth > element.clientWidth + 1;
    return spills || box.left < frame.left - 1 || box.right > Math.min(frame.right, innerWidth) + 1;
  }).map((element) => element.outerHTML)"""
FIND_UNNAMED = """() => [...document.querySelectorAll('a, button, input, select, textarea, canvas')]
  .filter((e) => e.checkVisibility() && !(e.ariaLabel || e.labels?.length || e.matches('a, button') && e.textContent))
  .map((element) => element.outerHTML)"""


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        # With no name but the server's to resolve, the browser can reach nothing else.
        options = ["--enable-unsafe-swiftshader", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=options)


class Workbench:
    def __init__(self, browser, server, viewport=LANDSCAPE, has_touch=True):
        self.server, self.faults = server, []
        self.context = browser.new_context(viewport=viewport, has_touch=has_touch, locale="en-GB")
        self.page = page = self.context.new_page()
        self.devices = self.context.new_cdp_session(page)
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        page.on("console", lambda line: "Content Security" in line.text and self.faults.append(line.text))
        page.on("request", lambda request: request.url.startswith(server.url) or self.faults.append(request.url))

    def sign_in(self, client):
        self.context.add_cookies([{"name": "kigata_login", "value": client.token, "url": self.server.url}])

    def open_tool(self, file, tool):
        self.page.goto(f"{self.server.url}/#/files/{file}/{tool}")
        self.page.locator(f".tool.{tool}").wait_for()
        self.settle()

    def settle(self):
        """Waits until no job is under way and the picture is drawn."""
        self.page.locator(".stage[aria-busy=false]").wait_for()
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def choose(self, name):
        self.page.get_by_role("radio", name=name, exact=True).check()

    def enter(self, label, value):
        box = self.page.get_by_label(label, exact=True)
        box.fill(str(value))
        if box.get_attribute("type") == "number":
            box.press("Enter")

    def fact(self, name):
        """The number beside a name in the panel."""
        text = self.page.locator(f'dt:text-is("{name}") + dd').inner_text()
        return float(text.split()[0].replace(",", ""))

    def save(self, name):
        self.press(name)
        expect(self.page.locator(".saved")).to_contain_text("Saved")
        self.settle()

    def spots(self, corners, steps=6):
        """Along a line through corners that are given from the view's middle, in shares of its shorter side."""
        box = self.page.locator(".viewer canvas").bounding_box()
        middle = np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])
        corners = middle + np.array(corners) * min(box["width"], box["height"])
        places = np.linspace(0, len(corners) - 1, steps * (len(corners) - 1) + 1)
        return [[np.interp(place, range(len(corners)), axis) for axis in corners.T] for place in places]

    def stroke(self, corners, device="mouse"):
        self.drag(self.spots(corners), device)

    def drag(self, spots, device="mouse"):
        phases = [("Pressed", "Start"), *[("Moved", "Move")] * (len(spots) - 1), ("Released", "End")]
        for (mouse, touch), (x, y) in zip(phases, [*spots, spots[-1]], strict=True):
            if device == "touch":
                self.touch(touch, [] if touch == "End" else [(x, y)])
            else:
                event = {"type": f"mouse{mouse}", "x": x, "y": y, "button": "left", "pointerType": device}
                self.devices.send("Input.dispatchMouseEvent", {**event, "buttons": int(mouse != "Released")})
        self.settle()

    def touch(self, phase, spots):
        points = [{"x": x, "y": y, "id": number} for number, (x, y) in enumerate(spots)]
        self.devices.send("Input.dispatchTouchEvent", {"type": f"touch{phase}", "touchPoints": points})

    def count_pixels(self, canvas, condition):
        """`condition` is JavaScript in r, g, b and a."""
        return self.page.locator(canvas).evaluate(
            f"""(canvas) => {{
              const context = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d');
              context.drawImage(canvas, 0, 0);
              const data = context.getImageData(0, 0, canvas.width, canvas.height).data;
              let count = 0;
              for (let i = 0; i < data.length; i += 4) {{
                const [r, g, b, a] = [data[i], data[i + 1], data[i + 2], data[i + 3]];
                count += {condition};
              }}
              return count;
            }}"""
        )

    def look(self, name):
        """Checks the layout both ways up, and leaves pictures in KIGATA_SCREENSHOTS if that is set."""
        usual = self.page.viewport_size
        for suffix, viewport in (("-portrait", PORTRAIT), ("", usual)):
            self.page.set_viewport_size(viewport)
            assert self.page.evaluate(FIND_CLIPPED) == []
            if folder := os.environ.get("KIGATA_SCREENSHOTS"):
                self.page.screenshot(path=Path(folder, f"{name}{suffix}.png"))
        assert self.page.evaluate(FIND_UNNAMED) == []
        assert self.faults == []
