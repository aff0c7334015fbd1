//! Deriving a login from a `userName`, as GitHub does. As on GitHub, an invalid login is refused,
//! with no attempt to fix it.

use ring::digest::{SHA256, digest};
use unicode_normalization::char::is_combining_mark;

use crate::base::invisible;
use crate::base::text::{hex, quote};
use crate::directory::policy::Policy;
use crate::model::Platform;
use crate::rules::{Cause, Findings, Reason, Refusal, Rule};

const MAX_LENGTH: usize = 39;
const OBFUSCATED_BYTES: usize = 16;
const GUEST_MARKER: &str = "#EXT#";
/// Top-level paths of GitHub's own pages, where a profile could not be.
const PATHS: &str = "about account api apps assets auth avatars dashboard enterprises explore gist \
    gists issues join logout marketplace notifications organizations orgs pages pulls raw saml \
    search session sessions settings setup signup site sso stafftools stars topics trending users \
    watching";

pub fn from_user_name(user_name: &str, platform: &Platform) -> Result<String, Refusal> {
    let source = name_part(user_name, platform);
    let name: String =
        source.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
    let suffix = platform.login_suffix();
    let login = [name.as_str(), &suffix].concat();
    let Some(problem) = syntax_problem(&name, &suffix) else { return Ok(login) };
    let user_name = quote(user_name);
    let quoted = quote(&login);
    let message = match hidden_cause(source, &name) {
        Some(cause) => format!(
            "userName {user_name} has {cause}, which a login cannot contain. So it gives the login {quoted}, which {problem}."
        ),
        None => format!("userName {user_name} gives the login {quoted}, which {problem}."),
    };
    Err(Reason::InvalidValue.because(message).with_cause(Cause::InvalidLogin))
}

/// Replaces each run of other characters than letters and digits with one hyphen, as GitHub does for
/// an account that an administrator creates.
pub fn normalize(text: &str) -> String {
    let mut characters: Vec<char> =
        text.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
    characters.dedup_by(|a, b| *a == '-' && *b == '-');
    characters.into_iter().collect()
}

/// Reports the rules that the login of a `userName` breaks.
pub fn check_rules(user_name: &str, login: &str, policy: &Policy, findings: &Findings) {
    if let Some((rule, why)) = reservation(login, policy) {
        let problem = format_args!("gives the login {}, which is {why}", quote(login));
        findings.record(rule, "userName", problem);
    }
    let source = name_part(user_name, &policy.platform);
    if let Some(letter) = source.chars().find(|c| is_foreign_letter(*c)) {
        let problem =
            format_args!("has {}, and so gives the login {}", name_letter(letter), quote(login));
        findings.record(Rule::NonAsciiLogin, "userName", problem);
    }
}

/// Reports the field `login` of a REST request, if GitHub may keep that login for itself.
pub fn check_reservation(login: &str, policy: &Policy, advice: &'static str, findings: &Findings) {
    if let Some((rule, why)) = reservation(login, policy) {
        findings.advise(rule, "login", format_args!("is {}, which is {why}", quote(login)), advice);
    }
}

/// If GitHub may keep a login for itself, returns the rule that says so, and the reason in words.
pub fn reservation(login: &str, policy: &Policy) -> Option<(Rule, &'static str)> {
    let name = login.strip_suffix(&policy.platform.login_suffix()).unwrap_or(login);
    let configured = policy.reserved_logins.iter().map(String::as_str);
    let mut reserved = policy.platform.reserved_logins.iter().copied().chain(configured);
    if reserved.any(|reserved| reserved.eq_ignore_ascii_case(name)) {
        Some((Rule::ReservedLogin, "reserved"))
    } else if PATHS.split(' ').any(|path| path.eq_ignore_ascii_case(login)) {
        Some((Rule::PathAsLogin, "one of GitHub's own paths"))
    } else {
        None
    }
}

/// Returns true if `user_name` is `before` as Entra ID renames it on deletion, with the 32 hex
/// digits of the person's id in front.
pub fn is_soft_deleted(user_name: &str, before: &str) -> bool {
    user_name
        .strip_suffix(before)
        .is_some_and(|id| id.len() == 32 && id.chars().all(|c| c.is_ascii_hexdigit()))
}

/// Returns the part of a `userName` that the login is made from.
fn name_part<'a>(user_name: &'a str, platform: &Platform) -> &'a str {
    let after_domain = user_name.rsplit('\\').next().unwrap_or_default();
    let local = after_domain.split('@').next().unwrap_or_default();
    if !platform.shortens_guest_names {
        return local;
    }
    match local.to_ascii_uppercase().find(GUEST_MARKER) {
        // Entra ID writes the guest bo@example.org as bo_example.org#EXT#.
        Some(end) => local[..end].rsplit_once('_').map_or(&local[..end], |(name, _)| name),
        None => local,
    }
}

/// Describes the part of `source` that became a misplaced hyphen, if it is easy to overlook.
fn hidden_cause(source: &str, login: &str) -> Option<String> {
    if source.to_ascii_uppercase().contains(GUEST_MARKER) {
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
    check_with_suffix(login, "")
}

/// Validates the login of a provisioned account, which has to end with the platform's `suffix`.
pub fn check_with_suffix(login: &str, suffix: &str) -> Result<(), Refusal> {
    let problem = match login.strip_suffix(suffix) {
        Some(name) => syntax_problem(name, suffix),
        None => Some(format!("does not end with {suffix}")),
    };
    problem.map_or(Ok(()), |problem| {
        Err(Reason::InvalidValue.because(format!("The login {} {problem}.", quote(login))))
    })
}

/// Says what is wrong with the login that is `name` followed by `suffix`.
fn syntax_problem(name: &str, suffix: &str) -> Option<String> {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || c == '-';
    let before_suffix = if suffix.is_empty() { String::new() } else { format!(" before {suffix}") };
    Some(if name.is_empty() {
        format!("is empty{before_suffix}")
    } else if !name.chars().all(is_allowed) {
        format!("may contain only ASCII letters, digits and hyphens{before_suffix}")
    } else if name.starts_with('-') {
        "starts with a hyphen".into()
    } else if name.ends_with('-') {
        format!("ends with a hyphen{before_suffix}")
    } else if name.contains("--") {
        "has two hyphens in a row".into()
    } else if name.len() + suffix.len() > MAX_LENGTH {
        format!("is longer than {MAX_LENGTH} characters")
    } else {
        return None;
    })
}

/// Returns the hashed login of a suspended or deleted account. The id is part of the hash, so that
/// accounts that held the same login at different times get different results.
pub fn obfuscate(account_id: i64, login: &str, platform: &Platform) -> String {
    let hash = digest(&SHA256, format!("{account_id}:{login}").as_bytes());
    let mut name = hex(hash.as_ref().iter().take(OBFUSCATED_BYTES));
    let suffix = platform.login_suffix();
    name.truncate(MAX_LENGTH - suffix.len());
    name + &suffix
}
