//! Reading all the files that describe the company.

use std::path::Path;

use super::arguments::{GroupFile, LinkSource, RehearseArgs, is_stdin};
use crate::base::text::quote;
use crate::cli::error::CommandError;
use crate::config::SandboxSettings;
use crate::rehearsal::{
    self, ExistingAccounts, FileSummary, Groups, InputError, People, PlanRow, SourceFile, Teams,
};

pub struct Inputs {
    pub people: People,
    pub accounts: ExistingAccounts,
    pub plan: Vec<PlanRow>,
    pub groups: Groups,
    pub teams: Teams,
    /// Those of the plan, the teams and the links.
    pub summaries: Vec<FileSummary>,
}

impl Inputs {
    pub fn read(
        arguments: &RehearseArgs,
        settings: &SandboxSettings,
    ) -> Result<Self, CommandError> {
        let options = &arguments.options();
        let people =
            read(&arguments.people, |file| People::read(file, options, settings.policy.idp))?;
        let mut accounts = ExistingAccounts::default();
        let has_local_accounts = settings.platform().has_local_accounts;
        if has_local_accounts {
            for path in &arguments.accounts {
                read(path, |file| accounts.read(file, options))?;
            }
        }
        for login in &arguments.built_in {
            if !accounts.mark_built_in(login.trim())
                && let Some(summary) = accounts.summaries.first_mut()
            {
                summary.remarks.push(format!(
                    "--built-in names {}, which is not among the accounts.",
                    quote(login)
                ));
            }
        }

        let mut plan = Vec::new();
        let mut summaries = Vec::new();
        if let Some(path) = &arguments.plan {
            plan = read(path, |file| {
                let (rows, summary) = rehearsal::read_plan(file, options)?;
                summaries.push(summary);
                rehearsal::apply_plan(&mut accounts, &rows, settings).map(|()| rows)
            })?;
        }

        let mut groups = Groups::default();
        for GroupFile { name, path } in &arguments.groups {
            read(path, |file| groups.read(file, name.as_deref(), options))?;
        }
        groups.complete_from_own_files();
        let mut members = Vec::new();
        let mut links = Vec::new();
        for path in &arguments.teams {
            let (rows, summary) = read(path, |file| rehearsal::read_teams(file, options))?;
            members.extend(rows);
            summaries.push(summary);
        }
        for source in &arguments.link {
            match source {
                LinkSource::One(link) => links.push(link.clone()),
                LinkSource::File(path) => {
                    let (rows, summary) = read(path, |file| rehearsal::read_links(file, options))?;
                    links.extend(rows);
                    summaries.push(summary);
                }
            }
        }
        let teams = Teams::new(members, &links, &groups, &accounts)?;
        Ok(Self { people, accounts, plan, groups, teams, summaries })
    }
}

pub fn read<T>(
    path: &Path,
    parse: impl FnOnce(SourceFile) -> Result<T, InputError>,
) -> Result<T, CommandError> {
    let name = if is_stdin(path) { "standard input".into() } else { path.display().to_string() };
    let parsed = rehearsal::read_bytes(path)
        .and_then(|bytes| parse(SourceFile { name: &name, bytes: &bytes }));
    parsed.map_err(|cause| CommandError::Input { name, cause })
}
