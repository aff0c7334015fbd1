//! `ghes-scim compare`, against our own server at random levels and against stand-ins that misbehave.

mod answers;
pub mod command;
mod network;
mod safety;
mod write_config;
