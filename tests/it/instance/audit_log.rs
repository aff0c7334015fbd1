use crate::support::*;

on_both_databases!(
    successes_and_failures_describe_their_request,
    the_log_is_searched_and_paged_both_ways
);

const LOG: &str = "/api/v3/enterprises/acme/audit-log";

fn successes_and_failures_describe_their_request(database: &Database) {
    let server = database.start(&[]);
    let (id, ada) = server.add_user("ada");
    server.patch(&ada, op("replace", "userName", json!("-"))).expect(400);
    server.post("Groups", group("Eng", &["ghost"])).expect(400);
    server.get("Users/0").expect(404);
    server.read(&ada);
    server.token("wrong").delete(&ada).expect(401);
    let events = server.audit_events("-action:user+-action:external_identity.provision");
    let summary = |n: usize| {
        json!([
            events[n]["action"],
            events[n]["request_method"],
            events[n]["url_path"],
            events[n]["status_code"],
            events[n]["scim_user_id"]
        ])
    };
    assert_eq!(
        summary(0),
        json!(["external_identity.scim_api_success", "POST", format!("{ROOT}/Users"), 201, id])
    );
    assert_eq!(
        summary(1),
        json!(["external_identity.scim_api_failure", "PATCH", format!("{ROOT}/{ada}"), 400, id])
    );
    assert_eq!(
        summary(2),
        json!(["external_group.scim_api_failure", "POST", format!("{ROOT}/Groups"), 400, null])
    );
    assert!(events[2]["message"].as_str().unwrap().contains("ghost"));
    assert_eq!(
        summary(3),
        json!(["external_identity.scim_api_failure", "GET", format!("{ROOT}/Users/0"), 404, "0"])
    );
    assert_eq!(events.as_array().unwrap().len(), 4);
}

fn the_log_is_searched_and_paged_both_ways(database: &Database) {
    let server = database.start(&["--enterprise", "acme"]);
    for name in ["a", "b", "c", "d", "e"] {
        server.add_user(name);
    }
    let query = format!("{LOG}?phrase=action:user.create&per_page=2");
    let users = |page: &Value| pluck(page, "user").concat();
    assert_eq!(server.all_pages(&query).iter().map(users).collect::<Vec<_>>(), ["ed", "cb", "a"]);
    assert_eq!(
        server
            .all_pages(&format!("{query}&order=asc&page=2"))
            .iter()
            .map(users)
            .collect::<Vec<_>>(),
        ["cd", "e"]
    );
    let last = server.get(&format!("{query}&page=3"));
    let previous = server.get(last.link("prev").unwrap().strip_prefix(&server.origin).unwrap());
    assert_eq!(users(&previous.json), "cb");
    assert_eq!(server.audit_events("action:external"), json!([]));
    server.get(&format!("{LOG}?phrase=country:de")).refused(422, "country:de");
    server.get(&format!("{LOG}?order=up")).refused(422, "order");
    server.get("/api/v3/enterprises/other/audit-log").expect(404);
}
