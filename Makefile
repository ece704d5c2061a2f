# Each target installs the system packages that it lacks. `make MPI=no ...` builds without MPI,
# and `make HDF5=bundled ...` with HDF5 from source.

MPI ?= yes
HDF5 ?= system
FLAGS := --release --locked $(if $(filter no,$(MPI)),--no-default-features) $(if $(filter bundled,$(HDF5)),--features bundled-hdf5)
NEEDS := scripts/install-packages build $(if $(filter no,$(MPI)),,mpi) $(if $(filter bundled,$(HDF5)),cmake,hdf5)
KORSELT := $(or $(CARGO_TARGET_DIR),target)/release/korselt
PYTHON_TOOLS := $(CURDIR)/target/tools/python
export PATH := $(CURDIR)/target/tools/cmake/data/bin:$(PATH)
# Many tests wait for a signal or a timeout, so two more run than there are cores.
TEST_THREADS := $(shell echo $$(($$(getconf _NPROCESSORS_ONLN) + 2)))
SCRIPTS := .ci/run scripts/install-packages slurm/* tests/*.sh

.PHONY: build run install test test-cluster test-builds test-arm lint licences bench reproduce

build:
	@$(NEEDS)
	cargo build $(FLAGS)

# Tabulates and verifies the Carmichael numbers below 10^15.
run: build
	$(KORSELT) tabulate --config configs/carmichael-1e15.toml
	$(KORSELT) verify results/carmichael-1e15

install:
	@$(NEEDS)
	cargo install --path . $(filter-out --release,$(FLAGS))

test:
	@$(NEEDS) test python
	RUST_TEST_THREADS=$(TEST_THREADS) cargo test $(FLAGS)
	if command -v pdflatex >/dev/null; then cargo test $(FLAGS) --test system -- --ignored latex; fi
	PYO3_BUILD_EXTENSION_MODULE=1 cargo rustc $(FLAGS) --features python --lib --crate-type cdylib
	install $(dir $(KORSELT))libkorselt.so python/korselt/_native.abi3.so
	PYTHONPATH=$(CURDIR)/python:$(PYTHON_TOOLS) python3 -m pytest -q --numprocesses auto

# Tests on private SLURM clusters and on a disk that fills up. Without root and namespaces they are reported as skipped.
test-cluster:
	@$(NEEDS) cluster
	if [ "$$(id -u)" = 0 ] && unshare --net --pid --mount --fork true; then \
		cargo test $(FLAGS) --test system -- --ignored --skip latex --test-threads 4; \
	else \
		cargo test $(FLAGS) --test system; \
	fi

# Builds and tests with MPICH, with libraries in a prefix, with HDF5 from source, and as users install it.
test-builds:
	@$(NEEDS) test cmake mpich python
	tests/builds.sh
	tests/installs.sh

# Builds for aarch64, and runs the library's tests and a table of each kind under QEMU.
test-arm: build
	@$(NEEDS) cmake arm
	tests/arm.sh $(KORSELT)

lint:
	@$(NEEDS) lint python
	cargo fmt --check
	cargo clippy $(FLAGS) --features python --all-targets -- -D warnings
	cargo check --release --locked --no-default-features
	RUSTDOCFLAGS="-D warnings" cargo doc $(FLAGS) --no-deps
	python3 scripts/check_imports.py src
	shellcheck -x $(SCRIPTS)
	$(PYTHON_TOOLS)/bin/ruff check
	$(PYTHON_TOOLS)/bin/ruff format --check build python scripts tests/python
	PYTHONPATH=$(PYTHON_TOOLS) python3 -m mypy
	python3 python/licences.py | cmp - python/THIRD-PARTY-LICENCES.txt

licences:
	python3 python/licences.py >python/THIRD-PARTY-LICENCES.txt

# `make bench ONLY="main merge"` runs some of the groups in benches/bench/main.rs.
bench:
	@$(NEEDS) bench
	cargo bench $(filter-out --release,$(FLAGS)) --bench bench -- $(ONLY)

# The random tests with more cases, the papers' computations and the other long checks. `ONLY=zhang` picks by name.
reproduce:
	@$(NEEDS)
	KORSELT_TEST_CASES=400 cargo test $(FLAGS) --lib -- $(ONLY)
	cargo test $(FLAGS) --lib --test cli -- --ignored --nocapture --test-threads 1 $(ONLY)
