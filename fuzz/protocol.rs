//! The protocols and the layers below them, compiled from their source so that the product need not
//! make them public.

#[path = "../src/base/mod.rs"]
pub mod base;
#[path = "../src/rules/mod.rs"]
pub mod rules;
#[path = "../src/saml/mod.rs"]
pub mod saml;
#[path = "../src/scim/mod.rs"]
pub mod scim;
