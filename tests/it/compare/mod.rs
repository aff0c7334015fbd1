mod answers;
mod command;
mod safety;
mod stand_in;
mod write_config;
