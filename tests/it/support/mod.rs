//! What the tests share.

pub mod certificates;
mod client;
pub mod daemon;
mod database;
pub mod postgres;
mod programs;
pub mod relay;
mod server;
pub mod stand_in;

pub use client::{Client, Reply};
pub use database::Database;
use proptest::test_runner::{Config, RngSeed, TestRunner};
pub use serde_json::{Value, json};
pub use server::{Finished, Launch, Server, TOKEN, is_running, send_signal};

pub const USER_URN: &str = "urn:ietf:params:scim:schemas:core:2.0:User";
pub const GROUP_URN: &str = "urn:ietf:params:scim:schemas:core:2.0:Group";
pub const PATCH_URN: &str = "urn:ietf:params:scim:api:messages:2.0:PatchOp";
pub const ROOT: &str = "/api/v3/scim/v2";
pub const ACME: &str = "/api/v3/orgs/acme";
pub const COMPANY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/config/example-company.json");

/// Makes two tests of each function: `NAME::sqlite` and `NAME::postgres`. Attributes before a name
/// apply to both. The second test is ignored if `build.rs` found no Postgres.
macro_rules! on_both_databases {
    ($($(#[$attribute:meta])* $test:ident),* $(,)?) => {$(
        #[allow(unused_attributes, reason = "a test may be ignored for two reasons")]
        mod $test {
            #[test]
            $(#[$attribute])*
            fn sqlite() {
                super::$test(&$crate::support::Database::sqlite());
            }

            #[test]
            #[cfg_attr(missing = "postgres", ignore = "needs Postgres")]
            $(#[$attribute])*
            fn postgres() {
                super::$test(&$crate::support::Database::postgres().unwrap());
            }
        }
    )*};
}

/// Returns a user that breaks no rule.
pub fn user(name: &str) -> Value {
    json!({
        "schemas": [USER_URN],
        "externalId": format!("ext-{name}"),
        "active": true,
        "userName": format!("{name}@example.com"),
        "displayName": format!("User {name}"),
        "emails": [email(&format!("{name}@example.com"))],
    })
}

pub fn email(address: &str) -> Value {
    json!({"value": address, "type": "work", "primary": true})
}

pub fn group(name: &str, ids: &[&str]) -> Value {
    json!({"schemas": [GROUP_URN], "externalId": format!("ext-{name}"), "displayName": name, "members": members(ids)})
}

pub fn members(ids: &[&str]) -> Value {
    ids.iter().map(|id| json!({"value": id})).collect()
}

pub fn patch(operations: Value) -> Value {
    json!({"schemas": [PATCH_URN], "Operations": operations})
}

/// Returns a PATCH body with one operation. A `remove` with null is sent without a value.
pub fn op(op: &str, path: &str, value: Value) -> Value {
    match (op, &value) {
        ("remove", Value::Null) => patch(json!([{"op": op, "path": path}])),
        _ => patch(json!([{"op": op, "path": path, "value": value}])),
    }
}

pub fn set_active(active: bool) -> Value {
    op("replace", "active", json!(active))
}

/// Returns `body` with some keys changed. A null value removes its key.
pub fn with(mut body: Value, changes: Value) -> Value {
    let object = body.as_object_mut().unwrap();
    object.extend(changes.as_object().unwrap().clone());
    object.retain(|_, value| !value.is_null());
    body
}

/// Returns the text under `key` in each item of a list.
pub fn pluck(list: &Value, key: &str) -> Vec<String> {
    let items = list.as_array().unwrap_or_else(|| panic!("not a list: {list}"));
    items
        .iter()
        .map(|item| item[key].as_str().unwrap_or_else(|| panic!("no {key} in {item}")).to_owned())
        .collect()
}

pub fn filtered(endpoint: &str, filter: &str) -> String {
    format!(
        "{endpoint}?filter={}",
        form_urlencoded::byte_serialize(filter.as_bytes()).collect::<String>()
    )
}

/// Returns a seed of users `u0`, `u1`, … whose ids are their names.
pub fn seed_of(users: usize) -> Value {
    json!({"users": (0..users).map(|n| json!({"id": format!("u{n}"), "userName": format!("u{n}")})).collect::<Value>()})
}

pub fn seeded_runner(cases: u32) -> TestRunner {
    TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(7644),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    })
}

/// Fails a test that runs although a program that it needs is missing. Outside CI, such a test
/// should be ignored with `cfg_attr(missing = …)`, as `build.rs` describes.
pub fn skip<T>(program: &str, remedy: &str) -> Option<T> {
    panic!(
        "this test needs {program}: {remedy}. See docs/development/testing.md for ignoring it instead."
    );
}

/// Waits for something that is bound to happen. The limit only keeps a broken build from hanging.
#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    for _ in 0..3000 {
        if holds() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    panic!("gave up waiting until {what}");
}

/// Runs `work(0)` to `work(count - 1)` on a thread each, released together.
pub fn at_once<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let start = std::sync::Barrier::new(count);
    let (start, work) = (&start, &work);
    std::thread::scope(|scope| {
        let spawn = |index| {
            scope.spawn(move || {
                start.wait();
                work(index)
            })
        };
        (0..count)
            .map(spawn)
            .collect::<Vec<_>>()
            .into_iter()
            .map(|thread| thread.join().unwrap())
            .collect()
    })
}

/// Tells whether `actual` matches `expected`. An object may have more keys than expected, and null
/// expects an absent key. Lists must have the same length.
pub fn contains(actual: &Value, expected: &Value) -> bool {
    match (actual, expected) {
        (Value::Object(_), Value::Object(keys)) => {
            keys.iter().all(|(key, value)| contains(&actual[key], value))
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| contains(a, b))
        }
        _ => actual == expected,
    }
}
