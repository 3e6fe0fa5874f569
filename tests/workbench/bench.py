"""What the workbench's tests share."""

import shutil
from pathlib import Path

from harness import ProgramTest

SAMPLES = Path(__file__).resolve().parent / "samples"
VAULT = SAMPLES / "vault.yaml"
GSCIS_ATR = "3B858001475343495349"
PIN = "00 01 00 02 00 03 00 04"
VERIFY = f"00 20 00 00 08 {PIN}"

# The session with the gscis card that every sample holds.
SESSION = [
    ("00A4020C020001", "9000"),
    ("00D6000006414220434420", "9000"),
    ("00B0000018", "4142204344200204020202020304030303030404040404049000"),
    ("00A4020C020FFF", "6A82"),
]


def exchanges(trace):
    """The pairs of a trace's > and < lines, without spaces or comments."""
    lines = [line[1:].split("#")[0].replace(" ", "") for line in trace.splitlines() if line[:1] in ("<", ">")]
    return list(zip(lines[::2], lines[1::2]))


class BenchTest(ProgramTest):
    def run_on(self, card, script, *options, status=0):
        """Runs the text of a script, in any format."""
        return self.cardvm("run", self.write("script", script).name, "--card", card, *options, status=status)

    def replay(self, log, *options, card="gscis", status=0):
        return self.cardvm("replay", self.write("log", log).name, "--card", card, *options, status=status)

    def program(self, name):
        """The path of a program that packages.txt lists for the tests."""
        path = shutil.which(name)
        self.assertIsNotNone(path, f"this test needs {name}")
        return path
