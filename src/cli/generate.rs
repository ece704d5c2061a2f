//! The command `korselt generate`, which makes the man page, completions and the SLURM scripts.

use std::io;

use clap::{Command, ValueEnum};
use clap_complete::Shell;
use clap_mangen::Man;

use crate::error::{Error, Result};

#[derive(clap::Args)]
pub struct Args {
    /// What to print; `slurm` writes the scripts into the folder of that name
    #[arg(value_parser = ["man", "bash", "zsh", "fish", "elvish", "powershell", "slurm"])]
    target: String,
}

impl Args {
    pub fn run(self, mut cli: Command) -> Result<()> {
        if self.target == "slurm" {
            return crate::slurm::write_scripts(self.target.as_ref());
        }
        let mut text = Vec::new();
        match <Shell as ValueEnum>::from_str(&self.target, false) {
            Ok(shell) => clap_complete::generate(shell, &mut cli, "korselt", &mut text),
            Err(_) => manual(cli, &mut text).map_err(Error::failure)?,
        }
        super::output::print(String::from_utf8_lossy(&text))
    }
}

/// One page, with a section for each command.
fn manual(cli: Command, page: &mut Vec<u8>) -> io::Result<()> {
    let mut cli = cli.disable_help_subcommand(true);
    cli.build();
    let man = Man::new(cli.clone());
    man.render_title(page)?;
    man.render_name_section(page)?;
    man.render_synopsis_section(page)?;
    page.extend(notes(&cli).bytes());
    for command in cli.get_subcommands() {
        let man = Man::new(command.clone());
        let mut section = Vec::new();
        man.render_synopsis_section(&mut section)?;
        man.render_description_section(&mut section)?;
        man.render_options_section(&mut section)?;
        section.extend(notes(command).bytes());
        let subsections = String::from_utf8_lossy(&section).replace(".SH ", ".SS ");
        page.extend(format!(".SH \"KORSELT {}\"\n{subsections}", command.get_name().to_uppercase()).bytes());
    }
    Ok(())
}

/// The examples and terms at the end of a command's help, each under its heading and with its lines kept.
fn notes(command: &Command) -> String {
    let line = |line: &str| match line.strip_suffix(':').filter(|_| !line.starts_with(' ')) {
        Some(heading) => format!(".fi\n.SH {}\n.nf\n", heading.to_uppercase()),
        None => format!("\\&{}\n", line.strip_prefix("  ").unwrap_or(line).replace('-', "\\-")),
    };
    let text = command.get_after_long_help().map(ToString::to_string).unwrap_or_default();
    text.lines().map(line).collect::<String>() + ".fi\n"
}
