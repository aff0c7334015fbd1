//! The twelve operations, each rule at each level, and the traffic of modelled clients.

mod connectors;
mod discovery;
mod filter_property;
mod groups;
mod lists;
mod logins;
mod parity_property;
mod patch;
mod promise;
mod rules;
mod silence;
mod transport;
mod users;
