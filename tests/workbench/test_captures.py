"""GSMTAP in files: what `--pcap` writes, as tshark reads it, and what `replay` reads."""

import struct
import subprocess
import unittest

from bench import GSCIS_ATR, SAMPLES, SESSION, VAULT, BenchTest, exchanges

ETHERNET, RAW, COOKED, NULL, COOKED2 = 1, 101, 113, 0, 276


def udp(payload, port=4729):
    return struct.pack(">4H", 50000, port, 8 + len(payload), 0) + payload


def gsmtap(text, sub_type=0):
    return udp(bytes([2, 4, 4, *[0] * 9, sub_type, 0, 0, 0]) + bytes.fromhex(text))


def ipv4(segment):
    return struct.pack(">BBH4xBB2x8x", 0x45, 0, 20 + len(segment), 64, 17) + segment


def ipv6(segment):
    return struct.pack(">B3xHBB32x", 0x60, len(segment), 17, 64) + segment


def pcap(frames, link_type=RAW, order="<", magic=0xA1B2C3D4):
    header = struct.pack(order + "IHH8xII", magic, 2, 4, 65535, link_type)
    return header + b"".join(struct.pack(order + "8xII", len(frame), len(frame)) + frame for frame in frames)


def pcapng(frames, order="<", interface=0):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack(order + "II", kind, len(body) + 12) + body + struct.pack(order + "I", len(body) + 12)

    start = block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1))
    start += block(1, struct.pack(order + "H6x", RAW)) + block(5, bytes(12))
    return start + b"".join(block(6, struct.pack(order + "I8xII", interface, len(f), len(f)) + f) for f in frames)


SEGMENTS = [gsmtap(GSCIS_ATR, 1), udp(b"something else", 53), gsmtap("FF1011FE", 2)]
SEGMENTS += [gsmtap(command + answer) for command, answer in SESSION]
PACKETS = [ipv4(segment) for segment in SEGMENTS]


class Writing(BenchTest):
    def tshark(self, *options):
        command = [self.program("tshark"), "-n", "-r", self.folder / "s.pcap", *options]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    def test_tshark_dissects_a_session(self):
        self.cardvm("run", SAMPLES / "session.scriptor", "--card", "gscis", "--pcap", "s.pcap")
        fields = ["ip.checksum.status", "frame.protocols", "gsm_sim.apdu.ins", "gsm_sim.apdu.sw", "udp.payload"]
        output = self.tshark("-o", "ip.check_checksum:TRUE", "-Tfields", *[f"-e{field}" for field in fields])
        rows = [line.split("\t") for line in output.splitlines()]
        self.assertEqual({(row[0], row[1]) for row in rows}, {("1", "eth:ethertype:ip:udp:gsmtap:gsm_sim")})
        self.assertEqual([row[4].upper() for row in rows[:2]], ["02040400000000000000000001000000" + GSCIS_ATR] * 2)
        self.assertEqual(
            [row[2:4] for row in rows[2:]],
            [["0xa4", "0x9000"], ["0xd6", "0x9000"], ["0xb0", "0x9000"], ["0xa4", "0x6a82"]]
        )
        self.assertEqual([row[4][32:].upper() for row in rows[2:]], [command + answer for command, answer in SESSION])

        self.tshark("-F", "pcapng", "-w", self.folder / "s.pcapng")
        self.assertEqual(self.cardvm("replay", "s.pcapng", "--card", "gscis").stdout, "6 matched, 0 differed\n")

    def test_every_case_comes_back_as_it_was_sent(self):
        commands = ["80340000", "8032000400", "803200040101", "00C0000004", "80320004010100", "80320008010102"]
        commands += ["80320200000000", "80320002000100" + "AB" * 256 + "0000"]
        sent = self.run_on(VAULT, "\n".join(commands), "--pcap", "s.pcap").stdout
        again = self.cardvm("replay", "s.pcap", "--card", VAULT, "--trace").stdout
        self.assertEqual(exchanges(again)[1:], exchanges(sent))

    def test_a_session_under_t0_replays_under_t0(self):
        script = 'card:exchange "00 A4 02 00 02 0001 00"; card:exchange "00 B0 00 00 00"'
        sent = self.run_on("gscis", script, "--protocol", "t0", "--pcap", "s.pcap").stdout
        self.assertIn("GET RESPONSE", sent)
        self.cardvm("replay", "s.pcap", "--card", "gscis", "--protocol", "t0")

    def test_an_exchange_too_long_for_a_datagram_is_marked_as_cut(self):
        self.cardvm("apdu", "8032FFFF000000", "--card", VAULT, "--pcap", "s.pcap")
        self.assert_refused(["replay", "s.pcap", "--card", VAULT], "packet 2", "only a part")


class Reading(BenchTest):
    def test_each_container_and_link_type(self):
        for name, capture in {
            "raw": pcap(PACKETS),
            "big-endian": pcap(PACKETS, order=">"),
            "nanoseconds": pcap(PACKETS, magic=0xA1B23C4D),
            "padded Ethernet": pcap([bytes(12) + b"\x08\x00" + p + bytes(9) for p in PACKETS], ETHERNET),
            "VLAN": pcap([bytes(12) + b"\x81\x00\x00\x07\x08\x00" + p for p in PACKETS], ETHERNET),
            "cooked": pcap([bytes(14) + b"\x08\x00" + p for p in PACKETS], COOKED),
            "cooked 2": pcap([b"\x08\x00" + bytes(18) + p for p in PACKETS], COOKED2),
            "loopback": pcap([b"\x02\x00\x00\x00" + p for p in PACKETS], NULL),
            "IPv6": pcap([ipv6(segment) for segment in SEGMENTS]),
            "pcapng": pcapng(PACKETS),
            "two sections": pcapng(PACKETS[:4], order=">") + pcapng(PACKETS[4:]),
        }.items():
            with self.subTest(name):
                self.assertEqual(exchanges(self.replay(capture, "--trace").stdout), [("RESET", GSCIS_ATR), *SESSION])

    def test_a_difference_names_its_packet(self):
        capture = pcap([*PACKETS, ipv4(gsmtap("00A4020C020FFF9000"))])
        self.assertIn("log: packet 8: SELECT", self.replay(capture, status=1).stdout)

    def test_a_damaged_capture_is_refused_with_its_cause(self):
        for capture, causes in (
            (pcap([]), ["holds no exchange"]),
            (pcap(PACKETS)[:-3], ["after packet 6", "cut short"]),
            (pcap(PACKETS)[:10], ["cut short"]),
            (pcap([]) + struct.pack("<8xII", 2**31, 2**31), ["beyond the limit"]),
            (pcap([PACKETS[3][:-2]]), ["packet 1", "only a part"]),
            (pcap([ipv4(gsmtap("00A49000"))]), ["packet 1", "found 4 bytes"]),
            (pcapng(PACKETS, interface=3), ["interface 3"]),
            (pcapng([]) + struct.pack("<II", 6, 8), ["cannot have 8 bytes"]),
            (pcapng([]) + struct.pack("<4I", 6, 16, 0, 16), ["too short"]),
        ):
            with self.subTest(causes):
                self.assert_refused(["replay", self.write("log", capture).name, "--card", "gscis"], *causes)


if __name__ == "__main__":
    unittest.main()
