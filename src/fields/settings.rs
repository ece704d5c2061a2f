//! The values that a user has given for some fields, before they are parsed.

use std::ffi::OsString;

use super::declaration::{Fields, Form, Label};
use crate::error::{Error, Result};
use crate::spelling::field;
use crate::words::quote;

/// Names of fields, each with its texts. A name may have underscores in the place of hyphens.
#[derive(Clone, Debug, Default)]
pub struct Settings(Vec<(String, Vec<OsString>)>);

impl Settings {
    pub fn add(&mut self, name: &str, texts: impl IntoIterator<Item = impl Into<OsString>>) {
        self.0.push((name.replace('_', "-"), texts.into_iter().map(Into::into).collect()));
    }

    pub fn get(&self, name: &str) -> Option<&[OsString]> {
        self.0.iter().find(|(given, _)| given == name).map(|(_, texts)| &texts[..])
    }

    /// A struct in which only these fields are set.
    pub fn parse<T: Fields>(&self) -> Result<T> {
        self.laid_over(T::default())
    }

    /// A struct with these fields replaced. This is how flags win over a config.
    pub fn laid_over<T: Fields>(&self, mut group: T) -> Result<T> {
        self.check_names(&T::labels())?;
        let mut outcome = Ok(());
        group.visit(&mut |offered| {
            let name = &offered.label.name;
            if outcome.is_ok() && self.get(name).is_some() {
                let own = self.0.iter().filter(|(given, _)| given == name);
                let texts: Vec<OsString> = own.flat_map(|(_, texts)| texts.clone()).collect();
                outcome = (offered.set)(&texts).map_err(|error| error.at(field(name)).in_field(name));
            }
        });
        outcome.map(|()| group)
    }

    /// Each name must be that of a field, and no member may be set twice.
    fn check_names(&self, labels: &[Label]) -> Result<()> {
        let mut seen: Vec<&Label> = Vec::new();
        for (name, _) in &self.0 {
            let label = Label::find(labels, name)?;
            let earlier = seen.iter().find(|earlier| earlier.member == label.member);
            let fault = match earlier {
                Some(earlier) if earlier.name != *name => {
                    format!("cannot be used with {}", field(&earlier.name))
                }
                Some(_) if label.form != Form::Repeated => "is given twice".to_owned(),
                _ => {
                    seen.push(label);
                    continue;
                }
            };
            return Err(Error::input(format!("{} {fault}", field(name))).in_field(name));
        }
        Ok(())
    }
}

impl<'a> FromIterator<(&'a str, &'a str)> for Settings {
    fn from_iter<I: IntoIterator<Item = (&'a str, &'a str)>>(pairs: I) -> Self {
        let mut settings = Self::default();
        for (name, text) in pairs {
            settings.add(name, [text]);
        }
        settings
    }
}

impl Label {
    /// The label with a name, or an error that names the nearest one.
    pub fn find<'a>(labels: &'a [Self], name: &str) -> Result<&'a Self> {
        let hyphenated = name.replace('_', "-");
        if let Some(label) = labels.iter().find(|label| label.name == hyphenated) {
            return Ok(label);
        }
        let distance = |known: &&str| strsim::damerau_levenshtein(known, &hyphenated.to_lowercase());
        let nearest = labels.iter().map(|label| label.name.as_str()).min_by_key(distance).unwrap_or_default();
        Err(Error::input(format!("unknown key {}; did you mean '{nearest}'?", quote(name))))
    }
}
