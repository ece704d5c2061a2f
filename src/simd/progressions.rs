//! Walks a different arithmetic progression in each lane, and tests each term.

use super::{Lanes, Mask, Register};

/// Once only one lane in this many has terms left, those lanes go one by one.
const LONG_SHARE: u64 = 3;

/// start, start + step, ... up to `last`, in each lane. The terms must stay below 2^53.
#[derive(Clone, Copy)]
pub struct Progressions<R> {
    pub start: Lanes<R>,
    pub step: Lanes<R>,
    pub last: Lanes<R>,
}

impl<R: Register> Progressions<R> {
    /// Calls `hit` with the lane and the term wherever `test` holds. The test gets the terms, and with them the
    /// `constants` of their progressions. It must be `#[inline(always)]`.
    #[inline(always)]
    pub fn walk<const N: usize>(
        self,
        lanes: Mask<R>,
        constants: [Lanes<R>; N],
        test: impl Fn(Lanes<R>, [Lanes<R>; N]) -> Mask<R>,
        mut hit: impl FnMut(usize, f64),
    ) {
        let Self { start: mut terms, step, last } = self;
        let mut active = lanes & terms.at_most(last);
        while active.count() > Lanes::<R>::COUNT as u64 / LONG_SHARE {
            for lane in (test(terms, constants) & active).lanes() {
                hit(lane, terms.lane(lane));
            }
            terms = terms + step;
            active = lanes & terms.at_most(last);
        }
        // A few progressions are far longer than the others. Each of those gets all the lanes.
        for lane in active.lanes() {
            let step = step.lane(lane);
            let last = last.lane(lane);
            let mut own = constants;
            for constant in &mut own {
                *constant = Lanes::splat(constant.lane(lane));
            }
            let mut first = terms.lane(lane);
            while first <= last {
                let terms = Lanes::<R>::indices().mul_add(step, first);
                for index in (test(terms, own) & terms.at_most(last)).lanes() {
                    hit(lane, terms.lane(index));
                }
                first += step * Lanes::<R>::COUNT as f64;
            }
        }
    }

    /// Calls `hit` for each term that divides a number, and for a few others. See [`super::may_divide`].
    #[inline(always)]
    pub fn walk_divisors(self, lanes: Mask<R>, number: Lanes<R>, hit: impl FnMut(usize, f64)) {
        self.walk(
            lanes,
            [number],
            #[inline(always)]
            |terms, [number]| super::may_divide(terms, number),
            hit,
        );
    }
}
