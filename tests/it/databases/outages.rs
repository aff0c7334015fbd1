use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use crate::support::postgres::Cluster;
use crate::support::*;

#[test]
#[cfg_attr(missing = "initdb", ignore = "needs Postgres's initdb")]
fn the_server_rides_out_a_postgres_crash_under_load() {
    let Some(cluster) = Cluster::new("-F").or_else(Database::skip_postgres) else { return };
    let server = Launch::on(&cluster.url()).start();
    let (created, failed, done) =
        (AtomicUsize::new(0), AtomicUsize::new(0), AtomicBool::new(false));
    let load = |thread| {
        let mut ids = Vec::new();
        for n in (0..5000).take_while(|_| !done.load(SeqCst)) {
            let reply = server.post("Users", user(&format!("t{thread}n{n}")));
            if reply.status == 201 {
                ids.push(reply.json["id"].as_str().unwrap().to_owned());
                created.fetch_add(1, SeqCst);
            } else {
                reply.refused(503, "The database is unavailable");
                failed.fetch_add(1, SeqCst);
                std::thread::sleep(std::time::Duration::from_millis(20));
            }
        }
        ids
    };
    let outage = || {
        eventually("writes succeed", || created.load(SeqCst) > 20);
        cluster.control("stop");
        eventually("writes fail", || failed.load(SeqCst) > 20);
        server.get("Users").refused(503, "unavailable");
        server.get("/_emulator/health").refused(503, "does not answer");
        assert_eq!(Launch::bare().args(&["healthcheck", "--url", &server.origin]).finish().code, 1);
        cluster.control("start");
        let before = created.load(SeqCst);
        eventually("writes succeed again", || created.load(SeqCst) > before + 20);
        done.store(true, SeqCst);
        Vec::new()
    };
    let acknowledged =
        at_once(5, |thread| if thread == 0 { outage() } else { load(thread) }).concat();
    server.read("/_emulator/health");
    let stored = pluck(&server.export()["users"], "id");
    assert!(acknowledged.iter().all(|id| stored.contains(id)));
}

/// Postgres 17 ends a session with this code when `transaction_timeout` is over.
#[test]
#[cfg_attr(missing = "postgres", ignore = "needs Postgres")]
fn a_transaction_timeout_is_a_503() {
    let database = Database::postgres().unwrap();
    let server = database.start(&[]);
    database.sql(
        "CREATE FUNCTION expire() RETURNS trigger LANGUAGE plpgsql AS \
         $$ BEGIN RAISE 'transaction timeout' USING ERRCODE = '25P04'; END $$; \
         CREATE TRIGGER expire AFTER INSERT ON users EXECUTE FUNCTION expire()",
    );
    server.post("Users", user("ada")).refused(503, "transaction timeout");
}

#[test]
fn running_out_of_file_descriptors_is_a_503() {
    let database = Database::sqlite();
    // The first start writes to the database, and keeps that connection.
    drop(database.start(&[]));
    let server = Launch::after_shell("ulimit -n 40", &database.url).start();
    // The client keeps this connection. The database has none open yet.
    server.read("/api/v3/meta");
    let idle: Vec<_> = (0..40).map(|_| server.raw("GET ")).collect();
    eventually("no descriptor is left", || server.log().contains("Too many open files"));
    let reply = server.post("Users", user("ada"));
    reply.refused(503, "The database is unavailable");
    assert_eq!(reply.header("retry-after"), "1");
    drop(idle);
    eventually("a write succeeds", || server.post("Users", user("ada")).status == 201);
}
