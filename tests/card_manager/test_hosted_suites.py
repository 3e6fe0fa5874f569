"""Each card's own suite, on its instance in `multi` and on an instance that INSTALL made."""

import os
import pathlib
import re
import subprocess
import tempfile
import unittest

HERE = pathlib.Path(__file__).resolve().parent
SUITES = HERE.parents[1] / "scripts" / "suites"
NEW_AID = "F0C1C2C3C4C5"

# The applet, its own built-in card, and its AID.
APPLETS = [
    ("en726_sm", "en726-sm", "F043564D0101"),
    ("starcos", "starcos", "F043564D0201"),
    ("scosta", "scosta", "F043564D0301"),
    ("uicc_secure_channel", "uicc", "F043564D0401"),
    ("gscis", "gscis", "F043564D0501"),
]


class HostedSuites(unittest.TestCase):
    def cardvm(self, *arguments):
        result = subprocess.run([os.environ["CARDVM"], *arguments], capture_output=True, text=True, check=False)
        report = re.sub(r"(?m)^  (pass|skip) .*\n", "", result.stdout)
        self.assertEqual(result.returncode, 0, report[-8000:] + result.stderr)
        return result.stdout

    def passed(self, applet, card):
        output = self.cardvm("test", "--card", card, SUITES / applet)
        return int(re.search(r"(\d+) passed, 0 failed", output)[1])

    def test_as_many_pass_as_on_the_card_of_its_own(self):
        for applet, own_card, aid in APPLETS:
            with self.subTest(applet), tempfile.TemporaryDirectory() as folder:
                image = pathlib.Path(folder) / "installed.card"
                self.cardvm("new", image, "--card", "multi")
                self.cardvm("run", "--card", image, HERE / "install_by_apdu.lua", aid, NEW_AID)

                alone = self.passed(applet, own_card)
                self.assertGreater(alone, 0)
                self.assertEqual(self.passed(applet, "multi"), alone)
                self.assertEqual(self.passed(applet, image), alone)


if __name__ == "__main__":
    unittest.main()
