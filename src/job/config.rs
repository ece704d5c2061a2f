//! Jobs in TOML. Each key is a field of the job or of its run.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use toml::de::{DeTable, DeValue};

use super::options::{JobOptions, RunOptions};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::fields::{Fields, Form, Group, Label, Settings, fields};
use crate::store;
use crate::words::{joined, quote};

const MAX_BYTES: u64 = 1 << 16;

const TOML_ADVICE: &str = "each key stands once, and text such as 10^18 or descending needs quotes";

fields! {
    pub struct Config {
        job: JobOptions = Group,
        run: RunOptions = Group,
    }
}

impl Config {
    /// The settings of a job and of its run, laid over the file that they name, if they name one.
    pub fn new(job: &Settings, run: &Settings) -> Result<Self> {
        let file = match job.get("config") {
            Some([path]) => parse(&read(path.as_ref())?).map_err(|error| error.at(path.display()))?,
            _ => Self::default(),
        };
        Ok(Self { job: job.laid_over(file.job)?, run: run.laid_over(file.run)? })
    }

    /// A file with the job, and with the times of its run. Where and on how many threads it runs is left out.
    pub fn text(&self) -> String {
        let line = |(label, texts): (Label, Vec<String>)| {
            let strings = joined(texts.iter().map(|text| format!("{text:?}")), ", ");
            match label.form {
                Form::Switch => format!("{} = true\n", label.name),
                _ if texts.len() > 1 => format!("{} = [{strings}]\n", label.name),
                _ => format!("{} = {strings}\n", label.name),
            }
        };
        self.job.portable_fields().into_iter().chain(self.run.times.given()).map(line).collect()
    }
}

fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let text = File::open(path).and_then(|file| store::decode(Box::new(file)));
    text.and_then(|text| text.take(MAX_BYTES + 1).read_to_end(&mut bytes)).or_cannot(
        ErrorKind::Input,
        "read",
        path,
    )?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Error::input(format!(
            "{} is longer than {MAX_BYTES} bytes, the limit of a config",
            path.display()
        )));
    }
    Ok(String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\r', "\n"))
}

fn parse(text: &str) -> Result<Config> {
    let line = |offset: usize| {
        format!("line {}", text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1)
    };
    let table = DeTable::parse(text).map_err(|error| {
        let span = error.span().unwrap_or_default();
        let place = text.get(span.clone()).filter(|part| !part.is_empty());
        let place = place.map_or(String::new(), |part| format!(" at {}", quote(part)));
        let message = format!("{}{place}", error.message());
        Error::input(message).with_advice(TOML_ADVICE).at(line(span.start)).caused_by(error)
    })?;
    let mut labels = Config::labels();
    labels.retain(|label| label.name != "config");
    let mut settings = Settings::default();
    let mut config = Config::default();
    for (key, value) in table.get_ref() {
        let on_its_line = |error: Error| error.at(line(key.span().start));
        settings.add(key.get_ref(), texts(key.get_ref(), value.get_ref(), &labels).map_err(on_its_line)?);
        // Parsing after each key finds the line of a fault, also of one that involves two keys.
        config = settings.parse().map_err(on_its_line)?;
    }
    Ok(config)
}

/// The texts that a key gives its field.
fn texts(key: &str, value: &DeValue<'_>, labels: &[Label]) -> Result<Vec<String>> {
    if value.is_table() {
        return Err(Error::input(format!("{} is a section, but keys belong at the top level", quote(key))));
    }
    match (Label::find(labels, key)?.form, value) {
        (Form::Switch, DeValue::Boolean(is_on)) => Ok(vec![is_on.to_string()]),
        (Form::List | Form::Repeated, DeValue::Array(items)) => {
            items.iter().map(|item| scalar(key, item.get_ref())).collect()
        }
        _ => Ok(vec![scalar(key, value)?]),
    }
}

/// A value as it was written: a TOML float never becomes a double.
fn scalar(key: &str, value: &DeValue<'_>) -> Result<String> {
    match value {
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Float(number) => Ok(number.as_str().to_owned()),
        DeValue::Integer(number) => rug::Integer::from_str_radix(number.as_str(), number.radix() as i32)
            .map(|integer| integer.to_string())
            .map_err(Error::input),
        _ => Err(Error::input(format!(
            "{} takes a number or a string, not this {}",
            quote(key),
            value.type_str()
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_and_strings_give_the_same_exact_bound() {
        for text in ["bound = 1e23", "bound = \"10^23\"", "bound = 100_000_000_000_000_000_000_000"] {
            assert_eq!(parse(text).unwrap().job.table.bound, Some(10u128.pow(23).into()));
        }
    }

    #[test]
    fn every_config_is_written_so_that_it_reads_the_same() {
        let all_keys = "kind = 'fermat'\nbases = [2, 3]\neven = true\nk = 2\nfactors = '3..'\ncrossover = 7\n\
                        divisible-by = [9, 5]\nprimes = ['3 mod 4', '5..']\npasses = 'lucas parameters=3,-1'\n\
                        simd = 'portable'\nmethod = 'cd'\ncompletion = 'pinch'\nmax-time = '1.5s'";
        let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/configs")).unwrap();
        for text in files.map(|file| read(&file.unwrap().path()).unwrap()).chain([all_keys.into()]) {
            let config = parse(&text).unwrap();
            assert_eq!(format!("{:?}", parse(&config.text()).unwrap()), format!("{config:?}"));
        }
    }

    #[test]
    fn any_text_gives_a_config_or_an_error_with_its_line() {
        let rng = &mut crate::testing::rng();
        let pieces = [
            "bound", "bases", "k", "no-merge", " = ", " = ", "1e9", "2", "-", "[", "]", ",", "\"", "\n",
            "true", "é",
        ];
        for _ in 0..5000 {
            let text: String = (0..rng.usize(..8)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
            assert!(parse(&text).err().is_none_or(|error| error.to_string().starts_with("line ")), "{text}");
        }
    }
}
