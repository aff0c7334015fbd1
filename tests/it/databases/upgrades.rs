//! The files in `tests/fixtures` were written by a release, and are never changed.

use crate::saml::idp::{Idp, assert_fails, consume};
use crate::support::*;

on_both_databases!(
    a_version_1_database_opens_whole,
    a_version_1_export_imports_whole,
    a_version_2_database_opens_whole,
    a_version_2_export_imports_whole,
    a_version_3_database_opens_whole,
    the_backlog_of_a_version_3_database_is_logged_at_start,
    a_version_4_database_opens_whole,
    a_version_5_database_opens_whole,
    a_version_6_database_opens_whole,
    a_newer_database_is_refused
);

const EXPORT: &str = include_str!("../../fixtures/v1/export.json");

/// A later format may have more keys, and a higher version.
fn assert_holds_version_1(server: &Server) {
    let expected = with(serde_json::from_str(EXPORT).unwrap(), json!({"version": null}));
    assert!(contains(&server.export(), &expected), "{}", server.export());
    assert_eq!(
        server.listed(&filtered("Users", "displayName eq \"CHLOÉ MARTIN\""), "externalId"),
        ["e3"]
    );
    assert_eq!(
        server.listed(&filtered("Users", "emails eq \"dev.patel@example.com\""), "externalId"),
        ["e4"]
    );
    server
        .post("Users", with(user("x"), json!({"userName": "finn-berg"})))
        .refused(409, "suspended user");
    assert_eq!(server.logins(&format!("{ACME}/members")), ["ada-lee", "chloe-martin", "dev-patel"]);
    assert_eq!(server.post(&format!("{ACME}/teams"), json!({"name": "New"})).expect(201)["id"], 4);
    server.add_group("New", &[&server.add_user("new").0]);
    assert_eq!(server.read("Users?count=0")["totalResults"], 6);
}

