"""A project that fetches cardvm from a git URL holds a card."""

import shutil
import unittest

from scratch import BUILD, SOURCE, ScratchTest


class FetchContent(ScratchTest):
    def make_repository(self):
        """The sources as they are now, which need not be committed, or be a clone at all."""
        repository = shutil.copytree(SOURCE, self.scratch / "cardvm",
                                     ignore=shutil.ignore_patterns(".git", "build", "build-*", BUILD.name))
        git = ("git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@localhost")
        self.call(*git, "init", "--initial-branch=main")
        self.call(*git, "add", ".")
        self.call(*git, "commit", "--no-gpg-sign", "--no-verify", "--message=The sources under test")
        return repository

    def test_it_builds_only_what_was_asked_for_and_runs_a_session(self):
        # Without optimisation and with one translation unit a target, since this compiles the library again.
        build = self.run_card_test("fetched", f"-DCARDVM_URL={self.make_repository().as_uri()}",
                                   "-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_UNITY_BUILD_BATCH_SIZE=0")

        fetched = build / "_deps" / "cardvm-build"
        self.assertEqual([module.name for module in (fetched / "lib" / "cardvm").iterdir()], ["gscis.so"])
        self.assertFalse((fetched / "bin" / "cardvm").exists())
        self.assertIn("CMAKE_BUILD_TYPE:STRING=\n", (build / "CMakeCache.txt").read_text())


if __name__ == "__main__":
    unittest.main()
