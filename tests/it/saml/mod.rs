mod alterations;
mod checks;
mod flow;
mod forms;
pub mod identity;
pub mod idp;
mod input;
mod settings;
pub mod standards;
