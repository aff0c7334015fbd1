use crate::support::*;

on_both_databases!(
    a_fault_counts_matching_requests,
    a_fault_fails_before_or_after_the_write,
    a_delay_holds_only_its_own_request,
    bad_faults_are_refused,
    a_fault_hits_rest_if_its_path_says_so,
);

const FAULTS: &str = "/_emulator/faults";

fn a_fault_counts_matching_requests(database: &Database) {
    let server = database.start(&[]);
    server.post(FAULTS, json!({"method": "get", "path": "/Users", "skip": 1, "times": 2, "status": 429, "retryAfter": 7})).expect(201);
    server.add_user("ada");
    server.read("Groups");
    server.read("/api/v3/users");
    server.read("Users");
    let failed = server.get("/scim/v2/enterprises/acme/Users/x");
    assert_eq!(
        (&failed.refused(429, "Fault 1")["status"], failed.header("retry-after")),
        (&json!(429), "7")
    );
    assert_eq!(server.read(FAULTS)["faults"][0]["times"], 1);
    server.get("Users").expect(429);
    server.read("Users");
    assert_eq!(server.read(FAULTS)["faults"], json!([]));

    server.post(FAULTS, json!({"status": 500, "times": 9})).expect(201);
    server.delete(FAULTS).expect(204);
    server.read("Users");
}

fn a_fault_fails_before_or_after_the_write(database: &Database) {
    let server = database.start(&[]);
    for (name, fault, status, retried) in [
        ("a", json!({"status": 503}), Some(503), 201),
        ("b", json!({"status": 504, "when": "after"}), Some(504), 409),
        ("c", json!({"disconnect": true}), None, 201),
        ("d", json!({"disconnect": true, "when": "after"}), None, 409),
    ] {
        server.post(FAULTS, fault).expect(201);
        let outcome = server.try_send("POST", "Users", user(name).to_string().as_bytes());
        assert_eq!(outcome.ok().map(|reply| reply.status), status, "{name}");
        server.post("Users", user(name)).expect(retried);
    }
    assert_eq!(server.read("/_emulator/requests?status=0")["requests"][1]["fault"], 4);
}

fn a_delay_holds_only_its_own_request(database: &Database) {
    let server = database.start(&[]);
    server.post(FAULTS, json!({"method": "POST", "delayMs": 60_000})).expect(201);
    let _held = server.raw_post("Content-Length: 0");
    eventually("the fault fires", || server.read(FAULTS)["faults"] == json!([]));
    server.add_user("ada");
    assert_eq!(server.read("/_emulator/requests")["requests"].as_array().unwrap().len(), 1);

    server.post(FAULTS, json!({"delayMs": 1.0})).expect(201);
    server.read("Users");
}

fn bad_faults_are_refused(database: &Database) {
    let server = database.start(&[]);
    for (fault, cause) in [
        (json!({}), "needs a status"),
        (json!([]), "must be an object"),
        (json!({"status": 99}), "between 200 and 599"),
        (json!({"status": "503"}), "status: invalid type"),
        (json!({"delayMs": 60_001}), "at most 60000"),
        (json!({"status": 500, "times": 0}), "times"),
        (json!({"status": 500, "skip": -1}), "skip"),
        (json!({"status": 500, "when": "later"}), "when"),
        (json!({"status": 500, "delay": 1}), "unknown field `delay`"),
        (json!({"status": 500, "path": format!("{ROOT}/Users")}), "below the SCIM root"),
        (json!({"status": 500, "disconnect": true}), "exclude each other"),
    ] {
        server.post(FAULTS, fault).refused(400, cause);
    }
    assert_eq!(server.read(FAULTS)["faults"], json!([]));
}

fn a_fault_hits_rest_if_its_path_says_so(database: &Database) {
    let server = database.start(&["--seed-json", r#"{"organizations": [{"login": "acme"}]}"#]);
    let teams = format!("{ACME}/teams");
    server.add_fault(
        json!({"method": "POST", "path": "/api/v3/orgs/Acme", "status": 502, "when": "after"}),
    );
    server.read(&teams);
    let failed = server.post(&teams, json!({"name": "ops"})).refused(502, "Fault 1");
    assert!(failed.get("schemas").is_none(), "{failed}");
    server.read(&format!("{teams}/ops"));

    server.add_fault(json!({"path": "/api/v3", "status": 503}));
    server.read("Users");
    server.get("/api/v3/meta").expect(503);
}

#[test]
fn one_fault_is_removed_by_its_id() {
    let server = Launch::in_memory().start();
    let first = server.add_fault(json!({"status": 500}));
    server.add_fault(json!({"status": 503}));
    server.delete(&first).expect(204);
    for path in [&first, "/_emulator/faults/x"] {
        server.delete(path).refused(404, "No fault with that id");
    }
    server.get("Users").expect(503);
}

#[test]
fn a_path_that_can_never_match_gets_a_suggestion_that_can() {
    let server = Launch::in_memory().start();
    for (path, suggestion) in [
        ("/users", r#""/Users" or "/api/v3/users""#),
        ("/groups/g1", r#""/Groups/g1""#),
        ("/Usres", r#""/Users""#),
        ("/Group/", r#""/Groups/""#),
        ("Users", r#""/Users""#),
        ("//Users", r#""/Users""#),
        ("/Users?filter=x", r#""/Users""#),
        ("/Users/{id}", r#""/Users/""#),
        ("/Users/:id", r#""/Users/""#),
        ("/Groups/*", r#""/Groups/""#),
        ("http://localhost:8080/api/v3/scim/v2/Groups", r#""/Groups""#),
        ("/scim/v2/enterprises/acme/Users", r#""/Users""#),
        ("/api/v3/Groups", r#""/Groups""#),
        ("/api/v3/orgz/acme", r#""/api/v3/orgs/acme""#),
        ("/orgs/acme/teams", r#""/api/v3/orgs/acme/teams""#),
        ("/api", r#""/api/v3""#),
        ("", r#""/""#),
    ] {
        let fault = json!({"status": 500, "path": path});
        server.post(FAULTS, fault).refused(400, &format!("Try {suggestion}."));
        for valid in suggestion.split(" or ") {
            server.add_fault(json!({"status": 500, "path": valid.trim_matches('"')}));
        }
    }
    for valid in [
        "/User",
        "/Bulk",
        "/Schemas/urn:ietf:params",
        "/Users/.search",
        "/api/v3/Orgs/acme",
        "/api/v3/",
    ] {
        server.add_fault(json!({"status": 500, "path": valid}));
    }
}
