//! The probes that suspend the user `ben`, and finally delete him and the group.

use super::groups::{BEN, members};
use super::users::create_user;
use crate::compare::probe::Fixture::{Ada, Ben, Eng};
use crate::compare::probe::{Probe, ProbeStep, Tunable};
use crate::rules::Rule;

#[rustfmt::skip]
pub fn all() -> Vec<Probe> {
    let replace = |path: &str, value: &str| ProbeStep::patch(Ben, &format!(r#"{{"op":"replace","path":"{path}","value":{value}}}"#));
    let suspend = || replace("active", "false");
    let restore = || replace("active", "true");
    let rename = |name: &str| replace("userName", &format!(r#""{name}@example.com""#));
    let suspended = |name, about, request| Probe::new(name, about, request).after(suspend());
    let login = |name, about, user_name| suspended(name, about, create_user(user_name)).set_by(Tunable::LoginConflict);
    vec![
        Probe::new("suspend", "suspends a user", suspend()),
        suspended("suspended-listed", "filters for a suspended user", ProbeStep::find("Users", r#"userName eq "$p-ben@example.com""#)),
        login("suspended-login", "creates a user with the login of a suspended one", "$p.ben@example.org"),
        login("moved-reservation", "creates a user with the login to which a suspended one was renamed", "$p.ben2@example.org").after(rename("$p-ben2")),
        login("unmoved-reservation", "creates a user with the login of a suspended one, whose new `userName` gives none", "$p.ben@example.org").after(rename("$p..ben")),
        login("soft-delete", "creates a user with the login of one whom Entra ID has soft-deleted", "$p.ben@example.org").after(rename("0123456789abcdef0123456789abcdef$p-ben")),
        suspended("unjudged-name", "gives a suspended user a `userName` that gives no valid login", rename("$p..ben")),
        suspended("judged-on-return", "reactivates a user whose `userName` gives no valid login", restore()).after(rename("$p..ben")),
        suspended("taken-on-return", "reactivates a user whose `userName` gives a login that is taken", restore()).after(rename("$p.ada")).reading(Ada).set_by(Tunable::LoginConflict),
        Probe::of(Rule::InactiveExternalId, ProbeStep::patch(Ben, r#"{"op":"replace","value":{"externalId":"$p-another","active":true}}"#)).after(suspend()),
        suspended("hidden-member-removed", "reactivates a user who was removed from a group meanwhile", restore()).after(members("remove", BEN)),
        suspended("hidden-member-left-out", "reactivates a user who was left out of a group's PUT meanwhile", restore()).after(ProbeStep::put(Eng).but(r#",{"value":"$ben"}"#, "")),
        Probe::new("delete-user", "deletes a user, whose id is then read", ProbeStep::new("DELETE", Ben.path(), "")).reading(Eng),
        Probe::new("body-on-delete", "is a DELETE with a body", ProbeStep::new("DELETE", Eng.path(), "{}")).breaking(Rule::UnusedValue),
    ]
}
