//! One write must not harm the others.

use crate::support::*;

on_both_databases!(
    a_write_that_the_database_refuses_fails_alone,
    concurrent_creates_each_go_through_every_check,
    long_patches_that_race_lose_nothing,
);

fn a_write_that_the_database_refuses_fails_alone(database: &Database) {
    let server = database.start(&[]);
    database.sql(database.pick("CREATE TRIGGER tenth BEFORE INSERT ON users WHEN new.external_id LIKE '%0' BEGIN SELECT RAISE(ABORT, 'tenth'); END", "ALTER TABLE users ADD CONSTRAINT tenth CHECK (external_id NOT LIKE '%0')"));
    at_once(30, |thread| {
        for n in (0..10).map(|n| thread * 10 + (n + thread) % 10) {
            let reply = server.post("Users", user(&format!("u{n}")));
            drop(if n % 10 == 0 { reply.refused(500, "tenth") } else { reply.expect(201) });
        }
    });
    let state = server.export();
    assert_eq!((state["users"].as_array().unwrap().len(), &state["accounts"]), (270, &json!([])));
    assert_eq!(
        pluck(&server.audit_events("action:user.create"), "scim_user_id"),
        pluck(&state["users"], "id")
    );
    // No transaction was left open, or another replica could not write.
    database.start(&[]).add_user("last");
}

fn concurrent_creates_each_go_through_every_check(database: &Database) {
    let server = database.start(&[]);
    for round in 0..5 {
        server.post("/_emulator/accounts", json!({"login": format!("local{round}")})).expect(201);
        // Four pairs that share one value each, one who adopts an account, and three others.
        let replies = at_once(12, |n| {
            let shared = format!("pair{round}");
            let changes = match n {
                0 | 1 => json!({"userName": format!("{shared}-name")}),
                2 | 3 => json!({"externalId": shared}),
                4 | 5 => json!({"userName": format!("{shared}@{n}.example")}),
                6 | 7 => json!({"emails": [email(&format!("{shared}@example.org"))]}),
                8 => json!({"userName": format!("local{round}")}),
                _ => json!({"active": n != 9}),
            };
            server.post("Users", with(user(&format!("u{round}-{n}")), changes))
        });
        let count = |pair: &[Reply], has: fn(&Reply) -> bool| {
            pair.iter().filter(|reply| has(reply)).count()
        };
        assert!(replies[..6].chunks(2).all(|pair| count(pair, |reply| reply.status == 409) == 1));
        assert_eq!(count(&replies[6..8], |reply| reply.findings() == ["shared-email"]), 1);
        assert_eq!(count(&replies, |reply| reply.status == 201), 9);
        for reply in replies.iter().filter(|reply| reply.status == 201) {
            assert_eq!(
                server.read(&format!("Users/{}", reply.json["id"].as_str().unwrap())),
                reply.json
            );
        }
    }
    let count =
        |action: &str| server.audit_events(&format!("action:{action}")).as_array().unwrap().len();
    assert_eq!(
        ["external_identity.provision", "user.create", "user.suspend"].map(count),
        [45, 40, 5]
    );
    assert_eq!(server.export()["accounts"], json!([]));
}

/// Returns a PATCH that takes a while to apply, and that ends with `last`.
fn long_patch(last: Value) -> Value {
    let path = format!("emails[{}].type", vec!["type eq \"work\""; 50].join(" or "));
    let slow = json!({"op": "replace", "path": path, "value": "work"});
    patch([vec![slow; 3], vec![last]].concat().into())
}

fn long_patches_that_race_lose_nothing(database: &Database) {
    let server = database.start(&[]);
    let (_, ada) = server.add_user("ada");
    at_once(4, |n| {
        let reply = server.patch(&ada, long_patch(json!({"op": "add", "path": "emails", "value": [email(&format!("{n}@example.com"))]})));
        assert_eq!(
            (reply.status, reply.findings()),
            (200, vec!["filtered-sub-attribute"]),
            "{}",
            reply.text
        );
    });
    assert_eq!(server.read(&ada)["emails"].as_array().unwrap().len(), 5);
    assert_eq!(
        server.read("/_emulator/requests")["requests"][4]["findings"].as_array().unwrap().len(),
        3
    );
}

#[test]
#[cfg_attr(missing = "postgres", ignore = "needs Postgres")]
fn a_patch_is_applied_without_the_write_lock() {
    let Some(database) = Database::postgres() else { return };
    let server = Launch::on(&format!("{}%20-c%20lock_timeout%3D50", database.url)).start();
    let (_, ada) = server.add_user("ada");
    database.while_holding("LOCK TABLE instance IN EXCLUSIVE MODE", || {
        server.patch(&ada, set_active(false)).expect(503);
        // This one would get 503 too if it asked for the lock first.
        server
            .patch(&ada, long_patch(json!({"op": "remove", "path": "id"})))
            .refused(400, "Operations[3]");
    });
}

#[test]
#[cfg_attr(missing = "postgres", ignore = "needs Postgres")]
fn a_writer_waits_behind_a_change_that_takes_longer_than_the_timeout() {
    let database = Database::postgres().unwrap();
    let launch = Launch::on(&format!("{}&application_name=slow_change", database.url));
    let server = launch.args(&["--database-connections", "1"]).start();
    let (ada, path) = server.add_user("ada");
    // Each statement stays within the timeout of 8 seconds, but the two together do not.
    database.sql(
        "CREATE FUNCTION slow() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_sleep(4.6); RETURN NULL; END $$; \
         CREATE TRIGGER slow AFTER INSERT ON external_groups EXECUTE FUNCTION slow(); \
         CREATE TRIGGER slow AFTER INSERT ON memberships EXECUTE FUNCTION slow()",
    );
    let sleeping = "SELECT query FROM pg_stat_activity WHERE application_name = 'slow_change' AND wait_event = 'PgSleep'";
    std::thread::scope(|scope| {
        scope.spawn(|| server.add_group("Eng", &[&ada]));
        eventually("the change has the lock", || !database.sql(sleeping).is_empty());
        // A PATCH reads the user before it asks for the lock.
        scope.spawn(|| server.patch(&path, set_active(false)).expect(200));
        server.add_user("ben");
    });
}
