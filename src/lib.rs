//! A stand-in for the SCIM 2.0 endpoints of GitHub Enterprise Server.
//!
//! The product is the `ghes-scim` command and its HTTP interface. The library only lets the binary
//! stay thin, and has no other public item than [`run`].

mod base;
mod cli;
mod compare;
mod config;
mod directory;
mod emulator;
mod http;
mod model;
mod rehearsal;
mod rules;
mod saml;
mod scim;
mod store;

pub use cli::run;
