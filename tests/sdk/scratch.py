"""What the SDK's tests share: a scratch folder, and commands that run in it."""

import os
import pathlib
import shutil
import subprocess
import tempfile
import unittest

HERE = pathlib.Path(__file__).resolve().parent
SOURCE = HERE.parents[1]
BUILD = pathlib.Path(os.environ["CARDVM_BUILD_DIR"])

# Nothing may be found through the caller's environment.
ENVIRONMENT = {name: os.environ[name] for name in os.environ.keys() - {"CARDVM_APPLET_PATH", "LD_LIBRARY_PATH"}}


class ScratchTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(prefix="cardvm-sdk-")
        cls.addClassCleanup(folder.cleanup)
        cls.scratch = pathlib.Path(folder.name).resolve()

    @classmethod
    def call(cls, *command, cwd=None):
        """Gives all that a command prints, and fails unless it succeeds."""
        result = subprocess.run(command, cwd=cwd or cls.scratch, env=ENVIRONMENT, text=True, check=False,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        if result.returncode != 0:
            raise AssertionError(f"{command} gave {result.returncode}:\n{result.stdout[-8000:]}")
        return result.stdout

    def build(self, project, *options):
        self.call("cmake", "-S", project, "-B", project / "build", *options)
        self.call("cmake", "--build", project / "build")
        return project / "build"

    def run_card_test(self, kind, *options):
        """Builds card_test.cpp with the CMakeLists.txt of the folder `kind`, and runs it."""
        project = shutil.copytree(HERE / kind, self.scratch / kind)
        shutil.copy(HERE / "card_test.cpp", project)
        build = self.build(project, *options)
        self.call(build / "card_test")
        return build
