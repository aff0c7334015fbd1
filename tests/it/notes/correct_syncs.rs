//! Correct connectors of several styles sync random companies through random faults. None of them
//! may get a note.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::time::Duration;

use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::*;

const PEOPLE: usize = 14;
const GROUPS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum FirstStep {
    List,
    LookUp,
    Create,
}

#[derive(Clone, Debug)]
struct Style {
    first_step: FirstStep,
    tests_connection: bool,
    uses_put: bool,
    workers: usize,
    page_size: u32,
}

/// One sync. `None` is a person who is not employed, and a number is the version of their name.
#[derive(Clone, Debug)]
struct Round {
    people: Vec<Option<u8>>,
    groups: Vec<Vec<bool>>,
    faults: Vec<Value>,
}

fn style() -> impl Strategy<Value = Style> {
    let first_step =
        prop::sample::select(&[FirstStep::List, FirstStep::LookUp, FirstStep::Create][..]);
    (first_step, any::<[bool; 2]>(), 1..6_usize, 2..9_u32).prop_map(
        |(first_step, [tests_connection, uses_put], workers, page_size)| Style {
            first_step,
            tests_connection,
            uses_put,
            workers,
            page_size,
        },
    )
}

fn fault() -> impl Strategy<Value = Value> {
    let effect = prop_oneof![
        4 => Just(json!({"status": 503})),
        4 => Just(json!({"disconnect": true})),
        2 => Just(json!({"delayMs": 5})),
        1 => Just(json!({"status": 429, "retryAfter": 1, "times": 1})),
    ];
    let method = prop::sample::select(&["GET", "POST", "POST", "PUT", "PATCH"][..]);
    let when = prop::sample::select(&["before", "after", "after"][..]);
    let path = prop::sample::select(&["/", "/", "/api/v3"][..]);
    (effect, method, path, when, 0..6_u32, 1..4_u32).prop_map(
        |(effect, method, path, when, skip, times)| {
            with(
                json!({"method": method, "path": path, "when": when, "skip": skip, "times": times}),
                effect,
            )
        },
    )
}

fn round() -> impl Strategy<Value = Round> {
    let people = vec(prop::option::weighted(0.8, 0..2_u8), PEOPLE);
    (people, vec(vec(any::<bool>(), PEOPLE), GROUPS), vec(fault(), 0..4))
        .prop_map(|(people, groups, faults)| Round { people, groups, faults })
}

struct Connector<'a> {
    client: &'a Client,
    style: &'a Style,
}

