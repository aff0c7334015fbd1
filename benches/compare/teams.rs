//! Teams that follow the groups, their members, and searches of the audit log that they fill.

use std::time::Instant;

use serde_json::{Value, json};

use crate::load::{Connection, Request};
use crate::settings;

/// The number of teams that are linked to each group. With these the audit log has over a million events.
const TEAMS: usize = 12;
const LOG: &str = "/api/v3/enterprises/acme/audit-log";

pub async fn link(port: u16) {
    let mut connection = Connection::new(port);
    let mut send = async |request| {
        connection.send(&request).await.unwrap();
    };
    for login in ["acme", "labs"] {
        let organization = json!({"login": login, "admin": "scim-admin"}).to_string();
        send(Request::new("POST", "/api/v3/admin/organizations", &organization, &[201], login))
            .await;
    }
    let of_acme =
        [1, 2].into_iter().flat_map(|group| (0..TEAMS).map(move |it| ("acme", group, it)));
    for (organization, group, number) in of_acme.chain((0..TEAMS).map(|it| ("labs", 3, it))) {
        let name = format!("g{group}-{number}");
        let teams = &format!("/api/v3/orgs/{organization}/teams");
        let link = json!({"group_id": group}).to_string();
        send(Request::new("POST", teams, &json!({"name": name}).to_string(), &[201], &name)).await;
        send(Request::new(
            "DELETE",
            &format!("{teams}/{name}/memberships/scim-admin"),
            "",
            &[204],
            "",
        ))
        .await;
        send(Request::new(
            "PATCH",
            &format!("{teams}/{name}/external-groups"),
            &link,
            &[200],
            &name,
        ))
        .await;
    }
    let events = settings::scaled(1_000_000);
    send(Request::get(&format!("{LOG}?per_page=1&page={events}"), "action")).await;
}

/// Returns the search that GitHub recommends for checking that a user was provisioned.
pub fn search(login: &str, id: &str) -> Request {
    Request::get(&format!("{LOG}?phrase=action:external_identity.provision+user:{login}"), id)
}

/// Reads an organization's members through GraphQL, and returns the milliseconds for all pages.
pub async fn page_through(port: u16, organization: &str, at_least: usize) -> f64 {
    let query = "query($login: String!, $after: String) { organization(login: $login) { \
        membersWithRole(first: 100, after: $after) { totalCount nodes { login } pageInfo { endCursor hasNextPage } } } }";
    let mut connection = Connection::new(port);
    let started = Instant::now();
    let mut after = Value::Null;
    let mut members = 0;
    loop {
        let body = json!({"query": query, "variables": {"login": organization, "after": after}});
        let request = Request::new("POST", "/api/graphql", &body.to_string(), &[200], "nodes");
        let reply: Value =
            serde_json::from_slice(connection.send(&request).await.unwrap()).unwrap();
        let page = &reply["data"]["organization"]["membersWithRole"];
        members += page["nodes"].as_array().unwrap().len();
        if page["pageInfo"]["hasNextPage"] == false {
            assert!(members >= at_least && page["totalCount"] == members);
            return started.elapsed().as_secs_f64() * 1000.0;
        }
        after = page["pageInfo"]["endCursor"].clone();
    }
}
