"""coverage.py BUILD: prints the share of lines that the tests ran, and fails if a part's is too low."""

import collections
import json
import pathlib
import shutil
import subprocess
import sys

ROOT = pathlib.Path(__file__).resolve().parents[1]
MEASURED = ("vm", "platform", "applets")
LEAST_PERCENT = 90


def llvm(tool, *arguments):
    program = shutil.which(f"llvm-{tool}") or f"llvm-{tool}-14"
    return subprocess.run([program, *arguments], check=True, stdout=subprocess.PIPE).stdout


def main(build):
    profile = build / "coverage.profdata"
    llvm("profdata", "merge", "-sparse", "-o", profile, *build.glob("profiles/*.profraw"))
    others = [build / "bin" / "cardvm", *build.glob("lib/cardvm/*.so")]
    inputs = [f"-instr-profile={profile}", build / "lib" / "libcardvm.so", *(f"-object={path}" for path in others),
              *(ROOT / folder for folder in MEASURED)]
    llvm("cov", "show", "-format=html", "-show-instantiations=false", f"-output-dir={build / 'coverage'}", *inputs)

    ran, lines = collections.Counter(), collections.Counter()
    for file in json.loads(llvm("cov", "export", "-summary-only", *inputs))["data"][0]["files"]:
        folders = pathlib.Path(file["filename"]).resolve().relative_to(ROOT).parts
        part = "/".join(folders[:2]) if folders[0] == "applets" else folders[0]
        ran[part] += file["summary"]["lines"]["covered"]
        lines[part] += file["summary"]["lines"]["count"]

    for part in sorted(lines):
        print(f"{part:30} {ran[part]:5} of {lines[part]:5} lines {ran[part] / lines[part]:7.1%}")
    print(f"{'all':30} {ran.total():5} of {lines.total():5} lines {ran.total() / lines.total():7.1%}")
    print(f"Line by line: {build / 'coverage' / 'index.html'}")
    if short := [part for part in lines if 100 * ran[part] < LEAST_PERCENT * lines[part]]:
        sys.exit(f"below {LEAST_PERCENT}%: {', '.join(short)}")


if __name__ == "__main__":
    main(pathlib.Path(sys.argv[1]))
