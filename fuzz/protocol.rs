//! Includes the parsers and the layers below them from the server's source, so that the
//! server's crate does not have to make them public.

#[path = "../src/base/mod.rs"]
pub mod base;
#[path = "../src/directory/policy.rs"]
#[allow(dead_code, reason = "The readers of exports need only `Idp` from it.")]
pub mod directory;
#[path = "../src/http/server/framing.rs"]
pub mod framing;
#[path = "../src/graphql/mod.rs"]
pub mod graphql;
#[path = "../src/rehearsal/input/mod.rs"]
pub mod input;
#[path = "../src/model/platform.rs"]
#[allow(dead_code, reason = "The parsers need little of a `Platform`.")]
pub mod model;
#[path = "../src/rules/mod.rs"]
pub mod rules;
#[path = "../src/saml/mod.rs"]
pub mod saml;
#[path = "../src/scim/mod.rs"]
pub mod scim;
