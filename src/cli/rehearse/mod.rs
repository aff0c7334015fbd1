//! `ghes-scim rehearse`: what the first sync would do to an instance's people.

mod csv;
mod json;
mod text;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use encoding_rs::Encoding;
use indicatif::ProgressBar;

use super::error::CommandError;
use super::output::{Outcome, complain};
use crate::config::settings::{self, ALLOW, CONFIG, DENY, IDP, MODE, RESERVED_LOGIN, WARN};
use crate::config::{Config, Flags};
use crate::rehearsal::{self, Accounts, Field, InputError, Options, Override, People, Reading};

const EXAMPLES: &str = "Examples:
  See who would be refused, take over an account, or be locked out:
    ghes-scim rehearse people.csv --accounts all_users.csv

  Try another attribute as the userName, and keep every row for Excel:
    ghes-scim rehearse people.csv --accounts all_users.csv --column userName=mail --format csv > report.csv";

#[derive(Args)]
#[command(args = settings::args(&[IDP, RESERVED_LOGIN, MODE, ALLOW, WARN, DENY, CONFIG]), after_help = EXAMPLES)]
pub struct Arguments {
    /// The identity provider's export of people, as CSV or JSON; - is standard input
    people: PathBuf,
    /// GHES's report of its users. Give it again for more, such as the report of organizations
    #[arg(long, value_name = "FILE")]
    accounts: Vec<PathBuf>,
    /// Where to read userName, externalId, email, displayName or enabled; for accounts, login, accountEmail, siteAdmin or suspended
    #[arg(long, value_name = "FIELD=COLUMN")]
    column: Vec<Override>,
    /// For a file that is neither UTF-8 nor marked, such as windows-1252
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
    /// How to print
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write the accounts as a seed for the server
    #[arg(long, value_name = "FILE", requires = "accounts")]
    write_seed: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Csv,
    Json,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, CommandError> {
    let settings = Config::load(&arguments.flags)?.sandbox;
    arguments.check().map_err(|cause| CommandError::Usage(cause.into()))?;
    let options = Options { overrides: &arguments.column, encoding: arguments.encoding };
    // It is drawn only on a terminal, and goes when it is dropped.
    let bar = ProgressBar::no_length().with_finish(indicatif::ProgressFinish::AndClear);
    bar.tick();
    let people = read(&arguments.people, |file| People::read(file, &options, settings.policy.idp))?;
    let mut accounts = Accounts::default();
    for path in &arguments.accounts {
        read(path, |file| accounts.read(file, &options))?;
    }
    bar.set_length(people.list.len() as u64);
    let report = rehearsal::rehearse(&people.list, &accounts, &settings, || bar.inc(1));
    drop(bar);

    if let Some(path) = &arguments.write_seed {
        let (seed, notes) = rehearsal::seed_of(&accounts);
        std::fs::write(path, seed).map_err(|cause| CommandError::File {
            verb: "write the seed",
            name: path.display().to_string(),
            cause,
        })?;
        notes.iter().for_each(complain);
    }
    let readings: Vec<&Reading> = [&people.reading].into_iter().chain(&accounts.readings).collect();
    let mut out = BufWriter::new(io::stdout().lock());
    let printed = match arguments.format {
        Format::Text => text::write(&mut out, &readings, &report),
        Format::Json => json::write(&mut out, &readings, &report),
        Format::Csv => text::write_readings(&mut io::stderr(), &readings)
            .and_then(|()| csv::write(&mut out, &report)),
    };
    match printed.and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(CommandError::Output(error)),
        _ => Ok(if report.has_problems() { Outcome::Failed } else { Outcome::Passed }),
    }
}

impl Arguments {
    fn check(&self) -> Result<(), &'static str> {
        let inputs = || self.accounts.iter().chain([&self.people]);
        let seed = self.write_seed.as_ref();
        let is_seed = |input: &PathBuf| {
            input.canonicalize().is_ok_and(|input| {
                seed.is_some_and(|seed| seed.canonicalize().is_ok_and(|seed| seed == input))
            })
        };
        if inputs().filter(|path| is_standard(path)).count() > 1 {
            Err("only one file can be -, standard input")
        } else if seed.is_some_and(|path| is_standard(path)) || inputs().any(is_seed) {
            Err("--write-seed needs a file of its own")
        } else if self.accounts.is_empty()
            && self.column.iter().any(|given| Field::OF_ACCOUNTS.contains(&given.field))
        {
            Err("--column names a field of the accounts, but there is no --accounts")
        } else {
            Ok(())
        }
    }
}

fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn read<T>(
    path: &Path,
    parse: impl FnOnce((&str, &[u8])) -> Result<T, InputError>,
) -> Result<T, CommandError> {
    let name = if is_standard(path) { "standard input".into() } else { path.display().to_string() };
    let parsed = rehearsal::read_bytes(path).and_then(|bytes| parse((&name, &bytes)));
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
