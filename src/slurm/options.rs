//! The options that a user gives for `sbatch`. They are passed on as they are, and only some are understood.

use std::ffi::OsString;

/// Each option that is understood and takes a value: its name, its letter, and the variable that `sbatch` reads for it.
const WITH_VALUES: [(&str, Option<char>, Option<&str>); 21] = [
    ("array", Some('a'), Some("SBATCH_ARRAY_INX")),
    ("clusters", Some('M'), Some("SBATCH_CLUSTERS")),
    ("cpus-per-task", Some('c'), None),
    ("dependency", Some('d'), None),
    ("mem", None, Some("SBATCH_MEM_PER_NODE")),
    ("mem-per-cpu", None, Some("SBATCH_MEM_PER_CPU")),
    ("nodefile", Some('F'), None),
    ("nodelist", Some('w'), None),
    ("nodes", Some('N'), None),
    ("ntasks", Some('n'), None),
    ("ntasks-per-core", None, None),
    ("ntasks-per-gpu", None, None),
    ("ntasks-per-node", None, None),
    ("ntasks-per-socket", None, None),
    ("partition", Some('p'), Some("SBATCH_PARTITION")),
    ("qos", Some('q'), Some("SBATCH_QOS")),
    ("reservation", None, Some("SBATCH_RESERVATION")),
    ("signal", None, Some("SBATCH_SIGNAL")),
    ("time", Some('t'), Some("SBATCH_TIMELIMIT")),
    ("time-min", None, None),
    ("wrap", None, None),
];

/// Those that name the site's account, partition and the like are the others.
const OF_ONE_JOB: [&str; 13] = [
    "array",
    "cpus-per-task",
    "dependency",
    "exclusive",
    "mem",
    "mem-per-cpu",
    "nodefile",
    "nodelist",
    "nodes",
    "ntasks",
    "signal",
    "time",
    "time-min",
];

#[derive(Clone)]
struct Item {
    /// The long name, or nothing for a word that is not understood.
    name: String,
    value: String,
    words: Vec<OsString>,
}

#[derive(Clone, Default)]
pub struct Options(Vec<Item>);

impl Options {
    pub fn parse(words: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        let mut words = words.into_iter().map(Into::<OsString>::into);
        let mut items = Vec::new();
        while let Some(word) = words.next() {
            let (name, value) = split(&word.to_string_lossy());
            let mut item = Item { name, value: value.clone().unwrap_or_default(), words: vec![word] };
            if value.is_none() && WITH_VALUES.iter().any(|known| known.0 == item.name) {
                item.words.extend(words.next());
                item.value =
                    item.words.get(1).map(|value| value.to_string_lossy().into()).unwrap_or_default();
            }
            items.push(item);
        }
        Self(items)
    }

    /// Whether the word after an option may be its value. That is so for any option that is not known to have none.
    pub fn may_take_next_word(option: &str) -> bool {
        const SWITCHES: [&str; 16] = [
            "--contiguous",
            "--exclusive",
            "--hold",
            "--no-kill",
            "--no-requeue",
            "--overcommit",
            "--oversubscribe",
            "--requeue",
            "--test-only",
            "--verbose",
            "-H",
            "-O",
            "-Q",
            "-k",
            "-s",
            "-v",
        ];
        let has_value = if option.starts_with("--") { option.contains('=') } else { option.len() > 2 };
        !has_value && !SWITCHES.contains(&option)
    }

    /// Later options win.
    pub fn followed_by(mut self, later: &Self) -> Self {
        self.0.extend(later.0.iter().cloned());
        self
    }

    pub fn words(&self) -> impl Iterator<Item = OsString> {
        self.0.iter().flat_map(|item| item.words.clone())
    }

    pub fn without(mut self, name: &str) -> Self {
        self.0.retain(|item| item.name != name);
        self
    }

    /// Those that hold for the merge too.
    pub fn of_site(&self) -> Self {
        let is_of_site =
            |item: &&Item| !OF_ONE_JOB.contains(&&*item.name) && !item.name.starts_with("ntasks-per-");
        Self(self.0.iter().filter(is_of_site).cloned().collect())
    }

