//! Tests that need something of the system which not every machine has: root, or another program.
//!
//! Each is marked `ignore`, so that it counts as skipped unless it has really run. The Makefile runs those that it can.

mod disk;
mod latex;
#[cfg(feature = "mpi")]
mod slurm;
#[allow(dead_code, reason = "the tests of the executable use the rest")]
#[path = "../cli/support.rs"]
mod support;