impl Connector<'_> {
    /// Sends a request until it gets a real answer, and waits whenever it is told to.
    fn send(&self, method: &str, path: &str, body: &Value) -> Reply {
        let body = if body.is_null() { String::new() } else { body.to_string() };
        loop {
            match self.client.try_send(method, path, body.as_bytes()) {
                Ok(reply) if reply.status != 429 && reply.status != 503 => return reply,
                Ok(reply) => {
                    let seconds = reply.header("retry-after").parse().unwrap_or(0);
                    std::thread::sleep(Duration::from_secs(seconds));
                }
                Err(_) => {}
            }
        }
    }

    fn get(&self, path: &str) -> Value {
        self.send("GET", path, &Value::Null).expect(200)
    }

    fn list(&self, endpoint: &str) -> Vec<Value> {
        let mut all = Vec::new();
        loop {
            let page = self.get(&format!("{endpoint}?startIndex={}", all.len() + 1));
            all.extend(page["Resources"].as_array().unwrap().clone());
            if all.len() as u64 >= page["totalResults"].as_u64().unwrap() {
                return all;
            }
        }
    }

    fn look_up(&self, endpoint: &str, wanted: &Value) -> Option<Value> {
        let filter = format!("externalId eq {}", wanted["externalId"]);
        self.get(&filtered(endpoint, &filter))["Resources"].get(0).cloned()
    }

    /// Returns the stored resource. It is created if it is missing and `may_create` is true.
    fn find(
        &self,
        endpoint: &str,
        wanted: &Value,
        listed: &[Value],
        may_create: bool,
    ) -> Option<Value> {
        let found = match self.style.first_step {
            FirstStep::List => {
                listed.iter().find(|it| it["externalId"] == wanted["externalId"]).cloned()
            }
            FirstStep::Create if may_create => None,
            _ => self.look_up(endpoint, wanted),
        };
        if found.is_some() || !may_create {
            return found;
        }
        let reply = self.send("POST", endpoint, wanted);
        if reply.status == 409 { self.look_up(endpoint, wanted) } else { Some(reply.expect(201)) }
    }

    /// Runs `work` for each number below `count`, spread over the workers.
    fn in_parallel<T: Send>(&self, count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let workers = self.style.workers;
        let share =
            |worker| (worker..count).step_by(workers).map(|n| (n, work(n))).collect::<Vec<_>>();
        let mut results: Vec<_> = at_once(workers, share).into_iter().flatten().collect();
        results.sort_by_key(|(n, _)| *n);
        results.into_iter().map(|(_, result)| result).collect()
    }

    fn start(&self, endpoint: &str) -> Vec<Value> {
        if self.style.tests_connection {
            // Every worker sends the same read, as each of PingFederate's does.
            at_once(self.style.workers, |_| self.get(&format!("{endpoint}?count=2")));
        }
        if self.style.first_step == FirstStep::List { self.list(endpoint) } else { Vec::new() }
    }

    /// Returns the id of the user, if the person is employed.
    fn sync_user(&self, n: usize, version: Option<u8>, listed: &[Value]) -> Option<String> {
        let name = format!("Version {}", version.unwrap_or(0));
        let changes = json!({"displayName": name, "active": version.is_some()});
        let wanted = with(user(&format!("p{n}")), changes.clone());
        let stored = self.find("Users", &wanted, listed, version.is_some())?;
        let id = stored["id"].as_str().unwrap();
        if !contains(&stored, &changes) {
            let (method, body) = if self.style.uses_put {
                ("PUT", wanted)
            } else {
                ("PATCH", patch(json!([{"op": "replace", "value": changes}])))
            };
            self.send(method, &format!("Users/{id}"), &body).expect(200);
        }
        version.map(|_| id.to_owned())
    }

    fn sync_group(&self, n: usize, ids: &[&str], listed: &[Value]) {
        let wanted = group(&format!("g{n}"), ids);
        let stored = self.find("Groups", &wanted, listed, true).unwrap();
        let path = format!("Groups/{}", stored["id"].as_str().unwrap());
        let old = pluck(&stored["members"], "value");
        let old: BTreeSet<&str> = old.iter().map(String::as_str).collect();
        let new: BTreeSet<&str> = ids.iter().copied().collect();
        if self.style.uses_put && old != new {
            self.send("PUT", &path, &wanted).expect(200);
        } else {
            for id in old.symmetric_difference(&new) {
                let change = if new.contains(id) { "add" } else { "remove" };
                self.send("PATCH", &path, &op(change, "members", members(&[id]))).expect(200);
            }
        }
    }

    /// Makes sure that a team exists, and that `scim-admin` is on it if `has_member` is true.
    fn sync_team(&self, n: usize, has_member: bool, listed: &[String]) {
        let (slug, none) = (format!("t{n}"), &Value::Null);
        let team = format!("{ACME}/teams/{slug}");
        let exists = match self.style.first_step {
            FirstStep::List => listed.contains(&slug),
            FirstStep::LookUp => self.send("GET", &team, none).status == 200,
            FirstStep::Create => false,
        };
        if !exists {
            let created = self.send("POST", &format!("{ACME}/teams"), &json!({"name": slug}));
            assert!(matches!(created.status, 201 | 422), "{}", created.text);
        }
        let membership = format!("{team}/memberships/scim-admin");
        match (self.send("GET", &membership, none).status == 200, has_member) {
            (false, true) => drop(self.send("PUT", &membership, &json!({})).expect(200)),
            (true, false) => drop(self.send("DELETE", &membership, none).expect(204)),
            _ => {}
        }
    }

    fn list_teams(&self) -> Vec<String> {
        let page = |n| pluck(&self.get(&format!("{ACME}/teams?per_page=2&page={n}")), "slug");
        match self.style.first_step {
            FirstStep::List => self.in_parallel(GROUPS / 2, |n| page(n + 1)).concat(),
            _ if self.style.tests_connection => page(1),
            _ => Vec::new(),
        }
    }

    fn sync(&self, round: &Round) {
        let listed = self.start("Users");
        let ids = self.in_parallel(PEOPLE, |n| self.sync_user(n, round.people[n], &listed));
        let listed = self.start("Groups");
        self.in_parallel(GROUPS, |n| {
            let chosen = ids.iter().zip(&round.groups[n]).filter(|(_, is_member)| **is_member);
            let chosen: Vec<&str> = chosen.filter_map(|(id, _)| id.as_deref()).collect();
            self.sync_group(n, &chosen, &listed);
        });
        let listed = self.list_teams();
        self.in_parallel(GROUPS, |n| self.sync_team(n, round.groups[n][0], &listed));
    }
}

#[test]
fn correct_syncs_get_no_note() {
    let seed = r#"{"organizations": [{"login": "acme", "members": ["scim-admin"]}]}"#;
    let server = Launch::in_memory().args(&["--mode", "strict", "--seed-json", seed]).start();
    let (faults, conflicts) = (Cell::new(0), Cell::new(0));
    let run = |(style, rounds): (Style, Vec<Round>)| {
        let (client, _) = server.sandbox(json!({"settings": {"max-page-size": style.page_size}}));
        for round in &rounds {
            for fault in &round.faults {
                client.add_fault(fault.clone());
            }
            Connector { client: &client, style: &style }.sync(round);
            prop_assert_eq!(client.notes(), [""; 0]);

            let users = client.export()["users"].as_array().unwrap().clone();
            let active = users.iter().filter(|user| user["active"] == true).count();
            prop_assert_eq!(active, round.people.iter().flatten().count());
        }
        let journal = client.read("/_emulator/requests")["requests"].as_array().unwrap().clone();
        faults.set(faults.get() + journal.iter().filter(|it| !it["fault"].is_null()).count());
        conflicts.set(conflicts.get() + journal.iter().filter(|it| it["status"] == 409).count());
        Ok(())
    };
    seeded_runner(24).run(&(style(), vec(round(), 2..6)), run).unwrap();
    assert!(faults.get() > 100 && conflicts.get() > 100, "{faults:?} {conflicts:?}");
}
