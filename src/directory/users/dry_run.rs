//! Provisioning users without a database. A dry run uses the server's own validation, and keeps
//! only what later conflict checks need, so a whole company can be checked quickly.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::{account_state, login, validate};
use crate::base::Timestamp;
use crate::base::text::{fold, quote};
use crate::directory::policy::Policy;
use crate::model::LinkedAccount;
use crate::model::{Account, AccountKind, Platform};
use crate::rules::{Findings, Refusal, Rule};
use crate::scim::Purpose;
use crate::scim::user::{User, UserBody};
use crate::store::{TakenValue, UniqueValue, UserConflicts};

pub struct DryRun<'a> {
    policy: &'a Policy,
    now: Timestamp,
    /// Maps each folded login to its account's kind and its SCIM user's `userName`.
    holders: HashMap<String, (AccountKind, Option<String>)>,
    user_names: HashSet<String>,
    external_ids: HashSet<String>,
    emails: HashSet<String>,
    /// Maps the email of each local account to the folded logins that have it.
    local_emails: HashMap<String, Vec<String>>,
}

impl<'a> DryRun<'a> {
    pub fn new(policy: &'a Policy) -> Self {
        Self {
            policy,
            now: Timestamp::now(),
            holders: HashMap::from([(policy.platform.setup_user(), (AccountKind::Admin, None))]),
            user_names: HashSet::new(),
            external_ids: HashSet::new(),
            emails: HashSet::new(),
            local_emails: HashMap::new(),
        }
    }

    /// Returns the login that a `userName` gives, or `None` if that login is invalid.
    pub fn login_of(user_name: &str, platform: &Platform) -> Option<String> {
        login::from_user_name(user_name, platform).ok()
    }

    pub fn is_reserved(login: &str, policy: &Policy) -> bool {
        matches!(login::reservation(login, policy), Some((Rule::ReservedLogin, _)))
    }

    /// Adds an existing local account or organization.
    pub fn add_account(&mut self, login: &str, kind: AccountKind, email: Option<&str>) {
        if let Some(email) = email {
            self.local_emails.entry(email.to_ascii_lowercase()).or_default().push(fold(login));
        }
        self.holders.entry(fold(login)).or_insert((kind, None));
    }

    /// Acts like a POST of an active user. Returns true if the user adopted an account.
    pub fn create_user(&mut self, body: &Value, findings: &Findings) -> Result<bool, Refusal> {
        let user = UserBody::read(body, Purpose::Create, findings)?.into_new_user();
        findings.ensure_none_denied()?;
        let login = validate::login_for_new_user(&user, self.policy, findings)?;
        let mut conflicts = self.conflicts(&user, &login);
        let adopted = validate::take_adopted(&mut conflicts);
        validate::check_conflicts(&conflicts, &user, &login, self.policy, findings)?;
        self.emails.extend(validate::emails(&user).into_iter().map(fold));
        self.external_ids.extend(user.external_id);
        self.user_names.insert(fold(&user.user_name));
        self.holders.insert(fold(&login), (AccountKind::User, Some(user.user_name)));
        Ok(adopted.is_some())
    }

    fn conflicts(&self, user: &User, login: &str) -> UserConflicts {
        let mut emails = validate::emails(user).into_iter().map(fold);
        let own = fold(login);
        let is_other_local = |holder: &String| {
            *holder != own && self.holders.get(holder).is_some_and(|(_, user)| user.is_none())
        };
        let has_local_holder = |email: &String| {
            self.local_emails.get(email).is_some_and(|it| it.iter().any(is_other_local))
        };
        let lowered = validate::emails(user).into_iter().map(str::to_ascii_lowercase);
        UserConflicts {
            local_email: lowered.filter(has_local_holder).min(),
            shared_email: emails.find(|email| self.emails.contains(email)),
            taken: self.taken(user, login),
        }
    }

    fn taken(&self, user: &User, login: &str) -> Option<TakenValue> {
        let (value, kind, user_name) = if self.user_names.contains(&fold(&user.user_name)) {
            (UniqueValue::UserName, AccountKind::User, None)
        } else if user.external_id.as_ref().is_some_and(|id| self.external_ids.contains(id)) {
            (UniqueValue::ExternalId, AccountKind::User, None)
        } else {
            let (kind, user_name) = self.holders.get(&fold(login))?;
            (UniqueValue::Login, *kind, user_name.as_deref())
        };
        // A dry run has no ids, so a message names the other user by their `userName`.
        let account = Account { kind, ..account_state::new(0, login, &self.now) };
        Some(TakenValue {
            value,
            holder: LinkedAccount { account, scim_id: user_name.map(quote) },
            user: None,
        })
    }
}
