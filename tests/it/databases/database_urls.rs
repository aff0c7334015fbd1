use crate::support::postgres::Cluster;
use crate::support::*;

on_both_databases!(another_programs_database_is_named_as_such);

#[test]
fn each_spelling_of_memory_is_in_memory() {
    for url in [
        "sqlite:file::memory:",
        "sqlite://file::memory:?cache=shared",
        "sqlite:file:x?mode=memory&cache=shared",
        "sqlite:%3Amemory%3A",
    ] {
        let server = Launch::on(url).start();
        server.read(&server.add_user("ada").1);
        assert_eq!(
            std::fs::read_dir(server.directory()).unwrap().count(),
            1,
            "{url} made a file beside the log"
        );
    }
}

#[test]
#[cfg_attr(missing = "initdb", ignore = "needs Postgres's initdb")]
fn a_postgres_url_may_have_a_user_and_no_host() {
    let Some(cluster) = Cluster::new("-F").or_else(Database::skip_postgres) else { return };
    let (folder, port) = (cluster.directory.display(), cluster.port);
    for url in [
        format!("postgres://postgres@/postgres?host={folder}&port={port}"),
        format!("postgresql://postgres:hunter2%2B@:{port}/postgres?host={folder}"),
        format!("postgres://postgres@/postgres?host=127.0.0.1&port={port}&connect_timeout=9"),
    ] {
        let server = Launch::on(&url).start();
        server.read("Users");
        let log = server.log();
        assert_eq!(
            log.contains("\"connect_timeout\" of the database URL is ignored"),
            url.contains("connect_timeout")
        );
        assert!(!log.contains("hunter2"), "{log}");
    }
    for (query, cause) in [
        ("options=-c%20search_path%3Dnowhere", "search_path is \"nowhere\""),
        ("sslmode=maybe", "\"maybe\""),
    ] {
        let refusal = Launch::on(&format!("{}?{query}", cluster.url())).refusal();
        assert!(refusal.contains(cause) && !refusal.contains("password"), "{refusal}");
    }
}

fn another_programs_database_is_named_as_such(database: &Database) {
    drop(database.start(&[]));
    database.sql("DELETE FROM _sqlx_migrations WHERE version > 1");
    // Most programs number their migrations by the time, and some from 1.
    for version in [20_240_101_120_000_i64, 1] {
        let checksum = if database.is_sqlite() { "x'00'" } else { "'a'" };
        database.sql(&format!(
            "UPDATE _sqlx_migrations SET version = {version}, checksum = {checksum}"
        ));
        let refusal = database.launch(&[]).refusal();
        assert!(refusal.contains("another program's"), "{refusal}");
    }
}
