//! `ghes-scim rehearse`.

mod files;
mod outcomes;
mod parity_property;
mod reports;
mod run;
mod shapes;
