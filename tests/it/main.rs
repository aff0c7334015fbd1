//! Black-box tests: each starts the real binary and talks to it over loopback.
#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    reason = "helpers fail their test by panicking"
)]

#[macro_use]
mod support;

mod apply;
mod architecture;
mod commands;
mod compare;
mod control;
mod databases;
mod docs;
mod graphql;
mod instance;
mod notes;
mod platforms;
mod rehearsal;
mod saml;
mod scim;
mod server;
mod transactions;
mod verify;
