"""`cardvm serve` through the life of a reader."""

import signal
import socket

import sandbox
from sandbox import CARDVM, FIRST, SECOND


class Serve(sandbox.Case):
    def wait_for_text(self, server, text, times=1):
        self.wait_until(lambda: server.output().count(text) == times, server.output)

    def test_it_waits_for_vpcd_and_names_the_package(self):
        server = self.serve("--card", "gscis", reader=None)
        self.wait_for_text(server, "apt install vsmartcard-vpcd")
        self.start_pcscd()
        self.wait_for_card()
        self.assertEqual(server.output().count("gscis: waiting for vpcd at 127.0.0.1:35963"), 1)
        self.assertIn("gscis: in the reader", server.output())

    def test_the_card_comes_back_after_pcscd_restarts_with_its_data(self):
        self.succeed(CARDVM, "new", "my.card", "--card", "gscis")
        pcscd = self.start_pcscd()
        server = self.serve("--card", self.folder / "my.card")
        select, read = "00A4020C020001", "00B0000204"
        self.assertEqual(self.apdu("--reader", FIRST, select, "00D6000204CAFEF00D"), ["9000", "9000"])

        for times, ending in enumerate((signal.SIGTERM, signal.SIGKILL), 1):
            pcscd.stop(ending)
            self.wait_for_text(server, "out of the reader", times)
            pcscd = self.start_pcscd()
            self.wait_for_card()
            self.assertEqual(self.apdu("--reader", FIRST, select, read), ["9000", "CAFEF00D9000"])

        self.assertEqual(server.stop(), 0)
        self.assertEqual(self.apdu("--card", "my.card", select, read), ["9000", "CAFEF00D9000"])

    def test_several_cards_take_a_slot_each_and_are_traced(self):
        self.start_pcscd()
        server = self.serve("--card", "gscis", "--card", "starcos", "--trace", "--trace-frames")
        self.wait_for_card(SECOND)
        for reader, name in (FIRST, "gscis"), (SECOND, "starcos"):
            self.assertEqual(self.apdu("--reader", reader, "reset"), self.apdu("--card", name, "reset"))
        self.apdu("--reader", SECOND, "0084000008")
        self.assertRegex(server.output(), r"(?m)^> 00 84 00 00 08 +# card 2")
        self.assertIn(">> 00 00 05 00 84 00 00 08 89  # I(0,0)", server.output())

    def test_a_card_waits_for_a_slot_that_is_taken(self):
        self.start_pcscd()
        first = self.serve("--card", "gscis")
        second = self.serve("--card", "starcos", reader=None)
        self.wait_for_text(second, "is another card in that slot?")
        first.stop()
        self.wait_for_text(second, "starcos: in the reader")

    def test_each_signal_stops_it_cleanly(self):
        self.start_pcscd()
        for ending in signal.SIGINT, signal.SIGTERM:
            server = self.serve()
            self.assertEqual(server.stop(ending), 0)
            self.assertTrue(server.output().endswith("stopped\n"))
            self.wait_for_no_card()

    def test_a_card_that_takes_anothers_place_at_once_is_found(self):
        self.start_pcscd()
        server = self.serve("--card", "gscis")
        for card in "starcos", "gscis":
            server.stop()
            self.execute(sandbox.CARDVM, "apdu", "--reader", sandbox.FIRST, "reset")
            server = self.serve("--card", card)
            self.assertEqual(self.apdu("--reader", sandbox.FIRST, "reset"), self.apdu("--card", card, "reset"))

    def test_a_connection_that_breaks_in_a_message_leaves_nothing_behind(self):
        with socket.create_server(("127.0.0.1", 0)) as vpcd:
            vpcd.settimeout(sandbox.PATIENCE)
            self.serve("--card", "gscis", "--vpcd", f"127.0.0.1:{vpcd.getsockname()[1]}", reader=None)
            for messages, answer in ("0007 00A4020C020001  0005 00B0", "0002 9000"), ("0005 00B0000002", "0002 6986"):
                with vpcd.accept()[0] as card:
                    card.sendall(bytes.fromhex(messages))
                    self.assertEqual(card.recv(4, socket.MSG_WAITALL), bytes.fromhex(answer))

    def test_bad_options_are_refused(self):
        self.assertIn("expected HOST:PORT", self.refused("serve", "--vpcd", "35963"))
        self.assertIn("port 65536", self.refused("serve", "--vpcd=127.0.0.1:65535", "--card=gscis", "--card=gscis"))
        self.assertIn("no built-in card", self.refused("serve", "--card", "nothing"))
        self.assertIn("room for 16 cards", self.refused("serve", *["--card=gscis"] * 17))


if __name__ == "__main__":
    sandbox.main()
