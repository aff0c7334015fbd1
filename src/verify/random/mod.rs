//! Generated histories, which look for the bugs that nobody has written a scenario for.

mod describe;
mod generate;
mod names;
mod reachable;
mod shrink;

pub use generate::history;
pub use shrink::Shrinker;
