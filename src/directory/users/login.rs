//! This module derives a login from a `userName`, as GitHub does. Like GitHub, it refuses an
//! invalid login and does not try to fix it.

use ring::digest::{SHA256, digest};
use unicode_normalization::char::is_combining_mark;

use crate::base::invisible;
use crate::base::text::{hex, quote};
use crate::rules::{Findings, Reason, Refusal, Rule};

const MAX_LENGTH: usize = 39;
const OBFUSCATED_BYTES: usize = 16;
/// `RESERVED` holds the reserved logins that GitHub's docs give as examples. Only an appliance
/// shows the full list.
const RESERVED: [&str; 5] = ["admin", "enterprise", "login", "staff", "support"];

pub fn from_user_name(user_name: &str) -> Result<String, Refusal> {
    let source = local_part(user_name);
    let login: String =
        source.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
    let Some(problem) = syntax_problem(&login) else { return Ok(login) };
    let (user_name, quoted) = (quote(user_name), quote(&login));
    Err(Reason::InvalidValue.because(match hidden_cause(source, &login) {
        Some(cause) => format!("userName {user_name} has {cause}, which a login cannot hold. So it gives the login {quoted}, which {problem}."),
        None => format!("userName {user_name} gives the login {quoted}, which {problem}."),
    }))
}

/// Replaces each run of other characters than letters and digits with one hyphen, as GitHub does for
/// an account that an administrator creates.
pub fn normalize(text: &str) -> String {
    let mut characters: Vec<char> =
        text.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
    characters.dedup_by(|a, b| *a == '-' && *b == '-');
    characters.into_iter().collect()
}

/// Reports the rules that a new login breaks. `reserved` adds to GitHub's reserved logins.
pub fn check_rules(user_name: &str, login: &str, reserved: &[String], findings: &Findings) {
    if is_reserved(login, reserved) {
        let problem = format_args!("gives the login {}, which is reserved", quote(login));
        findings.note(Rule::ReservedLogin, "userName", problem);
    }
    if let Some(letter) = local_part(user_name).chars().find(|c| is_foreign_letter(*c)) {
        let problem =
            format_args!("has {}, and so gives the login {}", name_letter(letter), quote(login));
        findings.note(Rule::NonAsciiLogin, "userName", problem);
    }
}

pub fn is_reserved(login: &str, more: &[String]) -> bool {
    RESERVED
        .into_iter()
        .chain(more.iter().map(String::as_str))
        .any(|name| name.eq_ignore_ascii_case(login))
}

/// Returns true if `user_name` is `before` as Entra ID renames it on deletion, with the 32 hex
/// digits of the person's id in front.
pub fn is_soft_deleted(user_name: &str, before: &str) -> bool {
    user_name
        .strip_suffix(before)
        .is_some_and(|id| id.len() == 32 && id.chars().all(|c| c.is_ascii_hexdigit()))
}

fn local_part(user_name: &str) -> &str {
    user_name.rsplit('\\').next().unwrap_or_default().split('@').next().unwrap_or_default()
}

/// Describes the part of `source` that became a misplaced hyphen, if it is easy to overlook.
fn hidden_cause(source: &str, login: &str) -> Option<String> {
    if source.to_ascii_uppercase().contains("#EXT#") {
        return Some("Entra ID's guest marker #EXT#".into());
    }
    let is_edge_or_hyphen =
        |index: usize| login.as_bytes().get(index).is_none_or(|byte| *byte == b'-');
    let is_misplaced =
        |index: usize| is_edge_or_hyphen(index.wrapping_sub(1)) || is_edge_or_hyphen(index + 1);
    let is_obscure = |c: char| !c.is_ascii() || c.is_control();
    let (_, c) =
        source.chars().enumerate().find(|(index, c)| is_obscure(*c) && is_misplaced(*index))?;
    Some(match invisible::first(&c.to_string()) {
        Some(_) => format!("the invisible character {}", invisible::code_point(c)),
        None if is_foreign_letter(c) => name_letter(c),
        None => format!("the character {c} ({})", invisible::code_point(c)),
    })
}

/// Returns true for a non-ASCII letter or digit. A combining accent counts too.
fn is_foreign_letter(c: char) -> bool {
    !c.is_ascii() && (c.is_alphanumeric() || is_combining_mark(c))
}

fn name_letter(c: char) -> String {
    let kind = if is_combining_mark(c) { "accent" } else { "letter" };
    format!("the {kind} {} ({})", quote(&c.to_string()), invisible::code_point(c))
}

/// Validates a login that was given directly, and not derived from a `userName`.
pub fn check(login: &str) -> Result<(), Refusal> {
    match syntax_problem(login) {
        None => Ok(()),
        Some(problem) => {
            Err(Reason::InvalidValue.because(format!("The login {} {problem}.", quote(login))))
        }
    }
}

fn syntax_problem(login: &str) -> Option<&'static str> {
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
    .find_map(|(applies, problem)| applies.then_some(problem))
}

/// Returns the hashed login of a suspended or deleted account. The id is part of the hash, so that
/// accounts that held the same login at different times get different results.
pub fn obfuscate(account_id: i64, login: &str) -> String {
    let hash = digest(&SHA256, format!("{account_id}:{login}").as_bytes());
    hex(hash.as_ref().iter().take(OBFUSCATED_BYTES))
}
