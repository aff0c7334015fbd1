//! Testing an identity provider, which has one URL and one token and sends when it likes.

mod checklist;
mod deadline;
mod findings;
mod markers;
mod namespace;
mod owners;
mod rounds;
mod tour;
mod track;
mod watch;

pub use namespace::{Domain, RunNames};
pub use rounds::Rounds;
pub use tour::Tour;
pub use watch::{POLL_INTERVAL, Service, ServiceResults};
