//! SQLite's plans are checked by the store's own tests.

use crate::support::*;

const USERS: i64 = 10_000;

/// Runs `work` on a server of its own, and returns how many rows Postgres read for it.
fn rows_read_by(database: &Database, name: &str, work: impl FnOnce(&Server)) -> i64 {
    let total = || -> i64 {
        let query = "SELECT CAST(coalesce(sum(seq_tup_read + idx_tup_fetch), 0) AS TEXT) \
            FROM pg_stat_user_tables WHERE schemaname = current_schema";
        database.sql(query)[0].parse().unwrap()
    };
    let before = total();
    work(&Launch::on(&format!("{}&application_name={name}", database.url)).start());
    // A backend reports its counters when it ends, at the latest.
    let connected =
        format!("SELECT usename FROM pg_stat_activity WHERE application_name = '{name}'");
    eventually("its connections end", || database.sql(&connected).is_empty());
    total() - before
}

#[test]
#[cfg_attr(missing = "postgres", ignore = "needs Postgres")]
fn documented_lookups_use_indexes_on_postgres() {
    let Some(database) = Database::postgres() else { return };
    let users: Value =
        (0..USERS).map(|n| with(user(&format!("u{n}")), json!({"id": format!("u{n}")}))).collect();
    let groups: Value = (0..USERS)
        .map(|n| with(group(&format!("g{n}"), &[&format!("u{n}")]), json!({"id": format!("g{n}")})))
        .collect();
    rows_read_by(&database, "import", |server| {
        let everyone = json!({"id": "all", "displayName": "all", "members": pluck(&users, "id")});
        let groups = [groups.as_array().unwrap().clone(), vec![everyone]].concat();
        let teams = json!([{"name": "one", "group": "g9000"}, {"name": "all"}]);
        server.import(json!({"users": users, "groups": groups, "organizations": [{"login": "acme", "teams": teams}]}));
        server.patch("/api/v3/teams/2/external-groups", json!({"group_id": USERS + 1})).expect(200);
    });

    let lookups = rows_read_by(&database, "lookups", |server| {
        let on_users = [
            "id eq 'u9000'",
            "externalId eq 'ext-u9000'",
            "userName eq 'u9000@example.com'",
            "displayName eq 'User u9000'",
            "emails eq 'u9000@example.com'",
        ];
        for filter in on_users {
            assert_eq!(server.listed(&filtered("Users", filter), "id"), ["u9000"]);
        }
        for filter in ["id eq 'g9000'", "externalId eq 'ext-g9000'", "displayName eq 'g9000'"] {
            assert_eq!(server.listed(&filtered("Groups", filter), "id"), ["g9000"]);
        }
        assert_eq!(server.listed("Users?startIndex=9001&count=1", "id"), ["u9000"]);
        server
            .patch("Groups/g9000", op("add", "members", members(&[&server.add_user("new").0])))
            .expect(200);
        server.patch("Groups/all", op("remove", "members", members(&["u9000"]))).expect(204);
        for path in ["members/u9001", "teams/all/members/u9001"] {
            server.get(&format!("{ACME}/{path}")).expect(204);
        }
        for (phrase, count) in [
            ("action:team.add_member+user:u77", 1),
            ("action:external_group.link", 1),
            ("org:other", 0),
            ("created:%3C2020-01-01", 0),
        ] {
            assert_eq!(server.audit_events(phrase).as_array().unwrap().len(), count);
        }
    });
    assert!((1..USERS / 10).contains(&lookups), "{lookups} rows were read");

    // To read the whole list for each of its hundred pages would take millions of rows.
    let paging = rows_read_by(&database, "paging", |server| {
        assert_eq!(server.logins(&format!("{ACME}/members?per_page=100")).len() as i64, USERS + 1);
    });
    assert!(paging < 20 * USERS, "{paging} rows were read");
}

#[test]
#[cfg_attr(missing = "postgres", ignore = "needs Postgres")]
fn a_large_change_uses_indexes_although_the_tables_were_empty_when_it_was_planned() {
    let database = Database::postgres().unwrap();
    let parts = json!({
        "groups": [{"id": "g", "displayName": "g"}],
        "organizations": [{"login": "acme", "teams": [{"name": "team", "group": "g"}]}],
    });
    rows_read_by(&database, "empty_group", |server| {
        server.import(with(seed_of(USERS as usize), parts))
    });
    let count = 3000;
    let everyone: Value = (0..count).map(|n| json!({"value": format!("u{n}")})).collect();
    let rows = rows_read_by(&database, "large_changes", |server| {
        for (verb, status) in [("add", 204), ("add", 204), ("remove", 200)] {
            server.patch("Groups/g", op(verb, "members", everyone.clone())).expect(status);
        }
    });
    // One scan of the group for each member would read more than `count * count` rows.
    assert!(rows < count * count / 10, "{rows} rows were read");
}
