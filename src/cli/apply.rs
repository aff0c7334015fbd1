//! The `ghes-scim apply` command, which carries out a plan or a file of links on a GHES.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use clap::Args;
use encoding_rs::Encoding;
use indexmap::IndexSet;
use url::{Position, Url};

use super::error::CommandError;
use super::output::{CommandOutcome, Output, print_stderr, progress_bar};
use super::{input, remote};
use crate::apply::{Api, ApplyError, Checker, Log, Runner, Step, Task, Verdict, check_token};
use crate::base::text::{counted, one_line};
use crate::compare::{CompareError, Interrupts};
use crate::config::{Config, Flags, REST_ROOT, SCIM_ROOT};
use crate::rehearsal::{self, Changes, Options};

const CAUTION: &str = "apply has run only against the emulator, and never against a GHES. Start with --limit 1 on a staging instance.";

const EXAMPLES: &str = "Examples:
  Check a plan against the instance, and change nothing:
    ghes-scim apply plan.csv --url https://ghes.example.com

  Do the first rename, and then the rest. Run it again to continue after it has stopped:
    ghes-scim apply plan.csv --url https://ghes.example.com --write --limit 1
    ghes-scim apply plan.csv --url https://ghes.example.com --write

  Unlink the teams that it has linked, and put their members back:
    ghes-scim apply links.csv --url https://ghes.example.com --write --undo";

#[derive(Args)]
#[command(after_help = format!("{CAUTION}\n\n{EXAMPLES}"))]
pub struct ApplyArgs {
    /// A file from rehearse's --write-plan or --write-links. What is done is recorded beside it,
    /// in FILE.HOST.log
    file: PathBuf,
    /// The address of your GHES, such as https://ghes.example.com
    #[arg(long)]
    url: String,
    /// A classic token with the scope site_admin for a plan, or admin:org for links [env: GHES_SCIM_TOKEN]
    #[arg(long, allow_hyphen_values = true)]
    token: Option<String>,
    /// The server's certificate or its issuer's, in PEM or DER, to trust for HTTPS
    #[arg(long, value_name = "FILE")]
    ca_cert: Option<PathBuf>,
    /// Make the changes, once the whole file has passed the check
    #[arg(long)]
    write: bool,
    /// Reverse what was done, the last step first
    #[arg(long)]
    undo: bool,
    /// Do only the next N rows
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    limit: Option<u32>,
    /// How long to wait for GHES to finish a rename
    #[arg(long, value_name = "SECONDS", default_value_t = 300)]
    timeout: u32,
    /// The encoding of a file that is not UTF-8 and has no byte-order mark, such as windows-1252
    #[arg(long, value_name = "NAME", value_parser = input::encoding)]
    encoding: Option<&'static Encoding>,
}

pub fn run(arguments: &ApplyArgs) -> Result<CommandOutcome, CommandError> {
    let (url, token) = remote::url_and_token("apply", &arguments.url, arguments.token.as_deref())?;
    check_arguments(arguments, &url)?;
    let host = &url[Position::BeforeHost..Position::AfterPort];
    let log_path = Log::path_for(&arguments.file, host);
    if arguments.undo && !log_path.exists() {
        return Err(ApplyError::NoLog(log_path).into());
    }
    let changes = (!arguments.undo).then(|| read_changes(arguments)).transpose()?;
    let interrupts = Interrupts::default();
    let on_wait =
        |seconds, reason: &str| print_stderr(format_args!("waiting {seconds} s, {reason}"));
    let origin = url.origin().ascii_serialization();
    let mut transport =
        remote::connect(&origin, arguments.ca_cert.as_deref(), &interrupts, &on_wait)?;
    let mut runner = Runner {
        api: Api { transport: &mut transport, token: &token },
        log: Log::open(&log_path, host, arguments.write)?,
        timeout: Duration::from_secs(arguments.timeout.into()),
        interrupts,
        not_restored: Vec::new(),
    };
    print_stderr(CAUTION);
    let outcome = apply(arguments, changes.as_ref(), &mut runner);
    for failure in IndexSet::<_>::from_iter(&runner.not_restored) {
        say(failure)?;
    }
    if arguments.write && runner.log.has_unfinished_step() {
        say(
            "A step is unfinished, so a team may lack members, or a rename may be under way. Run the same command again to settle it.",
        )?;
    }
    Ok(if outcome? && runner.not_restored.is_empty() {
        CommandOutcome::Passed
    } else {
        CommandOutcome::Failed
    })
}

fn check_arguments(arguments: &ApplyArgs, url: &Url) -> Result<(), CommandError> {
    let problem = if input::is_stdin(&arguments.file) {
        "apply needs a file, because it keeps its log beside it"
    } else if !["", REST_ROOT, SCIM_ROOT].contains(&url.path().trim_end_matches('/')) {
        "--url: expected the address of a GHES, such as https://ghes.example.com"
    } else {
        return Ok(());
    };
    Err(CommandError::Usage(problem.into()))
}

fn read_changes(arguments: &ApplyArgs) -> Result<Changes, CommandError> {
    let options = Options { overrides: &[], encoding: arguments.encoding };
    let settings = Config::load_only(&Flags::default(), &[])?.sandbox;
    let (changes, summary) =
        input::read(&arguments.file, |file| rehearsal::read_changes(file, &options, &settings))?;
    for remark in &summary.remarks {
        print_stderr(format_args!("{}: {remark}", summary.file));
    }
    Ok(changes)
}

