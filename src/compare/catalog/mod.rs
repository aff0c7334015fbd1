//! The catalog of probes, in the order in which they run. Each probe breaks at most one rule, so
//! that a single level decides its answer.
//!
//! In their texts, `$p` is the run's random prefix, `$P` is that prefix in upper case, and `$n` is
//! a new number for each request.

mod groups;
mod life_cycle;
mod reads;
mod users;

use super::probe::Probe;
use crate::rules::Rule;

pub fn all() -> Vec<Probe> {
    let parts = [
        reads::all(),
        users::creating(),
        users::finding(),
        users::changing(),
        groups::all(),
        life_cycle::all(),
    ];
    parts.into_iter().flatten().collect()
}

/// The rules that have no probe, each with the reason.
pub const UNPROBED: [(Rule, &str); 8] = [
    (
        Rule::ReservedLogin,
        "a reserved login cannot have the run's prefix, so the probe could take a real name",
    ),
    (
        Rule::PathAsLogin,
        "such a login cannot have the run's prefix, so the probe could take a real name",
    ),
    (Rule::AppToken, "it needs the token of a GitHub App"),
    (Rule::NotEmulated, "it is about ghes-scim, and not about GHES"),
    (Rule::NormalizedName, "it needs a sign-in that your identity provider has signed"),
    (
        Rule::AdministratorAttribute,
        "it needs a signed sign-in, which could make somebody an administrator",
    ),
    (Rule::WebSsoProfile, "it needs a sign-in that your identity provider has signed"),
    (Rule::TransientNameId, "it needs a sign-in that your identity provider has signed"),
];
