//! The version of the program, and the commit that it was built from.

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

const SOURCES: &[u8] = env!("CARGO_MANIFEST_DIR").as_bytes();

/// Copies of the sources may share one folder of builds. Cargo may then hand on what the build script found in another.
const COMMIT_IS_OF_SOURCES: bool = match option_env!("KORSELT_COMMIT_FOUND_IN") {
    Some(folder) => matches!(folder.as_bytes(), SOURCES),
    None => false,
};

/// The start of its hash, with `-modified` if the sources differed from it; or `unknown`.
pub const COMMIT: &str = if COMMIT_IS_OF_SOURCES { env!("KORSELT_COMMIT") } else { "unknown" };

pub const VERSION_AND_COMMIT: &str = if COMMIT_IS_OF_SOURCES {
    concat!(env!("CARGO_PKG_VERSION"), " (commit ", env!("KORSELT_COMMIT"), ")")
} else {
    concat!(env!("CARGO_PKG_VERSION"), " (commit unknown)")
};
