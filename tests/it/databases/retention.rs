use crate::support::*;

on_both_databases!(old_audit_events_are_pruned_only_when_asked);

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
