//! A model of the descent's time below a node, for cutting units.

use crate::engines::cutting::CostGrid;
use crate::engines::pseudoprime::tables::Tables;

/// Rough seconds for a child, and for a cofactor that is scanned.
const CHILD: f64 = 2.5e-9;
pub const SCAN: f64 = 14e-9;

/// The typical factor that a child's order shares with L, and the depth to which children are counted.
const SHARED: f64 = 8.0;
const DEPTH: usize = 4;

pub struct SubtreeCosts<F> {
    /// The chance that two primes share a group.
    same_group_chance: f64,
    /// The cost of expanding a node with some number of cofactors, apart from its children.
    expansion: F,
    children: Option<CostGrid>,
}

impl<F: Fn(f64) -> f64> SubtreeCosts<F> {
    pub fn new(tables: &Tables, expansion: F) -> Self {
        let mut model = Self { same_group_chance: tables.same_group_chance(), expansion, children: None };
        for _ in 0..DEPTH {
            model.children = Some(CostGrid::new(tables.bound as f64, |cofactors| {
                let mut sum = 0.0;
                let costs = CostGrid::grid(tables.p_end as f64).map(|(p, count)| {
                    sum += if p <= cofactors { count * model.child(cofactors, p) } else { 0.0 };
                    sum
                });
                costs.collect()
            }));
        }
        model
    }

    /// The cost of all children of a node.
    pub fn below(&self, cofactors: f64, limit: f64) -> f64 {
        self.children.as_ref().map_or(0.0, |children| children.at(cofactors, limit))
    }

    /// The expected cost of offering the prime p to a node.
    pub fn child(&self, cofactors: f64, p: f64) -> f64 {
        let left = cofactors * SHARED.min(p / 2.0) / (p * p);
        self.same_group_chance * (CHILD + (SCAN * left).min((self.expansion)(left) + self.below(left, p)))
    }
}
