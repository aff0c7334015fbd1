//! The `ghes-scim rehearse` command, which shows what the first sync would do to an instance's
//! users.

mod csv;
mod json;
mod text;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use encoding_rs::Encoding;
use indicatif::ProgressBar;

use super::error::CommandError;
use super::output::{CommandOutcome, print_stderr};
use crate::config::settings::{self, ALLOW, CONFIG, DENY, IDP, MODE, RESERVED_LOGIN, WARN};
use crate::config::{Config, Flags};
use crate::rehearsal::{
    self, ColumnOverride, ExistingAccounts, FileSummary, InputError, InputField, Options, People,
    SourceFile,
};

const EXAMPLES: &str = "Examples:
  See who would be refused, take over an account, or be locked out:
    ghes-scim rehearse people.csv --accounts all_users.csv

  Try another attribute as the userName, and keep every row for Excel:
    ghes-scim rehearse people.csv --accounts all_users.csv --column userName=mail --format csv > report.csv";

#[derive(Args)]
#[command(args = settings::args(&[IDP, RESERVED_LOGIN, MODE, ALLOW, WARN, DENY, CONFIG]), after_help = EXAMPLES)]
pub struct RehearseArgs {
    /// The identity provider's export of people, as CSV or JSON; - is standard input
    people: PathBuf,
    /// GHES's report of its users. Repeat the flag to add more files, such as the report of
    /// organizations
    #[arg(long, value_name = "FILE")]
    accounts: Vec<PathBuf>,
    /// The column to read a field from: userName, externalId, email, displayName or enabled; for
    /// accounts, login, accountEmail, siteAdmin or suspended
    #[arg(long, value_name = "FIELD=COLUMN")]
    column: Vec<ColumnOverride>,
    /// The encoding of a file that is not UTF-8 and has no byte-order mark, such as windows-1252
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
    /// The output format
    #[arg(long, default_value = "text")]
    format: ReportFormat,
    /// Write the accounts as a seed for the server
    #[arg(long, value_name = "FILE", requires = "accounts")]
    write_seed: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Clone, Copy, ValueEnum)]
enum ReportFormat {
    Text,
    Csv,
    Json,
}

pub fn run(arguments: &RehearseArgs) -> Result<CommandOutcome, CommandError> {
    let settings = Config::load(&arguments.flags)?.sandbox;
    arguments.check().map_err(|cause| CommandError::Usage(cause.into()))?;
    let options = Options { overrides: &arguments.column, encoding: arguments.encoding };
    // The bar is drawn only on a terminal, and is cleared when it is dropped.
    let bar = ProgressBar::no_length().with_finish(indicatif::ProgressFinish::AndClear);
    bar.tick();
    let people = read(&arguments.people, |file| People::read(file, &options, settings.policy.idp))?;
    let mut accounts = ExistingAccounts::default();
    for path in &arguments.accounts {
        read(path, |file| accounts.read(file, &options))?;
    }
    bar.set_length(people.list.len() as u64);
    let report = rehearsal::rehearse(&people.list, &accounts, &settings, || bar.inc(1));
    drop(bar);

    if let Some(path) = &arguments.write_seed {
        let (seed, notes) = rehearsal::to_seed(&accounts);
        std::fs::write(path, seed).map_err(|cause| CommandError::File {
            verb: "write the seed",
            name: path.display().to_string(),
            cause,
        })?;
        for note in &notes {
            print_stderr(note);
        }
    }
    let summaries: Vec<&FileSummary> =
        [&people.summary].into_iter().chain(&accounts.summaries).collect();
    let mut out = BufWriter::new(io::stdout().lock());
    let printed = match arguments.format {
        ReportFormat::Text => text::write(&mut out, &summaries, &report),
        ReportFormat::Json => json::write(&mut out, &summaries, &report),
        ReportFormat::Csv => text::write_summaries(&mut io::stderr(), &summaries)
            .and_then(|()| csv::write(&mut out, &report)),
    };
    match printed.and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(CommandError::Output(error)),
        _ => {
            Ok(if report.has_problems() { CommandOutcome::Failed } else { CommandOutcome::Passed })
        }
    }
}

impl RehearseArgs {
    fn check(&self) -> Result<(), &'static str> {
        let inputs = || self.accounts.iter().chain([&self.people]);
        let seed = self.write_seed.as_ref();
        let is_seed = |input: &PathBuf| {
            input.canonicalize().is_ok_and(|input| {
                seed.is_some_and(|seed| seed.canonicalize().is_ok_and(|seed| seed == input))
            })
        };
        if inputs().filter(|path| is_stdin(path)).count() > 1 {
            Err("only one file can be -, standard input")
        } else if seed.is_some_and(|path| is_stdin(path)) || inputs().any(is_seed) {
            Err("--write-seed needs a file of its own")
        } else if self.accounts.is_empty()
            && self.column.iter().any(|given| InputField::OF_ACCOUNTS.contains(&given.field))
        {
            Err("--column names a field of the accounts, but there is no --accounts")
        } else {
            Ok(())
        }
    }
}

fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn read<T>(
    path: &Path,
    parse: impl FnOnce(SourceFile) -> Result<T, InputError>,
) -> Result<T, CommandError> {
    let name = if is_stdin(path) { "standard input".into() } else { path.display().to_string() };
    let parsed = rehearsal::read_bytes(path)
        .and_then(|bytes| parse(SourceFile { name: &name, bytes: &bytes }));
    parsed.map_err(|cause| CommandError::Input { name, cause })
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    let spellings = [
        label.to_owned(),
        label.replace(['-', '_'], ""),
        label.to_ascii_lowercase().replace("cp", "windows-"),
    ];
    let found =
        spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    found
        .ok_or("expected a name such as windows-1252, iso-8859-2, macintosh, shift_jis or utf-16le")
}
