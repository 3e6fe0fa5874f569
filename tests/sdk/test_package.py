"""The Debian package, unpacked and not installed."""

import re
import unittest

from scratch import BUILD, ScratchTest


class Package(ScratchTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", cls.scratch)
        (cls.package,) = cls.scratch.glob("cardvm_*.deb")
        cls.call("dpkg-deb", "--extract", cls.package, "root")
        cls.prefix = cls.scratch / "root" / "usr"

    def test_it_runs_a_session(self):
        output = self.call(self.prefix / "bin/cardvm", "run", self.prefix / "share/doc/cardvm/examples/demo.lua")
        self.assertIn("INSTALL", output)

    def test_it_depends_on_what_its_files_need_and_on_nothing_else(self):
        field = self.call("dpkg-deb", "--field", self.package, "Depends")
        declared = {dependency.split()[0] for dependency in field.split(",")}

        binaries = [self.prefix / "bin/cardvm", *self.prefix.glob("lib/**/*.so")]
        libraries = set(re.findall(r"\(NEEDED\).*\[(.+)\]", self.call("readelf", "--dynamic", *binaries)))
        needs = {name for name in libraries if not name.startswith("libcardvm")} | {"boost/container/small_vector.hpp"}
        files = {package: self.call("dpkg-query", "--listfiles", package) for package in declared}
        owners = {need: {package for package in declared if f"/{need}\n" in files[package]} for need in needs}
        self.assertEqual([need for need in needs if not owners[need]], [], f"no package of '{field}' has these")
        self.assertEqual(declared, set().union(*owners.values()))


if __name__ == "__main__":
    unittest.main()
