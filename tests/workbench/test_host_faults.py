"""Faults on the terminal's side that users of other simulators report."""

import unittest

from bench import VAULT, BenchTest, exchanges


class HostFaults(BenchTest):
    def test_the_host_fetches_on_after_61_00(self):
        script = (
            "local r = card:exchange '80 32 02 58 01 00':expect '90 00'; assert(#r.data == 600 and r.data[600] == 0x57)"
        )
        for protocol in ("t0", "t1"):
            statuses = (
                [answer[-4:] for _, answer in exchanges(self.run_on(VAULT, script, "--protocol", protocol).stdout)]
            )
            self.assertEqual(statuses, ["6100", "6100", "6158", "9000"])

    def test_the_host_resends_on_6c_with_that_le(self):
        script = "card:exchange '00 A4 02 0C 02 0001'; card:exchange '00 B0 00 14 00':expect_data '04040404'"
        trace = self.run_on("gscis", script, "--protocol", "t0").stdout
        self.assertEqual(exchanges(trace)[1:], [("00B0001400", "6C04"), ("00B0001404", "040404049000")])

    def test_the_host_codes_all_seven_cases(self):
        script = """
            local long = bytes.zeros(256)
            for _, case in ipairs { {}, { nil, 256 }, { "AA" }, { "AA", 256 }, { nil, 257 }, { long }, { long, 1 } } do
              card:send(apdu("80 32 00 00", case[1], case[2])):expect "90 00"
            end
            """
        long = "000100" + "00" * 256
        self.assertEqual(
            [command[8:] for command, _ in exchanges(self.run_on(VAULT, script).stdout)],
            ["", "00", "01AA", "01AA00", "000101", long, long + "0001"],
        )

    def test_the_host_fetches_on_the_channel_of_its_command(self):
        script = """
            card:send "00 70 00 13":expect "90 00"
            card:select("F043564D0501", 19):expect "90 00"
            card:exchange "4F A4 02 00 02 0001":expect "90 00"
            """
        self.assertEqual(exchanges(self.run_on("multi", script, "--protocol", "t0").stdout)[-1][0][:4], "4FC0")

    def test_random_bytes_differ_unless_seeded(self):
        def challenge(*options):
            return self.cardvm("apdu", "--card", "gscis", "0084000010", *options).stdout

        self.assertNotEqual(challenge(), challenge())
        self.assertEqual(challenge("--seed", "1"), challenge("--seed", "1"))
        self.assertNotEqual(challenge("--seed", "1"), challenge("--seed", "2"))

    def test_state_is_there_after_a_restart(self):
        self.cardvm("new", "my.card", "--card", "gscis")
        self.run_on("my.card", "00 A4 02 0C 02 0001\n00 D6 00 00 02 BE EF")
        self.assertIn("< BE EF 90 00", self.run_on("my.card", "00 A4 02 0C 02 0001\n00 B0 00 00 02").stdout)

    def test_a_failed_installation_names_the_applet_and_the_cause(self):
        script = self.write("s.lua", "card:install { applet = 'probe', settings = { tries = 99 } }")
        self.assert_refused(["run", script, "--card", VAULT], "probe", "99", "15")


if __name__ == "__main__":
    unittest.main()
