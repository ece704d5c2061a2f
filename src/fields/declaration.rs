//! How a struct declares its fields, and how an adapter goes through them.

use std::ffi::OsString;

use crate::error::Result;

/// How many values a field takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// The field is on or off.
    Switch,
    /// The field takes one value.
    One,
    /// One name of a file, which may be any bytes.
    Path,
    /// One value that is a list, with commas between its items.
    List,
    /// Any number of values, which are given one by one.
    Repeated,
}

/// What an adapter needs to offer a field to its users.
#[derive(Clone, Debug)]
pub struct Label {
    /// The name of the field, with hyphens between its words.
    pub name: String,
    /// The member of the struct that it sets. Two fields that set one member exclude each other.
    pub member: &'static str,
    pub help: &'static str,
    /// The letter that the help uses for the value.
    pub value_name: &'static str,
    pub form: Form,
    /// The name and the help of each value, if the field is a choice.
    pub alternatives: Vec<(&'static str, &'static str)>,
}

/// One field of one struct.
pub struct Field<'a> {
    pub label: Label,
    /// The texts that would give it its present value. There are none if it is not set.
    pub texts: Vec<String>,
    /// Replaces its value by what some texts say.
    pub set: &'a mut dyn FnMut(&[OsString]) -> Result<()>,
}

/// What stands after a member's `=` in [`fields!`].
pub trait Declaration<T> {
    fn offer(self, member: &'static str, help: &'static str, value: &mut T, visit: &mut dyn FnMut(Field<'_>));
}

/// Declares a member that has fields of its own.
pub struct Group;

impl<T: Fields> Declaration<T> for Group {
    fn offer(self, _: &'static str, _: &'static str, value: &mut T, visit: &mut dyn FnMut(Field<'_>)) {
        value.visit(visit);
    }
}

/// A struct that [`fields!`] has declared.
pub trait Fields: Clone + Default {
    fn visit(&mut self, visit: &mut dyn FnMut(Field<'_>));

    fn labels() -> Vec<Label> {
        let mut labels = Vec::new();
        Self::default().visit(&mut |field| labels.push(field.label));
        labels
    }

    /// The fields that are set, each with the texts that would set it so.
    fn given(&self) -> Vec<(Label, Vec<String>)> {
        let mut given = Vec::new();
        self.clone().visit(&mut |field| given.push((field.label, field.texts)));
        given.retain(|(_, texts)| !texts.is_empty());
        given
    }
}

/// Declares a struct whose members are fields. Each is written `member: Type = notation`, after its line of help.
macro_rules! fields {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $group:ident {
            $(
                $(#[doc = $help:literal])?
                $(#[serde($($serde:tt)*)])?
                $member:ident: $type:ty = $declaration:expr,
            )*
        }
    ) => {
        #[derive(Clone, Debug, Default)]
        $(#[$attribute])*
        $visibility struct $group {
            $($(#[doc = $help])? $(#[serde($($serde)*)])? pub(crate) $member: $type,)*
        }

        impl $crate::fields::Fields for $group {
            fn visit(&mut self, visit: &mut dyn FnMut($crate::fields::Field<'_>)) {
                $(
                    let help = concat!($($help)?).trim_ascii();
                    $crate::fields::Declaration::offer($declaration, stringify!($member), help, &mut self.$member, visit);
                )*
            }
        }
    };
}
pub(crate) use fields;
