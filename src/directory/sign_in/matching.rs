//! Matching a SAML assertion to a SCIM user, and finding near misses if none matches.

use crate::base::text::quote;
use crate::directory::Directory;
use crate::directory::error::Result;
use crate::directory::policy::Idp;
use crate::directory::users::login;
use crate::model::{AccountKind, LinkedAccount, Platform, UserRecord};
use crate::rules::{Findings, Rule};
use crate::store::{Session, UserKey};

/// The most aliases of an assertion that are looked up.
const MAX_ALIASES: usize = 10;

/// The names that an identity provider asserts for a person.
#[derive(Default)]
pub struct AssertedNames<'a> {
    /// Compared with `userName`. `source` says where in the assertion it came from.
    pub name: Option<&'a str>,
    pub source: &'a str,
    pub object_id: Option<&'a str>,
    /// Aliases never match a user. They only help to explain a failure.
    pub aliases: Vec<&'a str>,
}

pub struct UserMatch {
    pub record: UserRecord,
    pub by: &'static str,
}

impl Directory {
    /// Finds the SCIM user by `externalId` (for Entra ID only), then by `userName`, then by login.
    pub async fn identify(
        &self,
        names: &AssertedNames<'_>,
        findings: &Findings,
    ) -> Result<Option<UserMatch>> {
        let object_id = if self.policy.idp == Idp::Entra { names.object_id } else { None };
        let keys = [
            ("externalId", object_id.map(UserKey::ExternalId)),
            ("userName", names.name.map(UserKey::UserName)),
        ];
        let mut session = self.store.read().await?;
        for (by, key) in keys {
            if let Some(key) = key
                && let Some(record) = session.user(key).await?
            {
                return Ok(Some(UserMatch { record, by }));
            }
        }
        let Some(name) = names.name else { return Ok(None) };
        let Some((login, record)) =
            find_by_login(&mut session, name, &self.policy.platform).await?
        else {
            return Ok(None);
        };
        let name = quote(name);
        let user_name = quote(&record.user.user_name);
        let problem = format_args!(
            "is {name}, which differs from the userName {user_name}, although both give the login {login}"
        );
        findings.record(Rule::NormalizedName, names.source, problem);
        Ok((!findings.denies(Rule::NormalizedName)).then_some(UserMatch { record, by: "login" }))
    }

    /// Returns a sentence about each user or account that `names` may have been meant to match.
    pub async fn near_misses(&self, names: &AssertedNames<'_>) -> Result<Vec<String>> {
        let mut session = self.store.read().await?;
        let mut seen = Vec::new();
        let mut misses = Vec::new();
        let aliases = names.aliases.iter().copied().take(MAX_ALIASES);
        for value in names.name.into_iter().chain(names.object_id).chain(aliases).map(str::trim) {
            let keys = [
                ("userName", UserKey::UserName(value)),
                ("externalId", UserKey::ExternalId(value)),
                ("email", UserKey::Email(value)),
            ];
            for (field, key) in keys {
                let found = session.user(key).await?.filter(|record| !seen.contains(&record.seq));
                let Some(record) = found else { continue };
                let remedy = if field == "externalId" && names.object_id == Some(value) {
                    "If the identity provider is Entra ID, set --idp entra.".into()
                } else {
                    format!(
                        "Send that userName as the {}, or provision them with the value that the assertion has.",
                        names.source
                    )
                };
                misses.push(format!(
                    "The user with the userName {} may be the same person: their {field} is {}, which the assertion has. {remedy}",
                    quote(&record.user.user_name),
                    quote(value)
                ));
                seen.push(record.seq);
            }
        }
        if let Some(login) =
            names.name.and_then(|name| login::from_user_name(name, &self.policy.platform).ok())
            && let Some(LinkedAccount { account, scim_id: None }) =
                session.login_holder(&login).await?
            && account.kind == AccountKind::User
        {
            misses.push(format!(
                "The account {login} exists, but SCIM has not provisioned its owner."
            ));
        }
        Ok(misses)
    }
}

/// Finds the SCIM user whose `userName` gives the same login as `name`, and returns that login too.
async fn find_by_login(
    session: &mut Session,
    name: &str,
    platform: &Platform,
) -> Result<Option<(String, UserRecord)>> {
    let Ok(login) = login::from_user_name(name, platform) else { return Ok(None) };
    let Some(id) = session.login_holder(&login).await?.and_then(|holder| holder.scim_id) else {
        return Ok(None);
    };
    // The holder's userName may no longer give this login, or the login may be an obfuscated one.
    // Neither is a match.
    let gives_login = |record: &UserRecord| {
        login::from_user_name(&record.user.user_name, platform)
            .is_ok_and(|own| own.eq_ignore_ascii_case(&login))
    };
    Ok(session.user(UserKey::Id(&id)).await?.filter(gives_login).map(|record| (login, record)))
}
