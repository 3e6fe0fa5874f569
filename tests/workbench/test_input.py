"""Files as people save them, and hex as they paste it."""

import random
import subprocess
import unittest

from bench import SAMPLES, BenchTest, exchanges
from harness import CARDVM, TIMEOUT
from test_captures import PACKETS, pcap, pcapng

PROFILE = """description: A card
atr: {atr}
protocols: [t1, t0]
default: probe
instances:
  - applet: probe
    aid: 0011000000E5
    settings:
      greeting: [0011E5]
"""

FORMS = {
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 from Windows": lambda text: ("\ufeff" + text.replace("\n", "\r\n")).encode("utf-16-le"),
    "UTF-16, big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "tabs at the ends": lambda text: text.replace("\n", "\t\n").encode(),
    "no last newline": lambda text: text.rstrip("\n").encode(),
}

SPELLINGS = [
    "80 18 00 00 0A",
    "801800000a",
    "80:18:00:00:0A",
    "80 : 18 : 00 : 00 : 0A",
    "80, 18, 00, 00, 0a",
    "0x80 0x18 0x00 0x00 0x0A",
    "0X80,0X18,0X00,0X00,0X0a",
    "0x801800000A",
    "80\t18\t00\t00\t0A",
    "80\u00a018\u00a000\u202f00\u00a00A\u00a0",
]
GREETING = [("801800000A", "0011E59000")]


class Forms(BenchTest):
    def setUp(self):
        super().setUp()
        self.card = self.write("ma carte é.yaml", PROFILE.format(atr="3B 80 80 01 01"))

    def assert_same_in_each_form(self, text, *arguments):
        """`arguments` name the file as `file é`."""
        self.write("file é", text.encode())
        expected = self.cardvm(*arguments).stdout
        self.assertTrue(exchanges(expected))
        for name, save in FORMS.items():
            with self.subTest(name, text=text[:40]):
                self.write("file é", save(text))
                self.assertEqual(self.cardvm(*arguments).stdout, expected)

    def test_profiles(self):
        script = self.write("greet", "80 18 00 00 0A")
        self.assert_same_in_each_form("# café\n" + self.card.read_text(), "run", script, "--card", "file é")

    def test_scripts(self):
        for text in (
            "-- café\ncard:send '00 A4 02 0C 02 0001':expect '90 00'\n",
            "# café\n" + (SAMPLES / "session.scriptor").read_text(),
            "// café\n" + (SAMPLES / "session.apdutool").read_text(),
        ):
            self.assert_same_in_each_form(text, "run", "file é", "--card", "gscis")

    def test_logs(self):
        for log in SAMPLES.glob("*.log"):
            arguments = ["replay", "file é", "--card", "gscis", "--trace", "--seed", "1"]
            self.assert_same_in_each_form("# café\n" + log.read_text(), *arguments)

    def test_each_spelling_of_hex_is_read_everywhere(self):
        for text in SPELLINGS:
            with self.subTest(text):
                for trace in (
                    self.run_on(self.card, text),
                    self.run_on(self.card, f"card:send '{text}'"),
                    self.replay(f"> {text}\n< 0011e5 9000", "--trace", card=self.card),
                    self.cardvm("shell", "--card", self.card, stdin=text),
                ):
                    self.assertEqual(exchanges(trace.stdout), GREETING)

    def test_hex_in_a_profile_is_never_a_number(self):
        answers = self.cardvm("apdu", "--card", self.card, "00A4040C060011000000E5", "8018000000").stdout
        self.assertEqual(answers.split(), ["9000", "0011E59000"])
        for atr in ("3b80800101", "3B:80:80:01:01", "0x3B, 0x80, 0x80, 0x01, 0x01", "3B\u00a080\u00a080 01\t01"):
            card = self.write("atr.yaml", PROFILE.format(atr=atr))
            self.assertEqual(self.cardvm("apdu", "--card", card, "reset").stdout, "3B80800101\n")

    def test_a_slip_in_hex_gets_its_file_line_and_column(self):
        self.assert_refused(
            ["apdu", "reset", "--card", self.write("p.yaml", PROFILE.format(atr="3B 8O"))], "p.yaml:2:10:"
        )
        self.assert_refused(
            ["apdu", "reset", "--card", self.write("p.yaml", PROFILE.format(atr="3B 8"))], "p.yaml:2:9:"
        )
        self.assert_refused(["run", self.write("s", FORMS["UTF-16 from Windows"]("# é\n00\u00a0A4 é"))], "s:2:7:")
        self.assert_refused(["run", self.write("s.lua", b"\n\ncard:send '00 A4 0'")], "s.lua:3:", "character 7")


class Damage(BenchTest):
    def test_a_damaged_file_gives_a_result_or_an_error_that_names_it(self):
        files = [("run", path.read_bytes()) for path in sorted(SAMPLES.glob("session.*"))]
        files += [("replay", path.read_bytes()) for path in sorted(SAMPLES.glob("*.log"))]
        files += [("replay", pcap(PACKETS)), ("replay", pcapng(PACKETS))]
        dice = random.Random(1)
        for command, content in files * 15:
            damaged = bytearray(content)
            for _ in range(dice.randint(1, 4)):
                at = dice.randrange(len(damaged))
                damaged[at : at + dice.choice((0, 1, 9))] = dice.choice((b"", b"\xff", b"\n", b"...", b"X", b"0", b"("))
            path = self.write("damaged", bytes(damaged))
            run = subprocess.run([CARDVM, command, path, "--card", "gscis"], capture_output=True, timeout=TIMEOUT)
            self.assertTrue(
                run.returncode in (0, 1) or (run.returncode == 2 and b"damaged" in run.stderr), (run, damaged)
            )


if __name__ == "__main__":
    unittest.main()
