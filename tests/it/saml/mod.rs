//! Sign-ins, with responses that `xmlsec1` signs: each form, each way of altering one, and each check.

mod alterations;
mod checks;
mod flow;
mod forms;
pub mod identity;
pub mod idp;
mod input;
mod settings;
pub mod standards;
