use crate::support::*;

on_both_databases!(old_audit_events_are_pruned_only_when_asked, no_audit_id_is_used_twice);

fn old_audit_events_are_pruned_only_when_asked(database: &Database) {
    let days_ago = |days| (chrono::Utc::now() - chrono::TimeDelta::days(days)).format("%FT%T%.3fZ");
    let event = |action, days| format!("('{}', '{action}', '{{}}')", days_ago(days));
    database.start(&[]).add_user("ada");
    let rows =
        [vec![event("old.event", 31); 600], vec![event("recent.event", 29)]].concat().join(", ");
    database.sql(&format!("INSERT INTO audit_events (created, action, details) VALUES {rows}"));
    let count = |server: &Server| server.audit_events("").as_array().unwrap().len();
    assert_eq!(count(&database.start(&[])), 604);
    assert_eq!(count(&database.start(&["--audit-retention", "4294967295"])), 604);

    let server = database.start(&["--audit-retention", "30"]);
    eventually("the log is pruned", || server.log().contains("audit log pruned events=600"));
    assert_eq!(
        pluck(&server.audit_events("-action:external_identity"), "action"),
        ["user.create", "recent.event"]
    );
}

/// Creates a user, and checks that its events have higher ids than `last`, which it then updates.
#[track_caller]
fn assert_ids_rise(server: &Server, last: &mut i64) {
    server.add_user(&format!("after{last}"));
    let ids = pluck(&server.audit_events(""), "_document_id");
    assert!(ids[0].parse::<i64>().unwrap() > *last, "{ids:?} came after {last}");
    *last = ids.last().unwrap().parse().unwrap();
}

fn assert_ids_rise_across_imports_and_resets(server: &Server, last: &mut i64) {
    assert_ids_rise(server, last);
    server.import(seed_of(1));
    assert_ids_rise(server, last);
    server.post("/_emulator/reset", Value::Null).expect(204);
    assert_ids_rise(server, last);
}

fn no_audit_id_is_used_twice(database: &Database) {
    let mut last = 0;
    assert_ids_rise_across_imports_and_resets(&database.start(&["--seed", COMPANY]), &mut last);
    database.sql("UPDATE audit_events SET created = '2020-01-01T00:00:00.000Z'");
    let server = database.start(&["--audit-retention", "30"]);
    eventually("the log is pruned", || server.log().contains("audit log pruned"));
    assert_ids_rise(&server, &mut last);
}

#[test]
fn no_audit_id_is_used_twice_in_memory() {
    let server = Launch::in_memory().args(&["--seed", COMPANY]).start();
    assert_ids_rise_across_imports_and_resets(&server, &mut 0);
}
