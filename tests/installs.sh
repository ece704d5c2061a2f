#!/usr/bin/env bash
# Installs the last commit outside the checkout, as users do: from Cargo's package, from a git URL, and as a wheel from the sdist.
# Each must name the commit, and tabulate and verify a table of each kind. Its builds stay in target/builds.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD commit=$(git rev-parse --short=12 HEAD) folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
export CARGO_TARGET_DIR=$root/target/builds
cd "$folder"

check() {
    local words
    "$1" --version | grep -F "(commit $commit)"
    while read -ra words; do
        rm -rf run
        "$1" tabulate -q --kind "${words[@]}" --out run >/dev/null
        "$1" verify -q run | grep result
    done <"$root/tests/data/one_job_of_each_kind.txt"
}

git clone --quiet "$root" clone
# tests/builds.sh leaves bindings to another MPI.
(cd clone && cargo clean --quiet --release --package mpi-sys && cargo package --quiet --locked --no-verify)
tar xf "$CARGO_TARGET_DIR"/package/korselt-*.crate
cargo install --quiet --locked --path korselt-*/ --root from-package
check from-package/bin/korselt

cargo install --quiet --locked --git "file://$root" --root from-git
check from-git/bin/korselt

python3 -m venv environment
environment/bin/pip install --quiet build
environment/bin/python -m build --sdist --outdir . clone >/dev/null
environment/bin/pip wheel --quiet --wheel-dir wheels korselt-*.tar.gz
environment/bin/pip install --quiet wheels/korselt-*-abi3-*.whl auditwheel pytest
environment/bin/auditwheel show wheels/*.whl | grep manylinux
check environment/bin/korselt
environment/bin/pytest -q clone/tests/python
