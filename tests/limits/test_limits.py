"""Input past each limit of docs/limits.md is refused, with the limit named, under a cap on memory and time."""

import os
import resource
import struct
import subprocess
import unittest

from harness import ProgramTest

MIB = 1 << 20
MEMORY_CAP = 400 * MIB
# Of processor time, which a busy machine does not stretch. It leaves room for an unoptimised build.
SECONDS_CAP = 20


def setUpModule():
    """Each program that is started from here inherits the caps."""
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS_CAP, SECONDS_CAP))


class LimitTest(ProgramTest):
    def assert_endless_input_refused(self, arguments, start, repeated, cause):
        """Writes to standard input for as long as the program reads it."""
        process = self.start(*arguments, text=False, bufsize=0, stdout=subprocess.DEVNULL)
        with self.assertRaises(BrokenPipeError):
            process.stdin.write(start.encode())
            for _ in range(MEMORY_CAP // MIB):
                process.stdin.write(repeated.encode() * (MIB // len(repeated)))
        self.assertIn(cause, process.stderr.read().decode())
        self.assertEqual(process.wait(), 2)

    def assert_profile_refused(self, text, cause):
        self.assert_refused(["apdu", "reset", "--card", self.write("card.yaml", text.encode())], "card.yaml", cause)

    def assert_lua_fails(self, text, cause):
        result = self.cardvm("run", self.write("script.lua", text), "--card", "gscis", status=2)
        self.assertIn(cause, result.stderr)


class Text(LimitTest):
    def test_a_line_with_no_end(self):
        for arguments in (["apdu", "-"], ["run", "/dev/stdin"], ["replay", "/dev/stdin"], ["decode", "-"],
                          ["apdu", "reset", "--card", "/dev/stdin"]):
            with self.subTest(arguments):
                self.assert_endless_input_refused(arguments, "", "0", "the line is over the limit of 1048576")

    def test_a_file_with_no_end(self):
        comment = " " + "x" * 1000 + "\n"
        self.assert_endless_input_refused(["run", "/dev/stdin"], "", "--" + comment, "limit of 16777216 bytes")
        self.assert_endless_input_refused(["test", "/dev/stdin"], "", "--" + comment, "limit of 16777216 bytes")
        self.assert_endless_input_refused(["inspect", "--card", "/dev/stdin"], "", "#" + comment, "limit of 4194304")

    def test_a_file_of_zeros(self):
        for arguments in (["run"], ["test"], ["replay"], ["inspect", "--card"]):
            with self.subTest(arguments):
                self.assert_refused([*arguments, "/dev/zero"], "expected text, found a zero byte")


class Profiles(LimitTest):
    def test_nesting(self):
        for opening in ("[", "{a: ", "- ", "? "):
            with self.subTest(opening):
                self.assert_profile_refused(opening * 100_000, "nested deeper than the limit of 32")

    def test_one_value_as_long_as_a_file(self):
        for line in ("[" * 1000, "x," * 500, "&a " * 330, "x" * 1000):
            with self.subTest(line[:6]):
                self.assert_profile_refused("[" + f"{line}\n" * 4000, "a value is over the limit of 524288 bytes")

    def test_values(self):
        self.assert_profile_refused("- x\n" * 1_000_000, "over the limit of 200000 values")

    def test_aliases_count_as_what_they_stand_for(self):
        levels = "".join(f"- &a{n + 1} [*a{n}, *a{n}, *a{n}, *a{n}]\n" for n in range(30))
        self.assert_profile_refused("- &a0 x\n" + levels, "over the limit of 200000 values")
        self.assert_profile_refused(f"- &a0 {'x' * 500_000}\n" + levels, "4194304 bytes, with aliases written out")

    def test_instances(self):
        self.assert_profile_refused("instances:\n" + "- applet: gscis\n" * 1025, "at most 1024 instances")

    def test_memory(self):
        self.assert_profile_refused(f"memory: {64 * MIB + 1}\ninstances: []", "67108864")
        self.assert_profile_refused(f"instances: [{{applet: gscis, quota: {64 * MIB + 1}}}]", "67108864")
        files = ", ".join(f"{number:04X}: {{size: 32768}}" for number in range(1, 10_000))
        self.assert_profile_refused(f"instances: [{{applet: gscis, settings: {{files: {{{files}}}}}}}]",
                                    "its quota of 262144 bytes is used up")

    def test_image(self):
        self.cardvm("new", "big.card", "--card", "gscis")
        os.truncate(self.folder / "big.card", 256 * MIB + 1)
        self.assert_refused(["inspect", "--card", "big.card"], "big.card: the image is over the limit of 268435456")


class ScriptsAndLogs(LimitTest):
    def test_steps(self):
        self.assert_refused(["run", self.write("script", b"reset\n" * 1_000_001)], "at most 1000000 steps")

    def test_a_command_that_never_ends(self):
        row = "00 " * 16
        self.assert_refused(["run", self.write("script", f"{row}\\\n" * 5000)], "at most 65544 bytes")
        self.assert_refused(["replay", self.write("log", "> " + row * 5000)], "at most 65544 bytes")
        self.assert_endless_input_refused(["decode", "-"], "", row + "\n", "at most 65544 bytes")

    def test_an_answer_that_never_ends(self):
        self.assert_refused(["replay", self.write("log", "> 00B00000\n< " + "00" * 70_000)], "at most 65538 bytes")

    def test_a_packet_that_announces_gigabytes(self):
        capture = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 0xFFFF, 1) + struct.pack("<4I", 0, 0, 1 << 31, 1 << 31)
        self.assert_refused(["replay", self.write("big.pcap", capture)], "beyond the limit of 1048576")

    def test_interfaces(self):
        section = struct.pack("<IIIHHqI", 0x0A0D0D0A, 28, 0x1A2B3C4D, 1, 0, -1, 28)
        interface = struct.pack("<IIHHII", 1, 20, 1, 0, 0, 20)
        self.assert_refused(["replay", self.write("many.pcapng", section + interface * 1025)], "at most 1024 interfaces")

    def test_tlv_nesting(self):
        nested = b""
        for _ in range(10_000):
            nested = b"\x70\x82" + struct.pack(">H", len(nested)) + nested
        self.assert_refused(["decode", "--as", "tlv", nested.hex()], "16 deep")


class Lua(LimitTest):
    def test_bytes(self):
        for text in ("local b = hex '00' while true do b = b .. b end", "bytes.zeros(1 << 20):rep(1 << 20)",
                     "local b = bytes.zeros(1 << 16) for _ = 1, 15 do b = { b, b, b, b } end bytes(b)"):
            with self.subTest(text):
                self.assert_lua_fails(text, "Bytes hold at most 16 MiB")

    def test_tables_that_hold_themselves(self):
        loops = "local a, b = {}, {} a[1], b[1] = a, b "
        self.assert_lua_fails(loops + "bytes(a)", "nest at most 16 deep")
        self.assert_lua_fails(loops + "expect_equal(a, b)", "compared at most 32 deep")
        self.assert_lua_fails(loops + "cardvm.card('gscis', { settings = { files = a } })", "nested 32 deep")

    def test_settings_that_share_their_parts(self):
        self.assert_lua_fails("local t = { 1 } for _ = 1, 30 do t = { t, t } end "
                              "cardvm.card('gscis', { settings = { files = t } })", "settings hold at most")


class Commands(LimitTest):
    def test_a_command_longer_than_any_apdu_gets_6700(self):
        for protocol in ("t0", "t1"):
            with self.subTest(protocol):
                result = self.cardvm("apdu", "-", "--card", "gscis", "--protocol", protocol,
                                     stdin="00D6000000FFFF" + "00" * 200_000 + "\n00A4020C020001\n")
                self.assertEqual(result.stdout.split(), ["6700", "9000"])

    def test_options(self):
        for option, most in (("--jobs", 256), ("--time-limit", 86_400), ("--memory-limit", MIB)):
            with self.subTest(option):
                self.assert_refused(["test", option, most + 1], option, str(most))


if __name__ == "__main__":
    unittest.main()
