//! The tree of one case, with the tables that its units share. They are filled when first needed.

use std::sync::OnceLock;

use super::case::Case;
use super::cost::{EXPANSION_SHARE, Prices, START_SECONDS, Scan};
use super::demand::Demand;
use super::forecast::NodeForecast;
use super::last_prime::{LastPrimePlanner, LastPrimes, PlanPurpose};
use super::node::LucasNode;
use crate::arith::Progression;
use crate::shared_table::{Ingredients, SharedTable};

pub struct CaseTree {
    pub case: Case,
    pub prices: Prices,
    planner: LastPrimePlanner,
    child_table_end: OnceLock<u64>,
    child_table: SharedTable<Vec<Demand>>,
}

impl CaseTree {
    pub fn new(case: Case) -> Self {
        let prices = Prices::new(&case);
        let planner = LastPrimePlanner::new(&case, prices);
        Self { case, prices, planner, child_table_end: OnceLock::new(), child_table: SharedTable::default() }
    }

    pub fn forecast(&self) -> NodeForecast {
        NodeForecast::new(&self.case, self.prices)
    }

    pub fn child_table_end(&self) -> u64 {
        *self.child_table_end.get_or_init(|| self.forecast().usual_expansion_end())
    }

    /// The demands of the primes below that end.
    pub fn child_table(&self) -> &[Demand] {
        let source = Ingredients {
            name: "primes with their ranks",
            range: 0..self.child_table_end(),
            piece_width: 1 << 17,
        };
        self.child_table.list(source, |piece| Demand::of_range(&self.case, piece))
    }

    /// A cheap way to the last primes of a node, among some of its cofactors.
    pub fn last_primes(&self, node: &LucasNode, candidates: Progression, purpose: PlanPurpose) -> LastPrimes {
        self.planner.plan(node.product, candidates, purpose)
    }

    /// The way to a node's last primes, if expanding it is cheaper than testing all its cofactors.
    pub fn expansion(&self, node: &LucasNode, purpose: PlanPurpose) -> Option<LastPrimes> {
        let terms = u64::try_from(node.cofactors.len()).map_or(f64::MAX, |terms| terms as f64);
        let mut budget =
            EXPANSION_SHARE * self.prices.scan_seconds(Scan::Cofactors, terms) - 10.0 * START_SECONDS;
        if budget > 0.0 {
            budget -= self.prices.children_seconds(node.children_end() as f64);
        }
        if budget <= 0.0 {
            return None;
        }
        Some(self.last_primes(node, node.cofactors, purpose)).filter(|plan| plan.seconds < budget)
    }
}
