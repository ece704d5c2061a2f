//! Which primes have a small order: how small it can be, and which primes of a range have one.

pub mod screen;
pub mod segment;
