//! Provisioning, changing, suspending and deleting users.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::arrivals::Outcome;
use super::events::{log_teams, log_update};
use super::newcomers::{self, Newcomer};
use super::validate::{self, check_claims, emails};
use super::{account_state, login};
use crate::base::blocking;
use crate::base::paging::{Page, Window};
use crate::base::text::quote;
use crate::directory::audit::event::{About, ScimCall};
use crate::directory::audit::membership_events::Move;
use crate::directory::change::Change;
use crate::directory::error::{Error, Result, not_found};
use crate::directory::instance::Directory;
use crate::model::{GroupRecord, UserRecord};
use crate::rules::{Findings, Levels, Mode, Rule};
use crate::scim::ResourceType;
use crate::scim::render::Resource;
use crate::scim::user::{User, UserBody};
use crate::store::{Session, UserKey, View};

/// A longer PATCH is applied before the write begins, since its path filters can take seconds.
const QUICK_PATCH_BYTES: usize = 1024;
const QUICK_PATCH_TIME: Duration = Duration::from_millis(10);
/// How often a long PATCH is applied anew, when the user has changed meanwhile.
const ATTEMPTS: usize = 5;

pub enum UserChange {
    Replace(Box<UserBody>),
    /// With its size in bytes.
    Patch {
        body: Value,
        size: usize,
    },
}

impl Directory {
    pub async fn create_user(
        &self,
        user: User,
        call: ScimCall<'_>,
        findings: &Findings,
    ) -> Result<Resource> {
        let reserved_login = validate::login_for(&user, &self.reserved_logins, findings)?;
        let newcomer = Newcomer::new(user, reserved_login, call);
        let newcomer = match self.arrivals.join(newcomer).await? {
            Outcome::Created(resource) => return Ok(resource),
            Outcome::OnTheirOwn(newcomer) => newcomer,
        };
        let Newcomer { user, reserved_login, .. } = &*newcomer;
        let mut change = self.change().await?;
        let claims = change.session.claims(user, reserved_login, &emails(user), None).await?;
        let adopted =
            validate::admit(&claims, user, reserved_login, self.login_conflict, findings)?;
        let created =
            newcomers::provision(change, self.idp, claims.next, &[(&newcomer, adopted)]).await?;
        created.into_iter().next().ok_or(Error::Contended)
    }

    pub async fn update_user(
        &self,
        id: &str,
        request: UserChange,
        call: ScimCall<'_>,
        findings: &Findings,
    ) -> Result<Resource> {
        let is_patch = matches!(request, UserChange::Patch { .. });
        let (mut change, old, user) = match request {
            UserChange::Replace(body) => {
                let (mut change, old) = self.change_user(id).await?;
                check_echoed_groups(&mut change, &old, &body.echoed_groups, findings).await?;
                let user = body.replacing(&old.user);
                (change, old, user)
            }
            UserChange::Patch { body, size: ..=QUICK_PATCH_BYTES } => {
                let (change, old) = self.change_user(id).await?;
                let user = old.user.patched(id, &body, findings)?;
                (change, old, user)
            }
            UserChange::Patch { body, .. } => self.patch_outside_lock(id, &body, findings).await?,
        };
        // Rules judge the request, and a PATCH does not speak for the emails that it leaves alone.
        let unchecked = if is_patch { emails(&old.user) } else { Vec::new() };
        findings.ensure_none_denied()?;
        let mut reserved_login = self.login_after(&old, &user, findings)?;
        let mut checked = emails(&user);
        checked.retain(|email| !unchecked.contains(email));
        let mut claims =
            change.session.claims(&user, &reserved_login, &checked, Some(&old)).await?;
        if !user.active && claims.login_holder.take().is_some() {
            reserved_login = old.account.reserved_login.clone().unwrap_or_default();
        }
        check_claims(&claims, &user, &reserved_login, None, self.login_conflict, findings)?;

        let mut new = UserRecord { user, ..old.clone() };
        if new.user != old.user {
            new.account = account_state::following(
                &old.account,
                &new.user,
                &reserved_login,
                self.idp,
                &change.now,
            );
            new.meta.last_modified = change.now.clone();
            change.session.update_account(&new.account);
            change.session.update_user(&new).await?;
            log_update(&mut change, &old, &new).await?;
        }
        let resource = change.session.resource(View::User, id).await?;
        change.succeed(call, 200, About::from(&new)).await?;
        resource.ok_or_else(|| not_found(ResourceType::User, id))
    }

