//! The arguments of `rehearse`, and the checks that need no file to be read.

use std::path::{Path, PathBuf};

use clap::Args;
use encoding_rs::Encoding;

use super::render::ReportFormat;
use crate::base::text::shell_quote;
use crate::cli::output::OutputArgs;
use crate::config::Flags;
use crate::config::settings::{self, *};
use crate::model::Platform;
use crate::rehearsal::{ColumnOverride, InputField, Link, Options};

const EXAMPLES: &str = "Examples:
  See who would be refused, take over an account, or be locked out:
    ghes-scim rehearse people.csv --accounts all_users.csv

  Write the safe renames, and see what is left once they are done:
    ghes-scim rehearse people.csv --accounts all_users.csv --write-plan plan.csv
    ghes-scim rehearse people.csv --accounts all_users.csv --plan plan.csv

  See whose name is too long for github.com with Enterprise Managed Users, and which guests collide:
    ghes-scim rehearse people.csv --cloud octo

  See who gains and loses access when teams are linked, in a report for others:
    ghes-scim rehearse people.csv --accounts all_users.csv --groups groups.csv --teams teams.csv --format html --output report.html";

#[derive(Args)]
#[command(args = settings::args(&[GHES_VERSION, CLOUD, ENTERPRISE, IDP, RESERVED_LOGIN, MODE, ALLOW, WARN, DENY, CONFIG]), after_help = EXAMPLES)]
pub struct RehearseArgs {
    /// The identity provider's export of people, as CSV, JSON, LDIF or .xlsx; - is standard input
    pub people: PathBuf,
    /// This takes a second file that lacks its flag, so that the error can name the flag.
    #[arg(hide = true)]
    stray: Vec<PathBuf>,
    /// GHES's report of its users. Repeat the flag to add more files, such as the report of
    /// organizations
    #[arg(long, value_name = "FILE")]
    pub accounts: Vec<PathBuf>,
    /// An account that signs in with a password and needs no provisioning. scim-admin, ghost,
    /// actions-admin and bots always count as built in
    #[arg(long, value_name = "LOGIN", value_delimiter = ',', requires = "accounts")]
    pub built_in: Vec<String>,
    /// The identity provider's groups with their members. Put NAME= before a file that does not name
    /// its group. Repeat the flag to add more files
    #[arg(long, value_name = "[NAME=]FILE", value_parser = |text: &str| Ok::<_, String>(GroupFile::parse(text)))]
    pub groups: Vec<GroupFile>,
    /// GHES's teams, with the columns org, team and login
    #[arg(long, value_name = "FILE")]
    pub teams: Vec<PathBuf>,
    /// A team and the group to link it to, or a file of such links. Other teams are linked to the
    /// group with the same name. Repeat the flag to add more links
    #[arg(long, value_name = "ORG/TEAM=GROUP|FILE", requires = "groups", value_parser = link_source)]
    pub link: Vec<LinkSource>,
    /// Rehearse as if the renames in this plan had been done
    #[arg(long, value_name = "FILE", requires = "accounts")]
    pub plan: Option<PathBuf>,
    /// Rows of the CSV report that somebody has reviewed. Their problems do not fail the run
    #[arg(long, value_name = "FILE")]
    pub accept: Vec<PathBuf>,
    /// The column to read a field from, as in userName=mail or disabled=suspended. If you give an
    /// unknown field, the error lists all fields
    #[arg(long, value_name = "FIELD=COLUMN")]
    column: Vec<ColumnOverride>,
    /// The encoding of a file that is not UTF-8 and has no byte-order mark, such as windows-1252
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
    /// The output format
    #[arg(long, default_value = "text")]
    pub format: ReportFormat,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Write the safe renames as CSV, in an order that works
    #[arg(long, value_name = "FILE", requires = "accounts")]
    pub write_plan: Option<PathBuf>,
    /// Write the accounts and the teams as a seed for the server
    #[arg(long, value_name = "FILE", requires = "accounts")]
    pub write_seed: Option<PathBuf>,
    /// Let --write-plan and --write-seed replace a file that holds something else
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(Clone)]
pub struct GroupFile {
    pub name: Option<String>,
    pub path: PathBuf,
}

