//! A database, an export and a sandbox each belong to one platform.

use super::{CLOUD, CLOUD_ROOT, USERS, last_login};
use crate::support::*;

on_both_databases!(
    a_database_opens_only_as_its_own_platform,
    a_released_database_is_that_of_ghes,
    an_export_imports_only_into_its_own_platform,
);

const OTHER_CLOUD: [&str; 4] = ["--cloud", "abcd1234", "--enterprise", "acme"];

fn a_database_opens_only_as_its_own_platform(database: &Database) {
    let replicas = at_once(2, |_| database.start(&CLOUD));
    replicas[0].create(USERS, user("ada"));
    replicas[1].post("/_emulator/reset", json!({})).expect(204);
    drop(replicas);
    for (flags, wanted) in
        [(&[][..], "GHES"), (&OTHER_CLOUD, "the cloud with the shortcode abcd1234")]
    {
        let refusal = database.launch(flags).refusal();
        let reason = format!("the cloud with the shortcode octo, and cannot be opened as {wanted}");
        assert!(refusal.contains(&reason), "{refusal}");
    }
    let server = database.start(&["--cloud", "OCTO", "--enterprise", "renamed"]);
    assert_eq!(server.read("/user")["login"], "octo_admin");
}

fn a_released_database_is_that_of_ghes(database: &Database) {
    database.sql(database.pick(
        include_str!("../../fixtures/v3/sqlite.sql"),
        include_str!("../../fixtures/v3/postgres.sql"),
    ));
    assert!(database.launch(&CLOUD).refusal().contains("belongs to GHES"));
    assert_eq!(
        database.start(&["--ghes-version", "3.14"]).read("/api/v3/user")["login"],
        "scim-admin"
    );
}

fn an_export_imports_only_into_its_own_platform(database: &Database) {
    let cloud = database.launch(&OTHER_CLOUD).start();
    let paths = ["ada", "ben", "cy"].map(|name| cloud.create(USERS, user(name)).1);
    cloud.patch(&paths[1], set_active(false)).expect(200);
    cloud.delete(&paths[2]).expect(204);
    assert_eq!(last_login(&cloud).len(), 39);
    let export = cloud.export();
    assert_eq!(export["cloud"], "abcd1234");
    cloud.import(export.clone());
    assert_eq!(cloud.export(), export);

    let ghes = Launch::in_memory().start();
    assert_eq!(ghes.export().get("cloud"), None);
    for server in [&ghes, &Launch::in_memory().args(&CLOUD).start()] {
        server
            .put("/_emulator/state", export.clone())
            .refused(400, "shortcode abcd1234, and cannot");
    }
    for released in [
        include_str!("../../fixtures/v1/export.json"),
        include_str!("../../fixtures/v3/export.json"),
    ] {
        cloud.send_bytes("PUT", "/_emulator/state", released).refused(400, "belongs to GHES");
    }
    assert_eq!(cloud.export(), export);
}

#[test]
fn each_sandbox_has_its_own_platform_and_logins() {
    let seed = json!({"users": [{"userName": "ada"}]}).to_string();
    let ghes = Launch::in_memory().args(&["--seed-json", &seed]).start();
    let settings = json!({"cloud": "octo", "enterprise": "acme"});
    let made = ghes.post("/_emulator/sandboxes", json!({"settings": settings})).expect(201);
    assert_eq!(made["scimUrl"], format!("{}{CLOUD_ROOT}", ghes.origin));
    let cloud = ghes.token(made["token"].as_str().unwrap());
    cloud.create(USERS, user("ben"));
    cloud.post("/_emulator/reset", json!({})).expect(204);
    assert_eq!(cloud.logins("/users"), ["octo_admin", "ada_octo"]);
    assert_eq!(cloud.audit_events(""), json!([]));
    assert_eq!(
        ghes.sandbox(json!({"settings": settings, "seed": {}})).0.logins("/users"),
        ["octo_admin"]
    );
    assert_eq!(ghes.logins("/api/v3/users"), ["scim-admin", "ada"]);

    let server = Launch::in_memory().args(&CLOUD).args(&["--seed-json", &seed]).start();
    let (sandbox, _) = server.sandbox(json!({"settings": {"ghes-version": "3.17"}}));
    assert_eq!(sandbox.logins("/api/v3/users"), ["scim-admin", "ada"]);
    sandbox.get("/users").expect(404);

    let with_local_account = Launch::in_memory().args(&["--seed", COMPANY]).start();
    let reply = with_local_account.post("/_emulator/sandboxes", json!({"settings": settings}));
    reply.refused(400, "The server's seed does not fit this sandbox. accounts[0]");
}
