//! The parser and the printer of a field, for each [`Form`] that a field can have.

use std::ffi::OsString;
use std::fmt::Display;
use std::path::PathBuf;

use super::declaration::{Declaration, Field, Form, Label};
use crate::choice::Choice;
use crate::error::{Error, Result};
use crate::words::{joined, quote};

type Parser<T> = Box<dyn Fn(&[OsString]) -> Result<T>>;
type Printer<T> = Box<dyn Fn(&T) -> Vec<String>>;

/// How a member of the type `T` is read from texts, and written as texts.
pub struct Notation<T> {
    form: Form,
    value_name: &'static str,
    alternatives: Vec<(&'static str, &'static str)>,
    parse: Parser<T>,
    print: Printer<T>,
    /// A second field that sets the same member, with its name and its help.
    shorthand: Option<(&'static str, &'static str, Box<Self>)>,
}

impl<T> Notation<T> {
    fn new(
        form: Form,
        value_name: &'static str,
        parse: impl Fn(&[OsString]) -> Result<T> + 'static,
        print: impl Fn(&T) -> Vec<String> + 'static,
    ) -> Self {
        let parse = Box::new(parse);
        let print = Box::new(print);
        Self { form, value_name, alternatives: Vec::new(), parse, print, shorthand: None }
    }

    /// Adds a second field, which sets the member from one value and is never printed.
    pub fn or(
        self,
        name: &'static str,
        value_name: &'static str,
        parse: fn(&str) -> Result<T>,
        help: &'static str,
    ) -> Self
    where
        T: 'static,
    {
        let parse = move |texts: &[OsString]| parse(&only(texts)?.to_string_lossy());
        let shorthand = Self::new(Form::One, value_name, parse, |_| Vec::new());
        Self { shorthand: Some((name, help, Box::new(shorthand))), ..self }
    }

    fn offer_as(
        self,
        name: String,
        member: &'static str,
        help: &'static str,
        value: &mut T,
        visit: &mut dyn FnMut(Field<'_>),
    ) {
        let Self { form, value_name, alternatives, parse, print, shorthand } = self;
        let label = Label { name, member, help, value_name, form, alternatives };
        let texts = print(value);
        let mut set = |texts: &[OsString]| {
            *value = parse(texts)?;
            Ok(())
        };
        visit(Field { label, texts, set: &mut set });
        if let Some((name, help, notation)) = shorthand {
            notation.offer_as(name.to_owned(), member, help, value, visit);
        }
    }
}

impl<T> Declaration<T> for Notation<T> {
    fn offer(
        self,
        member: &'static str,
        help: &'static str,
        value: &mut T,
        visit: &mut dyn FnMut(Field<'_>),
    ) {
        self.offer_as(member.replace('_', "-"), member, help, value, visit);
    }
}

fn only(texts: &[OsString]) -> Result<&OsString> {
    match texts {
        [text] => Ok(text),
        _ => Err(Error::input(format!("give one value, not {}", texts.len()))),
    }
}

fn with_commas(texts: &[OsString]) -> String {
    joined(texts.iter().map(|text| text.to_string_lossy()), ",")
}

/// One value, or none.
pub fn one<V: 'static>(
    value_name: &'static str,
    parse: fn(&str) -> Result<V>,
    print: fn(&V) -> String,
) -> Notation<Option<V>> {
    let parse = move |texts: &[OsString]| parse(&only(texts)?.to_string_lossy()).map(Some);
    Notation::new(Form::One, value_name, parse, move |value: &Option<V>| value.iter().map(print).collect())
}

/// One of the values of an enum, or none.
pub fn choice<V: Choice>(value_name: &'static str) -> Notation<Option<V>> {
    let alternatives = V::ALTERNATIVES.iter().map(|alternative| (alternative.name, alternative.help));
    let notation = one(value_name, V::from_name, |value| value.name().to_owned());
    Notation { alternatives: alternatives.collect(), ..notation }
}

/// The name of a file, or none.
pub fn path(value_name: &'static str) -> Notation<Option<PathBuf>> {
    let parse = |texts: &[OsString]| match only(texts)? {
        name if name.is_empty() => Err(Error::input("the name is empty")),
        name => Ok(Some(name.into())),
    };
    let print = |value: &Option<PathBuf>| value.iter().map(|path| path.display().to_string()).collect();
    Notation::new(Form::Path, value_name, parse, print)
}

/// A value that is written as a list. Its default means that it is not set.
pub fn list<T: Default + PartialEq + 'static>(
    value_name: &'static str,
    parse: fn(&str) -> Result<T>,
    print: fn(&T) -> String,
) -> Notation<T> {
    let print = move |value: &T| if *value == T::default() { Vec::new() } else { vec![print(value)] };
    Notation::new(Form::List, value_name, move |texts: &[OsString]| parse(&with_commas(texts)), print)
}

/// Any number of values.
pub fn repeated<V: Display + 'static>(
    value_name: &'static str,
    parse: fn(&str) -> Result<V>,
) -> Notation<Vec<V>> {
    let parse = move |texts: &[OsString]| texts.iter().map(|text| parse(&text.to_string_lossy())).collect();
    Notation::new(Form::Repeated, value_name, parse, |values: &Vec<V>| {
        values.iter().map(V::to_string).collect()
    })
}

pub fn switch() -> Notation<bool> {
    let parse = |texts: &[OsString]| {
        let text = only(texts)?.to_string_lossy();
        text.parse().map_err(|_| Error::input(format!("{} is neither true nor false", quote(&text))))
    };
    Notation::new(Form::Switch, "", parse, |&is_on: &bool| Vec::from_iter(is_on.then(|| "true".to_owned())))
}
