//! The HTTP layer: the server, the middleware and the handlers of each API. Start reading at
//! `router.rs`.

mod app;
mod control;
mod error;
mod graphql;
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
