//! The arguments of every command that reads a table.

use std::path::PathBuf;

use crate::analysis::Table;
use crate::error::{Error, Result};
use crate::job::{BaseOptions, parse_bound, parse_k, parse_threads};
use crate::search::{Kind, Spec};

#[derive(clap::Args)]
pub struct TableArgs {
    /// A run directory, an HDF5 table, a text file, or - for standard input
    #[arg(value_name = "TABLE")]
    path: PathBuf,
    /// What a text file holds [default: carmichael]
    #[arg(long)]
    kind: Option<Kind>,
    #[command(flatten)]
    bases: BaseOptions,
    /// A text file of kind fermat holds even numbers too
    #[arg(long)]
    even: bool,
    /// The k of a text file of kind k-strong
    #[arg(long, value_parser = parse_k)]
    k: Option<u32>,
    /// The bound below which a text file is complete
    #[arg(long, value_name = "B", value_parser = parse_bound)]
    bound: Option<u128>,
    /// Threads to work on [default: all cores]
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    threads: Option<u64>,
}

impl TableArgs {
    /// `crossover` is the X of a text file of small preproducts.
    pub fn open(&self, crossover: Option<u64>) -> Result<Table> {
        let threads = self.threads.unwrap_or(0) as usize;
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .use_current_thread()
            .build_global()
            .map_err(Error::failure)?;

        let mut table = Table::open(&self.path)?;
        let (stored, bases) = (table.spec.clone(), self.bases.list());
        let kind = self.kind.unwrap_or(stored.kind);
        table.spec = Spec {
            kind,
            bound: self.bound.or(stored.bound),
            preproducts_below: stored
                .preproducts_below
                .or(crossover.filter(|_| kind == Kind::SmallPreproduct)),
            bases: if bases.is_empty() { stored.bases.clone() } else { bases },
            k: self.k.or(stored.k),
            factors: stored.factors,
            even: self.even || stored.even,
        };
        if !table.is_text() && table.spec != stored {
            return Err(Error::input(format!(
                "{} holds {stored}; --kind, --bases, --even, --k and --bound only describe text",
                table.source.name
            )));
        }
        table.spec.check().map(|()| table)
    }
}
