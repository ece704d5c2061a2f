//! The options that a user gives for `sbatch`. They are passed on as they are, and only some are understood.

use std::collections::VecDeque;
use std::ffi::OsString;

/// The options that describe one job, and so do not pass from the search to the merge, and then the others that are
/// read here. A letter follows its name, and = marks an option with a value.
const OF_ONE_JOB: &str = "array,a= contiguous cores-per-socket= cpus-per-gpu= cpus-per-task,c= dependency,d= \
    distribution,m= exclusive extra-node-info,B= gpus-per-socket= gpus-per-task= hint= hold,H mem= mem-per-cpu= \
    mem-per-gpu= mincpus= nodefile,F= nodelist,w= nodes,N= ntasks,n= ntasks-per-core= ntasks-per-gpu= \
    ntasks-per-node= ntasks-per-socket= overcommit,O signal= sockets-per-node= spread-job switches= tasks-per-node= \
    threads-per-core= time,t= time-min= tres-per-task= use-min-nodes wait,W";
const OTHERS: &str = "clusters,M= gpus,G= no-kill,k no-requeue oversubscribe,s partition,p= qos,q= quiet,Q requeue \
    reservation= test-only verbose,v wrap=";

/// The variable that `sbatch` reads for an option. For most options it reads none, and none is set.
fn variable(name: &str) -> Option<String> {
    let name = match name {
        "array" => "array-inx",
        "time" => "timelimit",
        name => name,
    };
    std::env::var(format!("SBATCH_{}", name.replace('-', "_").to_uppercase())).ok()
}

#[derive(Clone, Copy, Default)]
struct Known {
    name: &'static str,
    letter: Option<char>,
    has_value: bool,
}

fn known(list: &'static str) -> impl Iterator<Item = Known> + Clone {
    list.split_whitespace().map(|entry| {
        let (name, letter) =
            entry.trim_end_matches('=').split_once(',').unwrap_or((entry.trim_end_matches('='), ""));
        Known { name, letter: letter.chars().next(), has_value: entry.ends_with('=') }
    })
}

/// The option that a word starts with, if it is known, and the rest of the word. As in `sbatch`, a name may be cut short.
fn recognize(word: &str) -> Option<(Known, Option<&str>)> {
    let mut all = known(OF_ONE_JOB).chain(known(OTHERS));
    if let Some(long) = word.strip_prefix("--") {
        let (name, value) = long.split_once('=').map_or((long, None), |(name, value)| (name, Some(value)));
        let exact = all.clone().find(|option| option.name == name);
        return Some((
            exact.or_else(|| all.find(|option| !name.is_empty() && option.name.starts_with(name)))?,
            value,
        ));
    }
    let mut letters = word.strip_prefix('-')?.chars();
    let letter = letters.next()?;
    Some((
        all.find(|option| option.letter == Some(letter))?,
        Some(letters.as_str()).filter(|rest| !rest.is_empty()),
    ))
}

#[derive(Clone)]
struct GivenOption {
    /// The long name, or nothing for a word that is not understood.
    name: &'static str,
    value: String,
    words: Vec<OsString>,
}

#[derive(Clone, Default)]
pub struct Options(Vec<GivenOption>);

impl Options {
    pub fn parse(words: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        let mut words: VecDeque<OsString> = words.into_iter().map(Into::into).collect();
        let mut items = Vec::new();
        while let Some(word) = words.pop_front() {
            let text = word.to_string_lossy().into_owned();
            let (option, rest) = recognize(&text).unwrap_or_default();
            let mut item =
                GivenOption { name: option.name, value: rest.unwrap_or_default().into(), words: vec![word] };
            if option.has_value && rest.is_none() {
                item.value = words.front().map(|value| value.to_string_lossy().into()).unwrap_or_default();
                item.words.extend(words.pop_front());
            } else if let Some(rest) = rest.filter(|_| !option.has_value && !text.starts_with("--")) {
                // Letters may share a word, as in -Qn4.
                item.words = vec![text[..2].into()];
                words.push_front(format!("-{rest}").into());
            }
            items.push(item);
        }
        Self(items)
    }

    /// Whether the word after an option may be its value. That is so for any option that is not known to have none.
    pub fn may_take_next_word(word: &str) -> bool {
        let has_value = if word.starts_with("--") { word.contains('=') } else { word.len() > 2 };
        !has_value && recognize(word).is_none_or(|(option, _)| option.has_value)
    }

    /// Appends other options, which win over these.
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

    /// The options that name the site's account, partition and the like. They hold for the merge too.
    pub fn of_site(&self) -> Self {
        let is_of_site = |item: &&GivenOption| known(OF_ONE_JOB).all(|option| option.name != item.name);
        Self(self.0.iter().filter(is_of_site).cloned().collect())
    }

    /// The value that `sbatch` will use, which is empty for a switch.
    pub fn get(&self, name: &str) -> Option<String> {
        let given = self.0.iter().rev().find(|item| item.name == name).map(|item| item.value.clone());
        given.or_else(|| variable(name))
    }

    pub fn count(&self, name: &str) -> Option<u64> {
        self.get(name)?.parse().ok()
    }

    /// The shortest time limit that the job accepts. It is `u64::MAX` if the job asks for no limit.
    pub fn minutes(&self) -> Option<u64> {
        let time = self.get("time-min").or_else(|| self.get("time"))?;
        let is_unlimited = ["0", "-1", "UNLIMITED", "INFINITE"].contains(&&*time.to_uppercase());
        if is_unlimited { Some(u64::MAX) } else { parse_minutes(&time) }
    }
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
        let words =
            "-n 4 -c2 --mem 2G -A maths --parti fat --tasks-per-n=3 --exclusive -HOn8 --cluster=other";
        let options = Options::parse(words.split(' '));
        assert_eq!((options.count("ntasks"), options.count("cpus-per-task")), (Some(8), Some(2)));
        assert_eq!([options.get("partition"), options.get("clusters")].map(Option::unwrap), ["fat", "other"]);
        assert!(options.of_site().words().eq(["-A", "maths", "--parti", "fat", "--cluster=other"]));
    }
}
