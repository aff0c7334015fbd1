//! Reading all the files that describe the company.

use super::arguments::{GroupFile, LinkSource, RehearseArgs};
use crate::base::text::quote;
use crate::cli::error::CommandError;
use crate::cli::input::read;
use crate::config::SandboxSettings;
use crate::rehearsal::{
    self, ExistingAccounts, FileSummary, Groups, Link, OwnerRow, People, PlanRow, Rename, TeamRow,
    Teams,
};

pub struct Inputs {
    pub people: People,
    pub accounts: ExistingAccounts,
    pub plan: Vec<PlanRow>,
    pub owners: Vec<OwnerRow>,
    pub groups: Groups,
    pub teams: Teams,
    members: Vec<TeamRow>,
    links: Vec<Link>,
    /// Those of the owners, the plan, the teams and the links.
    pub summaries: Vec<FileSummary>,
}

impl Inputs {
    pub fn read(
        arguments: &RehearseArgs,
        settings: &SandboxSettings,
    ) -> Result<Self, CommandError> {
        let options = &arguments.options();
        let mut people = People::default();
        for path in &arguments.people {
            read(path, |file| people.read(file, options, settings.policy.idp))?;
        }
        people.check_pages();
        let mut accounts = ExistingAccounts::default();
        let has_local_accounts = settings.platform().has_local_accounts;
        if has_local_accounts {
            for path in &arguments.accounts {
                read(path, |file| accounts.read(file, options))?;
            }
        }
        accounts.finish();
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
        let mut owners = Vec::new();
        let mut summaries = Vec::new();
        if let Some(path) = &arguments.owners {
            let (rows, summary) = read(path, |file| rehearsal::read_owners(file, options))?;
            owners = rows;
            summaries.push(summary);
        }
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
        let teams = Teams::new(&members, &links, &groups, &accounts)?;
        Ok(Self { people, accounts, plan, owners, groups, teams, members, links, summaries })
    }

    /// Returns the accounts and the teams as they are after the safe renames.
    pub fn renamed(&self, renames: &[Rename]) -> Result<(ExistingAccounts, Teams), CommandError> {
        let mut accounts = self.accounts.clone();
        for rename in renames {
            if let Some(index) = accounts.index_of(rename.login) {
                accounts.rename(index, &rename.new_login);
            }
        }
        let teams = Teams::new(&self.members, &self.links, &self.groups, &accounts)?;
        Ok((accounts, teams))
    }
}
