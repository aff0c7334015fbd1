//! A reset copies the seed as it was prepared at start.

use crate::support::*;

on_both_databases!(a_reset_undoes_every_kind_of_change, readers_see_a_reset_whole);

fn seed() -> Value {
    let mut seed: Value =
        serde_json::from_str(include_str!("../../fixtures/v2/export.json")).unwrap();
    seed["users"][0]["displayName"] = json!("a\\N\t\\.\r\n\"é\"");
    seed
}

fn assert_resets(server: &Server) {
    let seeded = server.export();
    assert!(contains(&seeded, &with(seed(), json!({"version": null}))));
    let paths = |endpoint: &str| {
        server
            .listed(endpoint, "id")
            .iter()
            .map(|id| format!("{endpoint}/{id}"))
            .collect::<Vec<_>>()
    };
    let (users, groups) = (paths("Users"), paths("Groups"));
    let rename = |path: &str, name: &Value| {
        server.patch(path, op("replace", "userName", name.clone())).status
    };
    let mut other_accounts = seed();
    other_accounts["users"][0]["account"]["meta"]["created"] = json!("2001-01-01T00:00:00Z");
    let changes: [&dyn Fn(); 6] = [
        &|| {},
        &|| {
            // Two users swap their names, which no order of updates could undo.
            let [first, second] = [0, 1].map(|n| seeded["users"][n]["userName"].clone());
            assert_eq!(
                [
                    rename(&users[0], &json!("x")),
                    rename(&users[1], &first),
                    rename(&users[0], &second)
                ],
                [200; 3]
            );
        },
        &|| {
            for path in users.iter().chain(&groups[..1]) {
                server.delete(path).expect(204);
            }
        },
        &|| {
            server
                .patch(
                    &groups[0],
                    op("replace", "members", members(&[&server.add_user("old.hand").0])),
                )
                .expect(200);
            server.add_group("New", &[]);
            server.post(&format!("{ACME}/teams"), json!({"name": "New"})).expect(201);
        },
        &|| server.import(other_accounts.clone()),
        &|| server.import(seed_of(300)),
    ];
    for change in changes {
        change();
        server.post("/_emulator/reset", Value::Null).expect(204);
        assert_eq!((server.export(), server.audit_events("")), (seeded.clone(), json!([])));
        assert_eq!(server.read("Users?count=0")["totalResults"], users.len());
        assert_eq!(
            server.listed(&filtered("Users", "emails eq \"ada.lee@example.com\""), "id").len(),
            1
        );
    }
    // Foreign keys are on again: the email goes with its user.
    server.delete(&users[0]).expect(204);
    let heir =
        server.post("Users", with(user("heir"), json!({"emails": [email("ada.lee@example.com")]})));
    assert_eq!((heir.status, heir.findings()), (201, vec![]));
}

fn a_reset_undoes_every_kind_of_change(database: &Database) {
    assert_resets(&database.start(&["--seed-json", &seed().to_string()]));
}

#[test]
fn in_memory_too() {
    assert_resets(&Launch::in_memory().args(&["--seed-json", &seed().to_string()]).start());
}

#[test]
#[cfg_attr(missing = "initdb", ignore = "needs Postgres's initdb")]
fn and_for_a_role_that_may_make_no_temporary_table() {
    let Some(cluster) = postgres::Cluster::new("-F").or_else(Database::skip_postgres) else {
        return;
    };
    Database::at(&cluster.url()).sql(
        "CREATE ROLE plain LOGIN; GRANT CREATE ON SCHEMA public TO plain; REVOKE TEMPORARY ON DATABASE postgres FROM PUBLIC",
    );
    let url = cluster.url().replace("postgres@", "plain@");
    assert_resets(&Launch::on(&url).args(&["--seed-json", &seed().to_string()]).start());
}

fn readers_see_a_reset_whole(database: &Database) {
    let server = database
        .launch(&["--seed", "seed.json"])
        .file("seed.json", seed_of(3000).to_string())
        .start();
    at_once(4, |n| {
        for round in 0..5 {
            match n {
                0 => drop(server.post("/_emulator/reset", Value::Null).expect(204)),
                1 => drop(server.add_user(&format!("new{round}"))),
                _ => assert_eq!(
                    server.listed("Users?startIndex=2999&count=2", "id"),
                    ["u2998", "u2999"]
                ),
            }
        }
    });
}

#[test]
fn a_large_seed_needs_no_folder_for_temporary_files() {
    let launch =
        Launch::in_memory().env("TMPDIR", "/no/such/folder").args(&["--seed", "seed.json"]);
    let server = launch.file("seed.json", seed_of(8000).to_string()).start();
    server.post("/_emulator/reset", Value::Null).expect(204);
    assert_eq!(server.read("Users?count=0")["totalResults"], 8000);
}
