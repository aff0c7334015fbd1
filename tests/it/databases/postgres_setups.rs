//! Postgres as people really run it.

use std::net::TcpListener;
use std::process::Command;

use crate::support::daemon::{Daemon, installed};
use crate::support::postgres::{Cluster, RunIn, unprivileged_directory};
use crate::support::relay::Relay;
use crate::support::*;

fn cluster() -> Option<Cluster> {
    Cluster::new("-F").or_else(Database::skip_postgres)
}

fn url(role: &str, port: u16) -> String {
    format!("postgres://{role}@127.0.0.1:{port}/postgres")
}

/// Sixteen clients, each of which must read what it has written.
fn load(server: &Server, prefix: &str) {
    at_once(16, |thread| {
        for name in (0..4).map(|n| format!("{prefix}{thread}n{n}")) {
            let (id, path) = server.add_user(&name);
            server.read(&path);
            server.read("Groups");
            assert_eq!(
                server.listed(&filtered("Users", &format!("displayName eq \"User {name}\"")), "id"),
                [id]
            );
        }
    });
}

#[test]
#[cfg_attr(
    any(missing = "initdb", missing = "pgbouncer"),
    ignore = "needs Postgres's initdb and pgbouncer"
)]
fn pgbouncer_works_in_session_mode_and_is_refused_in_the_others() {
    let Some(cluster) = cluster() else { return };
    for (prefix, settings) in [("a", ""), ("b", "default_pool_size = 3")] {
        let Some(bouncer) = Daemon::pgbouncer(cluster.port, settings) else { return };
        load(&Launch::on(&url("postgres", bouncer.port)).start(), prefix);
    }
    for settings in [
        "pool_mode = transaction",
        "pool_mode = statement",
        "pool_mode = transaction\nserver_round_robin = 1\nmin_pool_size = 4",
    ] {
        let bouncer = Daemon::pgbouncer(cluster.port, settings).unwrap();
        for _ in 0..3 {
            let refusal = Launch::on(&url("postgres", bouncer.port)).refusal();
            assert!(refusal.contains("transaction or statement mode"), "{settings}: {refusal}");
        }
    }
}

#[test]
#[cfg_attr(missing = "initdb", ignore = "needs Postgres's initdb")]
fn a_database_that_is_not_utf_8_is_refused() {
    let Some(cluster) = cluster() else { return };
    Database::at(&cluster.url()).sql("CREATE DATABASE old ENCODING 'LATIN1' TEMPLATE template0");
    let refusal = Launch::on(&format!("{}?dbname=old", cluster.url())).refusal();
    assert!(refusal.contains("its encoding is LATIN1, not UTF-8"), "{refusal}");
}

#[test]
#[cfg_attr(missing = "initdb", ignore = "needs Postgres's initdb")]
fn requests_make_do_with_the_connections_that_they_are_allowed() {
    let Some(cluster) = cluster() else { return };
    let admin = Database::at(&cluster.url());
    admin.sql("CREATE ROLE scim LOGIN; GRANT ALL ON SCHEMA public TO scim");
    let connections =
        || admin.sql("SELECT usename FROM pg_stat_activity WHERE usename = 'scim'").len();
    let start = |limit: i32, flags: &[&str]| {
        eventually("the last server's connections end", || connections() == 0);
        admin.sql(&format!("ALTER ROLE scim CONNECTION LIMIT {limit}"));
        Launch::on(&url("scim", cluster.port)).args(flags).start()
    };
    load(&start(4, &[]), "a");
    load(&start(1, &[]), "b");
    let server = start(-1, &["--database-connections", "2"]);
    load(&server, "c");
    assert_eq!(connections(), 2);

    admin.sql("ALTER ROLE scim CONNECTION LIMIT 0");
    admin.sql("SELECT CAST(pg_terminate_backend(pid) AS TEXT) FROM pg_stat_activity WHERE usename = 'scim'");
    eventually("its connections end", || connections() == 0);
    let reply = server.get("Users");
    reply.refused(503, "too many connections");
    assert_eq!(reply.header("retry-after"), "1");
}

