//! The part of a SAML sign-in that needs the directory.

pub mod assertions;
pub mod matching;
