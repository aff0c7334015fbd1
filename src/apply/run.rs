//! Taking and undoing steps. Whatever stops one, the log has enough to find out what happened.

use std::collections::HashMap;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use super::api::Api;
use super::error::ApplyError;
use super::log::{Log, LogEntry, StepState};
use super::step::{LinkStep, Member, RenameStep, Step, TeamRole};
use crate::base::Timestamp;
use crate::base::text::excerpt;
use crate::compare::{CompareError, Interrupts};

const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

type Result<T> = std::result::Result<T, ApplyError>;

pub struct Runner<'a> {
    pub api: Api<'a>,
    pub log: Log,
    /// How long GHES may take over a rename.
    pub timeout: Duration,
    pub interrupts: Interrupts,
    /// The sentences that say which members have not been put back.
    pub not_restored: Vec<String>,
}

impl Runner<'_> {
    /// Finds out what became of a step that an earlier run left unfinished, and says so. A team that
    /// is not linked gets its members back.
    pub fn settle(&mut self) -> Result<Option<String>> {
        let Some(LogEntry { time, state, step, .. }) = self.log.unfinished().cloned() else {
            return Ok(None);
        };
        let is_undo = state == StepState::Undoing;
        let is_in_effect = match &step {
            Step::Rename(rename) => {
                let age = Timestamp::now().unix_millis().saturating_sub(time.unix_millis());
                let left =
                    self.timeout.saturating_sub(Duration::from_millis(age.max(0).unsigned_abs()));
                let sent = if is_undo { rename.reversed() } else { rename.clone() };
                self.wait_for(&sent, left)? != is_undo
            }
            Step::Link(link) => self.settle_link(link)?,
        };
        self.log.record(if is_in_effect { StepState::Done } else { StepState::Undone }, &step)?;
        if let Step::Link(link) = &step
            && !is_in_effect
            && !self.log.is_writable()
        {
            self.not_restored.push(format!(
                "{} may lack members until a run with --write puts them back.",
                link.path()
            ));
        }
        let outcome = match &step {
            _ if is_in_effect => "It is in effect.",
            Step::Rename(_) => "It is not in effect.",
            Step::Link(_) if self.log.is_writable() => {
                "The team is not linked, and was given its members back."
            }
            Step::Link(_) => "The team is not linked.",
        };
        let verb = if is_undo { "undoing" } else { "taking" };
        Ok(Some(format!("An earlier run stopped while {verb} the step to {step}. {outcome}")))
    }

    pub fn take(&mut self, step: &Step) -> Result<()> {
        self.log.record(StepState::Started, step)?;
        match step {
            Step::Rename(rename) => self.rename(rename, step, StepState::Undone)?,
            Step::Link(link) => {
                if let Err(error) = self.empty_and_link(link)
                    && !self.settle_link(link)?
                {
                    self.log.record(StepState::Undone, step)?;
                    return Err(error);
                }
            }
        }
        self.log.record(StepState::Done, step)
    }

    /// Undoes the last step that is done, which `step` must be.
    pub fn undo(&mut self, step: &Step) -> Result<()> {
        self.log.record(StepState::Undoing, step)?;
        match step {
            Step::Rename(rename) => {
                let back = rename.reversed();
                if !self.wait_for(&back, Duration::ZERO)? {
                    self.rename(&back, step, StepState::Done)?;
                }
            }
            Step::Link(link) => {
                let unlinked = match self.api.linked_group(link)? {
                    Some(_) => self.api.unlink(link),
                    None => Ok(()),
                };
                if self.settle_link(link)? {
                    unlinked?;
                    return Err(ApplyError::Changed(format!("{} is still linked", link.path())));
                }
            }
        }
        self.log.record(StepState::Undone, step)
    }

    /// If GHES refuses the rename, `step` is recorded in the state `if_refused`.
    fn rename(&mut self, rename: &RenameStep, step: &Step, if_refused: StepState) -> Result<()> {
        if let Err(error) = self.api.rename(rename) {
            if !error.is_refusal() {
                return Err(error);
            }
            // The job of an earlier run may have just done it.
            if !self.wait_for(rename, Duration::ZERO)? {
                self.log.record(if_refused, step)?;
                return Err(error);
            }
        }
        if self.wait_for(rename, self.timeout)? {
            return Ok(());
        }
        Err(ApplyError::Deadline { login: excerpt(&rename.from), seconds: self.timeout.as_secs() })
    }

    /// Returns true once the account has its new login.
    fn wait_for(&mut self, rename: &RenameStep, timeout: Duration) -> Result<bool> {
        let start = Instant::now();
        let mut pause = FIRST_PAUSE;
        loop {
            if self.api.account(rename.account_id)?.is_some_and(|it| it.login == rename.to) {
                return Ok(true);
            }
            let left = timeout.saturating_sub(start.elapsed());
            if left.is_zero() {
                return Ok(false);
            }
            if self.interrupts.load(SeqCst) > 0 {
                return Err(CompareError::Interrupted.into());
            }
            std::thread::sleep(pause.min(left));
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }

    fn empty_and_link(&mut self, link: &LinkStep) -> Result<()> {
        for member in &link.members {
            self.api.remove_member(link, &member.login)?;
        }
        self.api.link(link)
    }

    /// Returns true if the team is linked, and otherwise puts its members back.
    fn settle_link(&mut self, link: &LinkStep) -> Result<bool> {
        if self.api.team(&link.org, &link.team)?.is_none_or(|team| team.id != link.team_id) {
            return Err(ApplyError::Changed(format!(
                "the team {} has been deleted or renamed, or this token cannot see it",
                link.path()
            )));
        }
        match self.api.linked_group(link)? {
            Some(group_id) if group_id == link.group_id => return Ok(true),
            Some(_) => {
                return Err(ApplyError::Changed(format!(
                    "the team {} is linked to another group now",
                    link.path()
                )));
            }
            None if !self.log.is_writable() => return Ok(false),
            None => {}
        }
        let present: HashMap<u64, TeamRole> =
            self.api.members(&link.org, &link.team)?.iter().map(|it| (it.id, it.role)).collect();
        let mut failures = Vec::new();
        for member in link.members.iter().filter(|it| present.get(&it.id) != Some(&it.role)) {
            if let Some(reason) = self.put_back(link, member)? {
                failures.push(format!(
                    "{} could not be put back in {}: {reason}.",
                    excerpt(&member.login),
                    link.path()
                ));
            }
        }
        // A request to link whose reply was lost may have taken effect only now.
        if !failures.is_empty() && self.api.linked_group(link)? == Some(link.group_id) {
            return Ok(true);
        }
        self.not_restored.extend(failures);
        Ok(false)
    }

    /// Returns the reason if that cannot be done. It goes by the id, since the login may have changed hands.
    fn put_back(&mut self, link: &LinkStep, member: &Member) -> Result<Option<String>> {
        let Some(account) = self.api.account(member.id)? else {
            return Ok(Some("the account has been deleted".into()));
        };
        match self.api.add_member(link, &account.login, member.role) {
            Err(error) if error.is_refusal() => Ok(Some(error.to_string())),
            added => added.map(|()| None),
        }
    }
}
