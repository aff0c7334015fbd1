mod answers;
pub mod command;
mod network;
mod safety;
mod write_config;
