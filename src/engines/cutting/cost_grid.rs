//! The cost of a subtree as a smooth function of its room and of a limit on its primes.

/// Grid points for each doubling of the room, and of the prime.
const ROOM_STEPS: f64 = 1.0;
const PRIME_STEPS: f64 = 4.0;

/// A function of a room ≥ 1 and a prime ≥ 2, tabulated on a logarithmic grid.
pub struct CostGrid {
    columns: Vec<Vec<f64>>,
}

impl CostGrid {
    /// The primes at which a surface is tabulated, ascending, each with the number of odd primes
    /// that it stands for.
    pub fn grid(max_prime: f64) -> impl DoubleEndedIterator<Item = (f64, f64)> {
        let at = |step: f64| 2.0 * libm::exp2(step / PRIME_STEPS);
        let steps = (log2(max_prime.max(2.0)) * PRIME_STEPS) as u32 + 2;
        (0..steps).map(f64::from).map(move |step| {
            let prime = at(step);
            let width = at(step) - at(step - 1.0);
            (prime, if prime < 3.0 { 0.0 } else { width * prime_density(prime) })
        })
    }

    /// `column` gives, for one room, the values at the primes of [`Self::grid`].
    pub fn new(max_room: f64, column: impl Fn(f64) -> Vec<f64>) -> Self {
        let steps = (log2(max_room.max(1.0)) * ROOM_STEPS) as u32 + 2;
        Self { columns: (0..steps).map(|step| column(libm::exp2(f64::from(step) / ROOM_STEPS))).collect() }
    }

    /// Interpolates; arguments beyond the grid are moved to its edge.
    pub fn at(&self, room: f64, prime: f64) -> f64 {
        let position = log2(prime / 2.0) * PRIME_STEPS;
        let along = |column: &[f64]| interpolate(position, column.len(), |row| column[row]);
        interpolate(log2(room) * ROOM_STEPS, self.columns.len(), |index| along(&self.columns[index]))
    }
}

fn interpolate(position: f64, length: usize, value: impl Fn(usize) -> f64) -> f64 {
    // Signed words convert to and from doubles in one instruction.
    let position = position.max(0.0).min(f64::from(length as i32 - 1));
    let index = (position as i32).min(length as i32 - 2);
    let weight = position - f64::from(index);
    value(index as usize) * (1.0 - weight) + value(index as usize + 1) * weight
}

/// The share of primes among the integers near x.
pub fn prime_density(x: f64) -> f64 {
    std::f64::consts::LOG2_E / log2(x.max(10.0))
}

/// log₂ x to within 0.01 for x > 0, from the bits of x. Listing units calls this millions of times.
pub fn log2(x: f64) -> f64 {
    const PLACES: u32 = f64::MANTISSA_DIGITS - 1;
    let fraction = (x.to_bits() % (1 << PLACES)) as i64 as f64 / (1u64 << PLACES) as f64;
    f64::from((x.to_bits() >> PLACES) as i32 - 1023) + fraction + 0.346 * fraction * (1.0 - fraction)
}
