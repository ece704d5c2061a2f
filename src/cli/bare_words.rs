//! The words of a command line that belong to no flag.
//!
//! The shell splits `--bases 3, 5` into two words, and the second looks like a number of the command's own. It is put
//! back where a comma shows that it belongs to the list. In any case of doubt, a warning says how it was read.

use std::ffi::OsString;

use clap::{Arg, ArgAction, ArgMatches, Command};

use super::flags::Given;
use crate::fields::Form;

/// What `clap` calls them. A command gives them their help under this name.
pub const ID: &str = "bare words";

/// The words, each after its place on the command line.
#[derive(Clone)]
pub struct BareWords(pub Vec<(usize, OsString)>);

impl BareWords {
    /// The words, without those that go on with the list of a flag. The command needs `needed` of them itself.
    pub fn without_list_items(mut self, flags: &mut [Given], needed: usize) -> Vec<OsString> {
        for Given { label, texts, places } in flags {
            let takes_several = matches!(label.form, Form::List | Form::Repeated) || label.name == "factors";
            for (text, &place) in texts.iter_mut().zip(&*places).filter(|_| takes_several) {
                let mut next = place + 1;
                while let Some((index, item)) = self.item_at(next) {
                    let is_spare = self.0.len() > needed;
                    let has_comma = text.as_encoded_bytes().ends_with(b",") || item.starts_with(',');
                    if has_comma && is_spare && label.form == Form::List {
                        text.push(self.0.remove(index).1);
                        next += 1;
                        continue;
                    }
                    if has_comma || is_spare {
                        warn_of_reading(&label.name, &text.to_string_lossy(), &item);
                    }
                    break;
                }
            }
        }
        self.0.into_iter().map(|(_, word)| word).collect()
    }

    /// The word at a place, with its index, if it could be an item of a list.
    fn item_at(&self, place: usize) -> Option<(usize, String)> {
        let index = self.0.iter().position(|&(other, _)| other == place)?;
        let word = self.0[index].1.to_str()?;
        let is_item = word.chars().all(|c| c.is_ascii_digit() || ",.)]}".contains(c));
        is_item.then(|| (index, word.to_owned()))
    }
}

fn warn_of_reading(flag: &str, value: &str, word: &str) {
    log::warn!(
        "--{flag} is read as {value} alone, and {word} as a number of the command's own; \
         if {word} belongs to --{flag}, write the value without spaces"
    );
}

impl clap::Args for BareWords {
    fn augment_args(command: Command) -> Command {
        let words = Arg::new(ID).action(ArgAction::Append).num_args(1..).allow_negative_numbers(true);
        command.arg(words.value_parser(clap::value_parser!(OsString)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for BareWords {
    fn from_arg_matches(matches: &ArgMatches) -> clap::error::Result<Self> {
        let places = matches.indices_of(ID).into_iter().flatten();
        let words = matches.get_raw(ID).into_iter().flatten().map(OsString::from);
        Ok(Self(places.zip(words).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> clap::error::Result<()> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
