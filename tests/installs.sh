#!/usr/bin/env bash
# Installs the last commit outside the checkout, as users do: from Cargo's package, from a git URL, and as a wheel from the sdist.
# Each must name the commit, run each command, and tabulate and verify a table of each kind. Its builds stay in target/builds.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD commit=$(git rev-parse --short=12 HEAD) folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
export CARGO_TARGET_DIR=$root/target/builds
cd "$folder"

# `submit` sees only this stand-in for SLURM, which accepts every job.
mkdir mock
printf '#!/bin/sh\necho 1\n' >mock/sbatch
chmod +x mock/sbatch

# Each line of the file has the words of a command, and after a bar some text that it must print.
run_each_command() {
    local commands=$root/tests/data/one_use_of_each_command.txt line expected words output name
    rm -rf run queued
    "$1" list -q 1e7 >rows.txt
    while IFS='|' read -r line expected; do
        read -ra words <<<"$line"
        output=$(PATH=$folder/mock "$1" "${words[@]}" 2>&1 </dev/null)
        if [[ $output != *"$expected"* ]]; then
            echo "korselt $line should print '$expected', not: $output" >&2
            exit 1
        fi
    done <"$commands"
    for name in $("$1" --help | sed -n '/^Commands:/,/^$/ s/^  \([a-z]*\) .*/\1/p'); do
        grep -q "^$name " "$commands" || { echo "no line of $commands runs $name" >&2; exit 1; }
    done
}

check() {
    local words
    "$1" --version | grep -F "(commit $commit)" || { echo "$1 should name $commit: $("$1" --version)" >&2; exit 1; }
    run_each_command "$1"
    while read -ra words; do
        rm -rf run
        "$1" tabulate -q --kind "${words[@]}" --out run >/dev/null
        "$1" verify -q run | grep result
    done <"$root/tests/data/one_job_of_each_kind.txt"
}

git clone --quiet "$root" clone
# tests/builds.sh leaves bindings to another MPI, and Cargo may take a build of the checkout for one of a copy.
(cd clone && cargo clean --quiet --release --package mpi-sys --package korselt && cargo package --quiet --locked --no-verify)
tar xf "$CARGO_TARGET_DIR"/package/korselt-*.crate
cargo install --quiet --locked --path korselt-*/ --root from-package
check from-package/bin/korselt

# An install of another commit comes first, and must not leave its hash in the builds.
git clone --quiet "$root" remote
git -C remote -c user.name=test -c user.email=test@example.org commit --quiet --allow-empty --message other
cargo install --quiet --locked --git "file://$folder/remote" --root from-other
git -C remote reset --quiet --hard HEAD^
cargo install --quiet --locked --git "file://$folder/remote" --root from-git
check from-git/bin/korselt

python3 -m venv environment
environment/bin/pip install --quiet build
environment/bin/python -m build --sdist --outdir . clone >/dev/null
environment/bin/pip wheel --quiet --wheel-dir wheels korselt-*.tar.gz
environment/bin/pip install --quiet wheels/korselt-*-abi3-*.whl auditwheel
environment/bin/auditwheel show wheels/*.whl | grep manylinux
check environment/bin/korselt
# The tests need these packages, but the program has just run without them.
environment/bin/pip install --quiet pytest numpy pandas ipykernel
environment/bin/pytest -q clone/tests/python
