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
