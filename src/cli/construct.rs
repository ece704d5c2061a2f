//! The command `korselt construct`, which builds numbers that fool a test.

use super::bare_words::{self, BareWords};
use super::flags::{Flags, one_of};
use crate::error::{Error, Result};
use crate::notation::parse_integer;
use crate::run::{self, ConstructOptions, Control};
use crate::store::{Format, RowWriter};
use crate::words::counted;

#[derive(clap::Args)]
#[command(mut_arg(bare_words::ID, |range| range.value_name("[A] B").help("The numbers below B, or from A up to B")))]
pub struct Args {
    #[command(flatten)]
    words: BareWords,
    #[command(flatten)]
    flags: Flags<ConstructOptions>,
    /// How to print the rows
    #[arg(long, value_parser = one_of::<Format>(), default_value_t)]
    format: Format,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        let has_size =
            self.flags.given.iter().any(|flag| ["bits", "bound", "below"].contains(&&*flag.label.name));
        let words = self.words.without_list_items(&mut self.flags.given, usize::from(!has_size));
        let mut limits =
            words.iter().map(|word| parse_integer(&word.to_string_lossy())).collect::<Result<Vec<_>>>()?;
        let [end, start] = [limits.pop(), limits.pop()];
        if !limits.is_empty() {
            return Err(Error::input("a range is B, or A B"));
        }
        let numbers = run::construct(&self.flags.parse()?, [start, end], &Control::none())?;
        let unproven = numbers.iter().filter(|number| !number.is_proven).count();
        if unproven > 0 {
            log::warn!(
                "{} probable primes, which pass the Baillie-PSW test but have no proof",
                match unproven {
                    1 => "1 row has".to_owned(),
                    _ => format!("{} have", counted(unproven as u64, "row")),
                }
            );
        }
        let mut writer = RowWriter::new(self.format, &[], std::io::stdout().lock());
        for (index, number) in (1..).zip(&numbers) {
            writer.write_numbers(index, &number.n, &number.factors, "")?;
        }
        writer.flush()
    }
}
