//! Logins, as GitHub derives them from a `userName`. Nothing is repaired: GitHub does not either.

use ring::digest::{SHA256, digest};

use crate::base::text::quote;
use crate::rules::{Reason, Refusal};

const MAX_LENGTH: usize = 39;
const ALIAS_BYTES: usize = 16;

pub fn from_user_name(user_name: &str) -> Result<String, Refusal> {
    let after_domain = user_name.rsplit('\\').next().unwrap_or_default();
    let local_part = after_domain.split('@').next().unwrap_or_default();
    let login: String =
        local_part.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
    match flaw(&login) {
        None => Ok(login),
        Some(flaw) => Err(Reason::InvalidValue.because(format!(
            "userName {} gives the login {}, which {flaw}.",
            quote(user_name),
            quote(&login)
        ))),
    }
}

/// For a login that is given as it is.
pub fn check(login: &str) -> Result<(), Refusal> {
    match flaw(login) {
        None => Ok(()),
        Some(flaw) => {
            Err(Reason::InvalidValue.because(format!("The login {} {flaw}.", quote(login))))
        }
    }
}

fn flaw(login: &str) -> Option<&'static str> {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || c == '-';
    [
        (login.is_empty(), "is empty"),
        (!login.chars().all(is_allowed), "may hold only ASCII letters, digits and hyphens"),
        (login.starts_with('-'), "starts with a hyphen"),
        (login.ends_with('-'), "ends with a hyphen"),
        (login.contains("--"), "has two hyphens in a row"),
        (login.len() > MAX_LENGTH, "is longer than 39 characters"),
    ]
    .into_iter()
    .find_map(|(applies, flaw)| applies.then_some(flaw))
}

/// What a suspended account is called. The id keeps apart those who held one login in turn.
pub fn alias(account_id: i64, login: &str) -> String {
    let hash = digest(&SHA256, format!("{account_id}:{login}").as_bytes());
    hash.as_ref().iter().take(ALIAS_BYTES).map(|byte| format!("{byte:02x}")).collect()
}