#[test]
#[cfg_attr(missing = "postgres", ignore = "needs Postgres")]
fn a_wait_for_a_lock_ends_in_the_backend_too() {
    let Some(database) = Database::postgres() else { return };
    let server = Launch::on(&format!("{}&application_name=locked_out", database.url)).start();
    let impatient = Launch::on(&format!("{}%20-c%20lock_timeout%3D50", database.url)).start();
    database.while_holding("LOCK TABLE instance IN EXCLUSIVE MODE", || {
        for (server, cause) in [(&impatient, "lock timeout"), (&server, "statement timeout")] {
            let reply = server.post("Users", user("ada"));
            reply.refused(503, cause);
            assert_eq!(reply.header("retry-after"), "1");
        }
        let waiting = "SELECT query FROM pg_stat_activity WHERE application_name = 'locked_out' AND wait_event_type = 'Lock'";
        assert_eq!(database.sql(waiting), [""; 0]);
    });
    server.add_user("ada");
}

#[test]
fn the_wait_for_a_silent_server_at_start_is_bounded() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let refusal = Launch::on(&url("postgres", silent.local_addr().unwrap().port())).refusal();
    assert!(refusal.contains("no answer within"), "{refusal}");
}

#[test]
#[cfg_attr(missing = "initdb", ignore = "needs Postgres's initdb")]
fn the_wait_for_a_lock_at_start_is_bounded() {
    // Of its own, since a waiting start holds the lock for migrations of the whole database.
    let Some(cluster) = cluster() else { return };
    let database = Database::at(&cluster.url());
    drop(database.start(&[]));
    let refusal =
        database.while_holding("LOCK TABLE _sqlx_migrations", || database.launch(&[]).refusal());
    assert!(refusal.contains("lock timeout"), "{refusal}");
}

#[test]
#[cfg_attr(missing = "initdb", ignore = "needs Postgres's initdb")]
fn connections_that_a_firewall_has_dropped_fail_no_request() {
    let Some(cluster) = cluster() else { return };
    let relay = Relay::to(cluster.port);
    let server = Launch::on(&url("postgres", relay.port)).start();
    // After a pause a ping finds the first dead one, and without a pause a statement does.
    for (prefix, pause) in [("a", 300), ("b", 0)] {
        load(&server, prefix);
        std::thread::sleep(std::time::Duration::from_millis(pause));
        relay.forget_connections();
        server.read(&server.add_user(prefix).1);
        server.read("/_emulator/health");
    }
}

#[test]
#[cfg_attr(
    any(missing = "initdb", missing = "openssl"),
    ignore = "needs Postgres's initdb and openssl"
)]
fn a_version_1_certificate_is_named_as_the_cause() {
    let Some(openssl) = installed("openssl") else { return };
    let directory = unprivileged_directory();
    // Newer releases make version 1 only when asked to.
    let script = r#""$0" req -new -newkey rsa:2048 -nodes -keyout key -subj /CN=db -out request &&
        { "$0" req -x509v1 -in request -key key -out cert || "$0" x509 -req -in request -signkey key -out cert; } && chmod 600 key"#;
    assert!(
        Command::new("sh")
            .args(["-c", script])
            .arg(openssl)
            .run_in(directory.path())
            .output()
            .unwrap()
            .status
            .success()
    );
    let folder = directory.path().display();
    let options =
        format!("-F -c ssl=on -c ssl_cert_file={folder}/cert -c ssl_key_file={folder}/key");
    let Some(cluster) = Cluster::new(&options).or_else(Database::skip_postgres) else { return };
    let refusal = Launch::on(&cluster.url()).refusal();
    assert!(
        refusal.contains("X.509 version 1") && refusal.contains("sslmode=disable"),
        "{refusal}"
    );
    Launch::on(&format!("{}?sslmode=disable", cluster.url())).start().add_user("ada");
}
