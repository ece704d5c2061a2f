//! From raw options to one valid job, and from a job to its search.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ethnum::U256;

use super::choice::{cheapest, usual};
use super::engines::{self, EngineDeclaration};
use super::options::{JobOptions, RunOptions, SpeedOptions};
use crate::engines::carmichael::{self, Kernels};
use crate::engines::lucas::Lucas;
use crate::engines::pseudoprime::WithEven;
use crate::error::{Error, Result};
use crate::search::{Engine, Filtered, Searcher};
use crate::spec::{Conditions, Family, MAX_CROSSOVER, Spec};
use crate::spelling::{field, setting};
use crate::store::Identity;

#[derive(Clone, Debug)]
pub struct Job {
    pub identity: Identity,
    /// Whether the user left the crossover open, so that a run being resumed decides it.
    pub auto_crossover: bool,
    /// Whether the user left the engine open, so that a run being resumed decides it.
    pub auto_engine: bool,
    pub kernels: Kernels,
    pub threads: Option<u64>,
}

impl Job {
    pub fn new(options: &JobOptions) -> Result<Self> {
        let spec = options.table.build()?;
        options.check(&spec)?;
        Self::for_table(spec, options)
    }

    /// The job of a table that the program needs for itself. The user has a say in its speed alone.
    pub fn at_speed(spec: &Spec, speed: &SpeedOptions) -> Result<Self> {
        Self::new(&JobOptions { table: spec.to_builder(), speed: speed.clone(), ..JobOptions::default() })
    }

    /// The job of some options that have been checked, with another table in the place of their own.
    pub fn for_table(spec: Spec, options: &JobOptions) -> Result<Self> {
        let engine = match options.engine {
            Some(engine) => engine,
            // A kernel that the user names is one of the usual engine's.
            None if options.names_kernels() && spec.bound <= Some(usual(&spec).limit) => usual(&spec).engine,
            None => cheapest(&spec),
        };
        let mut job = Self::of_table(spec, engine, &options.speed)?;
        job.auto_engine = options.engine.is_none();
        if let Some(crossover) = options.table.given_crossover() {
            job.set_crossover(crossover)?;
        }
        job.kernels.method = options.method.unwrap_or_default();
        job.kernels.completion = options.completion.unwrap_or_default();
        Ok(job)
    }

    /// The job that finds a table with the default kernels.
    pub fn of_table(spec: Spec, engine: Engine, speed: &SpeedOptions) -> Result<Self> {
        let simd = speed.simd()?;
        check_table(&spec, engine)?;
        let identity = engines::identity(spec, engine);
        let kernels = Kernels { simd, ..Kernels::default() };
        Ok(Self { identity, auto_crossover: true, auto_engine: false, kernels, threads: speed.threads })
    }

    fn set_crossover(&mut self, crossover: u64) -> Result<()> {
        let obstacle = match self.identity.crossover {
            0 if self.identity.engine == Engine::Window => Some(setting("engine", Engine::Window)),
            0 => Some(field("divisible-by")),
            _ => (crossover > 1 && is_wide(&self.identity.spec)).then(|| "a bound above 10^27".to_owned()),
        };
        if let Some(obstacle) = obstacle {
            let message = format!("{} does not apply with {obstacle}", field("crossover"));
            return Err(Error::input(message).in_field("crossover"));
        }
        self.identity.crossover = crossover;
        self.auto_crossover = false;
        Ok(())
    }

    /// The job whose plain search recomputes a table. A table does not say which engine made it.
    ///
    /// It is the descent unless a narrow engine is cheaper. The descent is given only the conditions that it cannot
    /// do without, so its rows must be filtered.
    pub fn for_audit(spec: &Spec) -> Result<Self> {
        let speed = SpeedOptions::default();
        let engine = cheapest(spec);
        if engine != usual(spec).engine {
            return Self::of_table(spec.clone(), engine, &speed);
        }
        let Conditions { factors, divisible_by, .. } = spec.conditions.clone();
        let conditions = Conditions { factors, divisible_by, ..Conditions::default() };
        Self::of_table(Spec { conditions, ..spec.clone() }, Engine::Descending, &speed)
    }

    /// The job of a run directory.
    pub fn stored(identity: &Identity) -> Result<Self> {
        if identity.crossover > MAX_CROSSOVER {
            return Err(Error::input("the stored crossover is above the limit of 2^31"));
        }
        let job = Self::of_table(identity.spec.clone(), identity.engine, &SpeedOptions::default())?;
        let is_beyond_kernels = identity.crossover > 1 && is_wide(&identity.spec) && identity.has_crossover();
        let may_have_one = if identity.has_reach() {
            Lucas::takes_crossover(&identity.spec, identity.crossover)
        } else {
            job.identity.crossover > 0
        };
        let has_needless_one = identity.crossover > 0 && !may_have_one;
        if is_beyond_kernels || has_needless_one {
            return Err(Error::input("the stored job has a crossover, which its table cannot have"));
        }
        Ok(Self { identity: identity.clone(), ..job })
    }

