//! Fits the job that merges and verifies to the cluster.

use super::cluster::{Judgement, judge};
use super::options::Options;
use super::resources::Resources;

/// The options of the merge, and SLURM's verdict on them. They are the site's own from the search, then the most of the
/// plan's resources that SLURM accepts, and last those that the user has `chosen` for the merge.
pub fn options(search: &Options, chosen: &Options, planned: Resources) -> (Options, Judgement) {
    let with = |resources: Resources| {
        // `sbatch` refuses the two ways of asking for memory together.
        let megabytes = resources.megabytes.filter(|_| chosen.get("mem-per-cpu").is_none());
        let own = Resources { megabytes, ..resources }.options();
        search.of_site().followed_by(&Options::parse(own.split(' '))).followed_by(chosen)
    };
    let longest = judge(&with(planned)).1.most_minutes.unwrap_or(u64::MAX);
    let mut doubtful = None;
    let mut refused = None;
    for mut resources in planned.and_fallbacks() {
        // The margin on the time may be given up, but not the time that the merge needs.
        resources.minutes = resources.minutes.min(longest).max(resources.needed_minutes);
        let options = with(resources);
        match judge(&options).0 {
            verdict @ Judgement::Fits(_) => return (options, verdict),
            verdict @ Judgement::Doubtful(_) => doubtful = doubtful.or(Some((options, verdict))),
            // The refusal of the smallest request names the cause that cannot be helped.
            verdict @ Judgement::Refused(_) => refused = Some((options, verdict)),
        }
    }
    doubtful.or(refused).expect("the plan's own resources were tried")
}
