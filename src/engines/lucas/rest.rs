//! The *rest* is the numbers that get past every case of a rule. Listing them closes the union without a limit on D.

use super::focus::Focus;
use super::keys::{self, FOCUS, WHEEL_SECTION};
use super::wheel::Wheel;
use crate::engines::cutting::Cutter;
use crate::search::{Key, Path, Sink, Window};

/// A run with a crossover lists its rest by focused enumeration. One without takes the wheel, whose time is nearly
/// linear in the bound. That suits a table without a base, whose descent is no faster.
pub enum Rest {
    Wheel(Wheel),
    Focus(Box<Focus>),
}

impl Rest {
    pub fn owner(&self, n: u128) -> Key {
        match self {
            Self::Wheel(_) => keys::in_wheel(n),
            Self::Focus(focus) => vec![FOCUS, focus.place(n)],
        }
    }

    pub fn focus(&self) -> Option<&Focus> {
        match self {
            Self::Wheel(_) => None,
            Self::Focus(focus) => Some(focus),
        }
    }

    /// Passes all the work to the cutter.
    pub fn describe(&self, cutter: &mut Cutter<'_>) {
        match self {
            Self::Wheel(wheel) => wheel.describe(cutter),
            Self::Focus(focus) => focus.describe(Window::WHOLE, cutter),
        }
    }

    /// Visits at least the numbers of the rest whose keys lie in a window on the whole search.
    pub fn for_each(&self, window: Window<'_>, path: Path, sink: &mut Sink, visit: impl FnMut(u128)) {
        match (self, window.child(WHEEL_SECTION), window.child(FOCUS)) {
            (Self::Wheel(wheel), Some(window), _) => wheel.for_each(window.leaves(), path, visit),
            (Self::Focus(focus), _, Some(window)) => focus.for_each(window, path, sink, visit),
            _ => {}
        }
    }
}
