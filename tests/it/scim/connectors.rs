//! Plays each file in `tests/scenarios` on both databases.
//!
//! A file has the server's `flags`, an optional `seed`, the client's `headers`, the `steps`, and as
//! `state` a part of the export that the steps must produce. A step looks like this:
//!
//! ```json
//! {"request": "POST /Groups", "body": {}, "status": 201, "findings": [], "reply": {"members": []}, "save": "group"}
//! ```
//!
//! - The path in `request` is relative to the SCIM root, unless it starts with `/api/`.
//! - `findings` lists exactly the expected findings, in alphabetical order.
//! - `reply` is a part of the expected reply. A `null` means that the key must be absent.
//! - `save` names the id in the reply. In this example, later steps write that id as `{group}`.

use std::collections::HashMap;

use serde::Deserialize;

use crate::support::*;

on_both_databases!(every_scenario_plays_out);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Scenario {
    about: String,
    flags: Vec<String>,
    seed: Option<Value>,
    headers: HashMap<String, String>,
    steps: Vec<Step>,
    /// A part of the final export.
    state: Value,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Step {
    request: String,
    #[serde(default)]
    body: Value,
    status: u16,
    #[serde(default)]
    findings: Vec<String>,
    /// A part of the reply.
    reply: Option<Value>,
    /// A name for the id in the reply, to use as `{NAME}` from then on.
    save: Option<String>,
}

fn every_scenario_plays_out(database: &Database) {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/scenarios")).unwrap();
    let played = files.map(|file| {
        play(
            database,
            serde_json::from_slice(&std::fs::read(file.unwrap().path()).unwrap()).unwrap(),
        )
    });
    assert!(played.count() >= 9);
}

fn play(database: &Database, scenario: Scenario) {
    let server = database.start(&scenario.flags.iter().map(String::as_str).collect::<Vec<_>>());
    server.import(scenario.seed.unwrap_or(json!({})));
    let client = scenario
        .headers
        .iter()
        .fold(server.clone(), |client, (name, value)| client.header(name, value));
    let mut ids: Vec<(String, String)> = Vec::new();
    let fill = |ids: &[(String, String)], value: &Value| -> Value {
        let text = ids
            .iter()
            .fold(value.to_string(), |text, (name, id)| text.replace(&format!("{{{name}}}"), id));
        serde_json::from_str(&text).unwrap()
    };
    for (index, step) in scenario.steps.into_iter().enumerate() {
        let context = format!("{} Step {index}, {}", scenario.about, step.request);
        let request = fill(&ids, &json!(step.request));
        let (method, path) = request.as_str().unwrap().split_once(' ').unwrap();
        let reply = client.send(
            method,
            &format!("{}{path}", if path.starts_with("/api/") { "" } else { ROOT }),
            &fill(&ids, &step.body),
        );
        assert_eq!(reply.status, step.status, "{context}: {}", reply.text);
        assert_eq!(reply.findings(), step.findings, "{context}");
        if let Some(expected) = step.reply {
            assert!(contains(&reply.json, &fill(&ids, &expected)), "{context}: {}", reply.text);
        }
        ids.extend(step.save.map(|name| (name, reply.json["id"].to_string().replace('"', ""))));
    }
    assert_eq!(server.notes(), [""; 0], "{}", scenario.about);
    let state = server.export();
    assert!(
        contains(&state, &fill(&ids, &scenario.state)),
        "{} The state is {state}",
        scenario.about
    );
}
