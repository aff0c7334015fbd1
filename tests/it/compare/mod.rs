mod answers;
pub mod command;
mod network;
mod safety;
mod stand_in;
mod write_config;