#[derive(Clone)]
pub enum LinkSource {
    One(Link),
    File(PathBuf),
}

impl GroupFile {
    /// Both a name and a path may have a `=`, so this prefers a split that leaves an existing file.
    fn parse(text: &str) -> Self {
        let splits = || text.match_indices('=').map(|(at, _)| (&text[..at], &text[at + 1..]));
        let split = splits().find(|(_, path)| Path::new(path).exists()).or(splits().next());
        match split.filter(|(name, _)| !name.trim().is_empty() && !Path::new(text).exists()) {
            Some((name, path)) => Self { name: Some(name.trim().into()), path: path.into() },
            None => Self { name: None, path: text.into() },
        }
    }
}

impl RehearseArgs {
    pub fn options(&self) -> Options<'_> {
        Options { overrides: &self.column, encoding: self.encoding }
    }

    pub fn check(&self, platform: &Platform) -> Result<(), String> {
        let with_accounts = [
            ("--plan", &self.plan),
            ("--write-plan", &self.write_plan),
            ("--write-seed", &self.write_seed),
        ];
        if !platform.has_local_accounts
            && let Some((flag, _)) = with_accounts.iter().find(|(_, path)| path.is_some())
        {
            return Err(format!(
                "{flag} cannot be used with --cloud, which has no accounts to adopt"
            ));
        }
        if let Some(stray) = self.stray.first() {
            // A stray word that is no file could be a secret, so it is not repeated.
            let name =
                if stray.exists() { shell_quote(&stray.to_string_lossy()) } else { "FILE".into() };
            return Err(format!(
                "only the file of people is given without a flag; did you mean --accounts {name}?"
            ));
        }
        if self.inputs().filter(|(_, path)| is_stdin(path)).count() > 1 {
            return Err("only one file can be read from standard input (-)".into());
        }
        for (flag, path) in [("--write-seed", &self.write_seed), ("--write-plan", &self.write_plan)]
        {
            if path.as_deref().is_some_and(is_stdin) {
                return Err(format!("{flag} needs a file of its own"));
            }
        }
        let names =
            |fields: &[InputField]| self.column.iter().any(|given| fields.contains(&given.field));
        if self.accounts.is_empty() && names(InputField::OF_ACCOUNTS) {
            return Err("--column names a field of the accounts, but there is no --accounts".into());
        }
        if self.groups.is_empty() && names(InputField::OF_GROUPS) {
            return Err("--column names a field of the groups, but there is no --groups".into());
        }
        Ok(())
    }

    /// Returns each file to read, with what a message calls it.
    pub fn inputs(&self) -> impl Iterator<Item = (&'static str, &PathBuf)> {
        let mut inputs = vec![("the export of people", &self.people)];
        inputs.extend(self.accounts.iter().map(|path| ("--accounts", path)));
        inputs.extend(self.groups.iter().map(|file| ("--groups", &file.path)));
        inputs.extend(self.teams.iter().map(|path| ("--teams", path)));
        inputs.extend(self.plan.iter().map(|path| ("--plan", path)));
        inputs.extend(self.accept.iter().map(|path| ("--accept", path)));
        for link in &self.link {
            if let LinkSource::File(path) = link {
                inputs.push(("--link", path));
            }
        }
        inputs.into_iter()
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn link_source(text: &str) -> Result<LinkSource, &'static str> {
    let path = Path::new(text);
    if path.exists() || is_stdin(path) {
        return Ok(LinkSource::File(path.into()));
    }
    text.parse().map(LinkSource::One).map_err(|_| "expected ORG/TEAM=GROUP, or a file that exists")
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
