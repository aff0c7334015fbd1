//! Teams that follow the two groups, and searches of the audit log that they fill.

use serde_json::json;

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
    let organization = json!({"login": "acme", "admin": "scim-admin"}).to_string();
    send(Request::new("POST", "/api/v3/admin/organizations", &organization, &[201], "acme")).await;
    for (group, number) in
        [1, 2].into_iter().flat_map(|group| (0..TEAMS).map(move |number| (group, number)))
    {
        let name = format!("g{group}-{number}");
        let (teams, link) = ("/api/v3/orgs/acme/teams", json!({"group_id": group}).to_string());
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