/// Returns true if all that was asked for is done, or in a run that only reads, can be done.
fn apply(
    arguments: &ApplyArgs,
    changes: Option<&Changes>,
    runner: &mut Runner,
) -> Result<bool, CommandError> {
    if runner.log.has_unfinished_step() {
        print_stderr(
            "finding out what became of the last step, which takes up to --timeout for a rename",
        );
    }
    runner.settle()?.map(say).transpose()?;
    runner.recheck()?.into_iter().try_for_each(say)?;
    let done: Vec<Step> = runner.log.done().cloned().collect();
    let rows: Vec<Task> = match changes {
        Some(Changes::Renames(rows)) => rows.iter().map(Task::Rename).collect(),
        Some(Changes::Links(rows)) => rows.iter().map(Task::Link).collect(),
        None => done.iter().rev().map(Task::Undo).collect(),
    };
    let tasks = if arguments.undo { rows.clone() } else { Task::remaining(&rows, &done) };
    let caller = check_token(&mut runner.api, &rows)?;
    let Some(mut ready) = check_all(&tasks, Checker::new(&caller), &mut runner.api)? else {
        return Ok(false);
    };
    if ready.len() < rows.len() {
        say(format_args!(
            "In effect already: {}.",
            counted((rows.len() - ready.len()) as u64, "row")
        ))?;
    }
    let later =
        ready.split_off(ready.len().min(arguments.limit.map_or(usize::MAX, |it| it as usize)));
    let total = ready.len();
    let rest = if later.is_empty() {
        String::new()
    } else {
        format!(" --limit leaves {} more.", later.len())
    };
    if ready.iter().any(|it| it.removes_somebody) {
        print_stderr(
            "GHES may refuse to put back a member who is not provisioned, so --undo may not reverse every removal",
        );
    }
    if !arguments.write {
        for ReadyTask { description, .. } in &ready {
            say(format_args!("Would {description}."))?;
        }
        say(format_args!(
            "The check passed, and nothing was changed. --write would take {}.{rest}",
            counted(total as u64, "step")
        ))?;
        return Ok(true);
    }

    let runtime = tokio::runtime::Runtime::new().map_err(CommandError::Start)?;
    remote::count_interrupts(&runtime, runner.interrupts.clone())?;
    // The first Ctrl-C must not leave a team empty, so it takes effect between two steps.
    runner.api.transport.ignore_first_interrupt();
    for (index, ReadyTask { task, description, .. }) in ready.iter().enumerate() {
        say(format_args!("[{}/{total}] {description}", index + 1))?;
        if let Err(error) = take(*task, Checker::new(&caller), runner) {
            say(format_args!(
                "Stopped after {index} of {}: {error}.",
                counted(total as u64, "step")
            ))?;
            return Ok(false);
        }
    }
    say(format_args!("Took {}.{rest}", counted(total as u64, "step")))?;
    Ok(true)
}

struct ReadyTask<'a> {
    task: Task<'a>,
    /// It completes "Would …".
    description: String,
    removes_somebody: bool,
}

/// Returns the tasks that are still to do, or `None` after it has printed why some cannot be done.
fn check_all<'a>(
    tasks: &[Task<'a>],
    mut checker: Checker,
    api: &mut Api,
) -> Result<Option<Vec<ReadyTask<'a>>>, CommandError> {
    let bar = progress_bar(tasks.len()).with_message("checking");
    let mut ready = Vec::new();
    let mut problems = 0;
    for task in bar.wrap_iter(tasks.iter().copied()) {
        match checker.check(api, task)? {
            Verdict::Ready(step) => {
                let description =
                    if let Task::Undo(_) = task { step.describe_undo() } else { step.to_string() };
                ready.push(ReadyTask {
                    task,
                    description,
                    removes_somebody: step.removes_somebody(),
                });
            }
            Verdict::AlreadyUndone(step) => {
                let description =
                    format!("only note in the log that the step to {step} is not in effect");
                ready.push(ReadyTask { task, description, removes_somebody: false });
            }
            Verdict::InEffect => {}
            Verdict::Blocked(reason) => {
                let place = task.line().map_or("The log".into(), |line| format!("Line {line}"));
                bar.suspend(|| say(format_args!("{place}: {reason}")))?;
                problems += 1;
            }
        }
    }
    if problems > 0 {
        say(format_args!(
            "The check found {}, so no step was taken.",
            counted(problems, "problem")
        ))?;
    }
    Ok((problems == 0).then_some(ready))
}

/// Checks the task again, because a long run gives others time to change the instance.
fn take(task: Task, mut checker: Checker, runner: &mut Runner) -> Result<(), ApplyError> {
    if runner.interrupts.load(SeqCst) > 0 {
        return Err(CompareError::Interrupted.into());
    }
    match (checker.check(&mut runner.api, task)?, task) {
        (Verdict::Ready(step), Task::Undo(_)) | (Verdict::AlreadyUndone(step), _) => {
            runner.undo(&step)
        }
        (Verdict::Ready(step), _) => runner.take(&step),
        (Verdict::InEffect, _) => Ok(()),
        (Verdict::Blocked(reason), _) => Err(ApplyError::Changed(format!(
            "the instance has changed since the check. {}",
            reason.trim_end_matches('.')
        ))),
    }
}

fn say(line: impl Display) -> Result<(), CommandError> {
    Output::Stdout.write(one_line(&line.to_string()) + "\n")
}
