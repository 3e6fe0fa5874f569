"""The command line, and `cardvm apdu`, `new`, `inspect` and `list`."""

import json
import re
import resource
import unittest

from harness import MODULES, PROBE, PROBE_ATR, SOURCE, TIMEOUT, ProgramTest


class UsageTest(ProgramTest):
    def test_version(self):
        self.assertRegex(self.cardvm("--version").stdout, r"^cardvm \d+\.\d+\.\d+\n$")

    def test_each_command_has_help_with_examples_and_each_option_is_in_the_manual(self):
        manual = "".join(page.read_text() for page in (SOURCE / "docs").glob("*.md"))
        commands = re.findall(r"^  (\w+)", self.cardvm("--help").stdout.split("Examples:")[0], re.MULTILINE)
        self.assertLessEqual({"run", "test", "apdu", "new", "inspect", "list"}, set(commands))
        for command in commands:
            text = self.cardvm(command, "--help").stdout
            self.assertIn(f"cardvm {command}", text.split("Examples:")[1])
            self.assertEqual(self.cardvm("help", command).stdout, text)
            for option in re.findall(r"^  (--[\w-]+)", text, re.MULTILINE):
                self.assertTrue(re.search(f"`{option}[ `]", manual), f"{option} of {command} is not in docs/")

    def test_bad_usage_names_its_cause(self):
        for words, cause in [
            ("", "no command"),
            ("tset", "unknown command 'tset'"),
            ("run", "needs a script"),
            ("apdu", "needs either commands"),
            ("apdu 00 -", "needs either commands"),
            ("new", "needs the name of one image"),
            ("inspect my.card", "only options, not 'my.card'"),
            ("apdu 00 --car x", "--car"),
            ("apdu 00 -x", "-x"),
            ("apdu 00 --card", "--card"),
            ("apdu 00 --seed 1 --seed 2", "--seed is given twice"),
            ("apdu 00 --seed=-1", "--seed takes a number"),
            ("apdu 00 --seed 99999999999999999999", "--seed takes a number"),
            ("apdu 00 --protocol t2", "t0, t1 or tcl"),
            ("apdu 00 --random 0G", "--random, at character"),
            ("apdu 00 --applet-path absent", "'absent'"),
            ("apdu 00 --card absent", "absent"),
            ("test --jobs 0", "--jobs takes a number from 1"),
            ("test --shard 5/4", "--shard takes I/N"),
            ("test --shard 0/4", "--shard takes I/N"),
            ("test --shard 4", "--shard takes I/N"),
            ("test --tear=yes", "--tear"),
        ]:
            with self.subTest(words):
                self.assert_refused(words.split(), cause)

    def test_output_that_cannot_be_written_is_an_error(self):
        with open("/dev/full", "w", encoding="utf-8") as full:
            process = self.start("inspect", "--card", PROBE, stdout=full)
        self.assertIn("cannot write", process.communicate(timeout=TIMEOUT)[1])
        self.assertEqual(process.returncode, 2)


class ApduTest(ProgramTest):
    def answers(self, *arguments, **options):
        return self.cardvm("apdu", "--card", PROBE, *arguments, **options).stdout.splitlines()

    def test_each_argument_gets_a_line_whatever_its_status(self):
        self.assertEqual(self.answers("80 18 00 00 00", "801a0000", "80", "reset"),
                         ["CAFE9000", "6900", "6700", PROBE_ATR])

    def test_nothing_is_followed_up(self):
        self.assertEqual(self.answers("--protocol", "t0", "8016000001AA", "00C0000001"), ["6101", "AA9000"])

    def test_a_torn_card_stays_torn_until_reset(self):
        self.assertEqual(self.answers("tear 2", "8012000001AA", "8014000000", "reset", "8014000000"),
                         ["OK", "TORN", "TORN", PROBE_ATR, "AA9000"])

    def test_each_line_is_answered_before_the_next_is_read(self):
        process = self.start("apdu", "--card", PROBE, "-")
        for request, answer in [("801A0000", "6900"), ("reset", PROBE_ATR)]:
            print(request, file=process.stdin, flush=True)
            self.assertEqual(process.stdout.readline(), answer + "\n")

    def test_input_is_read_as_people_save_it(self):
        text = "# café\r\n\r\n\t0x80,0x18,0x00,0x00,0x00\r\n RESET\u00a0\r\nTear\t1 # soon\r\n80:1a\u00a000 00"
        for encoding in ["utf-8", "utf-8-sig", "utf-16", "latin-1"]:
            with self.subTest(encoding):
                self.assertEqual(self.answers("-", stdin=text.encode(encoding)), ["CAFE9000", PROBE_ATR, "OK", "6900"])

    def test_a_bad_line_stops_the_pipe_with_its_place(self):
        for line, cause in [(" 80 1G", ":2:6: "), ("801", ":2:"), ("tear 0", "tear takes"), ("00" * 2**20, ":2")]:
            with self.subTest(line[:10]):
                result = self.cardvm("apdu", "--card", PROBE, "-", stdin=f"801A0000\n{line}\n801A0000\n", status=2)
                self.assertEqual(result.stdout, "6900\n")
                self.assertIn("standard input:2", result.stderr)
                self.assertIn(cause, result.stderr)

    def test_a_command_that_lacks_its_quotes_gets_a_hint(self):
        result = self.cardvm("apdu", "--card", PROBE, "80", "1A", "00", "00")
        self.assertEqual(result.stdout, "6700\n" * 4)
        self.assertIn("put quotes around", result.stderr)

    def test_a_bad_argument_stops_all_of_them(self):
        self.assert_refused(["apdu", "--card", PROBE, "801A0000", "80 1G"], "argument 2")
        self.assert_refused(["apdu", "--card", PROBE, ""], "argument 1")

    def test_modules_are_found_on_the_applet_path(self):
        hidden = {"CARDVM_APPLET_PATH": ""}
        self.assertIn("probe", self.cardvm("apdu", "--card", PROBE, "reset", env=hidden, status=2).stderr)
        self.assertEqual(self.answers("--applet-path", ".", "--applet-path", MODULES, "reset", env=hidden), [PROBE_ATR])


class ImageTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.cardvm("new", "my.card", "--card", PROBE)
        self.cardvm("apdu", "--card", "my.card", "8010000001AA")

    def pair(self, image="my.card"):
        return self.cardvm("apdu", "--card", image, "8014000000").stdout

    def test_changes_last_in_a_private_file(self):
        self.assertEqual(self.pair(), "AAAA9000\n")
        self.assertEqual((self.folder / "my.card").stat().st_mode & 0o777, 0o600)

    def test_nothing_is_replaced_without_force(self):
        self.assert_refused(["new", "my.card", "--card", PROBE], "my.card", "--force")
        self.assert_refused(["new", "my.card", "--card", "absent", "--force"], "absent")
        self.assertEqual(self.pair(), "AAAA9000\n")
        self.cardvm("new", "my.card", "--card", PROBE, "--force")
        self.assertEqual(self.pair(), "9000\n")

    def with_no_room(self, *arguments):
        process = self.start(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (512, 512)))
        output, errors = process.communicate(timeout=TIMEOUT)
        self.assertIn(".card: ", errors)
        return process.returncode, output

    def test_a_limit_on_file_sizes_is_a_full_disk(self):
        self.assertEqual(self.with_no_room("apdu", "--card", "my.card", "8010000001BB", "8014000000"),
                         (0, "6581\nAAAA9000\n"))
        self.assertEqual(self.pair(), "AAAA9000\n")
        self.assertEqual(self.with_no_room("new", "other.card", "--card", PROBE), (2, ""))
        self.assertEqual(list(self.folder.glob("other*")), [])

    def test_an_image_cannot_have_the_name_of_a_built_in_card(self):
        self.assert_refused(["new", "gscis", "--card", PROBE], "built-in", "gscis.card")
        self.assertFalse((self.folder / "gscis").exists())

    def test_an_image_can_be_copied(self):
        self.cardvm("new", "copy.card", "--card", "my.card")
        self.assertEqual(self.pair("copy.card"), "AAAA9000\n")


class InspectTest(ProgramTest):
    def test_the_card_is_drawn_as_a_tree(self):
        lines = self.cardvm("inspect", "--card", PROBE).stdout.splitlines()
        self.assertRegex(lines[0], f"^card .*atr: {PROBE_ATR}")
        self.assertRegex("\n".join(lines), "\n└─ probe  aid: F05052420101")
        self.assertEqual(lines[-1], "   └─ PIN  tries: 3")

    def test_a_flag_has_each_spelling_that_yaml_gives_it(self):
        def drawn(flag):
            self.write("flag.yaml", f"instances: [{{like: starcos, settings: {{test_card: {flag}}}}}]")
            return self.cardvm("inspect", "--card", "flag.yaml").stdout

        self.assertNotEqual(drawn("true"), drawn("false"))
        for flag in "True", "TRUE", "False", "FALSE":
            self.assertEqual(drawn(flag), drawn(flag.lower()))

    def test_secrets_show_only_on_request(self):
        for form in [], ["--json"]:
            self.assertNotIn("31323334", self.cardvm("inspect", "--card", PROBE, *form).stdout)
            self.assertIn("31323334", self.cardvm("inspect", "--card", PROBE, "--secrets", *form).stdout)

    def test_what_a_card_holds_stays_text(self):
        self.cardvm("new", "my.card", "--card", PROBE)
        self.cardvm("apdu", "--card", "my.card", "80100000 03 22 1B FF")
        self.assertIn(r'left: "\x1B\xFF', self.cardvm("inspect", "--card", "my.card").stdout)
        card = json.loads(self.cardvm("inspect", "--card", "my.card", "--json").stdout)
        self.assertEqual(card["children"][0]["children"], [
            {"label": "pair", "facts": {"left": r'"\x1B\xFF'}, "children": []},
            {"label": "PIN", "facts": {"tries": 3}, "children": []},
        ])


class ListTest(ProgramTest):
    def test_each_listed_card_loads_and_its_printed_profile_is_the_same_card(self):
        cards, applets = self.cardvm("list").stdout.split("\n\n")[:2]
        self.assertRegex(applets, r"probe +F05052420101 +Does as a test asks")
        names = re.findall(r"^  (\S+) +\w", cards, re.MULTILINE)
        self.assertCountEqual(names, [path.stem for path in SOURCE.glob("applets/*/cards/*.yaml")])
        for name in names:
            self.write("copy.yaml", self.cardvm("list", "--profile", name).stdout.encode())
            self.assertEqual(*(self.cardvm("inspect", "--card", card).stdout for card in (name, "copy.yaml")))

    def test_an_unknown_profile_is_refused_with_the_choices(self):
        self.assert_refused(["list", "--profile", "absent"], "'absent'", "gscis")

    def test_a_broken_module_is_reported_and_the_rest_are_listed(self):
        self.write("broken.so", "no module")
        result = self.cardvm("list", "--applet-path", ".")
        self.assertIn("broken.so", result.stderr)
        self.assertIn("gscis", result.stdout)


if __name__ == "__main__":
    unittest.main()
