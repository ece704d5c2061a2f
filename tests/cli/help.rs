//! The help and the man page.

use crate::submit::{MOCKED, with_mocks};
use crate::support::Sandbox;

/// In the order in which their examples build on each other. The first stands for the program itself.
const COMMANDS: [&str; 18] = [
    "",
    "list",
    "least",
    "tabulate",
    "merge",
    "export",
    "verify",
    "compare",
    "status",
    "plan",
    "submit",
    "stats",
    "inspect",
    "liars",
    "psi",
    "bases",
    "construct",
    "generate",
];

#[test]
fn short_help_fits_one_screen() {
    for command in COMMANDS {
        let help = Sandbox::new().ok(&format!("COLUMNS=80 korselt {command} -h"));
        assert!(help.lines().count() <= 24 && help.lines().all(|line| line.chars().count() <= 80), "{help}");
        assert!(help.contains(&format!("Example: korselt {command}")), "{help}");
    }
}

#[test]
fn every_example_works_and_is_in_the_man_page() {
    let sandbox = with_mocks();
    let manual = sandbox.ok("korselt generate man").replace("\\-", "-");
    for command in COMMANDS {
        let help = sandbox.ok(&format!("korselt {command} --help"));
        let notes = help.split_once("Examples:").unwrap().1;
        let examples: Vec<&str> =
            notes.lines().map(str::trim).filter(|line| line.starts_with("korselt ")).collect();
        assert!(!examples.is_empty() && examples.iter().all(|example| manual.contains(example)), "{command}");
        for example in examples {
            sandbox.ok(&format!("{MOCKED} {example}"));
        }
    }
}

#[test]
fn every_field_of_inspect_is_plain_or_defined() {
    let sandbox = Sandbox::new();
    let help = sandbox.ok("korselt inspect --help");
    let terms = help.split_once("Terms:").unwrap().1;
    let plain = ["primality", "factors", "n - 1", "base", "Baillie-PSW", "terms"];
    for line in sandbox.ok("korselt inspect 1729 399 7").lines().filter_map(|line| line.strip_prefix("  ")) {
        let name = line.split("  ").next().unwrap();
        let is_defined = name.split(' ').any(|word| terms.contains(word.trim_end_matches('s')));
        assert!(is_defined || plain.iter().any(|word| name.starts_with(word)), "{name}");
    }
}
