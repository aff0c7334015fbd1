//! The table of probes, in the order in which they run. Each breaks at most one rule, so that one
//! level decides its answer. `$p` is the run's random prefix, `$P` that in capitals, and `$n` a new number.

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

/// Why a rule has no probe.
pub const UNPROBED: [(Rule, &str); 5] = [
    (
        Rule::ReservedLogin,
        "a reserved login cannot have the run's prefix, so the probe could take a real name",
    ),
    (Rule::AppToken, "it needs the token of a GitHub App"),
    (Rule::NotEmulated, "it is about ghes-scim, and not about GHES"),
    (Rule::NormalizedName, "it needs a sign-in that your identity provider has signed"),
    (Rule::AdministratorAttribute, "it needs a signed sign-in, which could make an administrator"),
];
