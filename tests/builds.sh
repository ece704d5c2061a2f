#!/usr/bin/env bash
# Builds as clusters do: against MPICH and HDF5 in a module's prefix, and with HDF5 from source.
# It needs Debian's packages, of which it makes the prefix. Its builds stay in target/builds.
set -euo pipefail
cd "$(dirname "$0")/.."
export CARGO_TARGET_DIR=$PWD/target/builds
prefix=$CARGO_TARGET_DIR/prefix korselt=$CARGO_TARGET_DIR/release/korselt
unset LD_LIBRARY_PATH

system=/usr/lib/$(cc -print-multiarch)
mkdir -p "$prefix"/{hdf5,mpi}/lib
ln -sfn /usr/include/hdf5/serial "$prefix/hdf5/include"
cp -a "$system"/libhdf5_serial.so* "$prefix/hdf5/lib"
ln -sf libhdf5_serial.so "$prefix/hdf5/lib/libhdf5.so"
cp -a "$system"/libmpich.so* "$prefix/mpi/lib"
printf '#!/usr/bin/env bash\nmpicc.mpich "$@" | sed %q\n' "s|-L$system|-L$prefix/mpi/lib|" >"$prefix/mpi/mpicc"
chmod +x "$prefix/mpi/mpicc"

# The test that is left out is one of Open MPI's transport. Cargo does not notice that MPICC has changed.
cargo clean --quiet --release --package mpi-sys
HDF5_DIR=$prefix/hdf5 MPICC=$prefix/mpi/mpicc MPIRUN=mpirun.mpich cargo test --release --locked --test cli -- ranks:: --skip a_hard_limit_on_open_files
ldd "$korselt" | grep -F "$prefix/mpi/lib/libmpich"
ldd "$korselt" | grep -F "$prefix/hdf5/lib/libhdf5"

cargo test --release --locked --no-default-features --features bundled-hdf5 --test cli -- formats::
if ldd "$korselt" | grep hdf5; then exit 1; fi
