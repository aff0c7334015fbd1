//! Everything that knows about HTTP. `router.rs` is the place to start reading.

mod app;
mod control;
mod error;
mod inspector;
mod middleware;
mod reply;
mod request;
mod rest;
mod router;
mod saml;
mod scim;
pub mod server;

pub use app::App;
