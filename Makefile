# Each target installs the Debian packages that it lacks, builds what it needs, and runs. Plain CMake works too.

JOBS ?= $(shell nproc)
FUZZ_SECONDS ?= 120
SOURCES = $(shell find platform vm applets tools tests examples -name '*.cpp' -o -name '*.hpp')

.PHONY: all demo test bench lint format sanitize threads fuzz coverage clean
.NOTPARALLEL:

all:
	@.ci/install-packages build
	@test -f build/build.ninja || cmake --preset release --log-level=WARNING -DCARDVM_TESTS=OFF
	cmake --build --preset release -j $(JOBS) --target cardvm cardvm_examples

demo: all
	build/bin/cardvm run examples/demo.lua

test:
	@.ci/install-packages build test
	cmake --preset release --log-level=WARNING -DCARDVM_TESTS=ON
	cmake --build --preset release -j $(JOBS)
	ctest --preset release -j $(JOBS)

bench:
	@.ci/install-packages build test bench
	cmake --preset release --log-level=WARNING -DCARDVM_TESTS=ON -DCARDVM_BENCH=ON
	cmake --build --preset release -j $(JOBS) --target bench
	build/bin/bench
	cmake --build --preset release -j $(JOBS) --target bench_pcsc

sanitize:
	@.ci/install-packages build test sanitize
	cmake --preset sanitize --log-level=WARNING
	cmake --build --preset sanitize -j $(JOBS)
	@rm -rf build-sanitize/profiles
	ctest --preset sanitize -j $(JOBS)

# The sanitized tests count the lines that they run.
coverage: sanitize
	@python3 -B .ci/coverage.py build-sanitize

threads:
	@.ci/install-packages build test sanitize
	cmake --preset threads --log-level=WARNING
	cmake --build --preset threads -j $(JOBS)
	ctest --preset threads

# FUZZ_TARGETS names some of the targets. FUZZ_SECONDS is for each, and 0 makes the short pass of CI.
fuzz:
	@.ci/install-packages build test sanitize
	cmake --preset sanitize --log-level=WARNING
	cmake --build --preset sanitize -j $(JOBS) --target fuzzer fuzz_seeds fuzz_replay
	python3 -B tests/fuzz/run.py build-sanitize --seconds $(FUZZ_SECONDS) --jobs $(JOBS) $(FUZZ_TARGETS)

# clang-tidy reads each target as one unit, which takes a fraction of the time that its files would one by one.
lint:
	@.ci/install-packages build test bench lint
	@clang-format --dry-run --Werror $(SOURCES)
	luacheck --quiet .
	cmake --preset lint --log-level=WARNING
	run-clang-tidy -quiet -p build-lint -j $(JOBS)

format:
	@.ci/install-packages lint
	@clang-format -i $(SOURCES)

clean:
	rm -rf build build-*/
