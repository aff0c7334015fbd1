use std::collections::HashSet;
use std::io::Write;
use std::sync::Mutex;

use crate::support::*;

on_both_databases!(acknowledged_writes_survive_twenty_kills);

/// Creates users, and a group for each, until the server is gone.
fn write_until_killed(
    client: &Client,
    prefix: &str,
    acknowledged: &Mutex<Vec<String>>,
) -> Option<()> {
    let create = |endpoint, body: Value| {
        let reply = client.try_send("POST", endpoint, body.to_string().as_bytes()).ok()?;
        let id = reply.expect(201)["id"].as_str()?.to_owned();
        acknowledged.lock().unwrap().push(id.clone());
        Some(id)
    };
    (0..10_000).try_for_each(|n| {
        let name = format!("{prefix}n{n}");
        create("Groups", group(&name, &["u0", &create("Users", user(&name))?])).map(drop)
    })
}

fn acknowledged_writes_survive_twenty_kills(database: &Database) {
    let acknowledged = Mutex::new(Vec::new());
    for round in 0..20 {
        let server = database.start(&["--seed-json", &seed_of(1).to_string()]);
        let enough = acknowledged.lock().unwrap().len() + 10 + round;
        at_once(5, |n| match n {
            0 => {
                eventually("some writes are acknowledged", || {
                    acknowledged.lock().unwrap().len() >= enough
                });
                server.signal("KILL");
            }
            _ => assert_eq!(
                write_until_killed(&server, &format!("r{round}w{n}"), &acknowledged),
                None
            ),
        });
    }

    let server = database.start(&[]);
    let state = server.export();
    let (users, groups) = (pluck(&state["users"], "id"), pluck(&state["groups"], "id"));
    let stored: HashSet<&String> = users.iter().chain(&groups).collect();
    assert!(acknowledged.into_inner().unwrap().iter().all(|id| stored.contains(id)));
    assert_eq!(state["accounts"], json!([]), "an account without its user");
    assert!(
        state["groups"].as_array().unwrap().iter().all(|group| group["members"]
            .as_array()
            .unwrap()
            .len()
            == 2)
    );
    assert_eq!(server.read("Users?count=0")["totalResults"], users.len());
    assert_eq!(
        database.sql("SELECT CAST(count(*) + 1 AS TEXT) FROM user_elements"),
        [users.len().to_string()]
    );
    assert_eq!(pluck(&server.audit_events("action:user.create"), "scim_user_id"), users[1..]);
    assert_eq!(
        pluck(&server.audit_events("action:external_group.provision"), "scim_group_id"),
        groups
    );
}

#[test]
fn memory_keeps_its_data_through_clients_that_hang_up() {
    let server = Launch::in_memory().start();
    let (_, ada) = server.add_user("ada");
    at_once(8, |thread| {
        for n in 0..25 {
            let body = user(&format!("t{thread}n{n}")).to_string();
            let sent = if n % 2 == 0 { body.len() } else { body.len() / 2 };
            server
                .raw_post(&format!("Content-Length: {}", body.len()))
                .write_all(&body.as_bytes()[..sent])
                .unwrap();
        }
    });
    eventually("each whole request has taken effect", || {
        server.read("Users?count=0")["totalResults"] == 1 + 8 * 13
    });
    server.read(&ada);
}

#[test]
fn a_full_disk_gives_an_error_and_no_damage() {
    let database = Database::sqlite();
    // A limit on the size of files stands in for the disk, since it needs no privileges.
    let server = Launch::after_shell("trap '' XFSZ; ulimit -f 2048", &database.url).start();
    let replies: Vec<Reply> =
        (0..100).map(|n| server.post("Users", user(&format!("u{n}")))).collect();
    let (created, failed): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 201);
    assert!(!created.is_empty() && !failed.is_empty());
    for reply in &failed {
        reply.refused(500, "disk");
    }
    server.put("/_emulator/state", seed_of(5000)).refused(500, "disk");
    let expected: Vec<&str> =
        created.iter().map(|reply| reply.json["id"].as_str().unwrap()).collect();
    assert_eq!(server.listed("Users?count=100", "id"), expected);
    drop(server);

    assert_eq!(database.sql("PRAGMA integrity_check"), ["ok"]);
    let server = database.start(&[]);
    assert_eq!(server.listed("Users?count=100", "id"), expected);
    server.add_user("later");
}
