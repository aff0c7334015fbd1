//! Includes the protocol modules and the layers below them from the server's source, so that the
//! server's crate does not have to make them public.

#[path = "../src/base/mod.rs"]
pub mod base;
#[path = "../src/rules/mod.rs"]
pub mod rules;
#[path = "../src/saml/mod.rs"]
pub mod saml;
#[path = "../src/scim/mod.rs"]
pub mod scim;