fn a_version_1_database_opens_whole(database: &Database) {
    database.sql(database.pick(
        include_str!("../../fixtures/v1/sqlite.sql"),
        include_str!("../../fixtures/v1/postgres.sql"),
    ));
    // Version 1 logged a request for the id "\0" like this.
    database.sql(r#"UPDATE audit_events SET details = replace(details, '"url_path":"', '"url_path":"\u0000')"#);
    let server = database.start(&["--seed", COMPANY]);
    let logged = [
        "external_identity.deprovision",
        "user.remove_email",
        "team.remove_member",
        "external_identity.scim_api_success",
    ];
    assert_eq!(pluck(&server.audit_events(""), "action"), logged);
    assert_eq!(
        pluck(&server.audit_events("user:BEN-okafor+org:acme"), "action"),
        ["team.remove_member"]
    );
    assert_holds_version_1(&server);
}

fn a_version_1_export_imports_whole(database: &Database) {
    assert_holds_version_1(&database.start(&["--seed-json", EXPORT]));
}

const EXPORT_2: &str = include_str!("../../fixtures/v2/export.json");

fn assert_holds_version_2(server: &Server) {
    let expected = with(serde_json::from_str(EXPORT_2).unwrap(), json!({"version": null}));
    assert!(contains(&server.export(), &expected), "{}", server.export());
    assert_eq!(server.logins(&format!("{ACME}/teams/staff/members")), ["emi-sato", "old-hand"]);
    assert_eq!(server.logins(&format!("{ACME}/members?role=admin")), ["boss"]);
}

fn a_version_2_database_opens_whole(database: &Database) {
    database.sql(database.pick(
        include_str!("../../fixtures/v2/sqlite.sql"),
        include_str!("../../fixtures/v2/postgres.sql"),
    ));
    let server = database.start(&[]);
    assert_holds_version_2(&server);
    assert_eq!(
        pluck(&server.audit_events("org:acme+action:org.add_member"), "user"),
        ["scim-admin", "ada-lee"]
    );
    assert_eq!(server.post(&format!("{ACME}/teams"), json!({"name": "New"})).expect(201)["id"], 7);
}

fn a_version_2_export_imports_whole(database: &Database) {
    assert_holds_version_2(&database.start(&["--seed-json", EXPORT_2]));
}

/// Somebody has signed in to it with the sample response.
fn a_version_3_database_opens_whole(database: &Database) {
    database.sql(database.pick(
        include_str!("../../fixtures/v3/sqlite.sql"),
        include_str!("../../fixtures/v3/postgres.sql"),
    ));
    let idp = Idp {
        key: String::new(),
        certificate: include_str!("../../fixtures/saml/certificate.pem").into(),
    };
    let server = idp.trusted_by(database.launch(&[])).start();
    assert_eq!(pluck(&server.audit_events("action:business.sso_response"), "actor"), ["ada"]);
    assert_fails(
        &consume(&server, include_str!("../../fixtures/saml/response.xml")).expect(403),
        "request",
        &["used"],
    );
    let expected = with(
        serde_json::from_str(include_str!("../../fixtures/v3/export.json")).unwrap(),
        json!({"version": null}),
    );
    assert!(contains(&server.export(), &expected));
    server.import(expected.clone());
    assert!(contains(&server.export(), &expected));
}

fn the_backlog_of_a_version_3_database_is_logged_at_start(database: &Database) {
    database.sql(database.pick(
        include_str!("../../fixtures/v3/sqlite.sql"),
        include_str!("../../fixtures/v3/postgres.sql"),
    ));
    let event = |action: &str| json!({"action": action, "details": r#"{"org":"acme","org_id":9}"#, "user": null, "organization": "acme"});
    for batch in [
        json!({"people": null, "events": [[event("org.create"), []]]}),
        json!({
            "people": [["Ada", 2, "id-of-ada"], ["local", 3, null]],
            "events": [[event("team.add_member"), []], [event("org.add_member"), [2]]],
        }),
    ] {
        database.sql(&format!(
            "INSERT INTO audit_backlog (created, batch) VALUES ('2026-12-22T00:00:00.000Z', '{batch}')"
        ));
    }
    let replicas = at_once(2, |_| database.start(&[]));
    let expected = json!([
        {"action": "org.create", "user": null, "org_id": 9, "created_at": 1_797_897_600_000_i64},
        {"action": "team.add_member", "user": "Ada", "user_id": 2, "scim_user_id": "id-of-ada", "org_id": 9},
        {"action": "team.add_member", "user": "local", "user_id": 3, "scim_user_id": null},
        {"action": "org.add_member", "user": "local"},
    ]);
    let logged = replicas[0].audit_events("org:acme");
    assert!(contains(&logged, &expected), "{logged}");
    assert_eq!(
        pluck(&replicas[1].audit_events("user:ada"), "action"),
        ["business.sso_response", "team.add_member"]
    );
    assert_eq!(database.sql("SELECT batch FROM audit_backlog"), [""; 0]);
}

/// Its log was emptied once, so the ids of its events do not start at 1.
fn a_version_4_database_opens_whole(database: &Database) {
    database.sql(database.pick(
        include_str!("../../fixtures/v4/sqlite.sql"),
        include_str!("../../fixtures/v4/postgres.sql"),
    ));
    let server = database.start(&[]);
    let export = serde_json::from_str(include_str!("../../fixtures/v4/export.json")).unwrap();
    let expected = with(export, json!({"version": null}));
    assert!(contains(&server.export(), &expected), "{}", server.export());
    server.add_user("new");
    assert_eq!(pluck(&server.audit_events(""), "_document_id"), ["4", "5", "6", "7"]);
}

/// The account with the id 12 was deleted from it.
fn a_version_5_database_opens_whole(database: &Database) {
    database.sql(database.pick(
        include_str!("../../fixtures/v5/sqlite.sql"),
        include_str!("../../fixtures/v5/postgres.sql"),
    ));
    let server = database.start(&[]);
    let export = serde_json::from_str(include_str!("../../fixtures/v5/export.json")).unwrap();
    let expected = with(export, json!({"version": null}));
    assert!(contains(&server.export(), &expected), "{}", server.export());
    server.add_user("new");
    assert_eq!(server.read("/api/v3/users/new")["id"], 13);
}

/// It belongs to the cloud, and has an active, a suspended and a deleted user.
fn a_version_6_database_opens_whole(database: &Database) {
    database.sql(database.pick(
        include_str!("../../fixtures/v6/sqlite.sql"),
        include_str!("../../fixtures/v6/postgres.sql"),
    ));
    assert!(database.launch(&[]).refusal().contains("the cloud with the shortcode octo"));
    let server = database.start(&crate::platforms::CLOUD);
    let export: Value =
        serde_json::from_str(include_str!("../../fixtures/v6/export.json")).unwrap();
    let expected = with(export.clone(), json!({"version": null}));
    assert!(contains(&server.export(), &expected), "{}", server.export());
    assert_eq!(pluck(&server.audit_events("action:user.suspend"), "user"), ["ben_octo"]);
    server.import(export);
    assert!(contains(&server.export(), &expected), "{}", server.export());
}

fn a_newer_database_is_refused(database: &Database) {
    drop(database.start(&[]));
    database.sql(
        "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time) \
         SELECT 9999, 'future', success, checksum, 0 FROM _sqlx_migrations WHERE version = 1",
    );
    assert!(
        database.launch(&[]).refusal().contains("written by a newer release (schema version 9999)")
    );
}
