//! Every field of the schema, on both platforms, with its paging, errors, scopes and limits.

mod errors;
mod fields;
mod limits;
mod middleware;
mod paging;
mod platforms;

use crate::support::*;

const PATH: &str = "/api/graphql";

fn ask(client: &Client, query: &str) -> Reply {
    client.post(PATH, json!({"query": query}))
}

/// Returns the data of a query that must have no error and no finding.
#[track_caller]
fn data(client: &Client, query: &str) -> Value {
    let reply = ask(client, query);
    assert!(reply.json["errors"].is_null() && reply.findings().is_empty(), "{}", reply.text);
    reply.expect(200)["data"].take()
}

/// Returns the first error of a query.
#[track_caller]
fn error(client: &Client, query: &str) -> Value {
    let reply = ask(client, query);
    assert!(reply.json["errors"][0]["message"].is_string(), "{}", reply.text);
    reply.expect(200)["errors"][0].take()
}

/// Returns the example company, with nested teams, direct members and a second organization.
fn company() -> String {
    let mut seed: Value = serde_json::from_slice(&std::fs::read(COMPANY).unwrap()).unwrap();
    let labs = json!({
        "login": "labs",
        "name": "The Labs",
        "members": [{"login": "ben-okafor", "role": "admin"}],
        "teams": [
            {"name": "Parent", "description": "Top", "members": [{"login": "ada-lee", "role": "maintainer"}]},
            {"name": "Child", "parent": "parent", "members": ["ada-lee", "dev-patel"]},
        ],
    });
    seed["organizations"].as_array_mut().unwrap().push(labs);
    seed.to_string()
}
