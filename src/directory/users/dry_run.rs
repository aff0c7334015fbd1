//! Provisioning without a database. It decides as the server does, and keeps only what later
//! decisions depend on, so that a whole company takes a moment.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::{account_state, login, validate};
use crate::base::Timestamp;
use crate::base::text::{fold, quote};
use crate::directory::policy::Policy;
use crate::model::{ADMIN_LOGIN, Account, AccountKind};
use crate::rules::{Findings, Refusal};
use crate::scim::Purpose;
use crate::scim::user::{User, UserBody};
use crate::store::UserConflicts;

pub struct DryRun<'a> {
    policy: &'a Policy,
    now: Timestamp,
    /// By folded login: the kind of its account, and the `userName` of its identity.
    holders: HashMap<String, (AccountKind, Option<String>)>,
    user_names: HashSet<String>,
    external_ids: HashSet<String>,
    emails: HashSet<String>,
}

impl<'a> DryRun<'a> {
    pub fn new(policy: &'a Policy) -> Self {
        Self {
            policy,
            now: Timestamp::now(),
            holders: HashMap::from([(ADMIN_LOGIN.into(), (AccountKind::Admin, None))]),
            user_names: HashSet::new(),
            external_ids: HashSet::new(),
            emails: HashSet::new(),
        }
    }

    /// The login that a `userName` gives, if it gives one.
    pub fn login_of(user_name: &str) -> Option<String> {
        login::from_user_name(user_name).ok()
    }

    /// For a local account or an organization.
    pub fn add_account(&mut self, login: &str, kind: AccountKind) {
        self.holders.entry(fold(login)).or_insert((kind, None));
    }

    /// Like a POST of an active user. Tells whether it adopted an account.
    pub fn create_user(&mut self, body: &Value, findings: &Findings) -> Result<bool, Refusal> {
        let user = UserBody::read(body, Purpose::Create, findings)?.into_new_user();
        findings.ensure_none_denied()?;
        let reserved_login = validate::login_for(&user, &self.policy.reserved_logins, findings)?;
        let adopts = validate::admit(
            &self.claims(&user, &reserved_login),
            &user,
            &reserved_login,
            self.policy.login_conflict,
            findings,
        )?
        .is_some();
        self.emails.extend(validate::emails(&user).into_iter().map(fold));
        self.external_ids.extend(user.external_id);
        self.user_names.insert(fold(&user.user_name));
        self.holders.insert(fold(&reserved_login), (AccountKind::User, Some(user.user_name)));
        Ok(adopts)
    }

    fn claims(&self, user: &User, reserved_login: &str) -> UserConflicts {
        let holder = self.holders.get(&fold(reserved_login));
        UserConflicts {
            next: Default::default(),
            user_name_taken: self.user_names.contains(&fold(&user.user_name)),
            external_id_taken: user
                .external_id
                .as_ref()
                .is_some_and(|id| self.external_ids.contains(id)),
            shared_email: validate::emails(user)
                .into_iter()
                .map(fold)
                .find(|email| self.emails.contains(email)),
            login_user: holder.and_then(|(_, user_name)| user_name.as_deref().map(quote)),
            login_holder: holder.map(|(kind, _)| Account {
                kind: *kind,
                ..account_state::new(0, reserved_login, &self.now)
            }),
        }
    }
}
