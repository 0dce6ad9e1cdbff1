//! What the commands that answer a question in rounds share.

use std::path::PathBuf;

use siri_report::{Format, Style};
use siri_runner::{Error, Inquiry, Question, Registry, Shard};

use crate::console::{self, FormatOption};
use crate::execution::{Session, StudyOptions, conclude, conclude_with, study_file};
use crate::{Outcome, Status};

#[derive(clap::Args)]
pub struct InquiryOptions {
    /// A study file, or the name of a shipped study (see `siri scenarios`)
    study: PathBuf,
    #[arg(long, hide = true)]
    shard: Option<Shard>,
    #[command(flatten)]
    options: StudyOptions,
    #[command(flatten)]
    format: FormatOption,
}

impl InquiryOptions {
    pub fn has_replicates(&self) -> bool {
        self.options.replicates.is_some()
    }

    /// Answers in the folder `runs/NAME-COMMAND`, whose page is the answer's.
    pub fn ask(self, question: Question) -> Outcome {
        let name = question.name();
        if self.shard.is_some() {
            return Err(format!(
                "each round of `siri {name}` needs all the replicates so far, so it cannot run in \
                 shards; run it as one job with more --threads, or run the whole study in shards \
                 and use `siri rank`"
            )
            .into());
        }
        let registry = Registry::built_in();
        let file = study_file(&self.study, self.options.data_dir.as_deref())?;
        let (plan, mut folder) =
            self.options.plan(self.options.resolve(&file, &registry)?, &registry)?;
        if self.options.out.is_none() {
            folder.as_mut_os_string().push(format!("-{name}"));
        }
        let inquiry = Inquiry::new(question, plan, &file, &registry)?;
        let (session, mut store) =
            Session::open(inquiry.plan(), &folder, Shard::WHOLE, &self.options.resumption(None))?;
        let outcome = inquiry.run(&mut store, &|| session.advance());
        session.clear();
        let answer = match outcome {
            Ok(answer) => answer,
            Err(Error::Stopped) => return conclude(&mut store).map(|_| session.interrupted()),
            Err(error) => {
                // What was fitted keeps its summaries, and the first error is the one to tell.
                _ = conclude(&mut store);
                return Err(error.into());
            }
        };
        let html = Style { format: Format::Html, colour: false };
        let status =
            conclude_with(&mut store, |results| siri_report::answer(results, &answer, html))?;
        console::print(siri_report::answer(store.results(), &answer, self.format.style()))?;
        session.finish(&folder);
        Ok(if answer.is_failure() { Status::Failure } else { status })
    }
}
