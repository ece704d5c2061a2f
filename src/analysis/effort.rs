//! How hard a question about one number tries to factor.

/// The steps of Pollard's rho that the command line allows each stage of [`inspect`](super::inspect()) by default:
/// a fifth of a second, which finds most factors of up to 12 digits.
pub const DEFAULT_EFFORT: u64 = 2_000_000;
