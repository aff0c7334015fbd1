//! Finding out, by reading alone, whether the instance would take a row.

use std::collections::{HashMap, HashSet};

use super::api::{Api, RestAccount, RestTeam, TeamLink};
use super::error::ApplyError;
use super::step::{LinkStep, Member, RenameStep, Step};
use crate::base::text::{excerpt, fold, quote, same_folded};
use crate::directory::team_slug;
use crate::rehearsal::{Link, PlanRow};

/// One row of the file, or one step of the log.
#[derive(Clone, Copy)]
pub enum Task<'a> {
    Rename(&'a PlanRow),
    Link(&'a Link),
    /// A step that the log has as done, and that must still be in effect.
    Confirm(&'a Step),
    Undo(&'a Step),
}

pub enum Verdict {
    Ready(Step),
    InEffect,
    /// There is nothing left to undo, but the log has yet to learn of that.
    AlreadyUndone(Step),
    /// The reason, in full sentences.
    Blocked(String),
}

enum Obstacle {
    Blocked(String),
    Failed(ApplyError),
}

impl From<ApplyError> for Obstacle {
    fn from(error: ApplyError) -> Self {
        Self::Failed(error)
    }
}

type Checked<T> = Result<T, Obstacle>;

fn blocked<T>(reason: impl Into<String>) -> Checked<T> {
    Err(Obstacle::Blocked(reason.into()))
}

/// Returns the token's owner, if the token may do all the tasks.
pub fn check_token(api: &mut Api, tasks: &[Task]) -> Result<RestAccount, ApplyError> {
    let (caller, scopes) = api.caller()?;
    for task in tasks {
        let scope = match task {
            Task::Confirm(_) => continue,
            Task::Link(_) | Task::Undo(Step::Link(_)) => "admin:org",
            _ if !caller.site_admin => {
                return Err(ApplyError::NotSiteAdmin(excerpt(&caller.login)));
            }
            _ => "site_admin",
        };
        if scopes.as_ref().is_some_and(|scopes| !scopes.iter().any(|it| it == scope)) {
            return Err(ApplyError::Scope(scope));
        }
    }
    Ok(caller)
}

/// Checks tasks in their order, each as if the earlier ones had been done.
pub struct Checker<'a> {
    caller: &'a RestAccount,
    /// The account that each folded login has after the earlier tasks, where they change it.
    holders: HashMap<String, Option<RestAccount>>,
    teams: HashSet<u64>,
}

impl<'a> Checker<'a> {
    pub fn new(caller: &'a RestAccount) -> Self {
        Self { caller, holders: HashMap::new(), teams: HashSet::new() }
    }

    pub fn check(&mut self, api: &mut Api, task: Task) -> Result<Verdict, ApplyError> {
        let checked = match task {
            Task::Rename(row) => self.rename(api, &row.login, &row.new_login, row.account_id),
            Task::Link(row) => self.link(api, row),
            Task::Confirm(step) => confirm(api, step),
            Task::Undo(step) => self.undo(api, step),
        };
        match checked {
            Ok(verdict) => Ok(verdict),
            Err(Obstacle::Blocked(reason)) => Ok(Verdict::Blocked(reason)),
            Err(Obstacle::Failed(error)) => Err(error),
        }
    }

    fn holder_of(&self, api: &mut Api, login: &str) -> Checked<Option<RestAccount>> {
        match self.holders.get(&fold(login)) {
            Some(holder) => Ok(holder.clone()),
            None => Ok(api.holder_of(login)?),
        }
    }

    fn rename(&mut self, api: &mut Api, from: &str, to: &str, id: Option<u64>) -> Checked<Verdict> {
        let old = quote(from);
        let new = quote(to);
        let holder = self.holder_of(api, to)?;
        if holder.as_ref().is_some_and(|it| Some(it.id) == id && it.login == to) {
            return Ok(Verdict::InEffect);
        }
        let Some(account) = self.holder_of(api, from)? else {
            let hint = if holder.is_some() && id.is_none() {
                " It may have been renamed already."
            } else {
                ""
            };
            return blocked(format!("No account has the login {old}.{hint}"));
        };
        if account.kind != "User" {
            return blocked(format!("The account {old} is not a user's."));
        }
        if let Some(id) = id
            && id != account.id
        {
            return blocked(format!("The account {old} has the id {}, and not {id}.", account.id));
        }
        if account.login == to {
            return Ok(Verdict::InEffect);
        }
        if holder.is_some_and(|holder| holder.id != account.id) {
            return blocked(format!(
                "The account {old} cannot get the login {new}, which is taken."
            ));
        }
        let step =
            RenameStep { account_id: account.id, from: account.login.clone(), to: to.into() };
        self.holders.insert(fold(from), None);
        self.holders.insert(fold(to), Some(RestAccount { login: to.into(), ..account }));
        Ok(Verdict::Ready(Step::Rename(step)))
    }

    fn link(&mut self, api: &mut Api, row: &Link) -> Checked<Verdict> {
        let org = &row.organization;
        let name = quote(&format!("{org}/{}", row.team));
        let slug =
            Some(team_slug(&row.team)).filter(|it| !it.is_empty()).unwrap_or(row.team.clone());
        let Some(team) = api.team(org, &slug)? else {
            return blocked(format!("There is no team {name} that this token can see."));
        };
        if !self.teams.insert(team.id) {
            return blocked(format!("An earlier row links the team {name} too."));
        }
        let wanted = quote(&row.group);
        let group = match <[_; 1]>::try_from(api.groups_named(org, &row.group)?) {
            Ok([group]) => group,
            Err(groups) if groups.is_empty() => {
                return blocked(format!("No provisioned group has the name {wanted}."));
            }
            Err(_) => return blocked(format!("Several groups have the name {wanted}.")),
        };
        let link = api.link_of(org, &team.slug)?;
        if let TeamLink::To(linked) = &link {
            if linked.group_id == group.group_id {
                return Ok(Verdict::InEffect);
            }
            return blocked(format!(
                "The team {name} is linked to the group {}.",
                quote(&linked.group_name)
            ));
        }
        let members = api.members(org, &team.slug)?;
        if let Some(reason) = self.reason_not_to_empty(api, org, &team, &link, &members)? {
            return blocked(format!("The team {name} {reason}"));
        }
        let staying: HashSet<u64> = api.group_members(org, group.group_id)?.into_iter().collect();
        let leaving = members.iter().filter(|member| !staying.contains(&member.id));
        let removes: Vec<String> = leaving.map(|member| member.login.clone()).collect();
        let named: HashSet<String> = row.removes.iter().map(|login| fold(login)).collect();
        let unnamed: Vec<String> =
            removes.iter().filter(|it| !named.contains(&fold(it))).map(|it| excerpt(it)).collect();
        if !unnamed.is_empty() {
            return blocked(format!(
                "These members of {name} are not in the group {wanted}, and would lose the team: {}. Add them to the group, or name them in the row's column removes.",
                unnamed.join(" ")
            ));
        }
        Ok(Verdict::Ready(Step::Link(LinkStep {
            org: org.clone(),
            team: team.slug,
            team_id: team.id,
            group: group.group_name,
            group_id: group.group_id,
            gains: staying.len().saturating_sub(members.len() - removes.len()),
            members,
            removes,
        })))
    }

    /// The reason completes "The team …".
    fn reason_not_to_empty(
        &self,
        api: &mut Api,
        org: &str,
        team: &RestTeam,
        link: &TeamLink,
        members: &[Member],
    ) -> Checked<Option<&'static str>> {
        let has_hidden_members = team.members_count > members.len()
            || members.is_empty() && matches!(link, TeamLink::HasMembers);
        let has_caller = members.iter().any(|member| member.id == self.caller.id);
        Ok(if team.parent.is_some() || api.has_children(org, &team.slug)? {
            Some("has a parent or a child, and GHES links no such team.")
        } else if team.ldap_dn.as_ref().is_some_and(|name| !name.is_empty()) {
            Some("is mapped to an LDAP group. Remove that mapping first.")
        } else if has_hidden_members {
            Some(
                "has members that its list leaves out, probably suspended ones. Remove them first.",
            )
        } else if has_caller && !api.is_owner(org, &self.caller.login)? {
            Some(
                "includes the token's owner, who could not manage it once it is empty. Use the token of an owner of the organization.",
            )
        } else {
            None
        })
    }

    fn undo(&mut self, api: &mut Api, step: &Step) -> Checked<Verdict> {
        let is_undone = match step {
            Step::Rename(RenameStep { account_id, from, to }) => {
                matches!(self.rename(api, to, from, Some(*account_id))?, Verdict::InEffect)
            }
            Step::Link(link) => match linked_group(api, link)? {
                Some(group_id) if group_id == link.group_id => false,
                Some(_) => {
                    return blocked(format!(
                        "The team {} is linked to another group now.",
                        link.path()
                    ));
                }
                None => link.absent_members(&api.members(&link.org, &link.team)?).is_empty(),
            },
        };
        let step = step.clone();
        Ok(if is_undone { Verdict::AlreadyUndone(step) } else { Verdict::Ready(step) })
    }
}

fn confirm(api: &mut Api, step: &Step) -> Checked<Verdict> {
    let is_in_effect = match step {
        Step::Rename(rename) => api.is_renamed(rename)?,
        Step::Link(link) => linked_group(api, link)? == Some(link.group_id),
    };
    if is_in_effect {
        return Ok(Verdict::InEffect);
    }
    blocked(format!(
        "The step to {step} was done, but is not in effect. If the instance has been restored since, delete the log."
    ))
}

fn linked_group(api: &mut Api, link: &LinkStep) -> Checked<Option<u64>> {
    if !api.has_team(link)? {
        return blocked(format!(
            "The team {} has been deleted or renamed, or this token cannot see it.",
            link.path()
        ));
    }
    Ok(api.linked_group(link)?)
}

impl<'a> Task<'a> {
    /// Returns the tasks for a file's `rows`, given the steps that are `done`: first those steps,
    /// to be confirmed, and then the rows that are not among them.
    pub fn remaining(rows: &[Self], done: &'a [Step]) -> Vec<Self> {
        let mut unmatched: Vec<&Step> = done.iter().collect();
        let is_new = |row: &Self| {
            let found = unmatched.iter().position(|step| row.is_done_by(step));
            found.map(|index| unmatched.remove(index)).is_none()
        };
        // Of an account's renames, only the last is in effect.
        let mut accounts = HashSet::new();
        let is_last = |step: &&Step| match step {
            Step::Rename(rename) => accounts.insert(rename.account_id),
            Step::Link(_) => true,
        };
        let confirmations = done.iter().rev().filter(is_last).map(Self::Confirm);
        confirmations.chain(rows.iter().copied().filter(is_new)).collect()
    }

    /// A link needs no match, because its check finds that it is in effect.
    fn is_done_by(self, step: &Step) -> bool {
        let (Self::Rename(row), Step::Rename(step)) = (self, step) else { return false };
        row.new_login == step.to
            && same_folded(&row.login, &step.from)
            && row.account_id.is_none_or(|id| id == step.account_id)
    }

    pub fn line(self) -> Option<usize> {
        match self {
            Self::Rename(row) => Some(row.line),
            Self::Link(row) => Some(row.line),
            Self::Confirm(_) | Self::Undo(_) => None,
        }
    }
}
