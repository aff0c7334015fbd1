//! What all commands have in common: their output, their files and their settings.

mod junit;
mod markdown;
mod output;
mod same_file;
mod settings;
mod shell;
