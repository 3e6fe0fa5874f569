"""`cardvm replay` on logs of text."""

import gzip
import re
import unittest
from pathlib import Path

from bench import SAMPLES, SESSION, VAULT, VERIFY, BenchTest, exchanges
from harness import ENVIRONMENT, PROBE

LOGS = sorted(SAMPLES.glob("*.log"))
CHALLENGE = "> 00 84 00 00 04\n< {}\n"


class Formats(BenchTest):
    def test_each_format_gives_the_same_session(self):
        self.assertEqual([log.stem for log in LOGS], ["gppro", "opensc", "pcscd", "plain", "scriptor"])
        for log in LOGS:
            with self.subTest(log.name):
                sent = exchanges(self.cardvm("replay", log, "--card", "gscis", "--trace").stdout)
                self.assertEqual([pair for pair in sent if pair[0] != "RESET"][:4], SESSION)

    def test_each_format_notices_a_changed_answer(self):
        for log in LOGS:
            with self.subTest(log.name):
                output = self.replay(re.sub(rb"6A ?82", b"6A 83", log.read_bytes()), status=1).stdout
                self.assertIn("expected  6A 83  # record not found", output)
                self.assertIn(" matched, 1 differed", output)

    def test_a_command_with_no_answer_is_sent_but_is_no_match(self):
        output = self.cardvm("replay", SAMPLES / "pcscd.log", "--card", "gscis").stdout
        self.assertEqual(output, "5 matched, 0 differed, 1 had no answer in the log\n")

    def test_opensc_rows_are_read_by_their_count(self):
        log = "Outgoing APDU (4 bytes):\n41 42 20 43 AB C\nIncoming APDU (2 bytes):\n68 81 h.\n"
        self.assertEqual(exchanges(self.replay(log, "--trace").stdout), [("41422043", "6881")])

    def test_a_trace_of_cardvm_is_a_log(self):
        script = f"""
            card:reset()
            card:exchange "00 A4 02 00 02 DB00 00"
            card:exchange "00 B0 00 00 00"
            print "a line of the script's own"
            cardvm.card "starcos":send "00 A4 00 00"
            card:send "{VERIFY}"
            """
        self.assertIn(", 0 differed\n", self.replay(self.run_on("gscis", script, "--secrets").stdout).stdout)
        masked = self.replay(self.run_on("gscis", script).stdout, status=2)
        self.assertIn("--secrets", masked.stderr)

    def test_the_log_can_come_from_a_pipe(self):
        output = self.cardvm("replay", "-", "--card", "gscis", stdin=(SAMPLES / "opensc.log").read_bytes()).stdout
        self.assertEqual(output, "4 matched, 0 differed\n")


class Differences(BenchTest):
    def test_a_difference_is_shown_with_its_place_and_meaning(self):
        log = "> 00A4020C020001\n< 9000\n\n> 00B0000003\n< 01 05 01 9000\n> 00A4020C020FFF\n< 9000\n"
        self.assertEqual(
            self.replay(log, status=1).stdout.splitlines(),
            [
                "log:4: READ BINARY",
                "  sent      00 B0 00 00 03",
                "  expected  01 05 01 90 00  # success",
                "  got       01 04 01 90 00  # success",
                "               ^^",
                "log:6: SELECT",
                "  sent      00 A4 02 0C 02 0F FF",
                "  expected  90 00  # success",
                "  got       6A 82  # file or application not found",
                "            ^^ ^^",
                "1 matched, 2 differed",
            ],
        )

    def test_bytes_can_be_marked_as_varying(self):
        for answer, status in {
            "XX xx ?? ** 90 00": 0,
            "0X X2 0x03 04 9X 00": 0,
            "... 90 00": 0,
            "01 ... 04 90 00": 0,
            "...": 0,
            "XX XX XX 90 00": 1,
            "1X XX XX XX 90 00": 1,
            "02 ... 90 00": 1,
            "... 61 XX": 1,
            "01 02 03 ... 03 04 90 00": 1,
        }.items():
            with self.subTest(answer):
                self.replay(CHALLENGE.format(answer), "--random", "01020304", card=PROBE, status=status)

    def test_vary_marks_bytes_without_editing_the_log(self):
        log = CHALLENGE.format("01 FF FF 04 90 00")
        for rule, status in {"0084": 0, "XX 84@1-2": 0, "0084@1": 1, "0084@2-9": 1, "0088": 1, "atr": 1}.items():
            with self.subTest(rule):
                self.replay(log, "--random", "01020304", "--vary", rule, card=PROBE, status=status)
        self.replay(CHALLENGE.format("01 02 03 04 62 82"), "--vary", "0084", card=PROBE, status=1)
        self.replay(CHALLENGE.format("01 02 03 90 00"), "--vary", "0084", card=PROBE, status=1)

    def test_vary_follows_get_response(self):
        log = "> 80320004\n< 6104\n> 00C0000002\n< 0001 6102\n> 00C0000002\n< FF03 9000\n"
        self.replay(log, "--vary", "8032@2", card=VAULT)
        self.replay(log, "--vary", "8032@0-1", card=VAULT, status=1)

    def test_another_atr_is_a_difference_unless_it_may_vary(self):
        log = "> reset\n< 3B 00\n> 00A4020C020001\n< 9000\n"
        self.assertIn("log:1: RESET", self.replay(log, status=1).stdout)
        self.replay(log, "--vary", "atr")

    def test_secrets_stay_masked_in_a_difference(self):
        log = f"> {VERIFY}\n< 9000\n> 8030000010\n< {'C8' * 16} 9000\n"
        self.assertNotRegex(self.replay(log, card=VAULT, status=1).stdout, "00 03|C8|D7")
        self.assertRegex(self.replay(log, "--secrets", card=VAULT, status=1).stdout, "(?s)00 03.*C8.*D7")

    def test_against_compares_two_cards_and_not_the_log(self):
        profile = self.cardvm("list", "--profile", "gscis").stdout
        self.write("changed.yaml", profile.replace("0104 01010101", "0104 01010199"))
        log = "> 00A4020C020001\n< 6A82\n> 00B0000006\n"
        self.assertEqual(self.replay(log, "--against", "gscis").stdout, "2 matched, 0 differed\n")
        output = self.replay(log, "--against", "changed.yaml", status=1).stdout
        self.assertIn("against   01 04 01 01 01 99 90 00", output)
        self.assertIn("1 matched, 1 differed", output)

    def test_against_keeps_the_marks_of_the_log(self):
        log = "> 00 84 00 00 10\n< {} 90 00\n"
        self.replay(log.format("00" * 16), "--against", "gscis", status=1)
        self.replay(log.format("00" * 16), "--against", "gscis", "--seed", "1")
        self.replay(log.format("XX" * 16), "--against", "gscis")
        self.replay(log.format("..."), "--against", "gscis")


