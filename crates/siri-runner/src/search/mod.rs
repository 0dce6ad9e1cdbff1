//! Questions that are answered in rounds: the best method, the value that meets a target, and the
//! setting that breaks a claim.

mod bench;
mod explore;
mod findings;
mod hunt;
mod race;
mod solve;
mod space;
mod tune;

use bench::Bench;
pub use explore::Explore;
pub use findings::{Breach, Explored, Searched};
pub use solve::{Solution, Solve, Solved};
pub use tune::{Measured, Raced, Requirement, Tune, Tuned};

use crate::run::Rounds;
use crate::study::Template;
use crate::{Error, Plan, Registry, Results, Store, StudyFile};

/// What is asked of a study.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Question {
    /// Which method is best?
    Tune(Tune),
    /// At which value of a key does each method meet a target?
    Solve(Solve),
    /// Where in its ranges does a scenario break a claim?
    Explore(Explore),
}

/// The answer to a [`Question`]. It holds no time, so it is the same on every run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Answer {
    /// The winner of a race.
    Tuned(Box<Tuned>),
    /// The values that meet a target.
    Solved(Solved),
    /// What an exploration found, and what it covered.
    Explored(Explored),
}

/// A question that is ready to be put to a study.
pub struct Inquiry {
    question: Question,
    plan: Plan,
    file: StudyFile,
    registry: Registry,
    /// One for each of the study's own settings.
    templates: Vec<Template>,
}

impl Question {
    /// The command that asks it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Tune(_) => "tune",
            Self::Solve(_) => "solve",
            Self::Explore(_) => "explore",
        }
    }

    /// The metrics that it names, and None if it goes by the usual one.
    fn metrics(&self) -> Vec<Option<String>> {
        match self {
            Self::Tune(tune) => {
                let required = tune.require.iter().map(|claim| Some(claim.metric.clone()));
                required.chain([tune.metric.clone()]).collect()
            }
            Self::Solve(solve) => vec![Some(solve.target.metric.clone())],
            Self::Explore(explore) => {
                explore.baseline.iter().map(|_| explore.metric.clone()).collect()
            }
        }
    }
}

impl Answer {
    /// Whether a claim was found broken, or no method was found that meets the requirements.
    pub fn is_failure(&self) -> bool {
        match self {
            Self::Tuned(tuned) => tuned.is_failure(),
            Self::Solved(_) => false,
            Self::Explored(explored) => !explored.found.is_empty(),
        }
    }
}

impl Inquiry {
    /// Checks a question against the plan of the study in `file`. No data are drawn.
    pub fn new(
        question: Question,
        mut plan: Plan,
        file: &StudyFile,
        registry: &Registry,
    ) -> Result<Self, Error> {
        let templates = file.templates()?;
        if templates.len() != plan.study.settings.len() {
            return Err(Error::Request("the plan is not that of this study file".into()));
        }
        // The question decides each cell's replicates.
        plan.study.precision.clear();
        plan.is_inquiry = true;
        plan.wanted = question.metrics();
        match &question {
            Question::Tune(tune) => tune.check(&plan.study),
            Question::Solve(solve) => solve.check(&plan.study, &templates),
            Question::Explore(explore) => explore.check(&plan.study, &templates),
        }?;
        Ok(Self { question, plan, file: file.clone(), registry: registry.clone(), templates })
    }

    /// The plan, with which to [open](Plan::open) a folder.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Fits what the answer needs and the store lacks, on the current rayon pool. `progress` is
    /// called after each fit. The plan's [stop flag](Plan::stop_flag) gives [`Error::Stopped`].
    pub fn run(self, store: &mut Store, progress: &(dyn Fn() + Sync)) -> Result<Answer, Error> {
        Ok(self.answer(Some(store), progress)?.0)
    }

    /// The same with no folder. The fits come with the answer.
    pub fn run_in_memory(self) -> Result<(Answer, Results), Error> {
        let (answer, results) = self.answer(None, &|| ())?;
        Ok((answer, results.expect("there is no folder to hold them")))
    }

    fn answer(
        self,
        store: Option<&mut Store>,
        progress: &(dyn Fn() + Sync),
    ) -> Result<(Answer, Option<Results>), Error> {
        let Self { question, plan, file, registry, templates } = self;
        let mut bench = Bench { rounds: Rounds::new(&plan, store, progress)?, plan };
        let answer = match &question {
            Question::Tune(tune) => {
                tune.run(&mut bench, &file, &registry).map(|tuned| Answer::Tuned(tuned.into()))
            }
            Question::Solve(solve) => solve.run(&mut bench, &templates).map(Answer::Solved),
            Question::Explore(explore) => explore.run(&mut bench, &templates).map(Answer::Explored),
        };
        bench.plan.rest();
        Ok((answer?, bench.rounds.into_memory()))
    }
}
