//! Nodes with small limits wait here for others with about as many children and cofactors, to take a lane each.

use super::node::{COLUMNS, Nodes};
use crate::simd::{Lanes, MAX_LANES, Register, Stack};

/// A node with this limit or more has enough children to fill the lanes itself.
pub const LIMIT_END: f64 = 4096.0;

/// Limits go by quarters of an octave, and the cofactors for each child by octaves.
const LIMIT_STEPS: usize = 4 * 12 + 1;
const ROOM_STEPS: usize = 12;

pub struct Buckets {
    stacks: Vec<Option<Box<Stack<COLUMNS, MAX_LANES>>>>,
    /// A bit for each bucket that holds a node, in a word for each step of the limit.
    used: [u16; LIMIT_STEPS],
}

impl Buckets {
    pub fn new() -> Self {
        Self { stacks: (0..LIMIT_STEPS * ROOM_STEPS).map(|_| None).collect(), used: [0; LIMIT_STEPS] }
    }

    /// Adds a node, and names its bucket if that is now full.
    #[inline(always)]
    pub fn add<R: Register>(&mut self, node: Nodes<f64>) -> Option<usize> {
        // The leading bits of a double are a logarithm.
        let quarter_octaves =
            |x: f64| (x.max(1.0).to_bits() >> 50) as usize - (1.0f64.to_bits() >> 50) as usize;
        let room = quarter_octaves(node.top).saturating_sub(quarter_octaves(node.lambda * node.limit)) / 4;
        let step = quarter_octaves(node.limit);
        let room = room.min(ROOM_STEPS - 1);
        self.used[step] |= 1 << room;
        let nodes = self.stacks[step * ROOM_STEPS + room].get_or_insert_with(Stack::new);
        nodes.push_one(node.columns());
        (nodes.len() == Lanes::<R>::COUNT).then_some(step * ROOM_STEPS + room)
    }

    /// The buckets that hold a node, in the highest octave of limits that has any. Their children may fill the others.
    pub fn highest(&self) -> Option<Vec<usize>> {
        let last = self.used.iter().rposition(|&rooms| rooms != 0)?;
        let buckets = last.saturating_sub(3) * ROOM_STEPS..(last + 1) * ROOM_STEPS;
        Some(
            buckets
                .filter(|bucket| self.used[bucket / ROOM_STEPS] >> (bucket % ROOM_STEPS) & 1 == 1)
                .collect(),
        )
    }

    /// Empties a bucket that holds a node. The idle lanes get the limit 0.
    #[inline(always)]
    pub fn take<R: Register>(&mut self, bucket: usize) -> Nodes<Lanes<R>> {
        self.used[bucket / ROOM_STEPS] &= !(1 << (bucket % ROOM_STEPS));
        let (filled, columns) = self.stacks[bucket].as_mut().expect("the bucket holds a node").pop::<R>();
        let nodes = Nodes::from_columns(columns);
        Nodes { limit: filled.select(nodes.limit, 0.0), ..nodes }
    }
}
