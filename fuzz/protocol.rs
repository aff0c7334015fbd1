//! The protocol and the layers below it, compiled from their source so that the product need not
//! make them public.

#[path = "../src/base/mod.rs"]
pub mod base;
#[path = "../src/rules/mod.rs"]
pub mod rules;
#[path = "../src/scim/mod.rs"]
pub mod scim;
