//! Everything that knows about HTTP. `router.rs` is the place to start reading.

mod app;
mod auth;
mod body;
mod budget;
mod call;
mod control;
mod error;
mod extract;
mod gate;
mod inspector;
mod layers;
mod reply;
mod rest;
mod router;
mod saml;
mod scim;
pub mod server;
pub mod tls;

pub use app::App;
