//! Spells the fields of a struct as flags.

use std::ffi::OsString;
use std::marker::PhantomData;

use clap::builder::{OsStringValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint};

use crate::choice::Choice;
use crate::error::Result;
use crate::fields::{Fields, Form, Label, Settings};
use crate::spec::Conditions;
use crate::words::{joined, shell_word};

/// How messages name a field on the command line.
pub fn spelling(name: &str, value: Option<&str>) -> String {
    match value {
        None | Some("true") => format!("--{name}"),
        Some(value) => format!("--{name} {value}"),
    }
}

/// Fields with their values, as words for a shell.
pub fn words(fields: &[(Label, Vec<String>)]) -> String {
    let mut words = Vec::new();
    for (label, texts) in fields {
        for text in texts {
            words.push(match label.form {
                Form::Switch => format!("--{}", label.name),
                _ => format!("--{}={}", label.name, shell_word(text.as_ref())),
            });
        }
    }
    joined(words, " ")
}

/// The parser of a flag whose value is a choice.
pub fn one_of<T: Choice>() -> impl TypedValueParser<Value = T> {
    let values =
        T::ALTERNATIVES.iter().map(|alternative| PossibleValue::new(alternative.name).help(alternative.help));
    PossibleValuesParser::new(values).try_map(|name| T::from_name(&name))
}

/// A flag that the user gave.
#[derive(Clone)]
pub struct Given {
    pub label: Label,
    pub texts: Vec<OsString>,
    /// The place of each text on the command line.
    pub places: Vec<usize>,
}

/// A flag for each field of `T`. A flag that the command has declared before keeps its own meaning.
///
/// The values are parsed only when they are asked for, so that a parser can log a warning.
#[derive(Clone)]
pub struct Flags<T> {
    pub given: Vec<Given>,
    fields: PhantomData<T>,
}

impl<T: Fields> Flags<T> {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for given in &self.given {
            settings.add(&given.label.name, &given.texts);
        }
        settings
    }

    pub fn parse(&self) -> Result<T> {
        self.settings().parse()
    }
}

/// What `clap` calls the flag of a field. No flag of a command's own has such a name.
pub fn id(name: &str) -> String {
    format!("field {name}")
}

fn flag(label: &Label) -> Arg {
    let flag = Arg::new(id(&label.name)).long(label.name.clone()).help(label.help);
    if label.form == Form::Switch {
        return flag.action(ArgAction::SetTrue);
    }
    let action = if label.form == Form::Repeated { ArgAction::Append } else { ArgAction::Set };
    let flag = flag.action(action).value_name(label.value_name);
    if !label.alternatives.is_empty() {
        let values = label.alternatives.iter().map(|&(name, help)| PossibleValue::new(name).help(help));
        return flag.value_parser(PossibleValuesParser::new(values));
    }
    let flag = flag.value_parser(OsStringValueParser::new());
    match label.form {
        Form::Path => flag.value_hint(ValueHint::AnyPath),
        // A value that starts with a minus sign gets the error of its own field.
        _ => flag.allow_hyphen_values(true),
    }
}

impl<T: Fields> clap::Args for Flags<T> {
    fn augment_args(mut command: Command) -> Command {
        let conditions = Conditions::labels();
        for label in T::labels() {
            if command.get_arguments().any(|own| own.get_long() == Some(&label.name)) {
                continue;
            }
            let is_condition = conditions.iter().any(|condition| condition.name == label.name);
            command = command.arg(if is_condition {
                flag(&label).help_heading("Conditions")
            } else {
                flag(&label)
            });
        }
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<T: Fields> clap::FromArgMatches for Flags<T> {
    fn from_arg_matches(matches: &ArgMatches) -> clap::error::Result<Self> {
        let mut given = Vec::new();
        for label in T::labels() {
            let id = id(&label.name);
            let Ok(Some(texts)) = matches.try_get_raw(&id) else { continue };
            if matches.value_source(&id) == Some(clap::parser::ValueSource::CommandLine) {
                let places = matches.indices_of(&id).into_iter().flatten().collect();
                given.push(Given { label, texts: texts.map(OsString::from).collect(), places });
            }
        }
        Ok(Self { given, fields: PhantomData })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> clap::error::Result<()> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
