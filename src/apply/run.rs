//! Taking and undoing steps. Whatever stops one, the log has enough to find out what happened.

use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use super::api::Api;
use super::error::ApplyError;
use super::log::{Log, LogEntry, StepState};
use super::step::{LinkStep, RenameStep, Step};
use crate::base::Timestamp;
use crate::base::text::excerpt;
use crate::compare::{CompareError, Interrupts};

const IN_EFFECT: &str = "It is in effect.";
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

enum TeamState {
    Linked,
    /// These members are still missing, and a later run may be able to put them back.
    Unlinked(Vec<u64>),
}

impl Runner<'_> {
    /// Looks again at what earlier runs have left in doubt, and says what has changed.
    pub fn recheck(&mut self) -> Result<Vec<String>> {
        let mut news = Vec::new();
        for LogEntry { step, pending, .. } in self.log.loose_ends().to_vec() {
            match step {
                Step::Rename(ref rename) if self.api.is_renamed(rename)? => {
                    self.log.record(StepState::Started, &step)?;
                    self.log.record(StepState::Done, &step)?;
                    news.push(format!("The step to {step} has taken effect after all."));
                }
                Step::Link(mut link) if self.is_unlinked(&link)? => {
                    link.members.retain(|member| pending.contains(&member.id));
                    let step = Step::Link(link.clone());
                    if let TeamState::Unlinked(missing) = self.settle_link(&link)? {
                        if missing.is_empty() {
                            news.push(format!("{} has its members back.", link.path()));
                        }
                        self.log.record(StepState::Started, &step)?;
                        self.log.record_undone(&step, missing)?;
                    }
                }
                _ => {}
            }
        }
        Ok(news)
    }

    fn is_unlinked(&mut self, link: &LinkStep) -> Result<bool> {
        Ok(self.api.has_team(link)? && self.api.linked_group(link)?.is_none())
    }

    /// Finds out what became of a step that an earlier run left unfinished, and says so. A team that
    /// is not linked gets its members back.
    pub fn settle(&mut self) -> Result<Option<String>> {
        let Some(LogEntry { time, state, step, .. }) = self.log.unfinished().cloned() else {
            return Ok(None);
        };
        let is_undo = state == StepState::Undoing;
        let (pending, outcome) = match &step {
            Step::Rename(rename) => {
                let age = Timestamp::now().unix_millis().saturating_sub(time.unix_millis());
                let left =
                    self.timeout.saturating_sub(Duration::from_millis(age.max(0).unsigned_abs()));
                let sent = if is_undo { rename.reversed() } else { rename.clone() };
                match (is_undo, self.wait_for(&sent, left)?) {
                    (false, true) | (true, false) => (None, IN_EFFECT),
                    (true, true) => (Some(Vec::new()), "It is not in effect."),
                    (false, false) => (
                        Some(vec![rename.account_id]),
                        "It is not in effect, but GHES may still do it. Each later run checks that.",
                    ),
                }
            }
            Step::Link(link) => match self.settle_link(link)? {
                TeamState::Linked => (None, IN_EFFECT),
                TeamState::Unlinked(missing) if missing.is_empty() => {
                    (Some(missing), "The team is not linked, and has its members back.")
                }
                TeamState::Unlinked(missing) => (Some(missing), "The team is not linked."),
            },
        };
        match pending {
            Some(pending) => self.log.record_undone(&step, pending)?,
            None => self.log.record(StepState::Done, &step)?,
        }
        let verb = if is_undo { "undoing" } else { "taking" };
        Ok(Some(format!("An earlier run stopped while {verb} the step to {step}. {outcome}")))
    }

    pub fn take(&mut self, step: &Step) -> Result<()> {
        self.log.record(StepState::Started, step)?;
        match step {
            Step::Rename(rename) => self.rename(rename, step, StepState::Undone)?,
            Step::Link(link) => {
                if let Err(error) = self.empty_and_link(link)
                    && let TeamState::Unlinked(missing) = self.settle_link(link)?
                {
                    self.log.record_undone(step, missing)?;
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
                if !self.api.is_renamed(&back)? {
                    self.rename(&back, step, StepState::Done)?;
                }
            }
            Step::Link(link) => {
                let unlinked = match self.api.linked_group(link)? {
                    Some(_) => self.api.unlink(link),
                    None => Ok(()),
                };
                if let TeamState::Unlinked(missing) = self.settle_link(link)? {
                    return self.log.record_undone(step, missing);
                }
                unlinked?;
                return Err(ApplyError::Changed(format!("{} is still linked", link.path())));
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
            if !self.api.is_renamed(rename)? {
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
            if self.api.is_renamed(rename)? {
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

    /// Puts the members back unless the team is linked. A run that only reads names them instead.
    fn settle_link(&mut self, link: &LinkStep) -> Result<TeamState> {
        if !self.api.has_team(link)? {
            return Err(ApplyError::Changed(format!(
                "the team {} has been deleted or renamed, or this token cannot see it",
                link.path()
            )));
        }
        match self.api.linked_group(link)? {
            Some(group_id) if group_id == link.group_id => return Ok(TeamState::Linked),
            Some(_) => {
                return Err(ApplyError::Changed(format!(
                    "the team {} is linked to another group now",
                    link.path()
                )));
            }
            None => {}
        }
        let present = self.api.members(&link.org, &link.team)?;
        let mut failures = Vec::new();
        let mut missing = Vec::new();
        for member in link.absent_members(&present) {
            // It goes by the id, since the login may have changed hands.
            let account = self.api.account(member.id)?;
            let reason = match &account {
                None => "the account has been deleted".into(),
                Some(_) if !self.log.is_writable() => "that takes a run with --write".into(),
                Some(account) => match self.api.add_member(link, &account.login, member.role) {
                    Ok(()) => continue,
                    Err(error) if error.is_refusal() => error.to_string(),
                    Err(error) => return Err(error),
                },
            };
            missing.extend(account.map(|it| it.id));
            let login = excerpt(&member.login);
            failures.push(format!("{login} could not be put back in {}: {reason}.", link.path()));
        }
        // A request to link whose reply was lost may have taken effect only now.
        if !failures.is_empty() && self.api.linked_group(link)? == Some(link.group_id) {
            return Ok(TeamState::Linked);
        }
        self.not_restored.extend(failures);
        Ok(TeamState::Unlinked(missing))
    }
}
