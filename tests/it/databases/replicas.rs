//! Several processes on one database.

use crate::support::*;

on_both_databases!(
    replicas_started_together_migrate_and_seed_once,
    one_of_many_racing_creates_wins,
    racing_changes_lose_nothing,
    each_of_many_readers_sees_its_own_write_on_the_other_replica,
    deleting_a_user_who_is_being_added_leaves_no_dangling_member,
);

fn two_replicas(database: &Database) -> Vec<Server> {
    at_once(2, |_| database.start(&[]))
}

fn replicas_started_together_migrate_and_seed_once(database: &Database) {
    let replicas = at_once(4, |_| database.start(&["--seed", COMPANY]));
    assert_eq!(
        replicas.iter().filter(|replica| replica.log().contains("directory replaced")).count(),
        1
    );
    replicas[0].add_user("new");
    let ids = replicas[0].listed("Users", "id");
    assert_eq!(ids.len(), 7);
    assert!(replicas.iter().all(|replica| replica.listed("Users", "id") == ids));
}

fn one_of_many_racing_creates_wins(database: &Database) {
    let replicas = two_replicas(database);
    for round in 0..5 {
        // Half of them clash only in the login.
        let body = |n: usize| {
            with(
                user(&format!("u{round}")),
                json!({"userName": format!("u{round}@{}.example.com", n / 2 % 2), "externalId": format!("{round}-{n}")}),
            )
        };
        let mut statuses = at_once(12, |n| replicas[n % 2].post("Users", body(n)).status);
        statuses.sort_unstable();
        assert_eq!(statuses, [[201].as_slice(), &[409; 11]].concat());
    }
    assert_eq!(replicas[1].read("/_emulator/accounts")["accounts"].as_array().unwrap().len(), 6);
}

fn racing_changes_lose_nothing(database: &Database) {
    let replicas = two_replicas(database);
    replicas[0].import(seed_of(40));
    let path = replicas[1].add_group("Eng", &[]);
    at_once(40, |n| {
        replicas[n % 2]
            .patch(&path, op("add", "members", members(&[&format!("u{n}")])))
            .expect(200);
        replicas[n % 2]
            .patch("Users/u0", op("add", "emails", json!([email(&format!("{n}@example.com"))])))
            .expect(200);
    });
    assert_eq!(replicas[0].member_ids(&path).len(), 40);
    assert_eq!(replicas[1].read("Users/u0")["emails"].as_array().unwrap().len(), 40);
}

fn deleting_a_user_who_is_being_added_leaves_no_dangling_member(database: &Database) {
    let replicas = two_replicas(database);
    replicas[0].import(seed_of(30));
    let path = replicas[0].add_group("Eng", &[]);
    for id in (0..30).map(|n| format!("u{n}")) {
        let statuses = at_once(2, |n| match n {
            0 => replicas[0].delete(&format!("Users/{id}")).status,
            _ => replicas[1].patch(&path, op("add", "members", members(&[&id]))).status,
        });
        assert!(matches!(statuses[..], [204, 200 | 400]), "{statuses:?}");
    }
    assert_eq!(database.sql("SELECT CAST(count(*) AS TEXT) FROM memberships"), ["0"]);
}

fn each_of_many_readers_sees_its_own_write_on_the_other_replica(database: &Database) {
    let replicas = two_replicas(database);
    at_once(24, |n| {
        let (writer, reader) = (&replicas[n % 2], &replicas[1 - n % 2]);
        let by_name = filtered("Users", &format!("userName eq \"U{n}@example.com\""));
        let (id, path) = writer.add_user(&format!("u{n}"));
        assert_eq!(reader.read(&path)["id"], id);
        assert_eq!(reader.listed(&by_name, "id"), [id]);
        writer.delete(&path).expect(204);
        reader.get(&path).expect(404);
    });
}
