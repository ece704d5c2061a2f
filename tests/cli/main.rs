//! Tests of the executable, as a user runs it. Those marked `ignore` are `make reproduce`.

#[cfg(feature = "mpi")]
mod abrupt_ends;
mod bases;
mod carmichael;
mod cluster;
mod conditions;
mod construct;
mod evidence;
mod faults;
mod formats;
mod guesses;
mod help;
mod independent;
mod input;
mod ledgers;
mod lucas;
mod misreadings;
mod narrow;
mod pasted;
mod pseudoprimes;
mod published;
mod queries;
mod questions;
#[cfg(feature = "mpi")]
mod ranks;
mod reproduce;
mod restricted;
mod resume;
mod shorthand;
mod silence;
mod submit;
mod support;
