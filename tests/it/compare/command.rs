//! Running `compare`.

use crate::support::*;

pub fn against(origin: &str, flags: &[&str]) -> Launch {
    Launch::bare()
        .args(&["compare", "--url", &format!("{origin}{ROOT}"), "--token", TOKEN])
        .args(flags)
}

/// The exit status must agree with the report.
#[track_caller]
pub fn probes(launch: Launch) -> Vec<Value> {
    let Finished { code, stdout, stderr } = launch.args(&["--format", "json"]).finish();
    let report: Value = serde_json::from_str(&stdout).unwrap_or_else(|_| panic!("{stderr}"));
    let probes = report["probes"].as_array().unwrap().clone();
    assert_eq!(code, i32::from(!named(&probes, "different").is_empty()), "{stderr}");
    probes
}

/// The names of those with that result.
pub fn named(probes: &[Value], result: &str) -> Vec<String> {
    pluck(&probes.iter().filter(|probe| probe["result"] == result).cloned().collect(), "name")
}

/// A folder for the files of several runs.
pub struct Files(tempfile::TempDir);

impl Files {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }
}

pub fn users_and_groups(server: &Server) -> [Value; 2] {
    let mut state = server.export();
    ["users", "groups"].map(|key| state[key].take())
}
