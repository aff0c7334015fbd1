//! Running the command on files that a test makes up.

use crate::support::*;

pub const PEOPLE: &str = include_str!("../../../config/example-people.csv");
pub const ACCOUNTS: &str = include_str!("../../../config/example-accounts.csv");

/// Empty `accounts` are left out.
pub fn rehearse(people: impl AsRef<[u8]>, accounts: &str, flags: &[&str]) -> Finished {
    let launch = Launch::bare()
        .file("people", people)
        .file("accounts", accounts)
        .args(&["rehearse", "people"])
        .args(flags);
    launch.args(if accounts.is_empty() { &[] } else { &["--accounts", "accounts"] }).finish()
}

#[track_caller]
pub fn report(people: impl AsRef<[u8]>, accounts: &str, flags: &[&str]) -> Value {
    let run = rehearse(people, accounts, &[flags, &["--format", "json"]].concat());
    assert!(run.code < 2, "{}", run.stderr);
    serde_json::from_str(&run.stdout).unwrap()
}

/// The one line with which the command gives up.
#[track_caller]
pub fn refusal(people: impl AsRef<[u8]>, accounts: &str, flags: &[&str]) -> String {
    let run = rehearse(people, accounts, flags);
    assert_eq!(
        (run.code, run.stdout.as_str(), run.stderr.lines().count()),
        (2, "", 1),
        "{}",
        run.stderr
    );
    run.stderr
}

/// For each entry of a list, what it has under these keys, as words.
pub fn brief(list: &Value, keys: &[&str]) -> Vec<String> {
    let words = |entry: &Value| {
        let values = keys
            .iter()
            .flat_map(|key| entry[key].as_array().cloned().unwrap_or(vec![entry[key].clone()]));
        values
            .filter(|value| !value.is_null())
            .map(|value| value.as_str().map_or(value.to_string(), str::to_owned))
            .collect::<Vec<_>>()
            .join(" ")
    };
    list.as_array().unwrap().iter().map(words).collect()
}

pub fn notes(report: &Value) -> String {
    brief(&report["files"], &["notes"]).join(" ")
}

/// A folder in which the command can run several times, and read what it wrote before.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, content) in files {
            folder.write(name, content);
        }
        folder
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// `arguments` is split at its spaces.
    pub fn launch(&self, arguments: &str) -> Launch {
        let launch =
            Launch::after_shell(&format!("cd '{}'", self.0.path().display()), "sqlite::memory:");
        launch.args(&arguments.split_whitespace().collect::<Vec<_>>())
    }

    /// Rehearses the files `people` and `accounts`.
    pub fn run(&self, flags: &str) -> Finished {
        self.launch(&format!("rehearse people --accounts accounts {flags}")).finish()
    }

    #[track_caller]
    pub fn report(&self, flags: &str) -> Value {
        let run = self.run(&format!("{flags} --format json"));
        assert!(run.code < 2, "{}", run.stderr);
        serde_json::from_str(&run.stdout).unwrap()
    }

    #[track_caller]
    pub fn refuses(&self, flags: &str, cause: &str) {
        let run = self.run(flags);
        assert!(
            run.code == 2 && run.stderr.contains(cause),
            "no {cause:?} in {}{}",
            run.stdout,
            run.stderr
        );
    }
}
