//! The fast path of the ascent. It walks the tree of primes depth first, from the least prime of a row upward.

use std::ops::Range;

use super::ahead::Ahead;
use super::lanes::{self, FEW_COFACTORS};
use super::node::{AscentNode, ChildPlace};
use super::question::Question;
use super::table::FactorTable;
use crate::search::{Sink, Window};
use crate::simd::{Bezouts, Kernel, Lanes, Mask, Register, vectorized};

/// A prime below this strikes from the whole list of a node with many cofactors, and a larger one only from its start.
const SMALL_PRIMES_END: u32 = 64;
const START_OF_LIST: usize = 32;

/// A node with fewer cofactors than this has too few descendants to pay for striking. These three values
/// minimise the time for 13 factors at 2·10^23 and for 32 at 5·10^63. Halving or doubling one moves it by about 5%.
const STRIKING_COFACTORS: f64 = 1e6;

/// How many primes at the start of its list a new node should strike from, where p is its own prime.
#[inline(always)]
pub fn striking_width(node: &AscentNode, p: u32, ahead: &Ahead<'_>) -> usize {
    if node.missing < 2 || node.last_number() < STRIKING_COFACTORS {
        0
    } else if p < SMALL_PRIMES_END {
        let most_q = (node.top / ahead.product(0, node.missing - 2)).sqrt();
        ahead.count_below(most_q as u64).max(START_OF_LIST)
    } else if ahead.primes[START_OF_LIST] > 2 * p {
        START_OF_LIST
    } else {
        0
    }
}

/// The places on a node's list of the primes that a window shows, as far as the list and the rule go.
#[inline(always)]
pub fn shown_places(
    node: &AscentNode,
    ahead: &Ahead<'_>,
    window: Window<'_>,
    question: &Question,
) -> Range<usize> {
    let mut places = 0..ahead.starts(node.missing);
    if !window.is_whole() {
        let shown = window.children();
        places = ahead.count_below(shown.start)..ahead.count_below(shown.end).min(places.end);
    }
    if node.missing == 2 && node.product <= u128::from(u32::MAX) {
        places.end = places.end.min(ahead.count_below(question.rule.q_end_after(node.product.as_u64())));
    }
    places
}

pub struct Walk<'a> {
    question: &'a Question,
    table: &'a FactorTable,
    sections: Window<'a>,
    /// The primes of the node that is being visited.
    primes: Vec<u64>,
    bezouts: Box<Bezouts>,
    counters: AscentCounters,
    sink: &'a mut Sink,
}

#[derive(Default)]
struct AscentCounters {
    expanded: u64,
    scanned: u64,
    completed: u64,
    children: u64,
}

impl<'a> Walk<'a> {
    pub fn new(
        question: &'a Question,
        table: &'a FactorTable,
        sections: Window<'a>,
        sink: &'a mut Sink,
    ) -> Self {
        Self {
            question,
            table,
            sections,
            primes: Vec::new(),
            bezouts: Bezouts::new(),
            counters: AscentCounters::default(),
            sink,
        }
    }
}

impl Kernel for Walk<'_> {
    type Output = ();

    fn run<R: Register>(mut self) {
        let Self { question, table, sections, .. } = self;
        for list in table.lists.values() {
            let mut list = list.padded(table.end as u32);
            for count in question.factor_counts() {
                if let Some(window) = sections.child(count.into()) {
                    self.visit::<R>(&AscentNode::root(count, question), list.ahead(), window);
                }
            }
        }
        let AscentCounters { expanded, scanned, completed, children } = self.counters;
        self.sink.count("expanded nodes", expanded);
        self.sink.count("scanned nodes", scanned);
        self.sink.count("preproducts Pq", completed);
        self.sink.count("children", children);
    }
}

impl Walk<'_> {
    fn visit<R: Register>(&mut self, node: &AscentNode, ahead: Ahead<'_>, window: Window<'_>) {
        if node.missing > 1 {
            vectorized!(R, self.visit_children::<R>(node, ahead, window));
        } else if window.holds_node() {
            self.counters.completed += 1;
            self.question.complete(&self.primes, node.product, node.cofactors(), self.sink);
        }
    }

    #[inline(always)]
    fn visit_children<R: Register>(&mut self, node: &AscentNode, mut ahead: Ahead<'_>, window: Window<'_>) {
        let sign = self.question.sign;
        let last_number = node.last_number();
        // Below the least prime, no prime divides two of the cofactors.
        let is_scanned = last_number < FEW_COFACTORS.min(ahead.primes[0].into()) - 1.0;
        *(if is_scanned { &mut self.counters.scanned } else { &mut self.counters.expanded }) += 1;

        let places = shown_places(node, &ahead, window, self.question);
        for index in places.clone().step_by(Lanes::<R>::COUNT) {
            let with_room = lanes::with_room::<R>(node, &ahead, index) & Mask::first(places.end - index);
            let count = with_room.count();
            if count == 0 {
                return;
            }
            self.counters.children += count;
            let primes = Lanes::<R>::load_integers(&ahead.primes[index..], 1);
            if is_scanned {
                let numbers = lanes::scan(node, primes, last_number as u32);
                for lane in (with_room & numbers.at_most(last_number)).lanes() {
                    let number = numbers.lane(lane) as u32;
                    if node.fits_modulus(number, ahead.moduli[index + lane], sign) {
                        let step = ChildPlace { first_multiple: number, skipped: 0, period: 1 };
                        self.visit_child::<R>(node, index + lane, step, &mut ahead, window);
                    }
                }
            } else {
                let moduli = Lanes::load_integers(&ahead.moduli[index..], 1);
                if let Some((alive, steps)) =
                    lanes::steps(node, [primes, moduli], with_room, sign, &mut self.bezouts)
                {
                    for lane in alive.lanes() {
                        self.visit_child::<R>(node, index + lane, steps.lane(lane), &mut ahead, window);
                    }
                }
            }
            if count < Lanes::<R>::COUNT as u64 {
                return;
            }
        }
    }

    #[inline(always)]
    fn visit_child<R: Register>(
        &mut self,
        node: &AscentNode,
        place: usize,
        step: ChildPlace,
        ahead: &mut Ahead<'_>,
        window: Window<'_>,
    ) {
        if ahead.is_repeat(place) {
            return;
        }
        let p = ahead.primes[place];
        let window = if window.is_whole() { window } else { window.child(p.into()).expect("it is shown") };
        let child = node.child(p, step);
        let mut rest = ahead.skip(place + 1);
        self.primes.push(p.into());
        match striking_width(&child, p, &rest) {
            0 => self.visit::<R>(&child, rest, window),
            width => rest.without_multiples(p, width, |rest| self.visit::<R>(&child, rest, window)),
        }
        self.primes.pop();
    }
}
