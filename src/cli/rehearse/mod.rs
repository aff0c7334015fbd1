//! The `ghes-scim rehearse` command, which shows what a rollout would do and plans it.

mod arguments;
mod inputs;
mod render;

use std::io::{self, BufWriter, Write};

use indicatif::ProgressBar;

use super::error::CommandError;
use super::output::{CommandOutcome, print_stderr};
use super::output_file;
use crate::config::Config;
use crate::rehearsal::{self, Rollout};
use inputs::Inputs;
use render::Document;

pub use arguments::RehearseArgs;

pub fn run(arguments: &RehearseArgs) -> Result<CommandOutcome, CommandError> {
    let settings = Config::load(&arguments.flags)?.sandbox;
    arguments.check(settings.platform()).map_err(CommandError::Usage)?;
    if let Some(path) = &arguments.write_seed {
        output_file::check(path, rehearsal::is_own_seed, arguments.force)?;
    }
    if let Some(path) = &arguments.write_plan {
        output_file::check(path, render::csv::is_plan, arguments.force)?;
    }

    // The bar is drawn only on a terminal, and is cleared when it is dropped.
    let bar = ProgressBar::no_length().with_finish(indicatif::ProgressFinish::AndClear);
    bar.tick();
    let Inputs { people, accounts, plan, groups, teams, summaries } =
        &Inputs::read(arguments, &settings)?;
    bar.set_length(people.list.len() as u64);
    let files = [&people.summary].into_iter().chain(&accounts.summaries).chain(&groups.summaries);
    let files: Vec<_> = files.chain(summaries).collect();
    let rollout = Rollout { people, accounts, plan, groups, teams, files: &files };
    let mut report = rehearsal::rehearse(&rollout, &settings, || bar.inc(1));
    if accounts.summaries.is_empty() && !arguments.accounts.is_empty() {
        report.remarks.push("--accounts was not read, because the cloud adopts no account.".into());
    }
    let mut reviews = Vec::new();
    for path in &arguments.accept {
        let (rows, mut summary) =
            inputs::read(path, |file| rehearsal::read_reviewed(file, &arguments.options()))?;
        summary.remarks.extend(rehearsal::accept(&mut report, &rows));
        reviews.push(summary);
    }
    drop(bar);

    if let Some(path) = &arguments.write_seed {
        let (seed, remarks) = rehearsal::to_seed(accounts, teams);
        output_file::write(path, seed)?;
        for remark in &remarks {
            print_stderr(remark);
        }
    }
    if let Some(path) = &arguments.write_plan {
        output_file::write(path, render::csv::plan(&report.plan).map_err(CommandError::Output)?)?;
    }
    let document = Document {
        files: files.iter().copied().chain(&reviews).collect(),
        has_accounts: !accounts.summaries.is_empty(),
        has_local_accounts: settings.platform().has_local_accounts,
        report: &report,
    };
    let mut out = BufWriter::new(io::stdout().lock());
    match document.write(&mut out, arguments.format).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(CommandError::Output(error)),
        _ if report.has_problems() => Ok(CommandOutcome::Failed),
        _ => Ok(CommandOutcome::Passed),
    }
}
