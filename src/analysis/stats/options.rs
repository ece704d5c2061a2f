//! The choices that statistics leave open.

/// What [`stats`](crate::stats) counts, beyond what it always does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StatsOptions {
    /// Count the residue classes of these, each from 2 to 10000. The default is 5, 7, 11 and 12.
    pub moduli: Vec<u32>,
    /// Count the numbers P·q·r with P below this, and the others.
    pub crossover: Option<u128>,
    /// Add the tables of Zhang (2006). Its lists and its two procedures are for these bases.
    pub sylow_bases: Option<Vec<u64>>,
}

impl Default for StatsOptions {
    fn default() -> Self {
        Self { moduli: vec![5, 7, 11, 12], crossover: None, sylow_bases: None }
    }
}