    /// The value that `sbatch` will use, which is empty for a switch.
    pub fn get(&self, name: &str) -> Option<String> {
        let given = self.0.iter().rev().find(|item| item.name == name).map(|item| item.value.clone());
        given.or_else(|| std::env::var(WITH_VALUES.iter().find(|known| known.0 == name)?.2?).ok())
    }

    pub fn count(&self, name: &str) -> Option<u64> {
        self.get(name)?.parse().ok()
    }

    /// The least and the most that `--nodes` allows.
    pub fn nodes(&self) -> Option<(u64, u64)> {
        let text = self.get("nodes")?;
        let (least, most) = text.split_once('-').unwrap_or((&text, &text));
        least.parse().ok().zip(most.parse().ok())
    }

    pub fn megabytes(&self, name: &str) -> Option<u64> {
        let text = self.get(name)?.to_uppercase();
        let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
        let amount: u64 = digits.parse().ok()?;
        match unit.trim_end_matches('B') {
            "K" => Some(amount.div_ceil(1024)),
            "" | "M" => Some(amount),
            "G" => amount.checked_mul(1 << 10),
            "T" => amount.checked_mul(1 << 20),
            _ => None,
        }
    }

    /// The shortest time limit that the job accepts.
    pub fn minutes(&self) -> Option<u64> {
        parse_minutes(&self.get("time-min").or_else(|| self.get("time"))?)
    }
}

/// The long name of the option in a word, and its value if that is in the word too.
fn split(word: &str) -> (String, Option<String>) {
    if let Some(long) = word.strip_prefix("--") {
        return long
            .split_once('=')
            .map_or((long.into(), None), |(name, value)| (name.into(), Some(value.into())));
    }
    let mut letters = word.strip_prefix('-').unwrap_or_default().chars();
    let known = letters.next().and_then(|letter| WITH_VALUES.iter().find(|known| known.1 == Some(letter)));
    let value = Some(letters.as_str().to_owned()).filter(|value| !value.is_empty());
    (known.map_or("", |known| known.0).into(), value)
}

/// A time as SLURM writes it, rounded up. None where there is no limit.
pub fn parse_minutes(text: &str) -> Option<u64> {
    let (days, rest) = text.split_once('-').map_or((None, text), |(days, rest)| (Some(days), rest));
    let fields: Vec<u64> =
        rest.split(':').map(|field| field.parse::<u32>().ok().map(u64::from)).collect::<Option<_>>()?;
    let (hours, minutes, seconds) = match (days, &fields[..]) {
        (None, &[minutes]) => (0, minutes, 0),
        (None, &[minutes, seconds]) => (0, minutes, seconds),
        (Some(_), &[hours]) => (hours, 0, 0),
        (Some(_), &[hours, minutes]) => (hours, minutes, 0),
        (_, &[hours, minutes, seconds]) => (hours, minutes, seconds),
        _ => return None,
    };
    let days = u64::from(days.unwrap_or("0").parse::<u32>().ok()?);
    Some((24 * days + hours) * 60 + minutes + seconds.div_ceil(60)).filter(|&minutes| minutes > 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_as_slurm_reads_them() {
        let times = ["90", "89:01", "1:30:00", "0-1:30", "0-01:30:00", "2-0", "UNLIMITED", "0"];
        let expected = [Some(90), Some(90), Some(90), Some(90), Some(90), Some(2880), None, None];
        assert_eq!(times.map(parse_minutes), expected);
    }

    #[test]
    fn a_value_is_found_in_each_spelling_and_the_site_keeps_its_own() {
        let options =
            Options::parse("-n 4 -c2 --mem 2G -A maths --nodes=2-3 -p fat --exclusive -n8".split(' '));
        assert_eq!((options.count("ntasks"), options.count("cpus-per-task")), (Some(8), Some(2)));
        assert_eq!((options.megabytes("mem"), options.nodes()), (Some(2048), Some((2, 3))));
        assert!(options.of_site().words().eq(["-A", "maths", "-p", "fat"]));
    }
}
