mod alterations;
mod checks;
mod flow;
mod forms;
pub mod identity;
mod idp;
mod input;
mod settings;
