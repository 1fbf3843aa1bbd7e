"""Drives the timeline page in Chromium. scripts/test-page runs it."""
import itertools
import json
import os
import re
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


def step(number, process, text, source="", code="", **links):
    return {"number": number, "process": process, "text": text, "source": source, "code": code,
            **links}


# Message passing: the reader sees the index, and not the item before it.
RING_CALLS = [call(0, "push", [7], 2, 17), call(1, "pop", [], 6, 15, 0)]
RING = {
    "model": "queue",
    "fix": "It passes if the store at ring.h:20 is release and the load at ring.h:29 is acquire.",
    "steps": [
        step(2, 0, "write ring.item := 7 (relaxed)", "ring.h:2", "\titem.store(x, relaxed);"),
        step(4, 0, "write ring.tail := 1 (relaxed)", "ring.h:20"),
        step(5, 1, "read ring.tail = 1 (relaxed)", "ring.h:29", reads_from=4),
        step(6, 1, "read ring.item = 0 (relaxed)", "g.h:29", reads_from=0, missed=2)]}

# A test's body, which starts two threads and makes no calls.
BODY = {
    "model": "register",
    "fault": "thread 0 fails an assertion (count_test.cc:9): count == 2",
    "steps": [
        step(1, 0, "start thread 1", "count_test.cc:5"), step(2, 0, "start thread 2"),
        step(3, 1, "write count := 1 (relaxed)", "count_test.cc:4", "count.store(n + 1);"),
        step(4, 2, "read count = 0 (relaxed)", reads_from=0, missed=3),
        step(5, 0, "join thread 1")]}

# Each label as the browser laid it out, in pixels from the timeline's corner, with the colours of
# the timeline behind it and at the foot of its line.
MEASURE_LABELS = """
    const timeline = document.getElementById("timeline");
    const origin = timeline.getBoundingClientRect();
    const edges = (area) => [area.left - origin.left, area.top - origin.top,
                             area.right - origin.left, area.bottom - origin.top];
    const pen = new OffscreenCanvas(timeline.width, timeline.height).getContext("2d");
    pen.drawImage(timeline, 0, 0);
    const pixels = new Uint32Array(
        pen.getImageData(0, 0, timeline.width, timeline.height).data.buffer);
    const colourAt = (x, y) => {
      const rgba = pixels[Math.floor(y) * timeline.width + Math.floor(x)] || 0;
      return "#" + [0, 8, 16].map((by) => (rgba >> by & 255).toString(16).padStart(2, 0)).join("");
    };
    return [...document.querySelectorAll(".label")].map((label) => {
      const letters = document.createRange();
      letters.selectNodeContents(label);
      const box = edges(label.getBoundingClientRect());
      const leader = document.querySelector(`polyline[data-call="${label.dataset.call}"]`);
      const line = leader ? [...leader.points].map(({x, y}) => [x, y]) : [];
      const behind = new Set();
      for (let y = box[1] + 1; y < box[3] - 1; y += 2) {
        for (let x = box[0] + 1; x < box[2] - 1; x++) behind.add(colourAt(x, y));
      }
      return {call: Number(label.dataset.call), text: label.innerText, box, line,
              letters: edges(letters.getBoundingClientRect()), behind: [...behind],
              foot: leader && colourAt(line[0][0], line[0][1] + 6)};
    });
"""
CORE_COLOURS = {"#ffe0d6", "#cdebd6"}
BACKGROUNDS = {"#000000", "#ffffff", "#f5f6f8"}


def overlap(one, other):
    return all(one[i] < other[i + 2] - 0.01 and other[i] < one[i + 2] - 0.01 for i in (0, 1))


def holds(outer, inner):
    return all(outer[i] - 0.5 <= inner[i] and inner[i + 2] <= outer[i + 2] + 0.5 for i in (0, 1))


def cross(a, b, c, d):
    """Whether the segment from `a` to `b` crosses that from `c` to `d`."""
    def side(p, q, r):
        return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])
    return side(a, b, c) * side(a, b, d) < 0 and side(c, d, a) * side(c, d, b) < 0


