//! A GHES for each test.

use crate::support::*;

on_both_databases!(
    many_sandboxes_at_once_see_nothing_of_each_other,
    a_sandbox_starts_from_its_own_seed_or_the_servers,
);

const SANDBOXES: &str = "/_emulator/sandboxes";

fn many_sandboxes_at_once_see_nothing_of_each_other(database: &Database) {
    let server = database.start(&["--seed", COMPANY, "--rate-limit", "1000"]);
    let seeded = server.export();
    server.add_user("ada");
    let main = server.export();
    at_once(16, |n| {
        let (own, path) = server.sandbox(Value::Null);
        let (name, status) = (format!("Sandbox {n}"), 500 + n as u16);
        for _ in 0..3 {
            assert_eq!(own.export(), seeded);
            own.post("/_emulator/faults", json!({"method": "POST", "skip": 1, "status": status}))
                .expect(201);
            let (id, _) = own.create(
                "Users",
                with(user("ada"), json!({"displayName": name, format!("mark{n}"): 1})),
            );
            own.post("Users", user("ben")).expect(status);
            let found = own.get(&filtered("Users", "userName eq \"ada@example.com\""));
            assert_eq!(pluck(&found.json["Resources"], "displayName"), [name.as_str()]);
            assert_eq!(found.header("x-ratelimit-used"), "3");
            assert_eq!(pluck(&own.audit_events("action:user.create"), "scim_user_id"), [id]);
            let requests = own.read("/_emulator/requests")["requests"].take();
            assert_eq!(pluck(&requests, "method"), ["POST", "POST", "GET", "GET"]);
            let findings = own.read("/_emulator/findings")["findings"].take();
            assert!(
                contains(
                    &findings,
                    &json!([{"count": 1, "example": {"location": format!("mark{n}")}}])
                ),
                "{findings}"
            );
            own.post("/_emulator/reset", Value::Null).expect(204);
        }
        own.import(json!({}));
        server.delete(&path).expect(204);
    });
    assert_eq!(server.export(), main);
    let own = json!({"findings": [], "notes": [], "unfiredFaults": [], "requests": 1});
    assert!(contains(&server.read("/_emulator/findings"), &own));
    assert!(contains(&server.read(SANDBOXES), &json!({"sandboxes": [], "bytes": 0})));
}

fn a_sandbox_starts_from_its_own_seed_or_the_servers(database: &Database) {
    let seed = json!({"users": [with(user("gone"), json!({"active": false}))]});
    let server =
        database.launch(&["--seed", "seed.json"]).file("seed.json", seed.to_string()).start();
    std::fs::write(server.directory().join("seed.json"), "{}").unwrap();
    let names = |client: &Client| {
        client.add_user("new");
        client.post("/_emulator/reset", Value::Null).expect(204);
        client.listed("Users", "userName")
    };
    assert_eq!(names(&server), ["gone@example.com"]);
    assert_eq!(names(&server.sandbox(json!({"seed": null})).0), ["gone@example.com"]);
    assert_eq!(names(&server.sandbox(json!({"seed": {}})).0), [""; 0]);
    assert_eq!(names(&server.sandbox(json!({"seed": seed_of(2)})).0), ["u0", "u1"]);

    let email = |order| server.sandbox(order).0.export()["users"][0]["account"]["email"].take();
    assert_eq!(email(json!({"settings": {"idp": "entra"}})), "gone@example.com");
    assert_ne!(email(json!({})), "gone@example.com");
}

#[test]
fn its_settings_beat_the_servers() {
    let server = Launch::in_memory()
        .args(&["--deny", "op-case", "--reserved-login", "ada", "--max-page-size", "1"])
        .start();
    let settings = json!({"mode": "strict", "allow": ["unknown-attribute"], "reserved-login": [], "rate_limit": 3, "enterprise": "acme"});
    let (own, _) = server.sandbox(json!({"settings": settings, "seed": seed_of(2)}));
    assert!(own.post("Users", with(user("ada"), json!({"title": "Dr"}))).findings().is_empty());
    own.get("Users/").refused(404, "untidy-path");
    assert_eq!(own.listed("Users", "id").len(), 1);
    own.get("Users").expect(429);
    server.get("Users/").expect(200);
    server.post("Users", user("ada")).refused(400, "reserved-login");
}

