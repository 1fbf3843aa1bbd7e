"""Drives the timeline page in Chromium. scripts/test-page runs it."""
import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By


def start_browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                 "disable-background-networking", "disable-component-update",
                 "disable-dev-shm-usage", "window-size=1100,700"]:
        options.add_argument("--" + flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


def call(process, op, args, start, end=None, result=None):
    return {"process": process, "op": op, "args": args, "call": start, "return": end,
            "result": result}


class PageTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.browser = start_browser()
        cls.addClassCleanup(cls.browser.quit)

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def tearDown(self):
        self.settle()
        self.assertEqual(self.browser.get_log("browser"), [])

    def open(self, status, *arguments):
        run = subprocess.run([os.environ["PLUMBLINE"], *arguments, "--html", "page.html"],
                             cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(run.returncode, status, run.stderr)
        self.browser.get((self.folder / "page.html").as_uri())
        self.settle()

    def check(self, status, header, calls, name="history"):
        lines = [{"plumbline": 1, **header}, *calls]
        (self.folder / name).write_text("\n".join(map(json.dumps, lines)))
        self.open(status, "check", name)

    def settle(self):
        self.browser.execute_async_script(
            "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")

    def find(self, name):
        return self.browser.find_element(By.ID, name)

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def shown(self):
        return tuple(map(float, self.find("timeline").get_attribute("data-range").split()))

    def picture(self):
        self.settle()
        return self.browser.execute_script("return arguments[0].toDataURL()",
                                           self.find("timeline"))

    def point_at(self, place, y):
        """`y` is in pixels from the timeline's top; the first 100 across hold the names."""
        timeline = self.find("timeline")
        width, height = timeline.size["width"], timeline.size["height"]
        start, end = self.shown()
        x = 100 + (place - start) / (end - start) * (width - 100)
        return ActionChains(self.browser).move_to_element_with_offset(
            timeline, x - width / 2, y - height / 2)

    def test_steps_through_a_linearization_with_the_state(self):
        big = 2**62 + 1
        self.check(0, {"model": "queue"}, [
            call(0, "push", [big], big, big + 3), call(1, "push", [2], big + 4),
            call(2, "pop", [], big + 5, big + 6, big), call(2, "pop", [], big + 7, big + 8, 2)])
        self.assertEqual(self.find("verdict").text, "linearizable")
        before = self.picture()
        self.press(Keys.ARROW_RIGHT)
        self.assertIn(f"next first, [{big}]", self.find("step").text)
        self.assertIn(f"called at {big}", self.find("details").text)
        self.assertNotEqual(self.picture(), before)
        self.press(Keys.END)
        self.assertIn("Step 4 of 4", self.find("step").text)
        self.assertIn("it is empty", self.find("step").text)
        self.find("back").click()
        self.assertIn("Step 3 of 4", self.find("step").text)
        self.point_at(5, 50).click().perform()
        self.assertIn("never returned", self.find("details").text)

    def test_opens_on_the_core_of_a_history_that_is_too_long_to_show(self):
        calls = [call(i % 4, "write", [i], 2 * i, 2 * i + 3) for i in range(150_000)]
        calls.append(call(4, "read", [], 280_000, 280_001, 139_990))
        self.check(1, {"model": "register"}, calls)
        self.assertIn("a window of 100,000", self.find("summary").text)
        self.assertIn("read() -> 139990 (line 150002)", self.find("core").text)
        self.assertIn("cannot come next", self.find("step").text)
        start, end = self.shown()
        self.assertTrue(start > 170_000 and end - start < 50, (start, end))

        self.find("zoom-out").click()
        self.assertAlmostEqual(self.shown()[1] - self.shown()[0], 2 * (end - start))
        self.press("c")
        self.point_at(start + 1, 20).click_and_hold().move_by_offset(200, 0).release().perform()
        self.assertLess(self.shown()[0], start - 1)
        self.find("overview").click()
        self.assertAlmostEqual(self.shown()[0], 100_000, delta=1000)
        self.press("a")
        self.assertGreater(self.shown()[1] - self.shown()[0], 199_000)
        ActionChains(self.browser).scroll_from_origin(
            webdriver.common.actions.wheel_input.ScrollOrigin.from_element(self.find("timeline")),
            0, -600).perform()
        self.settle()
        self.assertLess(self.shown()[1] - self.shown()[0], 100_000)

    def test_filters_by_key_and_process_and_changes_theme(self):
        self.check(0, {"model": "set"}, [
            call(0, "insert", ["a"], 1, 2, True), call(1, "insert", [7], 1, 2, True),
            call(1, "erase", ["a"], 3, 4, True)])
        self.find("key").send_keys("a")
        self.assertEqual(self.find("matches").text, "2 of 3 calls")
        self.find("process").send_keys("1")
        self.assertEqual(self.find("matches").text, "1 of 3 calls")
        self.point_at(2.5, 17).perform()
        self.assertIn('process 1: erase("a") -> true', self.find("tooltip").text)
        before = self.picture()
        self.find("theme").click()
        self.assertNotEqual(self.picture(), before)

    def test_markup_in_a_history_stays_text(self):
        markup = "</script><!--<img src=x onerror=alert(1)>{{data}}"
        self.check(1, {"model": "kv", "annotations": [{"start": 1, "end": 2, "text": markup}]},
                   [call(0, "put", [markup, markup], 1, 2), call(0, "get", [markup], 3, 4)],
                   name="<img src=x>")
        self.assertEqual(self.find("title").text, "<img src=x>")
        self.assertIn(markup, self.find("core").text)
        self.assertIn(markup, self.find("step").text)
        self.point_at(0.5, 10).perform()
        self.assertEqual(self.find("tooltip").text, markup)
        self.assertEqual(self.browser.find_elements(By.TAG_NAME, "img"), [])
        self.assertEqual(
            self.browser.execute_script("return performance.getEntriesByType('resource')"), [])

    def test_explored_calls_show_their_accesses_and_clans(self):
        self.open(1, "explore", "broken-read-then-write", "--seed", "1", "--out", "out")
        for _ in ("explored", "replayed"):
            self.assertIn("T1", self.find("notes").text)
            self.assertEqual(len(json.loads(self.find("data").get_attribute("text"))["clans"]), 2)
            self.find("core").find_element(By.TAG_NAME, "button").click()
            self.assertRegex(self.find("details").text,
                             r"read taken = false \(read_then_write.h:\d+\)")
            self.open(1, "replay", str(next((self.folder / "out").iterdir())))

    def test_every_kind_of_run_has_a_page(self):
        self.open(0, "stress", "counter", "--ops", "50")
        self.assertIn("steps", self.find("step").text)
        self.open(0, "explore", "hoepman", "--schedules", "10")
        self.assertIn("steps", self.find("step").text)
        self.open(1, "explore", "consensus-resilient", "--crashes", "2", "--seed", "1")
        self.assertIn("spinning", self.find("notes").text)
        self.check(0, {"model": "tas"}, [])
        self.assertIn("0 calls", self.find("summary").text)


if __name__ == "__main__":
    unittest.main(verbosity=2)
