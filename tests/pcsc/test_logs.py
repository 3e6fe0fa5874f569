"""Logs as the real tools write them, replayed; and replay and recording with cards in readers."""

import sandbox
from sandbox import CARDVM, FIRST, SECOND

SAMPLES = sandbox.ROOT / "tests" / "workbench" / "samples"
READ = ["00A4020C020001", "00B0000018"]


class Logs(sandbox.Case):
    def replay(self, log, *options):
        (self.folder / "log").write_text(log)
        return self.succeed(CARDVM, "replay", "log", "--card", "gscis", *options)

    def test_what_scriptor_and_pcscd_write(self):
        pcscd = self.start_pcscd(options=["--apdu", "--debug", "--color"])
        self.serve("--card", "gscis")
        session = self.execute("scriptor", "-r", FIRST, SAMPLES / "session.scriptor")
        self.assertEqual(self.replay(session.stdout), "5 matched, 0 differed\n", session.stderr)
        self.wait_until(lambda: "SW: 6A 82" in pcscd.output(), pcscd.output)
        self.assertIn("< 41 42 20 43 44 20 02 04", self.replay(pcscd.output(), "--trace"))

    def test_what_opensc_writes(self):
        self.start_pcscd()
        self.serve("--card", "gscis")
        session = self.execute("env", "OPENSC_DEBUG=9", "opensc-tool", "-r", "0", "-s", READ[0], "-s", READ[1])
        trace = self.replay(session.stderr, "--trace")
        self.assertIn("< 01 04 01 01 01 01 02 04", trace)
        self.assertIn(f"{session.stderr.count('Outgoing APDU')} matched, 0 differed", trace)

    def test_two_readers_are_held_against_each_other(self):
        self.start_pcscd()
        self.serve("--card", "gscis", "--card", "gscis", reader=SECOND)
        self.wait_for_card(FIRST)
        (self.folder / "log").write_text("".join(f"> {command}\n" for command in READ))
        replay = [CARDVM, "replay", "log", "--reader", FIRST, "--against-reader", SECOND]
        self.assertEqual(self.succeed(*replay), "2 matched, 0 differed\n")

        self.apdu("--reader", SECOND, READ[0], "00D6000001FF")
        result = self.execute(*replay)
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertIn("against   FF 04", result.stdout)

    def test_a_recording_of_a_reader_passes_on_the_simulator(self):
        self.start_pcscd()
        self.serve("--card", "gscis")
        self.apdu("--reader", FIRST, "--record", "r.lua", *READ)
        self.assertIn("1 passed", self.succeed(CARDVM, "test", "r.lua", "--card", "gscis"))


if __name__ == "__main__":
    sandbox.main()
