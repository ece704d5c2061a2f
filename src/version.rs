//! The version of the program, and the commit that it was built from.

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The start of its hash, with `-modified` if the sources differed from it; or `unknown`.
pub const COMMIT: &str = env!("KORSELT_COMMIT");

pub const VERSION_AND_COMMIT: &str =
    concat!(env!("CARGO_PKG_VERSION"), " (commit ", env!("KORSELT_COMMIT"), ")");
