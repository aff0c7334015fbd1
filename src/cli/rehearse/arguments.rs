//! The arguments of `rehearse`, and the checks that need no file to be read.

use std::path::{Path, PathBuf};

use clap::Args;
use encoding_rs::Encoding;

use super::render::ReportFormat;
use crate::cli::input::{encoding, is_stdin};
use crate::cli::output::OutputArgs;
use crate::config::Flags;
use crate::config::settings::{self, *};
use crate::model::Platform;
use crate::rehearsal::{ColumnOverride, InputField, Link, Options};

const EXAMPLES: &str = "Examples:
  See who would be refused, take over an account, or be locked out:
    ghes-scim rehearse people.csv --accounts all_users.csv

  Write the renames for apply, with your own decisions about who owns an account:
    ghes-scim rehearse people.csv --accounts all_users.csv --owners owners.csv --write-plan plan.csv

  Suggest a group for each team, for apply:
    ghes-scim rehearse people.csv --accounts all_users.csv --groups groups.csv --teams teams.csv --write-links links.csv

  See whose name is too long for github.com with Enterprise Managed Users, and which guests collide:
    ghes-scim rehearse people.csv --cloud octo

  See who gains and loses access when teams are linked, in a report for others:
    ghes-scim rehearse people.csv --accounts all_users.csv --groups groups.csv --teams teams.csv --format html --output report.html";

#[derive(Args)]
#[command(args = settings::args(&[GHES_VERSION, CLOUD, ENTERPRISE, IDP, RESERVED_LOGIN, MODE, ALLOW, WARN, DENY, CONFIG]), after_help = EXAMPLES)]
pub struct RehearseArgs {
    /// The identity provider's export of people, as CSV, JSON, LDIF or .xlsx; - is standard input.
    /// Give several files if it comes in pages
    #[arg(required = true)]
    pub people: Vec<PathBuf>,
    /// GHES's report of its users. Repeat the flag to add more files, such as the report of
    /// organizations
    #[arg(long, value_name = "FILE")]
    pub accounts: Vec<PathBuf>,
    /// An account that signs in with a password and needs no provisioning. scim-admin, ghost,
    /// actions-admin and bots always count as built in
    #[arg(long, value_name = "LOGIN", value_delimiter = ',', requires = "accounts")]
    pub built_in: Vec<String>,
    /// Who owns which account, with the columns login and userName. It beats all evidence, and an
    /// empty userName means nobody
    #[arg(long, value_name = "FILE", requires = "accounts")]
    pub owners: Option<PathBuf>,
    /// The identity provider's groups with their members. Put NAME= before a file that does not name
    /// its group. Repeat the flag to add more files
    #[arg(long, value_name = "[NAME=]FILE", value_parser = |text: &str| Ok::<_, String>(GroupFile::parse(text)))]
    pub groups: Vec<GroupFile>,
    /// GHES's teams, with the columns org, team, login, role, parent and members_count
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
    /// Write a suggested group for each team as CSV, for --link and for apply
    #[arg(long, value_name = "FILE", requires_all = ["groups", "teams"])]
    pub write_links: Option<PathBuf>,
    /// Write the accounts and the teams as a seed for the server
    #[arg(long, value_name = "FILE", requires = "accounts")]
    pub write_seed: Option<PathBuf>,
    /// Put the people and the groups in that seed too, as they are after the first sync
    #[arg(long, requires = "write_seed")]
    pub provisioned: bool,
    /// Let --write-plan, --write-links and --write-seed replace a file that holds something else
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
            ("--owners", &self.owners),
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
        // A stray word that is no file could be a secret, so it is not repeated.
        if self.people.iter().skip(1).any(|path| !path.exists() && !is_stdin(path)) {
            return Err("only files of people are given without a flag, and one of them does not exist; did you mean --accounts FILE?".into());
        }
        if self.inputs().filter(|(_, path)| is_stdin(path)).count() > 1 {
            return Err("only one file can be read from standard input (-)".into());
        }
        for (flag, path) in [
            ("--write-seed", &self.write_seed),
            ("--write-plan", &self.write_plan),
            ("--write-links", &self.write_links),
        ] {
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
        let mut inputs =
            Vec::from_iter(self.people.iter().map(|path| ("the export of people", path)));
        inputs.extend(self.owners.iter().map(|path| ("--owners", path)));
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

fn link_source(text: &str) -> Result<LinkSource, &'static str> {
    let path = Path::new(text);
    if path.exists() || is_stdin(path) {
        return Ok(LinkSource::File(path.into()));
    }
    text.parse().map(LinkSource::One).map_err(|_| "expected ORG/TEAM=GROUP, or a file that exists")
}
