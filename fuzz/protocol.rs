//! The protocol layer, compiled from its source so that the product need not make it public.

#[path = "../src/scim/mod.rs"]
pub mod scim;
