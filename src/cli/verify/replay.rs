//! The command that plays one generated history again.

use std::ffi::OsString;

use crate::base::secrets::{REDACTED, mentions_secret};
use crate::base::text::{one_line, shell_quote};
use crate::emulator::journal::redact::Redactor;
use crate::verify::random_name;

/// These choose the scenarios or the report, and each takes a value. `--token` has no effect on a
/// scenario, whose sandbox has its own.
const DROPPED: [&str; 7] =
    ["--only", "--random", "--random-seed", "--format", "--output", "--jobs", "--token"];

/// The words of our own command line that a replay needs too.
pub struct Replay(Vec<String>);

impl Replay {
    /// `arguments` are all of ours, and end with `command`.
    pub fn new(arguments: &[OsString], command: &[OsString], redactor: &Redactor) -> Self {
        let flags =
            arguments.get(2..arguments.len().saturating_sub(command.len())).unwrap_or_default();
        let mut flags = flags.iter().map(|word| word.to_string_lossy().into_owned());
        let mut words = Vec::new();
        while let Some(flag) = flags.next() {
            let name = flag.split('=').next().unwrap_or_default();
            if DROPPED.contains(&flag.as_str()) {
                flags.next();
            } else if !DROPPED.contains(&name) && flag != "--" && flag != "--keep" {
                words.push(flag);
            }
        }
        words.push("--".into());
        let mut follows_secret_flag = false;
        for word in command.iter().map(|word| word.to_string_lossy()) {
            words.push(match word.split_once('=') {
                _ if follows_secret_flag && !word.starts_with('-') => REDACTED.into(),
                Some((name, _)) if mentions_secret(name) => format!("{name}={REDACTED}"),
                _ => redactor.text(&word).into_owned(),
            });
            follows_secret_flag =
                word.starts_with('-') && !word.contains('=') && mentions_secret(&word);
        }
        Self(words)
    }

    pub fn command(&self, scenario: &str, seed: u64) -> String {
        let mut line = format!("ghes-scim verify --only {scenario}");
        if scenario == random_name(seed) {
            line += &format!(" --random 1 --random-seed {seed}");
        }
        for word in &self.0 {
            let is_plain = !word.is_empty()
                && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./=,:@+".contains(c));
            line.push(' ');
            line += &if is_plain { word.clone() } else { shell_quote(word) };
        }
        one_line(&line)
    }
}
