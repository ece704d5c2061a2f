//! Records in the executable where MPI and HDF5 lie, so that it starts without `LD_LIBRARY_PATH`, and its commit.

mod commit;

use std::env;
use std::path::PathBuf;

fn main() {
    println!("cargo::rustc-env=KORSELT_COMMIT={}", commit::describe());
    println!(
        "cargo::rustc-env=KORSELT_COMMIT_FOUND_IN={}",
        env::var("CARGO_MANIFEST_DIR").unwrap_or_default()
    );
    for name in ["HDF5_DIR", "MPICC", "MPI_PKG_CONFIG", "CRAY_MPICH_DIR"] {
        println!("cargo::rerun-if-env-changed={name}");
    }
    // The loader finds the system's libraries by itself, and naming their folder would let them shadow a module's.
    let is_system = |folder: &PathBuf| {
        folder.starts_with("/lib")
            || folder.starts_with("/usr/lib") && folder.components().count() <= 4
            || folder.as_os_str() == "/usr/lib64"
            || folder.as_os_str() == "/lib64"
    };
    for folder in mpi_folders().into_iter().chain(hdf5_folders()).filter(|folder| !is_system(folder)) {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
    }

    // The call came with 1.10.7, and reached the next series only with 1.12.1.
    let is_at_least = |version: &str| env::var_os(format!("DEP_HDF5_VERSION_{version}")).is_some();
    if !is_at_least("1_10_7") {
        println!(
            "cargo::error=HDF5 is older than 1.10.7; set HDF5_DIR to a newer one, or use --features bundled-hdf5"
        );
    }
    println!("cargo::rustc-check-cfg=cfg(hdf5_can_unlock, hdf5_2)");
    if is_at_least("1_12_1") || !is_at_least("1_12_0") {
        println!("cargo::rustc-cfg=hdf5_can_unlock");
    }
    if is_at_least("2_0_0") {
        println!("cargo::rustc-cfg=hdf5_2");
    }
}

#[cfg(feature = "mpi")]
fn mpi_folders() -> Vec<PathBuf> {
    build_probe_mpi::probe().map(|library| library.lib_paths).unwrap_or_default()
}

#[cfg(not(feature = "mpi"))]
fn mpi_folders() -> Vec<PathBuf> {
    Vec::new()
}

/// Looks where the `hdf5` crate does.
fn hdf5_folders() -> Vec<PathBuf> {
    if cfg!(feature = "bundled-hdf5") {
        Vec::new()
    } else if let Some(prefix) = env::var_os("HDF5_DIR").map(PathBuf::from) {
        ["lib", "lib64"].map(|name| prefix.join(name)).into_iter().filter(|folder| folder.is_dir()).collect()
    } else {
        let library = pkg_config::Config::new().cargo_metadata(false).probe("hdf5");
        library.map(|library| library.link_paths).unwrap_or_default()
    }
}
