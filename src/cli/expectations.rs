//! The flags with which a user says how their connector differs from the source on purpose.

use clap::Args;

use crate::verify::{GroupNamePattern, KnownDifference};

#[derive(Args)]
pub struct ExpectationArgs {
    /// Accept a known difference: deleted-leavers, display-name, email, roles, groups, members or needless-writes
    #[arg(long, value_name = "KIND", value_delimiter = ',')]
    pub accept: Vec<KnownDifference>,
    /// How the connector names a group, with {} for its name in the source
    #[arg(long, value_name = "PATTERN", default_value = "{}", allow_hyphen_values = true)]
    pub group_name: GroupNamePattern,
}
