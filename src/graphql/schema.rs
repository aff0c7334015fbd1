//! The schemas of GHES and of the cloud. Each is `schema.graphql` plus `ghes.graphql` or
//! `cloud.graphql`.

use std::sync::LazyLock;

use apollo_compiler::Schema;
use apollo_compiler::validation::Valid;

use crate::model::Platform;

static GHES: LazyLock<Option<Valid<Schema>>> = LazyLock::new(|| load(include_str!("ghes.graphql")));
static CLOUD: LazyLock<Option<Valid<Schema>>> =
    LazyLock::new(|| load(include_str!("cloud.graphql")));

#[derive(Clone, Copy)]
pub struct Schemas {
    pub(super) own: &'static Valid<Schema>,
    /// The other platform's, which tells a query for the wrong platform from one that is not emulated.
    pub(super) other: &'static Valid<Schema>,
    pub(super) has_managed_users: bool,
}

impl Schemas {
    /// Returns `None` only if a file is invalid, which any test of a query would show.
    pub fn of(platform: &Platform) -> Option<Self> {
        let has_managed_users = platform.has_managed_users;
        let (own, other) = if has_managed_users { (&CLOUD, &GHES) } else { (&GHES, &CLOUD) };
        Some(Self { own: own.as_ref()?, other: other.as_ref()?, has_managed_users })
    }

    pub(super) fn platform_name(self) -> &'static str {
        if self.has_managed_users { "the cloud" } else { "GHES" }
    }
}

fn load(extension: &str) -> Option<Valid<Schema>> {
    Schema::parse_and_validate([include_str!("schema.graphql"), extension].concat(), "schema").ok()
}
