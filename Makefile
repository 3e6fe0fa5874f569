# Each target installs the Debian packages that it lacks, builds what it needs, and runs. Plain CMake works too.

JOBS ?= $(shell nproc)
SOURCES = $(shell find platform vm applets tools tests examples -name '*.cpp' -o -name '*.hpp')

.PHONY: all demo test bench lint format sanitize clean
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
	ctest --preset sanitize -j $(JOBS)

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
