"""scriptor and apdutool files under `cardvm run`."""

import unittest

from bench import GSCIS_ATR, SAMPLES, SESSION, BenchTest, exchanges
from harness import PROBE

RESET = ("RESET", GSCIS_ATR)


class Formats(BenchTest):
    def test_scriptor(self):
        trace = self.cardvm("run", SAMPLES / "session.scriptor", "--card", "gscis").stdout
        self.assertEqual(exchanges(trace), [RESET, *SESSION])

    def test_apdutool(self):
        trace = self.cardvm("run", SAMPLES / "session.apdutool", "--card", "gscis").stdout
        self.assertEqual(
            exchanges(trace), [RESET, ("00A4020C0200017F", "9000"), SESSION[2], ("00A4020C020FFF7F", "6A82")]
        )
        self.assertIn('select; then "write" // and read\n', trace)

    def test_the_content_decides_and_not_the_name(self):
        for text in ("00 84 00 00 01", "0 132 0 0 0 1;", "#!/usr/bin/env cardvm\ncard:send '0084000001'"):
            for name in ("a.lua", "a.scr", "a.txt"):
                trace = self.cardvm("run", self.write(name, text), "--card", PROBE, "--random", "AB").stdout
                self.assertEqual(exchanges(trace), [("0084000001", "AB9000")])

    def test_lua_that_starts_like_hex_or_a_keyword_is_lua(self):
        for start in ("A0 = 1", "cafe, babe = 1, 2", "output = 1", "reset = 1", "dead\t= {}", "-- 00 A4;"):
            with self.subTest(start):
                self.assertEqual(self.run_on("gscis", start + "\nprint 'Lua'").stdout, "Lua\n")

    def test_a_command_that_starts_with_a_letter_is_not_lua(self):
        for text in ("A0 A4 00 00 02 3F 00", "a0a40000023f00", "A0:A4:00:00:02:3F:00"):
            self.assertEqual(exchanges(self.run_on("gscis", text).stdout), [("A0A40000023F00", "6E00")])

    def test_a_script_can_come_from_a_pipe(self):
        for text in ("00 A4 02 0C 02 0001", "card:send '00A4020C020001'"):
            trace = self.cardvm("run", "/dev/stdin", "--card", "gscis", stdin=text).stdout
            self.assertEqual(exchanges(trace), SESSION[:1])

    def test_contactless_chooses_the_interface_or_says_that_it_cannot(self):
        script = "contactless; powerup; 0 0x84 0 0 0 8;"
        self.assertEqual(self.run_on("passport", script, "--record", "r.lua").stderr, "")
        self.assertIn('protocol = "tcl"', (self.folder / "r.lua").read_text())
        self.assertIn("script:1: the interface does not change", self.run_on("gscis", script).stderr)


class Mistakes(BenchTest):
    def test_a_line_that_is_not_understood_stops_the_script_before_its_first_command(self):
        scriptor, apdutool = "00 A4 02 0C 02 00 01\n", "0x00 0xA4 2 12 2 0 1 0x7F;\n"
        for script, causes in {
            scriptor + "00 B0 00 0G 06": ["script:2:11:"],
            scriptor + "\t00 B0 00 00 6": ["script:2:14:"],
            scriptor + "00 B0 00 00 06;": ["script:2:15:"],
            scriptor + "verify 1234": ["script:2:1:"],
            scriptor + "00 B0 00": ["script:2:1:", "4 bytes"],
            scriptor + "00 B0 \\": ["script:2:1:", "nothing continues"],
            scriptor + "00 D6 00 00 \\\n" + "00" * 70000: ["script:2:1:", "at most 65544 bytes"],
            apdutool + "0x00 0xB0 0 0 0 6": ["script:2:1:", "no ';'"],
            apdutool + "0x00 0xB0 0 0 6;": ["script:2:1:", "only 5 numbers"],
            apdutool + "0 0xD6 0 0 3\n 1 2 0x7F;": ["script:2:1:", "Lc is 3"],
            apdutool + "0 B0 0 0 0 6;": ["script:2:3:", "'B0'"],
            apdutool + "0 0xBG 0 0 0 6;": ["script:2:6:", "'0xBG'"],
            apdutool + "0 256 0 0 0 6;": ["script:2:3:", "more than one byte"],
            apdutool + "0 010 0 0 0 6;": ["script:2:3:", "octal"],
            apdutool + "/* é */ dance;": ["script:2:9:", "'dance'"],
            apdutool + "/* never closed": ["script:2:1:", "'*/'"],
            apdutool + 'echo "never closed;': ["script:2:6:", "closing"],
            apdutool + "output maybe;": ["script:2:8:", "'on' or 'off'"],
            apdutool + "powerdown;\n" + apdutool: ["script:3:1:", "powerup"],
            "# only\n# comments\n": ["holds no command"],
            "\n": ["is empty"],
        }.items():
            with self.subTest(script[:70]):
                self.assert_refused(["run", self.write("script", script).name, "--card", "gscis"], *causes)

    def test_plain_commands_take_no_arguments(self):
        self.assert_refused(["run", SAMPLES / "session.scriptor", "1234"], "no arguments")


if __name__ == "__main__":
    unittest.main()