def never_full(threads, count, reads=0):
    """A queue takes one more item than its capacity, so every push is in the core."""
    calls = []
    for item in range(count):
        calls.append(call(item % threads, "push", [item], 10 * len(calls), 10 * len(calls) + 1,
                          True))
        calls += [call(threads, "peek", [], 10 * at, 10 * at + 1, 0)
                  for at in range(len(calls), len(calls) + reads)]
    return {"model": "queue", "capacity": count - 1}, calls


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

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return [" ".join(part.text.split()) for part in self.all(selector)]

    def arrows(self, kind):
        return [arrow.get_attribute("data-steps") for arrow in self.all("#arrows " + kind)]

    def is_in_sight(self, selector):
        return self.browser.execute_script("""
            const {left, top} = arguments[0].getBoundingClientRect();
            return arguments[0].contains(document.elementFromPoint(left + 9, top + 9));
            """, self.all(selector)[0])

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

    def resize(self, width, height=700):
        self.addCleanup(self.browser.execute_cdp_cmd, "Emulation.clearDeviceMetricsOverride", {})
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})
        self.settle()

    def readable_labels(self):
        """Checks the label of each call of the core that is in view, and returns their texts."""
        self.settle()
        data = json.loads(self.find("data").get_attribute("text"))
        labels = sorted(self.browser.execute_script(MEASURE_LABELS), key=lambda it: it["call"])
        size, (start, end) = self.find("timeline").size, self.shown()
        bars = {index: [100 + (place - start) / (end - start) * (size["width"] - 100)
                        for place in (data["calls"][index][1], data["calls"][index][2] + 0.8)]
                for index in data["core"]}
        self.assertEqual([label["call"] for label in labels], sorted(
            index for index, (left, right) in bars.items() if right > 100 and left < size["width"]))
        rows = {}
        for label in labels:
            (left, right), box, line = bars[label["call"]], label["box"], label["line"]
            self.assertTrue(holds([0, 0, size["width"], size["height"]], box), label)
            self.assertTrue(holds(box, label["letters"]), label)
            if line:
                self.assertTrue(max(left, 100) <= line[0][0] <= max(right, left + 5, 103), label)
                self.assertNotIn(label["foot"], BACKGROUNDS, label)
                self.assertTrue(holds([box[0], box[3], *box[2:]], line[-1] * 2), label)
                if not data["clans"]:
                    self.assertLessEqual(set(label["behind"]), BACKGROUNDS, label)
            else:
                self.assertTrue(left <= box[0] and box[2] <= right, label)
                self.assertLessEqual(set(label["behind"]), CORE_COLOURS, label)
            row = round(line[0][1] if line else box[1] - 3)
            self.assertEqual(rows.setdefault(data["calls"][label["call"]][0], row), row, label)
        self.assertEqual(len(set(rows.values())), len(rows))
        for one, other in itertools.permutations(labels, 2):
            clash = overlap(one["box"], other["box"]) or one["line"] and (
                overlap(one["line"][2] + one["line"][1], other["box"]) or
                other["line"] and cross(*one["line"][:2], *other["line"][:2]))
            self.assertFalse(clash, (one, other))
        return [re.sub(r"^★ (#\d+ )?(✗ )?", "", label["text"]) for label in labels]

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

    def test_short_calls_of_a_core_are_readable_at_its_edges_and_at_any_zoom(self):
        calls = [call(0, "push", ["first"], 0, 0), call(0, "push", ["second"], 1, 1),
                 *(call(1 + i % 2, "peek", [], 2 + 2 * i, 5 + 2 * i, "first") for i in range(200)),
                 call(3, "pop", [], 500, 500, "second")]
        self.check(1, {"model": "queue"}, calls)
        for width in (1100, 360):
            self.resize(width)
            self.press("c")
            self.assertEqual(self.readable_labels(),
                             ['push("first")', 'push("second")', 'pop() -> "second"'])
            for key in (Keys.HOME, *"+++++++", Keys.END, "-", "a"):
                self.press(key)
                self.readable_labels()

    def test_a_label_is_in_its_bar_if_it_fits_and_else_leads_to_it(self):
        self.check(1, {"model": "register", "initial": 0}, [
            call(0, "write", [1], 0, 1), call(1, "read", [], 2, 1000, 0),
            *(call(2, "read", [], 2 * i, 2 * i + 1, 1) for i in range(2, 60))])
        self.assertEqual(self.readable_labels(), ["write(1)", "read() -> 0"])
        self.assertEqual(self.texts(".callout"), ["★ #1 write(1)"])
        ActionChains(self.browser).move_to_element(self.all(".callout")[0]).click().perform()
        self.assertIn("process 0: write(1)", self.find("details").text)
        self.find("process").send_keys("1")
        self.settle()
        self.assertEqual(self.texts(".label"), ["★ ✗ read() -> 0"])

    def test_every_call_of_a_crowded_or_large_core_is_readable(self):
        for threads, count, reads, width in ((1, 12, 0, 1100), (1, 12, 0, 360), (2, 30, 5, 700),
                                             (3, 240, 0, 1100), (40, 40, 0, 1100)):
            with self.subTest(threads=threads, count=count, width=width):
                self.resize(width)
                self.check(1, *never_full(threads, count, reads))
                pushes = [f"push({item}) -> true" for item in range(count)]
                self.assertEqual(self.readable_labels(), pushes)
                self.assertEqual(len(self.all("#core button")), count)
                self.press("+", "+")
                self.assertLess(len(self.readable_labels()), count)

    def test_a_cores_lanes_come_first_among_many(self):
        self.check(1, {"model": "register", "initial": 0}, [
            call(0, "write", [1], 0, 1), *(call(i, "read", [], 2, 2 + i, 1) for i in range(1, 60)),
            call(60, "read", [], 100, 101, 0)])
        self.assertEqual(self.readable_labels(), ["read() -> 1", "read() -> 0"])
        self.assertLess(self.all(".label")[1].rect["y"], 300)

    def test_long_values_of_a_core_are_wrapped_and_not_cut(self):
        key, value = "鍵" * 40, "a  b" * 100
        self.check(1, {"model": "kv"}, [
            call(0, "put", [key, value], 1, 2), call(0, "get", [key], 3, 4, value + "!")])
        texts = [f'put("{key}", "{value}")', f'get("{key}") -> "{value}!"']
        for width in (1100, 360):
            self.resize(width)
            self.assertEqual(self.readable_labels(), texts)
            self.assertEqual(self.browser.execute_script("return document.body.scrollWidth"),
                             self.all("body")[0].size["width"])

    def test_a_value_that_would_fill_the_timeline_is_whole_in_the_list(self):
        value = "x" * 5000
        self.check(1, {"model": "register"}, [call(0, "read", [], 1, 2, value)])
        self.assertRegex(self.readable_labels()[0], r"x{900}… \(see the list of the core\)$")
        self.assertIn(f'read() -> "{value}"', self.find("core").text)

    def test_pending_and_waiting_calls_of_a_core_are_readable(self):
        self.resize(360)
        self.check(1, {"model": "queue"}, [
            call(0, "push", ["the only item"], 1), call(1, "pop", [], 2, 3, "the only item"),
            call(1, "pop", [], 4, 5, "the only item")])
        self.assertEqual(self.readable_labels(),
                         ['push("the only item") pending'] + 2 * ['pop() -> "the only item"'])
        self.check(1, {"plumbline": 2, "model": "queue", "blocks": ["pop"], "waiting": [1]},
                   [*(call(0, "push", [i], 2 * i, 2 * i + 1) for i in range(9)),
                    call(1, "pop", [], 99)])
        self.assertEqual(self.readable_labels(), ["pop() still waits"])

    def test_the_core_of_an_explored_schedule_is_readable(self):
        for width in (1100, 360):
            self.resize(width)
            self.open(1, "explore", "broken-read-then-write", "--seed", "1", "--out", "out")
            self.assertEqual(self.readable_labels(), 2 * ['test_and_set() -> "won"'])
            self.check(1, {"model": "queue", "capacity": 5, "steps": [
                step(n, (n - 1) % 6, "update size") for n in range(1, 7)]},
                [call(n - 1, "push", [n], 2 * n, 2 * n + 1, True) for n in range(1, 7)])
            self.assertEqual(self.readable_labels(), [f"push({n}) -> true" for n in range(1, 7)])
        self.assertEqual(len(self.all(".callout")), 6)
        self.point_at(2.5, self.all("#leaders polyline")[1].rect["y"] + 7 + 32 -
                      self.find("timeline").rect["y"]).click().perform()
        self.assertEqual(self.texts("tr.chosen .number"), ["2"])

    def test_a_run_has_threads_and_another_file_has_processes(self):
        calls = [call(0, "test_and_set", [], 1, 2, "won"), call(1, "test_and_set", [], 3, 4, "won")]
        for header, word, other in (({"clock": "tsc"}, "thread", "process"),
                                    ({}, "process", "thread")):
            self.check(1, {"model": "tas", **header}, calls)
            self.assertIn(f"{word} 0 holds the token", self.find("step").text)
            self.assertIn(f"clan of {word} 1", self.find("data").get_attribute("text"))
            self.assertNotIn(other, self.all("body")[0].text.lower())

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

    def test_explored_calls_show_their_steps_and_clans(self):
        self.open(1, "explore", "broken-read-then-write", "--seed", "1", "--out", "out")
        for _ in ("explored", "replayed"):
            self.assertIn("T1", self.find("notes").text)
            self.assertEqual(len(json.loads(self.find("data").get_attribute("text"))["clans"]), 2)
            self.find("core").find_element(By.TAG_NAME, "button").click()
            self.assertRegex(self.find("details").text,
                             r"read taken = false \(read_then_write.h:\d+\)")
            self.assertRegex(self.find("rows").text, r"write taken := true\s+read_then_write.h:\d+")
            self.open(1, "replay", str(next((self.folder / "out").iterdir())))

    def test_a_stale_load_is_shown_with_its_stores_its_source_and_the_fix(self):
        self.check(1, RING, RING_CALLS)
        self.assertEqual(self.find("fix").text, "Fix: " + RING["fix"])
        self.assertEqual(self.texts("#rows tr"), [
            "push(7)",
            "2 write ring.item := 7 (relaxed) ✗ missed by step 6 ring.h:2 item.store(x, relaxed);",
            "★ pop() -> 0",
            "4 write ring.tail := 1 (relaxed) FIX ring.h:20",
            "5 read ring.tail = 1 (relaxed) FIX ring.h:29",
            "6 STALE read ring.item = 0 (relaxed) saw the initial value "
            "missed step 2, write ring.item := 7 g.h:29",
            "returns 0", "returns"])
        self.assertIn("saw the initial value. It missed step 2 of thread 0, "
                      "write ring.item := 7 (relaxed) at ring.h:2.", self.find("story").text)
        self.assertEqual(self.arrows(".arrow:not(.missed)"), ["4 5"])
        self.assertEqual(self.arrows(".missed"), ["2 6"])

    def test_an_arrow_joins_its_steps_at_any_width(self):
        self.check(1, RING, RING_CALLS)
        for width in (1600, 700):
            self.resize(width)
            store, load, arrow = (self.all(selector)[0].rect for selector in (
                "tr[data-step='4'] .access", "tr[data-step='5'] .access", "[data-steps='4 5']"))
            self.assertAlmostEqual(arrow["x"], store["x"] + store["width"], delta=3)
            self.assertAlmostEqual(arrow["x"] + arrow["width"], load["x"], delta=3)
            self.assertAlmostEqual(arrow["y"], store["y"] + 10, delta=10)
            self.assertAlmostEqual(arrow["y"] + arrow["height"], load["y"] + 10, delta=10)

    def test_the_table_and_the_timeline_share_a_selection(self):
        self.check(1, RING, RING_CALLS)
        self.point_at(3.2, 38).click().perform()
        self.assertEqual(self.texts("tr.chosen .number"), ["4"])
        self.assertEqual(self.arrows(".chosen"), ["4 5"])
        before = self.picture()
        self.press("j")
        self.assertEqual(self.texts("tr.chosen .number"), ["5"])
        self.assertIn("thread 1: pop() -> 0", self.find("details").text)
        self.assertNotEqual(self.picture(), before)
        self.all(".stale .link")[0].click()
        self.assertEqual(self.texts("tr.chosen .number"), ["2"])
        self.all("#core button")[0].click()
        self.assertEqual(self.texts("tr.chosen"), ["★ pop() -> 0"])

    def test_a_race_with_a_reordered_store_and_a_step_outside_any_call(self):
        self.check(0, {"model": "register", "fault": "data race on x", "steps": [
            step(1, 0, "write x := 1"), step(2, 1, "write x := 2", missed=1),
            step(3, 2, "lock m")]}, [call(0, "write", [1], 2, 3), call(1, "write", [2], 4)])
        self.assertIn("The run failed: data race on x", self.find("failure").text)
        self.assertEqual(self.texts("#rows tr"), [
            "write(1)", "1 write x := 1", "returns", "write(2)",
            "2 REORDERED write x := 2 is overwritten by the earlier step 1, write x := 1",
            "has not returned", "3 lock m"])
        self.assertEqual(self.texts("th.thread"), ["thread 0", "thread 1", "thread 2"])
        self.assertFalse(self.find("fix").is_displayed())

    def test_a_run_without_calls_shows_its_failure_and_a_lane_for_each_thread(self):
        self.check(0, BODY, [])
        self.assertEqual(self.texts("#verdict, #summary, #failure"),
                         ["failed", "5 steps of 3 threads", BODY["fault"]])
        self.assertNotRegex(self.all("body")[0].text, "(?i)call|register|lineariz")
        self.point_at(2.5, 51).perform()
        self.assertEqual(self.texts("#tooltip"), [
            "step 3 of thread 1: write count := 1 (relaxed) count_test.cc:4 count.store(n + 1);"])
        before = self.picture()
        self.point_at(3.5, 85).click().perform()
        self.assertEqual(self.texts("tr.chosen .number"), ["4"])
        self.assertIn("step 4 of thread 2", self.find("details").text)
        self.assertNotEqual(self.picture(), before)
        self.find("process").send_keys("1")
        self.assertEqual(self.find("matches").text, "1 of 5 steps")
        self.point_at(2.5, 17).click().perform()
        self.assertEqual(self.texts("tr.chosen .number"), ["3"])

    def test_a_run_that_fails_before_any_step_shows_only_why(self):
        self.check(0, {"model": "register", "fault": "crash: SIGABRT"}, [])
        self.assertEqual(self.texts("body"), ["failed history crash: SIGABRT"])

    def test_steps_outside_calls_are_in_their_threads_lanes(self):
        self.check(0, {"model": "register", "steps": [
            step(1, 0, "start thread 1"), step(2, 0, "write x := 1"), step(3, 1, "lock m")]},
            [call(0, "write", [1], 4, 5)])
        for place, y, number in ((0.5, 17, "1"), (3.5, 65, "3")):
            self.point_at(place, y).click().perform()
            self.assertEqual(self.texts("tr.chosen .number"), [number])
            self.assertEqual(self.find("details-title").text, "Selected step")
        self.point_at(1.5, 17).click().perform()
        self.assertEqual(self.find("details-title").text, "Selected call")

    def test_a_lost_wake_up_is_shown_with_its_reason_and_its_call(self):
        header = {"plumbline": 2, "model": "queue", "blocks": ["pop"], "waiting": [1]}
        calls = [call(1, "pop", [], 2), call(0, "push", [7], 4, 7), call(2, "push", [8], 8)]
        steps = [step(1, 1, "wait on ready"), step(3, 0, "unlock mutex")]
        for extra in ({}, {"steps": steps}):
            self.check(1, {**header, **extra}, calls)
            self.assertIn("lost wake-up: pop() in process 1 still waits", self.find("notes").text)
            self.assertRegex(self.find("core").text, r"^\w+ 1: pop\(\) still waits \(line 2\)$")
            self.assertFalse(self.find("order-section").is_displayed())
            self.all("#core button")[0].click()
            self.assertIn("called at 2, still waits", self.find("details").text)
        self.assertEqual(self.texts(".return"), ["still waits", "returns", "has not returned"])

    def test_a_call_may_be_right_to_wait(self):
        calls = [call(0, "push", [7], 1, 2), call(0, "pop", [], 3, 4, 7), call(1, "pop", [], 5)]
        for version, fate in ((2, "still waits"), (1, "never returned")):
            self.check(0, {"plumbline": version, "model": "queue", "blocks": ["pop"],
                           "waiting": [1]}, calls)
            self.point_at(4.5, 51).click().perform()
            self.assertIn(fate, self.find("details").text)

    def test_a_long_run_shows_its_last_steps_and_opens_on_a_stale_load(self):
        steps = [step(n, n % 6, "update x", reads_from=n - 1) for n in range(1, 2501)]
        steps[599].update(reads_from=3, missed=4)
        steps[1498].update(reads_from=1490, missed=1498)
        self.check(0, {"model": "counter", "steps": steps},
                   [call(n % 6, "inc", [], 2 * n, 2 * n + 1) for n in range(1, 2501)])
        self.assertEqual(self.find("steps-title").text, "The last 2,000 steps")
        self.assertEqual(len(self.all(".access")), 2000)
        self.assertEqual(len(self.all(".call")), 2000)
        self.browser.execute_script("arguments[0].scrollIntoView()", self.find("scroller"))
        self.assertTrue(self.is_in_sight("tr[data-step='1499'] .stale"))
        self.press("s")
        self.assertTrue(self.is_in_sight("tr[data-step='600'] .stale"))
        self.assertEqual(self.texts(".chosen .remark"),
                         ["saw step 3 (not shown)", "missed step 4 (not shown)"])

    def test_markup_in_steps_stays_text(self):
        markup = "</script><!--<img src=x onerror=alert(1)>{{data}}"
        given, shown = markup + "\x1b", markup + "\\u001b"
        self.check(0, {"model": "tas", "fix": given, "fault": given, "steps": [
            step(1, 0, given, given, given, reads_from=1, missed=1)]}, [])
        self.assertEqual(self.find("fix-text").text, shown)
        self.assertIn(shown, self.find("failure").text)
        self.assertIn(shown, self.find("story").text)
        self.assertEqual(self.texts(".access > code:first-of-type, .source code"), [shown] * 3)
        self.assertEqual(self.all("img"), [])

    def test_a_headers_own_steps_and_fix_are_not_shown(self):
        self.check(0, {"model": "tas", "steps": ["build", "run"], "fix": "PR-7"}, [])
        self.assertFalse(self.find("steps").is_displayed() or self.find("fix").is_displayed())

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
