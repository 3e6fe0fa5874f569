"""Seeds each fuzz target, runs it, and prints what it reached. docs/testing.md has the method."""

import argparse
import concurrent.futures
import os
import pathlib
import re
import shutil
import subprocess
import sys

ROOT = pathlib.Path(__file__).resolve().parents[2]

# Each target's longest input. A session holds its card's whole memory.
TARGETS = {
    "apdu": 600, "tlv": 600, "atr": 40, "t0": 2000, "t1": 2000, "iso_dep": 2000, "vpcd": 1000,
    "profile": 8000, "script": 1000, "log": 2000, "capture": 1000, "state": 100_000,
    "card_manager": 100_000, "en726_sm": 100_000, "gscis": 100_000, "passport": 100_000, "scosta": 100_000,
    "starcos": 100_000, "uicc_secure_channel": 100_000,
}

# The seeds that are files in the tree. The others come from running the suites.
SAMPLES = {
    "profile": ["applets/*/cards/*.yaml", "examples/profiles/*.yaml"],
    "script": ["tests/workbench/samples/session.*"],
    "log": ["tests/workbench/samples/*.log"],
}

# The short pass samples the suites, and counts runs instead of seconds, so that a slow machine tries the same inputs.
SHORT_EVERY_NTH_TEST = 12
SHORT_RUNS = {"bytes": 1500, "cards": 150}


def make_seeds(build, every):
    seeds = build / "fuzz" / "seeds"
    shutil.rmtree(seeds, ignore_errors=True)
    suites = sorted(ROOT.glob("scripts/suites/*/[!_]*.lua"))
    subprocess.run([build / "tests" / "fuzz_seeds", seeds, str(every), *suites], check=True)
    for target, patterns in SAMPLES.items():
        (seeds / target).mkdir()
        for pattern in patterns:
            samples = list(ROOT.glob(pattern))
            if not samples:
                sys.exit(f"no file fits {pattern}, which should seed '{target}'")
            for sample in samples:
                shutil.copy(sample, seeds / target)


def fuzz(target, build, seconds):
    """Gives a line of the report, and whether nothing was found."""
    work = build / "fuzz"
    corpus, findings, log = work / "corpus" / target, work / "findings" / target, work / f"{target}.log"
    if seconds:
        length = [f"-max_total_time={seconds}"]
    else:
        shutil.rmtree(corpus, ignore_errors=True)
        length = ["-seed=1", f"-runs={SHORT_RUNS['bytes' if TARGETS[target] <= 2000 else 'cards']}"]
    corpus.mkdir(parents=True, exist_ok=True)
    findings.mkdir(parents=True, exist_ok=True)
    kept = ROOT / "tests" / "fuzz" / "regressions" / target
    with log.open("w") as output:
        result = subprocess.run(
            [build / "tests" / "fuzzer", f"--target={target}", f"-max_len={TARGETS[target]}", "-timeout=30",
             f"-artifact_prefix={findings}/", *length, corpus, work / "seeds" / target,
             *([kept] if TARGETS[target] <= 8000 and kept.exists() else [])],
            stdout=output, stderr=subprocess.STDOUT, check=False)
    text = log.read_text(errors="replace")
    if result.returncode != 0:
        cause = re.search(r"^.*(broken promise|runtime error|ERROR|what\(\):|Assertion).*$", text, re.MULTILINE)
        return f"{target:20} FAILED: {cause[0] if cause else result.returncode}\n{'':20} see {log} and {findings}", False
    seeded = re.search(r"INITED cov: (\d+)", text)[1]
    runs, reached = re.search(r"#(\d+)\s+DONE\s+cov: (\d+)", text).groups()
    return f"{target:20} {runs:>9} runs {seeded:>6} edges from the seeds {reached:>6} in the end", True


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=pathlib.Path, help="a folder built with the sanitize preset")
    parser.add_argument("targets", nargs="*", default=list(TARGETS), help="by default, all: " + " ".join(TARGETS))
    parser.add_argument("--seconds", type=int, default=0, help="for each target; 0 makes the short pass of CI")
    parser.add_argument("--jobs", type=int, default=1, help="how many targets run at once")
    parser.add_argument("--keep-seeds", action="store_true", help="use the seeds of the last run")
    options = parser.parse_intermixed_args()
    for target in set(options.targets) - set(TARGETS):
        parser.error(f"there is no target '{target}'; the targets are {' '.join(TARGETS)}")

    # Line coverage is that of the tests alone.
    os.environ["LLVM_PROFILE_FILE"] = os.devnull
    # Short stacks for each allocation halve the time. `fuzz_replay` shows a finding with long ones.
    os.environ.setdefault("ASAN_OPTIONS", "malloc_context_size=2")
    if not options.keep_seeds:
        make_seeds(options.build, 1 if options.seconds else SHORT_EVERY_NTH_TEST)
    clean = True
    with concurrent.futures.ThreadPoolExecutor(options.jobs) as pool:
        for line, passed in pool.map(lambda target: fuzz(target, options.build, options.seconds), options.targets):
            print(line, flush=True)
            clean = clean and passed
    return 0 if clean else 1


if __name__ == "__main__":
    sys.exit(main())
