//! A model of the descending engine's time. It chooses among ways that give the same rows, and cuts the units.

use std::ops::Range;

use super::last_prime::{self, PLANNING, TEST, gcd_cost, stepping_cost};
use super::rays;
use crate::engines::allowed::PrimeShares;
use crate::engines::cutting::{CostTree, Cutter, OwnWork, Weight, log2, prime_density};
use crate::engines::descent::Node;
use crate::engines::pseudoprime::keys::{LOW_BITS, SECTION};
use crate::engines::pseudoprime::screening::segment::WIDTH;
use crate::engines::pseudoprime::subtree_cost::SubtreeCosts;
use crate::engines::pseudoprime::tables::Tables;
use crate::search::Window;

/// Rough seconds for a root by itself, for finding its order by factoring, and for starting on its children.
const ROOT: f64 = 1e-6;
const ORDER: f64 = 1e-6;
const DESCENT: f64 = 5e-7;

/// Rough seconds for expanding a node.
const EXPANSION: f64 = 5e-7;

/// Rough seconds of screening for each prime of a range: the sieve, and each power.
const SIEVE: f64 = 11e-9;
const SCREENING_TEST: f64 = 14e-9;

/// The indices that rays may serve, each with the powers for a prime that screening is then spared.
const SPARED_TESTS: [(u64, f64); 6] = [(1, 0.0), (3, 0.55), (9, 0.68), (45, 0.95), (105, 0.98), (315, 1.11)];

/// The typical width of a unit of large roots, unless the job is small: then it is this share of all roots.
const UNIT_WIDTH: f64 = 2.0 * WIDTH as f64;
const UNIT_SHARE: f64 = 1.0 / 64.0;

/// Rays serve no root below this.
const LEAST_LARGE_ROOT: u64 = 1 << 8;

/// Screening needs units that are long in q, and a rank holds the list of all units.
pub fn most_units(seconds: f64) -> f64 {
    40.0 * libm::pow(seconds, 2.0 / 3.0)
}

/// Whether testing all cofactors of a root costs less than descending from it.
pub fn is_scanned(tables: &Tables, cofactors: f64) -> bool {
    cofactors * (2.0 * tables.cofactor_share - tables.prime_share) * TEST < DESCENT
}

fn unit_width(tables: &Tables) -> f64 {
    UNIT_WIDTH.min(UNIT_SHARE * tables.q_end() as f64)
}

/// From this root up, sifting along the roots costs less than taking them one by one.
pub fn first_large_root(tables: &Tables) -> u64 {
    let root = (tables.bound as f64).sqrt();
    let for_each_cofactor = rays::cost(tables, 1, 2.0, unit_width(tables)) / prime_density(root);
    ((root / (ROOT / for_each_cofactor).max(1.0).sqrt()) as u64).max(LEAST_LARGE_ROOT)
}

/// The indices for which rays cost less than screening, and the cost of the rays less what they spare, for
/// each integer. The roots have `room` = B/q².
pub fn indices_for_rays(tables: &Tables, room: f64, width: f64) -> (u64, f64) {
    let test = SCREENING_TEST * prime_density((tables.bound as f64 / room).sqrt());
    let costs = SPARED_TESTS
        .map(|(indices, spared)| (indices, rays::cost(tables, indices, room, width) - spared * test));
    costs.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are choices")
}

struct PseudoprimeCosts<'a, F> {
    tables: &'a Tables,
    first_large_root: f64,
    exceptional: f64,
    shares: PrimeShares,
    /// The cost of the rays for each integer, for each quarter of a doubling of the room.
    rays: Vec<f64>,
    subtrees: SubtreeCosts<F>,
}

pub fn describe(tables: &Tables) -> impl Fn(&mut Cutter<'_>) {
    let expansion = |cofactors: f64| {
        EXPANSION + stepping_cost(tables, cofactors, 0.0).min(PLANNING * libm::pow(cofactors.max(1.0), 0.1))
    };
    let rays = (0..200)
        .map(|step| indices_for_rays(tables, libm::exp2(f64::from(step) / 4.0), unit_width(tables)).1);
    let model = PseudoprimeCosts {
        tables,
        first_large_root: first_large_root(tables) as f64,
        exceptional: tables.exceptional(),
        shares: tables.allowed.shares(),
        rays: rays.collect(),
        subtrees: SubtreeCosts::new(tables, expansion),
    };
    move |cutter| {
        cutter.add_primes(
            &[SECTION],
            tables.roots(0..u64::MAX),
            |q| model.root(q),
            |cutter, q| model.add(cutter, q),
        )
    }
}