class Mistakes(BenchTest):
    def test_what_cannot_be_compared_is_an_error(self):
        good = "> 00A4020C020001\n< 9000\n"
        for log, causes in {
            b"": ["holds no exchange"],
            "Dear diary,\nno card today.\n": ["holds no exchange"],
            "> reset\n< 3B00\n": ["holds no exchange"],
            "> 00A4020C020001\n": ["no answers"],
            good + "> 00 B0 00 0Z 06\n": ["log:3:13:"],
            good + "> 00 B0 00 00 06\n< 90 0\n": ["log:4:6:"],
            good + "> 00 B0 00 00 06\n< 90\n": ["log:4:3:", "status word"],
            good + "< 9000\n": ["log:3:3:", "no command"],
            good + "> 00 B0 00 00 06\n< ... 01 ... 9000\n": ["log:4:"],
            good + "> 00 B0 00 00 00\n< " + "00" * 70000: ["log:4:3:", "at most 65538 bytes"],
            "Outgoing APDU (20 bytes):\n" + "00 " * 16: ["log:1:16:", "4 bytes short"],
            "Outgoing APDU (5 bytes):\n00 B0\n": ["log:2:1:", "5 bytes"],
            gzip.compress(good.encode()): ["compressed"],
        }.items():
            with self.subTest(log[:70]):
                self.assert_refused(["replay", self.write("log", log).name, "--card", "gscis"], *causes)
        self.assert_refused(["replay", "nowhere.log"], "nowhere.log", "No such file")
        self.assert_refused(["replay", "."], "folder")
        self.assert_refused(["replay", LOGS[0], "--vary", "0084@7-2"], "offsets")

    def test_a_mistake_at_the_end_leaves_the_card_untouched(self):
        self.cardvm("new", "my.card", "--card", "gscis")
        self.replay((SAMPLES / "plain.log").read_bytes() + b"> oops\n", card="my.card", status=2)
        self.assertIn("01049000", self.cardvm("apdu", "--card", "my.card", "00A4020C020001", "00B0000002").stdout)


class Size(BenchTest):
    def test_a_million_exchanges_take_no_more_memory_than_ten_thousand(self):
        # The address sanitizer would otherwise hold on to freed memory.
        environment = {**ENVIRONMENT, "ASAN_OPTIONS": "quarantine_size_mb=0"}
        process = self.start("replay", "-", "--card", VAULT, env=environment)

        def peak_kib_after(thousands):
            for _ in range(thousands):
                process.stdin.write(">80340000\n<6900\n" * 1000)
            process.stdin.flush()
            return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])

        early, late = peak_kib_after(10), peak_kib_after(990)
        self.assertEqual(process.communicate()[0], "1000000 matched, 0 differed\n")
        self.assertLess(late - early, 900)


if __name__ == "__main__":
    unittest.main()
