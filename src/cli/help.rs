//! The two forms of help. `-h` fits one screen, with the common flags. `--help` and the man page have every flag, and then
//! the examples and the terms in `help.txt`.

use clap::{Arg, Command};

/// Each command's page starts with `# NAME: FLAG...`, which lists its common flags in order.
const PAGES: &str = include_str!("help.txt");

/// The common flags of a command, and its notes.
fn page(name: &str) -> (Vec<&'static str>, &'static str) {
    let page =
        PAGES.split("\n# ").find_map(|page| page.strip_prefix(name)?.strip_prefix(':')?.split_once('\n'));
    let (flags, notes) = page.expect("every command has a page");
    (flags.split_whitespace().collect(), notes.trim())
}

pub fn long(cli: Command) -> Command {
    let with_notes = |command: Command| {
        let notes = page(command.get_name()).1;
        command.after_long_help(notes)
    };
    with_notes(cli).mut_subcommands(with_notes)
}

pub fn short(cli: Command) -> Command {
    // The commands fill a screen, so they go without a heading.
    let cli = cli.help_template("{about}\n\n{usage-heading} {usage}\n\n{subcommands}{after-help}");
    shortened(cli.disable_help_subcommand(true), "`korselt COMMAND -h` starts you off, and --help says more.")
        .mut_subcommands(|command| shortened(command, "--help has every flag, and more examples."))
}

fn shortened(command: Command, advice: &str) -> Command {
    let (common, notes) = page(command.get_name());
    let example = notes.lines().map(str::trim).find(|line| line.starts_with("korselt ")).unwrap_or_default();
    let show = |flag: Arg| {
        let place = common.iter().position(|&name| flag.get_long() == Some(name));
        let is_shown = place.is_some() || flag.is_positional();
        let flag = flag.hide(!is_shown).display_order(place.unwrap_or(0)).help_heading(None);
        let has_many_values = flag.get_long() == Some("kind") && flag.get_possible_values().len() > 5;
        if has_many_values { flag.hide_possible_values(true) } else { flag }
    };
    let help = Arg::new("help").short('h').long("help").action(clap::ArgAction::HelpShort).hide(true);
    let command = command.mut_args(show).disable_help_flag(true).disable_version_flag(true).arg(help);
    command.after_help(format!("Example: {example}\n{advice}"))
}
