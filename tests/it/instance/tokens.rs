//! Which kinds of token each route takes.

use crate::platforms::{CLOUD, CLOUD_ROOT};
use crate::support::*;

const FINE: &str = "github_pat_x";
const FOR_USER: &str = "ghu_x";
const INSTALLATION: &str = "ghs_x";
const KINDS: [&str; 3] = [FINE, FOR_USER, INSTALLATION];

fn start(flags: &[&str]) -> Server {
    let tokens = format!("{TOKEN} {}", KINDS.join(" "));
    Launch::in_memory().args(flags).env("GHES_SCIM_TOKEN", &tokens).start()
}

#[test]
fn each_route_takes_the_kinds_that_github_lists() {
    let server = start(&["--mode", "strict", "--seed", COMPANY]);
    let state = server.export();
    let link = "orgs/acme/teams/platform/external-groups";
    for (method, path, body, accepted) in [
        ("POST", "/api/graphql", r#"{"query": "{ viewer { id } }"}"#, &KINDS[..]),
        ("GET", "users/ada-lee", "", &KINDS),
        ("GET", "orgs/acme/members", "", &KINDS),
        ("POST", "orgs/acme/teams", r#"{"name": "new"}"#, &KINDS),
        ("GET", "orgs/acme/external-groups", "", &KINDS),
        ("GET", link, "", &KINDS),
        ("PATCH", link, r#"{"group_id": 1}"#, &[FINE]),
        ("DELETE", link, "", &[FINE]),
        ("GET", "user", "", &[FINE, FOR_USER]),
        ("GET", "user/orgs", "", &[FINE, FOR_USER]),
        ("GET", "enterprises/acme/audit-log", "", &[]),
        ("POST", "admin/users", r#"{"login": "new"}"#, &[]),
    ] {
        let path = if path.starts_with('/') { path.into() } else { format!("/api/v3/{path}") };
        for token in KINDS {
            server.import(state.clone());
            let reply = server.token(token).send_bytes(method, &path, body);
            let statuses = if accepted.contains(&token) { 200..205 } else { 403..405 };
            assert!(statuses.contains(&reply.status), "{token} {method} {path}: {}", reply.text);
            assert!(reply.findings().is_empty());
        }
    }
    server.token(FINE).get("/_emulator/state").refused(403, "classic");
}

#[test]
fn an_app_may_call_scim_with_a_warning_from_3_19_and_on_the_cloud() {
    for (flags, root, status) in [
        (&["--ghes-version", "3.18"][..], ROOT, 403),
        (&["--ghes-version", "3.19"], ROOT, 200),
        (&[], ROOT, 200),
        (&CLOUD, CLOUD_ROOT, 200),
    ] {
        let server = start(flags);
        for token in [FOR_USER, INSTALLATION] {
            let reply = server.token(token).get(&format!("{root}/Users"));
            assert_eq!((reply.status, reply.findings()), (status, vec!["app-token"]));
        }
        server.token(FINE).get(&format!("{root}/Users")).refused(403, "classic");
    }
}
