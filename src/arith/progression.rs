//! Arithmetic progressions.

/// start, start + step, ... up to and including `last`. It may be empty.
#[derive(Clone, Copy, Debug)]
pub struct Progression {
    pub start: u128,
    pub step: u128,
    pub last: u128,
}

impl Progression {
    pub fn len(&self) -> u128 {
        self.last.checked_sub(self.start).map_or(0, |width| width / self.step + 1)
    }

    pub fn terms(self) -> impl Iterator<Item = u128> {
        std::iter::successors(Some(self.start), move |x| Some(x + self.step))
            .take_while(move |&x| x <= self.last)
    }

    /// The terms from `least` to `most`.
    pub fn within(self, least: u128, most: u128) -> Self {
        let start = self.start + least.saturating_sub(self.start).div_ceil(self.step) * self.step;
        Self { start, step: self.step, last: self.last.min(most) }
    }
}
