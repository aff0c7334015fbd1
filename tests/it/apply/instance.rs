//! A small instance behind a stand-in, with a folder for the files that are applied to it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use crate::rehearsal::run::{Folder, brief};
use crate::support::stand_in::{Asked, stand_in};
use crate::support::*;

pub const OPERATOR: &str = "ghp_theOperatorsToken";
/// The accounts `a` and `b` swap their logins.
pub const PLAN: &str = "login,new_login,account_id\na,spare,11\nb,a,12\nspare,b,11\n";
pub const LINKS: &str = "org,team,group,removes\nacme,eng,Eng,b\nacme,ops,,\n";

type Tamper = Box<dyn FnMut(&mut Asked) -> Reply + Send>;

pub struct Instance {
    pub server: Server,
    pub folder: Folder,
    pub url: String,
    tamper: Arc<Mutex<Tamper>>,
}

pub fn seed() -> Value {
    json!({
        "accounts": [{"id": 11, "login": "a"}, {"id": 12, "login": "b"}, {"login": "gone", "suspended": true}],
        "users": [{"userName": "cy"}, {"userName": "dee"}],
        "groups": [
            {"displayName": "Eng", "members": ["cy", "dee"]},
            {"displayName": "Engineers"}, {"displayName": "Twin"}, {"displayName": "twin"},
        ],
        "organizations": [{"login": "acme", "members": ["a", "b", "cy", "gone"], "teams": [
            {"name": "eng", "members": ["b", {"login": "cy", "role": "maintainer"}]},
            {"name": "ops", "members": ["cy"]},
            {"name": "top", "members": ["cy"]},
            {"name": "low", "parent": "top"},
            {"name": "old", "members": ["cy", "gone"]},
        ]}],
    })
}

impl Instance {
    pub fn start(flags: &[&str]) -> Self {
        let operator = format!("{OPERATOR}=site_admin,admin:org");
        let launch = Launch::in_memory().args(&["--token", TOKEN, "--token", &operator]);
        let server = launch.args(&["--seed-json", &seed().to_string()]).args(flags).start();
        let tamper = Arc::new(Mutex::<Tamper>::new(Box::new(|asked| asked.pass_on())));
        let current = tamper.clone();
        let url = stand_in(&server, move |asked| current.lock().unwrap()(asked));
        Self { server, folder: Folder::with(&[("plan", PLAN), ("links", LINKS)]), url, tamper }
    }

    pub fn tamper(&self, answer: impl FnMut(&mut Asked) -> Reply + Send + 'static) {
        *self.tamper.lock().unwrap() = Box::new(answer);
    }

    pub fn stop_tampering(&self) {
        self.tamper(|asked| asked.pass_on());
    }

    pub fn launch(&self, arguments: &str) -> Launch {
        let launch = self.folder.launch(&format!("apply {arguments} --url {}", self.url));
        launch.env("GHES_SCIM_TOKEN", OPERATOR)
    }

    /// Runs `apply`, and checks its exit status and that it says `text`.
    #[track_caller]
    pub fn expect(&self, arguments: &str, code: i32, text: &str) {
        let run = self.launch(arguments).finish();
        let said = run.stdout + &run.stderr;
        assert!(
            run.code == code && said.contains(text),
            "{arguments}: {} and no {text:?} in {said}",
            run.code
        );
    }

    pub fn log_name(&self, file: &str) -> String {
        format!("{file}.{}.log", self.url["http://".len()..].replace(':', "_"))
    }

    /// Returns each account's login, and each team's group and members.
    pub fn state(&self) -> BTreeMap<String, Vec<String>> {
        let accounts = brief(&self.server.read("/api/v3/users"), &["id", "login"]);
        let mut state = BTreeMap::from([("accounts".into(), accounts)]);
        for team in pluck(&self.server.read(&format!("{ACME}/teams")), "slug") {
            state.insert(team.clone(), self.team(&team));
        }
        state
    }

    pub fn team(&self, slug: &str) -> Vec<String> {
        let link = self.server.get(&format!("{ACME}/teams/{slug}/external-groups")).json;
        let mut lines =
            brief(&self.server.read(&format!("{ACME}/teams/{slug}/members")), &["login", "role"]);
        lines.sort();
        lines.extend(link["groups"][0]["group_name"].as_str().map(Into::into));
        lines
    }

    pub fn logins(&self) -> [Value; 2] {
        [11, 12].map(|id| self.server.read(&format!("/api/v3/user/{id}"))["login"].clone())
    }
}