    /// Whether a stored run is one of this job, given what the user left open.
    pub fn resumes(&self, stored: &Identity) -> bool {
        let crossover = if self.auto_crossover { stored.crossover } else { self.identity.crossover };
        let engine = if self.auto_engine { stored.engine } else { self.identity.engine };
        *stored == Identity { crossover, engine, ..self.identity.clone() }
    }

    /// The run directory of the job.
    pub fn folder(&self, run: &RunOptions) -> PathBuf {
        run.out.clone().unwrap_or_else(|| Path::new("results").join(self.name()))
    }

    /// The name of the job's default folder.
    pub fn name(&self) -> String {
        let Identity { spec, engine, crossover } = &self.identity;
        let mut parts = vec![spec.name()];
        if !self.auto_engine && *engine != Engine::default() {
            parts.push(engine.to_string());
        }
        if !self.auto_crossover && self.identity.has_crossover() {
            parts.push(format!("x{crossover}"));
        }
        parts.join("-")
    }

    pub fn search(&self) -> Arc<dyn Searcher> {
        let Identity { spec, engine, .. } = &self.identity;
        let declared = declaration(spec, *engine).expect("the job was checked");
        let mut search = (declared.build)(&self.identity, self.kernels);
        // The other engines find the even numbers by themselves.
        if spec.even && ![Engine::Ascending, Engine::Window].contains(engine) {
            search = Arc::new(WithEven::new(search, spec, self.kernels.simd));
        }
        if !spec.conditions.is_empty() {
            search = Arc::new(Filtered { conditions: spec.conditions.clone(), whole: search });
        }
        search
    }
}

impl JobOptions {
    /// Refuses what no engine could make right: an empty range, or a field that does not fit the table's kind.
    pub fn check(&self, spec: &Spec) -> Result<()> {
        if spec.conditions.from.zip(spec.bound).is_some_and(|(from, bound)| from >= bound) {
            return Err(Error::input(format!("{} is not below the bound", field("from"))).in_field("from"));
        }
        check_tuning_fits(self, spec)
    }

    /// The options with which a stored run goes on. The run keeps its own crossover.
    pub fn resuming(Identity { spec, engine, .. }: &Identity) -> Self {
        let engine = Some(*engine).filter(|&engine| engine != cheapest(spec));
        Self { table: spec.to_builder(), engine, ..Self::default() }
    }
}

/// Whether a bound is beyond the kernels for small preproducts.
fn is_wide(spec: &Spec) -> bool {
    spec.kind.family() == Family::Carmichael && spec.bound > Some(carmichael::MAX_BOUND.into())
}

fn declaration(spec: &Spec, engine: Engine) -> Result<&'static EngineDeclaration> {
    let declared = engines::of(spec.kind.family()).iter().find(|declared| declared.engine == engine);
    declared.ok_or_else(|| spec.refusal("engine", format!("has no {}", setting("engine", engine))))
}

/// Refuses the fields that tune an engine which the table's kind does not have.
fn check_tuning_fits(options: &JobOptions, spec: &Spec) -> Result<()> {
    let engines = engines::of(spec.kind.family());
    for (label, _) in options.portable_fields() {
        let name = label.name.as_str();
        let is_taken = engines.iter().any(|declared| declared.tuning.contains(&name));
        if engines::ALL_TUNING.contains(&name) && !is_taken {
            let message = format!("{} does not apply to {}", field(name), setting("kind", spec.kind));
            return Err(Error::input(message).in_field(name));
        }
    }
    Ok(())
}

fn check_table(spec: &Spec, engine: Engine) -> Result<()> {
    let declared = declaration(spec, engine)?;
    let family = spec.kind.family();
    if family == Family::SmallPreproduct {
        if spec.preproducts_below.is_none() {
            let fault = format!("needs {}, the limit on P", setting("crossover", "X"));
            return Err(spec.refusal("crossover", fault));
        }
    } else if spec.bound.is_none() {
        return Err(spec.refusal("bound", format!("needs a bound: give {}", setting("bound", "B"))));
    }
    let limit = declared.limit;
    if spec.bound > Some(limit) {
        let fault = format!("has a limit of {} on the bound", as_power_of_ten(limit));
        return Err(spec.refusal("bound", fault + &way_beyond_limit(spec, engine)));
    }
    (declared.check)(spec)
}

/// What lets the bound pass an engine's limit, as the end of a sentence.
fn way_beyond_limit(spec: &Spec, engine: Engine) -> String {
    let has_ascent = engines::of(spec.kind.family()).iter().any(|other| other.engine == Engine::Ascending);
    if engine != usual(spec).engine {
        format!(" with {}", setting("engine", engine))
    } else if has_ascent {
        format!(", and of 10^76 with a lower limit on {}", field("factors"))
    } else {
        String::new()
    }
}

/// Writes a number of one digit and then zeros with a power of ten.
fn as_power_of_ten(limit: U256) -> String {
    let digits = limit.to_string();
    match digits.split_at(1) {
        ("1", zeros) => format!("10^{}", zeros.len()),
        (digit, zeros) => format!("{digit}*10^{}", zeros.len()),
    }
}
