//! How ranks share a job, so that a slow one does not hold up the rest.
//!
//! Each rank starts on its own claim, and reports to the root now and then. When one is running out, the root has
//! the rank that is furthest behind send it some units that it has not begun. A unit is always with exactly one
//! rank, or in one message. No rank lists the units again, and none reads a file.

mod board;
mod lead;
mod member;
mod message;
mod queue;
mod simulation;
mod team;
#[cfg(test)]
mod tests;

pub use simulation::efficiency;
pub use team::Team;
