mod answers;
mod closing;
mod command;
mod safety;
mod stand_in;
