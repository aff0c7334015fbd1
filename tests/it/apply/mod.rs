//! `ghes-scim apply`.

mod checks;
mod faults_property;
mod instance;
mod resuming;
