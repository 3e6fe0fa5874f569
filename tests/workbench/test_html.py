"""`cardvm test --html`, as Chromium shows it."""

import html
import json
import os
import re
import subprocess
import unittest
from xml.etree import ElementTree

from bench import VAULT, BenchTest
from harness import TIMEOUT

SUITES = {
    "a.lua": """
        suite { name = "Counting", standard = "Standard A" }
        test("1.1 counts", function(card) card:send "80 32 00 02 04 62 02 83 00 00":expect "90 00" end)
        test("1.2 sulks", function(card) card:send "80 34 00 00":expect "90 00" end)
        test("1.3 waits", { skip = "no reader here" })
        """,
    "b.lua": r"""
        local nasty = [[</title></style></script><script>window.ran = true</script><img src=x> "q" 'a' &amp; ]]
          .. "]]>\27\0\255"
        suite { name = nasty, standard = nasty }
        test(nasty, function() error(nasty) end)
        test('"><b>1', { skip = nasty })
        """,
    "c.lua": """
        suite { name = "More counting", standard = "Standard A" }
        test("FU_VM_VA_01 goes on and on", function(card)
          for _ = 1, 300 do card:send "80 32 00 00":expect "90 00" end
        end)
        """,
}
NASTY = r"""</title></style></script><script>window.ran = true</script><img src=x> "q" 'a' &amp; ]]>\x1B\x00\xFF"""

# Added to the page, it does what a reader would, and leaves what it saw in the title.
READER = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const texts = (selector) => all(selector).filter((e) => e.checkVisibility()).map((e) => e.textContent.trim());
const form = document.forms.filter.elements;
const search = (words) => {
  form.words.value = words;
  form.words.dispatchEvent(new Event("input", { bubbles: true }));
  return { cells: texts(".grid a"), tests: texts(".result").length, headings: texts("h2"), count: form.shown.value };
};
const seen = {
  verdict: texts("#verdict"),
  totals: all("#totals tr:has(td)").map((row) => [...row.cells].slice(0, 5).map((cell) => cell.textContent)),
  grid: all(".grid a").map((cell) => [cell.textContent, cell.className]),
  colours: new Set(all(".grid a").map((cell) => getComputedStyle(cell).backgroundColor)).size,
  open: texts("details[open] .name"),
  failures: texts("#failures a"),
  causes: texts(".cause"),
  trace: texts(".trace tr"),
  foreign: [window.ran === true, all("img, main script, main b:not(.trace b)").length],
  fetched: performance.getEntriesByType("resource").length,
  byName: search("STANDARD a  sulks"),
  byStatus: search("80340000 6900"),
  nothing: search("zebra"),
};
search("");
all(".grid a")[0].click();
seen.clicked = texts("#test-1 .trace tr");
form.passed.click();
seen.withoutPassed = texts(".grid a");
form.toggle.click();
seen.opened = all("details[open]:not([hidden])").length;
document.title = JSON.stringify(seen);
</script>"""


class Report(BenchTest):
    def setUp(self):
        super().setUp()
        for name, text in SUITES.items():
            self.write(f"suites/{name}", text)
        self.cardvm("test", "suites", "--card", VAULT, "--html", "report.html", "--junit", "report.xml", status=1)
        self.page = (self.folder / "report.html").read_text()

    def read_in_chromium(self):
        command = [self.program("chromium"), "--headless", "--disable-gpu", "--disable-quic", "--no-first-run"]
        command += ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        command += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={self.folder / 'browser'}"]
        command += ["--no-sandbox"] if os.geteuid() == 0 else []
        command += ["--dump-dom", self.write("read.html", (self.page + READER).encode()).as_uri()]
        dom = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT, check=True).stdout
        return json.loads(html.unescape(re.search("<title>(.*?)</title>", dom)[1]))

    def test_in_chromium(self):
        seen = self.read_in_chromium()
        with self.subTest("totals for each standard"):
            self.assertEqual(seen["verdict"], ["2 passed, 2 failed, 2 skipped"])
            self.assertEqual(
                seen["totals"], [["Standard A", *"4211"], [NASTY, *"2011"], ["All", *"6222"]]
            )
        with self.subTest("a grid of IDs by result"):
            self.assertEqual(
                seen["grid"][:4], [["1.1", "passed"], ["1.2", "failed"], ["1.3", "skipped"], ["FU_VM_VA_01", "passed"]]
            )
            self.assertEqual(seen["colours"], 3)
        with self.subTest("failures are open, with their decoded exchanges"):
            self.assertEqual(seen["open"], ["1.2 sulks", NASTY])
            self.assertEqual(seen["failures"], seen["open"])
            self.assertEqual(
                [" ".join(row.split()) for row in seen["trace"]],
                [r"> 80 34 00 00 <img src=x> ]]\x0Aos.exit(3)", '< 69 00 <i>"sulking"</i>'],
            )
        with self.subTest("markup stays text"):
            self.assertIn(NASTY, seen["causes"][1])
            self.assertEqual(seen["grid"][4][0], '"><b>1')
            self.assertEqual((seen["foreign"], seen["fetched"]), ([False, 0], 0))
        with self.subTest("the filter"):
            one = (
                {"cells": ["1.2"], "tests": 1, "headings": ["Totals", "Failures", "Standard A"], "count": "1 of 6 tests"}
            )
            self.assertEqual((seen["byName"], seen["byStatus"]), (one, one))
            self.assertEqual(
                seen["nothing"], {"cells": [], "tests": 0, "headings": ["Totals", "Failures"], "count": "0 of 6 tests"}
            )
            self.assertEqual((seen["withoutPassed"][:2], seen["opened"]), (["1.2", "1.3"], 4))
        with self.subTest("a cell opens its test"):
            self.assertIn("62 file control parameters", seen["clicked"][0])

    def test_the_page_needs_no_other_file_and_says_what_it_leaves_out(self):
        self.assertNotRegex(self.page, r'href="[^#]|<link|<script src|url\(|@import')
        self.assertIn("the last 256 of 300 steps", self.page)

    def test_junit_keeps_the_same_text(self):
        names = [case.get("name") for case in ElementTree.parse(self.folder / "report.xml").iter("testcase")]
        self.assertIn(NASTY, names)

    def test_a_page_that_cannot_be_written_stops_the_run_at_its_start(self):
        self.assert_refused(["test", "suites", "--card", VAULT, "--html", "no/folder.html"], "cannot write")
        self.assert_refused(["test", "suites/a.lua", "--html", "suites/a.lua"], "--html", "suites/a.lua")


if __name__ == "__main__":
    unittest.main()