#[test]
fn a_bad_order_names_its_cause_and_makes_nothing() {
    let server = Launch::in_memory().start();
    for (order, cause) in [
        (
            json!({"settings": {"database": "sqlite::memory:"}}),
            "\"database\", which is a setting of the whole server",
        ),
        (json!({"settings": {"saml-certificate": "/etc/passwd"}}), "\"saml-certificate\""),
        (
            json!({"settings": {"mood": "strict"}}),
            "\"mood\", which is not a setting. A sandbox takes mode",
        ),
        (json!({"settings": {"mode": "harsh"}}), "settings.mode: \"harsh\" is not one of"),
        (json!({"settings": {"deny": ["op-cas"]}}), "did you mean op-case"),
        (
            json!({"settings": {"rate-limit": true}}),
            "settings.rate-limit: expected a string or a number",
        ),
        (json!({"settings": {"rate-limit": 1, "rate_limit": 2}}), "twice"),
        (json!({"settings": []}), "settings must be an object"),
        (json!({"seed": {"users": [{}]}}), "seed: users[0]"),
        (json!({"seed": "seed.json"}), "seed: Expected a JSON object"),
        (json!({"ttl": 0}), "ttl must be"),
        (json!({"ttl": 1.5}), "ttl must be"),
        (json!({"ttl": "1"}), "ttl"),
        (json!({"name": "a"}), "unknown field `name`"),
        (json!([]), "Expected a JSON object"),
    ] {
        server.post(SANDBOXES, order).refused(400, cause);
    }
    assert_eq!(server.read(SANDBOXES)["sandboxes"], json!([]));
}

#[test]
fn its_token_reaches_no_other_and_is_kept_nowhere() {
    let server = Launch::in_memory().start();
    let made = server.post(SANDBOXES, Value::Null).expect(201);
    let (token, id) = (made["token"].as_str().unwrap(), made["id"].as_str().unwrap());
    let (own, (other, others_path)) = (server.token(token), server.sandbox(Value::Null));
    for (method, path) in [
        ("GET", SANDBOXES),
        ("POST", SANDBOXES),
        ("DELETE", &others_path),
        ("DELETE", "/_emulator/sandboxes/0"),
    ] {
        own.send(method, path, &Value::Null).refused(403, "only that sandbox");
    }
    assert_eq!(own.get("/_emulator/ui/sandboxes").status, 403);
    for client in [&own, &server] {
        client.get(&format!("Users/{token}?x={token}")).expect(404);
        let kept = [client.get("/_emulator/requests").text, client.audit_events("").to_string()];
        assert!(kept.iter().all(|text| text.contains("[redacted]") && !text.contains(token)));
    }
    assert!(!server.get(SANDBOXES).text.contains(token) && !server.log().contains(token));
    assert!(server.log().contains(&format!("sandbox=\"{id}\" findings=")));

    let report = |token| {
        Launch::bare().args(&["report", "--url", &server.origin, "--token", token]).finish()
    };
    server.delete("/_emulator/findings").expect(204);
    assert_eq!([report(token).code, report(TOKEN).code], [1, 0]);

    own.delete(&format!("{SANDBOXES}/{id}")).expect(204);
    assert_eq!(
        [own.get("Users").status, own.get("/_emulator/state").status, other.get("Users").status],
        [401, 401, 200]
    );
    server.delete(&format!("{SANDBOXES}/{id}")).expect(404);
}

#[test]
fn it_expires_when_idle_but_not_during_a_request() {
    let server = Launch::in_memory().args(&["--max-sandboxes", "1"]).start();
    let (own, _) = server.sandbox(json!({"ttl": 2}));
    server.post(SANDBOXES, Value::Null).refused(429, "--max-sandboxes");
    own.post("/_emulator/faults", json!({"delayMs": 3200})).expect(201);
    own.get("Users").expect(200);
    own.get("Users").expect(200);
    eventually("it expires", || server.read(SANDBOXES)["bytes"] == 0);
    own.get("Users").expect(401);
    server.sandbox(Value::Null);
}

