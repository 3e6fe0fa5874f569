"""Programs that know nothing of cardvm find its cards in a reader."""

import os
import re
import shlex
import sys
import textwrap

import sandbox
from sandbox import CARDVM, FIRST, ROOT


class Clients(sandbox.Case):
    def test_opensc_reads_each_atr_and_probes_without_harm(self):
        listing = self.succeed(CARDVM, "list").split("\n\n")[0]
        names = [line.split()[0] for line in listing.splitlines()[1:]]
        self.assertGreaterEqual(len(names), 9)
        images = [self.folder / f"{name}.card" for name in names]
        for name, image in zip(names, images):
            self.succeed(CARDVM, "new", image, "--card", name)
        before = [self.succeed(CARDVM, "inspect", "--secrets", "--card", image) for image in images]

        self.start_pcscd(readers=(len(names) + 1) // 2)
        server = self.serve("--trace", *(f"--card={image}" for image in images))
        self.wait_until(lambda: self.succeed(CARDVM, "list").count("with the ATR") == len(names), server.output)
        readers = re.findall(r"^  (.*?) +a card with the ATR", self.succeed(CARDVM, "list"), re.MULTILINE)
        atrs = [self.succeed("opensc-tool", "--reader", reader, "--atr").strip() for reader in readers]
        self.assertCountEqual(
            [atr.replace(":", "").upper() for atr in atrs], [self.apdu("--card", name, "reset")[0] for name in names]
        )
        for reader in readers:
            commands = server.output().count("> 00 A4")
            self.execute("opensc-tool", "--reader", reader, "--name")
            self.assertGreater(server.output().count("> 00 A4") - commands, 10, f"{reader} was not probed")
            self.wait_for_card(reader)

        self.assertEqual(server.stop(), 0)
        self.assertNotRegex(server.output(), r"6F 00  #|out of the reader")
        self.assertEqual([self.succeed(CARDVM, "inspect", "--secrets", "--card", image) for image in images], before)

    def test_scriptor_runs_a_session(self):
        self.start_pcscd()
        self.serve("--card", "gscis")
        script = "00 A4 02 0C 02 00 01\n00 B0 00 00 06\nreset\n00 B0 00 00 06\n"
        answers = re.findall(r"^< (.*?) ?(?: : .*)?$", self.succeed("scriptor", "-r", FIRST, stdin=script), re.MULTILINE)
        atr = self.apdu("--card", "gscis", "reset")[0]
        self.assertEqual([answer.replace(" ", "") for answer in answers], ["9000", "0104010101019000", f"OK:{atr}", "6986"])

    def test_pyscard_runs_the_documented_session(self):
        example = ROOT / "examples" / "pcsc"
        output = self.succeed(example / "with-card", "gscis", example / "read_record.py")
        self.assertIn("00 B0 00 00 06 -> 01 04 01 01 01 01 90 00", output)
        manual = (ROOT / "docs" / "pcsc.md").read_text()
        self.assertIn(textwrap.indent(output, "   "), manual)
        self.assertIn(textwrap.indent((example / "read_record.py").read_text().split('"""\n\n')[1], "   "), manual)

    def test_the_documented_steps_for_a_container(self):
        steps = re.search(r"```sh\n(pcscd\n.*?)```", (ROOT / "docs" / "pcsc.md").read_text(), re.DOTALL)[1]
        start = f"PATH={shlex.quote(os.path.dirname(CARDVM))}:$PATH; cd {shlex.quote(str(ROOT))}\n"
        stop = "trap 'kill -9 $! $(tr -cd 0-9 </run/pcscd/pcscd.pid)' EXIT\n"
        self.assertIn("-> 01 04 01 01 01 01 90 00", self.succeed("sh", "-ec", start + stop + steps))

    def test_with_card_gives_the_status_of_its_command(self):
        with_card = ROOT / "examples" / "pcsc" / "with-card"
        self.assertEqual(self.execute(with_card, "gscis", "sh", "-c", "exit 7").returncode, 7)
        self.assertIn("did not reach the reader", self.execute(with_card, "no-such-card", "true").stderr)

    def test_opensc_explorer_manages_files(self):
        self.start_pcscd()
        self.serve("--card", "scosta")
        self.assertEqual(self.apdu("--reader", FIRST, "00E0000009620782013883023F00"), ["9000"])
        content = bytes(range(200))
        (self.folder / "in").write_bytes(content)

        def explore(*lines):
            (self.folder / "script").write_text("\n".join(lines) + "\n")
            self.succeed("opensc-explorer", "--reader", FIRST, "-c", "default", "script")

        def select(path):
            return self.apdu("--reader", FIRST, f"00A4080C{len(path) // 2:02X}{path}")[0]

        explore("mkdir 5000 1024", "cd 5000", "create 5001 200", "put 5001 in", "get 5001 out")
        self.assertEqual((self.folder / "out").read_bytes(), content)
        self.assertEqual(select("50005001"), "9000")
        explore("cd 5000", "delete 5001")
        self.assertEqual((select("50005001"), select("5000")), ("6A82", "9000"))
        explore("delete 5000")
        self.assertEqual(select("5000"), "6A82")

    def test_libmrtd_reads_a_passport(self):
        self.start_pcscd()
        self.serve("--card", "passport", "--protocol", "tcl")
        read = (sys.executable, ROOT / "tests" / "pcsc" / "read_passport.py")
        dg1 = bytes.fromhex(self.succeed(*read, "L898902C<369080619406236", "0101").split()[-1])
        self.assertEqual(dg1[:5], bytes.fromhex("61 5B 5F1F 58"))
        self.assertEqual(dg1[5 + 44 :][:10], b"L898902C<3")
        self.assertEqual(len(dg1), 5 + 88)
        self.assertIn("basic access control failed", self.execute(*read, "L898902C<369080619406237", "0101").stderr)


if __name__ == "__main__":
    sandbox.main()
