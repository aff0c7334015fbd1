//! Random sequences of operations, played on several databases.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::*;

/// `{0}` to `{7}` stand for ids: four users, two groups, and then whatever gets created.
type Step = (&'static str, String, Value);

fn step() -> impl Strategy<Value = Step> {
    let name = || select(&["ada", "ADA", "ben", "cy", "a.b", "a_b", "-x", "local"][..]);
    let id = |numbers: &'static [u8]| select(numbers).prop_map(|n| format!("{{{n}}}"));
    let user_id = move || id(&[0, 1, 2, 3, 6, 7]);
    let user_path = move || user_id().prop_map(|id| format!("Users/{id}"));
    let group_path = move || id(&[4, 5, 6]).prop_map(|id| format!("Groups/{id}"));
    let people = move || {
        vec(user_id(), 0..3)
            .prop_map(|ids| members(&ids.iter().map(String::as_str).collect::<Vec<_>>()))
    };
    let user_body = move || {
        (name(), name(), any::<bool>())
            .prop_map(|(a, b, active)| with(user(a), json!({"externalId": b, "active": active})))
    };
    let group_body = move || {
        (name(), people())
            .prop_map(|(name, people)| with(group(name, &[]), json!({"members": people})))
    };
    let verb = || select(&["add", "replace", "remove"][..]);
    let user_operation = prop_oneof![
        any::<bool>()
            .prop_map(|active| json!({"op": "replace", "path": "active", "value": active})),
        (verb(), select(&["userName", "displayName", "name.givenName", "externalId"][..]), name())
            .prop_map(|(op, path, value)| json!({"op": op, "path": path, "value": value})),
        verb().prop_map(
            |op| json!({"op": op, "path": "roles", "value": [{"value": "enterprise_owner"}]})
        ),
    ];
    let group_operation = (verb(), people())
        .prop_map(|(op, people)| json!({"op": op, "path": "members", "value": people}));
    prop_oneof![
        2 => user_body().prop_map(|body| ("POST", "Users".to_owned(), body)),
        1 => group_body().prop_map(|body| ("POST", "Groups".to_owned(), body)),
        1 => (user_path(), user_body()).prop_map(|(path, body)| ("PUT", path, body)),
        1 => (group_path(), group_body()).prop_map(|(path, body)| ("PUT", path, body)),
        4 => (user_path(), vec(user_operation, 1..4)).prop_map(|(path, all)| ("PATCH", path, patch(all.into()))),
        4 => (group_path(), vec(group_operation, 1..4)).prop_map(|(path, all)| ("PATCH", path, patch(all.into()))),
        1 => prop_oneof![user_path(), group_path()].prop_map(|path| ("DELETE", path, Value::Null)),
        1 => (select(&["Users", "Groups"][..]), 0..5).prop_map(|(list, start)| ("GET", format!("{list}?count=2&startIndex={start}"), Value::Null)),
    ]
}

/// The replies, the audit log and the final state, without what is random or a time.
fn play(server: &Server, steps: &[Step]) -> Vec<String> {
    let rest = json!({
        "groups": [{"id": "g0", "displayName": "g0", "members": ["u0", "u1"]}, {"id": "g1", "displayName": "g1"}],
        "accounts": [{"login": "local"}],
        "organizations": [{"login": "acme", "teams": [{"name": "t", "group": "g0"}]}],
    });
    server.import(with(seed_of(4), rest));
    let mut ids: Vec<String> = ["u0", "u1", "u2", "u3", "g0", "g1"].map(Into::into).into();
    let mut transcript = Vec::new();
    for (method, path, body) in steps {
        let fill = |text: &str| {
            (0..8).fold(text.to_owned(), |text, n| {
                text.replace(&format!("{{{n}}}"), ids.get(n).map_or("none", |id| id))
            })
        };
        let before = server.export();
        let reply = server.send(
            method,
            &fill(path),
            &serde_json::from_str(&fill(&body.to_string())).unwrap(),
        );
        assert!(reply.status < 500, "{}", reply.text);
        if reply.status >= 400 {
            assert_eq!(server.export(), before, "a refused request changed something");
        }
        ids.extend(reply.json["id"].as_str().filter(|_| reply.status == 201).map(Into::into));
        transcript.push(json!([reply.status, reply.findings(), reply.json]));
    }
    let (events, state) = (server.audit_events(""), server.export());
    server.import(state.clone());
    assert_eq!(server.export(), state, "an export did not import unchanged");
    transcript.extend([events, state]);
    let anonymous = |mut entry: Value| {
        drop_times(&mut entry);
        ids.iter()
            .skip(6)
            .enumerate()
            .fold(entry.to_string(), |text, (n, id)| text.replace(id, &format!("new{n}")))
    };
    transcript.into_iter().map(anonymous).collect()
}

fn drop_times(value: &mut Value) {
    const TIMES_AND_IDS: [&str; 7] = [
        "created",
        "lastModified",
        "suspendedAt",
        "@timestamp",
        "created_at",
        "_document_id",
        "request_id",
    ];
    match value {
        Value::Array(items) => {
            for item in items {
                drop_times(item);
            }
        }
        Value::Object(entries) => {
            entries.retain(|key, _| !TIMES_AND_IDS.contains(&key.as_str()));
            for entry in entries.values_mut() {
                drop_times(entry);
            }
        }
        _ => {}
    }
}

on_both_databases!(every_database_gives_the_same_replies);

fn every_database_gives_the_same_replies(database: &Database) {
    let arguments = ["--base-url", "http://ghes.test", "--warn", "unknown-member"];
    let reference = Launch::in_memory().args(&arguments).start();
    let server = database.start(&arguments);
    let outcome = seeded_runner(24).run(&vec(step(), 10..24), |steps| {
        prop_assert_eq!(play(&server, &steps), play(&reference, &steps));
        Ok(())
    });
    outcome.unwrap();
}