#[test]
fn memory_that_runs_out_is_refused_and_comes_back() {
    let server = Launch::in_memory().args(&["--sandbox-memory", "3"]).start();
    server.post(SANDBOXES, json!({"seed": seed_of(5000)})).refused(429, "--sandbox-memory");
    let ((own, _), (_, path)) = (server.sandbox(Value::Null), server.sandbox(Value::Null));
    server.post(SANDBOXES, Value::Null).refused(429, "3 MiB");
    own.put("/_emulator/state", seed_of(5000)).refused(507, "--sandbox-memory");

    let large = |n: usize| {
        let emails: Value =
            (0..60).map(|e| email(&format!("{}{n}.{e}@example.com", "x".repeat(50)))).collect();
        own.post("Users", with(user(&format!("u{n}")), json!({"emails": emails})))
    };
    let stored = (0..1000).position(|n| large(n).status != 201).unwrap();
    large(stored).refused(507, "Nothing was stored");
    assert_eq!(own.read("Users?count=0")["totalResults"], stored);
    server.add_user("ada");
    server.delete(&path).expect(204);
    large(stored).expect(201);
}

#[test]
fn two_hundred_live_at_once() {
    let server = Launch::in_memory().args(&["--seed", COMPANY]).start();
    let all: Vec<_> = (0..200).map(|_| server.sandbox(Value::Null).0).collect();
    for own in &all {
        own.add_user("ada");
    }
    assert_eq!(server.read(SANDBOXES)["sandboxes"].as_array().unwrap().len(), 200);
    assert!(server.peak_mib().is_none_or(|peak| peak < 400));
}

#[test]
fn the_inspector_shows_the_sandbox_in_its_address_to_those_who_may_see_it() {
    let server = Launch::in_memory().start();
    server.add_user("main");
    let made = [0, 1].map(|n| {
        let made = server.post(SANDBOXES, Value::Null).expect(201);
        server.token(made["token"].as_str().unwrap()).add_user(&format!("own{n}"));
        ["id", "token"].map(|key| made[key].as_str().unwrap().to_owned())
    });
    let browser = server.header("authorization", "");
    let cookie = |path: &str, form: String| {
        let reply = browser.send_bytes("POST", &format!("/_emulator/ui/{path}"), form);
        reply.header("set-cookie").split(';').next().unwrap().to_owned()
    };
    let (admin, tester) = (
        cookie("sign-in", format!("token={TOKEN}")),
        cookie("sign-in", format!("token={}", made[0][1])),
    );
    let get = |cookie: &str, page: &str| {
        browser.header("cookie", cookie).get(&format!("/_emulator/ui/{page}"))
    };
    let pages = ["", &format!("sandboxes/{}/", made[0][0]), &format!("sandboxes/{}/", made[1][0])];
    let sees = |cookie: &str| {
        pages.map(|pages| {
            let page = get(cookie, &format!("{pages}users")).text;
            String::from_iter(
                ["main@", "own0@", "own1@"].into_iter().filter(|it| page.contains(it)),
            )
        })
    };
    assert_eq!(sees(&admin), ["main@", "own0@", "own1@"]);
    assert_eq!(sees(&tester), ["own0@", "own0@", ""]);
    assert_eq!(sees(&tester.replace(&made[0][0], &made[1][0])), ["", "", ""]);
    assert!(made.iter().all(|[id, _]| get(&admin, "sandboxes").text.contains(id)));
    assert_eq!(get(&tester, "sandboxes").status, 403);

    let reset = |cookie: &str, pages: &str| {
        let (path, form) =
            (format!("/_emulator/ui/{pages}reset"), format!("sandbox={}", made[1][0]));
        browser.header("cookie", cookie).send_bytes("POST", &path, form)
    };
    assert_eq!(reset(&admin, "").status, 409);
    assert_eq!(reset(&tester, pages[2]).header("location"), "/_emulator/ui/sign-in");
    assert_eq!(sees(&admin), ["main@", "own0@", "own1@"]);
    assert_eq!(reset(&admin, pages[2]).status, 303);
    assert_eq!(sees(&admin), ["main@", "own0@", ""]);
    server.delete(&format!("{SANDBOXES}/{}", made[1][0])).expect(204);
    assert_eq!(reset(&admin, pages[2]).status, 404);
    assert_eq!(sees(&admin), ["main@", "own0@", ""]);
}