impl<F: Fn(f64) -> f64> PseudoprimeCosts<'_, F> {
    /// The cost of a typical prime q.
    fn root(&self, q: f64) -> f64 {
        let tables = self.tables;
        let orders = &self.tables.screen.orders;
        let room = tables.bound as f64 / q / q;
        let most_index = q / orders.least_order(q as u128) as f64;
        // The sum of 1/(ℓ − 1) over the odd primes ℓ up to the index is about its iterated logarithm.
        let tests = std::f64::consts::LN_2 * log2(log2(most_index.max(4.0)));
        let screening = SIEVE + SCREENING_TEST * tests + (self.exceptional * 5.0).min(1.0) * ORDER;
        let last = (room * q).min(orders.largest_prime(q as u128) as f64);
        let mut last_prime = stepping_cost(tables, last / q * (1.0 + 3.0 * self.exceptional), last);
        if !tables.factors.contains(2) {
            last_prime = 0.0;
        } else if last_prime > PLANNING {
            last_prime = last_prime.min(gcd_cost(tables, q / 2.5));
        }
        let alone = self.shares.alone(q) * (ROOT + last_prime + self.subtrees.below(room, q));
        if q < self.first_large_root {
            screening + alone
        } else {
            screening
                + self.exceptional * alone
                + self.rays[((4.0 * log2(room) + 0.5) as usize).min(self.rays.len() - 1)] / prime_density(q)
        }
    }

    /// Passes one q to the cutter.
    fn add(&self, cutter: &mut Cutter<'_>, q: u64) {
        let tables = self.tables;
        if !tables.screen.bases.admit(q) || !tables.allowed.contains(q) {
            return cutter.add(&[SECTION], q, ROOT);
        }
        let node = Node::root(q, tables.screen.even_order(q), q, tables.bound);
        let mut own = OwnWork { seconds: ROOT, blocks: 1 };
        let mut has_gcd = false;
        if tables.factors.contains(2) {
            last_prime::plan(tables, q.into(), node.cofactors(), tables.screen.bases.signature(q), |task| {
                own.seconds += task.cost;
                has_gcd |= task.by_gcd;
            });
        }
        // Only stepping is cheaper in pieces: each piece would repeat a gcd.
        if !has_gcd {
            let last = node.top.min(tables.screen.orders.largest_prime(q.into()));
            own.blocks = u64::try_from(last >> LOW_BITS).unwrap_or(u64::MAX);
        }
        let root = Place::Root { own, cofactors: node.top as f64 / node.lambda as f64, limit: node.limit };
        cutter.add_node(self, &mut vec![SECTION, q], &root, Window::WHOLE);
    }
}

/// The tree is cut no deeper than the children of its roots.
#[derive(Clone, Copy)]
enum Place {
    Root { own: OwnWork, cofactors: f64, limit: u64 },
    Child { seconds: f64 },
}

impl<F: Fn(f64) -> f64> CostTree for PseudoprimeCosts<'_, F> {
    type Node = Place;

    fn weight(&self, place: &Place) -> Weight {
        match *place {
            Place::Root { own, cofactors, limit } => {
                let seconds = own.seconds + self.subtrees.below(cofactors, limit as f64);
                Weight { seconds, feared_seconds: seconds }
            }
            Place::Child { seconds } => Weight { seconds, feared_seconds: 0.0 },
        }
    }

    fn own_work(&self, place: &Place) -> OwnWork {
        match *place {
            Place::Root { own, .. } => own,
            Place::Child { seconds } => OwnWork { seconds, blocks: 1 },
        }
    }

    fn children(&self, place: &Place) -> (Range<u64>, impl Fn(f64) -> f64) {
        let (primes, cofactors) = match *place {
            Place::Root { cofactors, limit, .. } => (0..limit + 1, cofactors),
            Place::Child { .. } => (0..0, 0.0),
        };
        (primes, move |p| self.subtrees.child(cofactors, p))
    }

    fn child(&self, place: &Place, p: u64) -> Option<Place> {
        Some(Place::Child { seconds: self.children(place).1(p as f64) })
    }
}
