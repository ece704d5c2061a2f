//! Enums among whose values a user chooses by name.

use crate::error::{Error, Result};
use crate::words::{joined, quote};

/// One value of a [`Choice`], with its name and a line of help.
pub struct Alternative<T> {
    pub value: T,
    pub name: &'static str,
    pub help: &'static str,
}

/// An enum that [`choices!`] has declared.
pub trait Choice: Copy + PartialEq + Send + Sync + 'static {
    const ALTERNATIVES: &'static [Alternative<Self>];

    fn name(self) -> &'static str {
        let own = Self::ALTERNATIVES.iter().find(|alternative| alternative.value == self);
        own.expect("every value is listed").name
    }

    fn from_name(name: &str) -> Result<Self> {
        if let Some(named) = Self::ALTERNATIVES.iter().find(|alternative| alternative.name == name) {
            return Ok(named.value);
        }
        let names = Self::ALTERNATIVES.iter().map(|alternative| alternative.name);
        Err(Error::input(format!("{} is not one of {}", quote(name), joined(names, ", "))))
    }
}

/// Declares an enum whose values have names. A value displays as its name, and its doc comment is its help.
macro_rules! choices {
    (
        $(#[$attribute:meta])*
        $visibility:vis enum $choice:ident {
            $(#[doc = $help:literal] $(#[$marker:ident])? $value:ident = $name:literal,)*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $visibility enum $choice {
            $(#[doc = $help] $(#[$marker])? $value,)*
        }

        impl $crate::choice::Choice for $choice {
            const ALTERNATIVES: &'static [$crate::choice::Alternative<Self>] =
                &[$($crate::choice::Alternative { value: Self::$value, name: $name, help: $help.trim_ascii() },)*];
        }

        impl std::fmt::Display for $choice {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad($crate::choice::Choice::name(*self))
            }
        }
    };
}
pub(crate) use choices;
