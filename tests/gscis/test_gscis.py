"""The GSC-IS suite covers each of NIST's assertions, and the card's RSA signatures satisfy OpenSSL."""

import hashlib
import re
import subprocess
import textwrap
import unittest

from harness import SOURCE, ProgramTest

ASSERTIONS_IN_SECTION = [5, 8, 8, 8, 10, 7, 7, 6, 3, 4, 4, 5, 8]
RSA_CARD = SOURCE / "examples/profiles/gscis-rsa.yaml"
SHA256_DIGEST_INFO = "3031300D060960864801650304020105000420"


class Gscis(ProgramTest):
    def test_each_assertion_has_one_passing_test(self):
        output = self.cardvm("test", SOURCE / "scripts/suites/gscis").stdout
        expected = [f"{section}.{number}" for section, count in enumerate(ASSERTIONS_IN_SECTION, 1)
                    for number in range(1, count + 1)]
        self.assertEqual(re.findall(r"^\s*\w+\s+(\d+\.\d+) ", output, flags=re.MULTILINE), expected)
        self.assertIn("83 passed, 0 failed, 0 skipped", output)

    def openssl_verifies(self, message, signature):
        pem = re.search(r" *-----BEGIN.*KEY-----\n", RSA_CARD.read_text(), flags=re.DOTALL)[0]
        command = ["openssl", "dgst", "-sha256", "-prverify", self.write("key.pem", textwrap.dedent(pem)),
                   "-signature", self.write("signature", signature)]
        return subprocess.run(command, input=message, capture_output=True, check=False).returncode == 0

    def test_openssl_verifies_an_rsa_signature_made_after_the_pin(self):
        digest = SHA256_DIGEST_INFO + hashlib.sha256(b"pay 5").hexdigest()
        sign = ["002241B603840101", f"002A9E9A33{digest}00"]
        answers = self.cardvm("apdu", "--card", RSA_CARD, *sign, "002000000831323334FFFFFFFF", *sign,
                              f"0088070133{digest}00", f"0088060133{digest}00").stdout.split()
        self.assertEqual([answer[-4:] for answer in answers], ["9000", "6982", "9000", "9000", "9000", "9000", "6A86"])
        signature = bytes.fromhex(answers[4][:-4])
        self.assertEqual(len(signature), 256)
        self.assertTrue(self.openssl_verifies(b"pay 5", signature))
        self.assertFalse(self.openssl_verifies(b"pay 6", signature))
        self.assertEqual(answers[5], answers[4])

    def test_an_rsa_size_with_no_algorithm_id_can_sign_but_not_authenticate(self):
        command = ["openssl", "genpkey", "-algorithm", "RSA", "-pkeyopt", "rsa_keygen_bits:1280"]
        pem = subprocess.run(command, capture_output=True, check=True, text=True).stdout
        profile = RSA_CARD.read_text().partition("            -----BEGIN")[0] + textwrap.indent(pem, " " * 12)
        self.assert_refused(["apdu", "--card", self.write("both.yaml", profile), "00A4030C"], "1024 or 2048 bits")
        signer = self.write("sign.yaml", profile.replace("[sign, internal]", "[sign]"))
        self.assertEqual(self.cardvm("apdu", "--card", signer, "002241B603840101").stdout.split(), ["9000"])


if __name__ == "__main__":
    unittest.main()
