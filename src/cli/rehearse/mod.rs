//! The `ghes-scim rehearse` command, which shows what a rollout would do and plans it.

mod arguments;
mod inputs;
mod render;

use std::io;

use super::error::CommandError;
use super::input::{self, is_stdin};
use super::output::{CommandFiles, CommandOutcome, Output, print_stderr, progress_bar, stream};
use crate::config::Config;
use crate::config::settings::{
    ALLOW, CLOUD, CONFIG, DENY, GHES_VERSION, IDP, MODE, RESERVED_LOGIN, SEED, Setting, WARN,
};
use crate::rehearsal::{self, Rollout};
use inputs::Inputs;
use render::{Document, ReportFormat};

pub use arguments::RehearseArgs;

const USED_SETTINGS: &[&Setting] =
    &[GHES_VERSION, CLOUD, IDP, RESERVED_LOGIN, MODE, ALLOW, WARN, DENY, CONFIG];

pub fn run(arguments: &RehearseArgs, stdout: Output) -> Result<CommandOutcome, CommandError> {
    let config = Config::load_only(&arguments.flags, USED_SETTINGS)?;
    arguments.check(config.sandbox.platform()).map_err(CommandError::Usage)?;
    let mut named = CommandFiles::new(&config, &[])?;
    for (name, path) in arguments.inputs() {
        if is_stdin(path) {
            named.add_stdin();
        } else {
            named.add_input(name, path);
        }
    }
    let output = named.open_report(&arguments.output, stdout)?;
    let RehearseArgs { write_seed, write_plan, write_links, force, .. } = arguments;
    let write_plan =
        named.open_own("--write-plan", write_plan.as_deref(), render::csv::is_plan, *force)?;
    let write_links =
        named.open_own("--write-links", write_links.as_deref(), render::csv::is_links, *force)?;
    named.release(&config, SEED);
    let write_seed =
        named.open_own("--write-seed", write_seed.as_deref(), rehearsal::is_own_seed, *force)?;

    let settings = config.sandbox;
    let bar = progress_bar(0);
    bar.tick();
    let inputs = Inputs::read(arguments, &settings)?;
    let Inputs { people, accounts, plan, owners, groups, teams, summaries, .. } = &inputs;
    bar.set_length(people.list.len() as u64);
    let files = [&people.summaries, &accounts.summaries, &groups.summaries, summaries];
    let files: Vec<_> = files.into_iter().flatten().collect();
    let rollout = Rollout { people, accounts, plan, owners, groups, teams, files: &files };
    let mut report = rehearsal::rehearse(&rollout, &settings, || bar.inc(1));
    if accounts.summaries.is_empty() && !arguments.accounts.is_empty() {
        report.remarks.push("--accounts was not read, because the cloud adopts no account.".into());
    }
    let needs_after = !report.plan.is_empty()
        && (arguments.format.is_for_people() || arguments.write_links.is_some());
    let renamed = needs_after.then(|| inputs.renamed(&report.plan)).transpose()?;
    let mut after_plan = renamed.as_ref().map(|(accounts, teams)| {
        bar.set_position(0);
        rehearsal::rehearse(&Rollout { accounts, teams, ..rollout }, &settings, || bar.inc(1))
    });
    let mut reviews = Vec::new();
    for path in &arguments.accept {
        let (rows, mut summary) =
            input::read(path, |file| rehearsal::read_reviewed(file, &arguments.options()))?;
        summary
            .remarks
            .extend(rehearsal::accept([&mut report].into_iter().chain(&mut after_plan), &rows));
        reviews.push(summary);
    }
    drop(bar);

    if let Some(file) = write_seed {
        let sync = arguments.provisioned.then_some(&report);
        let (seed, remarks) = rehearsal::to_seed(accounts, teams, sync);
        file.write(seed)?;
        for remark in &remarks {
            print_stderr(remark);
        }
    }
    if let Some(file) = write_plan {
        file.write_with(|out| render::csv::write_plan(out, &report.plan))?;
    }
    if let Some(file) = write_links {
        // Teams are linked after the renames, so the file has the new logins.
        let links = &after_plan.as_ref().unwrap_or(&report).links;
        file.write_with(|out| render::csv::write_links(out, links))?;
    }
    let mut document = Document {
        files: files.iter().copied().chain(&reviews).collect(),
        has_accounts: !accounts.summaries.is_empty(),
        has_local_accounts: settings.platform().has_local_accounts,
        before_plan: &report,
        report: &report,
        lead: None,
    };
    if let Some(after_plan) = &after_plan
        && arguments.format.is_for_people()
    {
        document.lead_with(after_plan);
    }
    // CSV has no place for the description of the inputs.
    if let ReportFormat::Csv = arguments.format {
        stream::write(io::stderr(), |out| render::write_inputs(out, &document))
            .map_err(CommandError::Stderr)?;
    }
    output.write_with(|out| document.write(out, arguments.format))?;
    let has_problems = report.open_problems().next().is_some();
    Ok(if has_problems { CommandOutcome::Failed } else { CommandOutcome::Passed })
}
