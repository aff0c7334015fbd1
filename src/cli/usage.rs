//! A mistake on the command line, in one line.

use clap::Command;
use clap::error::{ContextKind, ErrorKind};

pub fn one_line(error: &clap::Error, command: &Command) -> String {
    let suggestion =
        error.get(ContextKind::SuggestedArg).or(error.get(ContextKind::SuggestedSubcommand));
    let advice =
        suggestion.map_or("see --help".into(), |suggestion| format!("did you mean {suggestion}?"));
    // A stray word may be a token or a database URL that lost its flag, so it is not repeated.
    let is_flag = |word: String| {
        word.starts_with('-') && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
    };
    let names_flag =
        error.get(ContextKind::InvalidArg).is_some_and(|word| is_flag(word.to_string()));
    let problem = match (error.kind(), error.get(ContextKind::InvalidSubcommand)) {
        (_, Some(word)) if command.find_subcommand(word.to_string()).is_some() => {
            format!("the command {word} has to come before the flags")
        }
        (ErrorKind::UnknownArgument, _) | (_, Some(_)) if !names_flag => {
            "an argument is neither a command nor the value of a flag".into()
        }
        _ => {
            let text = error.to_string();
            let first_paragraph = text.trim_start_matches("error: ").split("\n\n").next();
            first_paragraph.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
        }
    };
    format!("{problem}; {advice}")
}
