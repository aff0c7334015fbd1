use crate::support::*;

on_both_databases!(
    the_description_and_the_routes_agree_on_methods_and_tokens,
    no_control_leaves_only_health
);

fn the_description_and_the_routes_agree_on_methods_and_tokens(database: &Database) {
    let server = database.start(&["--token", TOKEN, "--token", "scim=scim:enterprise"]);
    for (path, operations) in server.read("/_emulator/openapi.json")["paths"].as_object().unwrap() {
        let path = &match path.as_str() {
            "/_emulator/sandboxes/{id}" => server.sandbox(json!({})).1,
            "/_emulator/faults/{id}" => server.add_fault(json!({"status": 500})),
            _ => path.clone(),
        };
        for method in ["GET", "POST", "PUT", "PATCH", "DELETE"] {
            let status = |client: &Client| client.send(method, path, &Value::Null).status;
            let Some(operation) = operations.get(method.to_lowercase()) else {
                server.send(method, path, &Value::Null).refused(405, "method");
                continue;
            };
            match operation["requestBody"]["required"].as_bool() {
                Some(true) => assert_eq!(status(&server), 400, "{method} {path}"),
                _ => assert!(
                    operation["responses"].get(status(&server).to_string()).is_some(),
                    "{method} {path}"
                ),
            }
            let expected = if operation["security"] == json!([]) { [200, 200] } else { [401, 403] };
            assert_eq!(
                [status(&server.header("authorization", "")), status(&server.token("scim"))],
                expected,
                "{method} {path}"
            );
        }
    }
}

fn no_control_leaves_only_health(database: &Database) {
    let server = database.start(&["--no-control"]);
    assert_eq!(server.read("/_emulator/health")["status"], "ok");
    for path in ["/_emulator/state", "/_emulator/", "/_emulator/ui/sign-in", "/"] {
        server.get(path).expect(404);
    }
    server.post("/_emulator/reset", Value::Null).refused(404, "--no-control");
    server.post("/_emulator/sandboxes", Value::Null).refused(404, "--no-control");
    server.add_user("ada");
}
