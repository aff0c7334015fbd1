//! A stand-in for the SCIM 2.0 endpoints of GitHub Enterprise Server.
//!
//! The product is the `ghes-scim` command and its HTTP interface. This library only keeps the
//! binary thin, and [`run`] is its only public item.

mod apply;
mod base;
mod cli;
mod compare;
mod config;
mod directory;
mod emulator;
mod graphql;
mod http;
mod model;
mod net;
mod rehearsal;
mod rules;
mod saml;
mod scim;
mod store;
mod verify;

pub use cli::run;