    async fn change_user(&self, id: &str) -> Result<(Change, UserRecord)> {
        let mut change = self.change().await?;
        let record = find(&mut change.session, id).await?;
        Ok((change, record))
    }

    /// Begins the write once the user is patched, and still is as it was read.
    async fn patch_outside_lock(
        &self,
        id: &str,
        body: &Value,
        findings: &Findings,
    ) -> Result<(Change, UserRecord, User)> {
        let mut base = find(&mut self.store.read().await?, id).await?.user;
        for _ in 0..ATTEMPTS {
            let (found, started) = (findings.apart(), Instant::now());
            let patched = blocking::run(|| base.patched(id, body, &found));
            let spent = started.elapsed();
            let patched = match patched {
                Ok(user) => user,
                Err(refusal) => {
                    findings.absorb(found);
                    return Err(refusal.into());
                }
            };
            let (change, old) = self.change_user(id).await?;
            if old.user == base {
                findings.absorb(found);
                return Ok((change, old, patched));
            }
            // Now that it is known to be quick, racing writers need not make it try again.
            if spent < QUICK_PATCH_TIME {
                let user = old.user.patched(id, body, findings)?;
                return Ok((change, old, user));
            }
            base = old.user;
        }
        Err(Error::Contended)
    }

    /// The login that an update asks for. Nothing may stand in the way of a suspension, so a user who
    /// ends up inactive keeps the old one unless the new one is sound. It is judged on their return.
    fn login_after(&self, old: &UserRecord, user: &User, findings: &Findings) -> Result<String> {
        let held = old.account.reserved_login.as_deref().unwrap_or_default();
        let (before, name) = (&old.user.user_name, &user.user_name);
        if user.active {
            let login = login::from_user_name(name)?;
            if !login.eq_ignore_ascii_case(held) {
                login::check_rules(name, &login, &self.reserved_logins, findings);
            }
            findings.ensure_none_denied()?;
            return Ok(login);
        }
        let is_sound = |login: &String| {
            let doubts = Findings::new(Levels::new(Mode::Strict));
            login::check_rules(name, login, &self.reserved_logins, &doubts);
            doubts.ensure_none_denied().is_ok()
        };
        let is_renamed = name != before && !login::is_soft_deleted(name, before);
        let login = login::from_user_name(name).ok().filter(|login| is_renamed && is_sound(login));
        Ok(login.unwrap_or_else(|| held.to_owned()))
    }

    pub async fn delete_user(&self, id: &str, call: ScimCall<'_>) -> Result<()> {
        let (mut change, record) = self.change_user(id).await?;
        for action in ["external_identity.deprovision", "user.remove_email"] {
            change.log(action, &[About::from(&record)])?;
        }
        if record.user.active {
            log_teams(&mut change, Move::Leave, &record).await?;
        }
        change.session.touch_groups_of(record.seq, &change.now);
        change.session.delete_user(record.seq);
        change.session.update_account(&account_state::erased(&record.account, &change.now));
        change.succeed(call, 204, About::from(&record)).await
    }

    /// A page of users, each with its groups, hidden memberships included.
    pub async fn search_users(
        &self,
        text: &str,
        window: Window,
    ) -> Result<Page<(UserRecord, Vec<GroupRecord>)>> {
        let mut session = self.store.read().await?;
        let page = session.search_users(text, window).await?;
        let mut items = Vec::with_capacity(page.items.len());
        for record in page.items {
            let groups = session.groups_of(record.seq).await?;
            items.push((record, groups));
        }
        Ok(Page { total: page.total, items })
    }

    pub async fn user_with_groups(&self, id: &str) -> Result<(UserRecord, Vec<GroupRecord>)> {
        let mut session = self.store.read().await?;
        let record = find(&mut session, id).await?;
        let groups = session.groups_of(record.seq).await?;
        Ok((record, groups))
    }
}

async fn find(session: &mut Session, id: &str) -> Result<UserRecord> {
    session.user(UserKey::Id(id)).await?.ok_or_else(|| not_found(ResourceType::User, id))
}

async fn check_echoed_groups(
    change: &mut Change,
    user: &UserRecord,
    ids: &[String],
    findings: &Findings,
) -> Result<()> {
    if !ids.is_empty() {
        let groups = change.session.groups_of(user.seq).await?;
        let own: HashSet<&String> = groups.iter().map(|group| &group.id).collect();
        if let Some(id) = ids.iter().find(|id| !own.contains(id)) {
            let problem = format_args!("has {}, which the user does not join this way", quote(id));
            findings.note(Rule::ReadOnlyAttribute, "groups", problem);
        }
    }
    Ok(())
}
