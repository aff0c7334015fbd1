//! Settings given as command-line flags.

use std::collections::HashMap;

use clap::{ArgMatches, Args, Command, FromArgMatches};

use super::settings::{self, Setting};

/// The values of the flags, by setting. Each command chooses which settings it accepts with
/// [`settings::args`].
#[derive(Clone, Default)]
pub struct Flags(HashMap<&'static str, Vec<String>>);

impl Flags {
    pub fn values(&self, setting: &Setting) -> Vec<String> {
        self.0.get(setting.name).cloned().unwrap_or_default()
    }
}

impl FromArgMatches for Flags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |setting: &&Setting| {
            let values = matches.try_get_many::<String>(setting.name).ok()??;
            Some((setting.name, values.cloned().collect()))
        };
        Ok(Self(settings::ALL.iter().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| self.0.extend(flags.0))
    }
}

impl Args for Flags {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}
