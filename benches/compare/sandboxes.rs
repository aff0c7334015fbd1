//! What a sandbox and a reset cost, beside a new process and an import.

use std::fmt::Write;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::kind::Kind;
use crate::load::{Connection, Request, TOKEN};
use crate::report::number;
use crate::sample::{name, user};
use crate::settings;
use crate::subject::Subject;

pub const NAME: &str = "sandboxes";
const RUNS: usize = 7;
const USERS: &str = "/api/v3/scim/v2/Users";
const IN_MEMORY: &str = "--database=sqlite::memory:";
/// The allocator gives memory back after a delay.
const SETTLE: Duration = Duration::from_secs(3);

pub async fn markdown() -> String {
    let mut table =
        String::from("### Sandboxes and resets\n\n| Median | Figure | Ratio |\n|---|---:|---:|\n");
    let mut add = |what: &str, figure: f64, against: f64| {
        writeln!(table, "| {what} | {} | {} |", number(figure), number(figure / against)).unwrap();
    };
    let (sqlite, postgres) = (Subject::prepare(Kind::Sqlite), Subject::prepare(Kind::Postgres));
    let (repetitions, users) = (settings::repetitions(RUNS), settings::scaled(10_000));

    let (server, _) = sqlite.start(&[]).await;
    let mut runs = Runs::default();
    for _ in 0..repetitions {
        let start = sqlite.start(&[IN_MEMORY]).await.1;
        runs.add([start, timed(sandbox(server.port, &Request::get(USERS, "schemas"))).await]);
    }
    let [start, empty] = runs.medians();
    add("A new process, in memory, to its first reply, ms", start, f64::NAN);
    add("An empty sandbox, to its first reply, ms", empty, start);
    for _ in repetitions..200 {
        sandbox(server.port, &create(0)).await;
    }
    add("Memory with 200 sandboxes, MiB", server.resident_mib(), f64::NAN);

    let file = tempfile::NamedTempFile::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let seeded = format!("--seed={}", file.path().display());
    std::fs::write(&file, seed(users)).unwrap();
    let import = Request::new("PUT", "/_emulator/state", &seed(users), &[204], "");
    let (reset, count) = (
        Request::new("POST", "/_emulator/reset", "", &[204], ""),
        Request::get(USERS, &format!(":{users},")),
    );
    for (place, subject, flags) in [
        ("a SQLite file", &sqlite, &[seeded.as_str()][..]),
        ("SQLite in memory", &sqlite, &[&seeded, IN_MEMORY]),
        ("Postgres", &postgres, &[&seeded]),
    ] {
        let (server, _) = subject.start(flags).await;
        let send = async |request: &Request| {
            Connection::new(server.port).send(request).await.unwrap();
        };
        let mut runs = Runs::default();
        for _ in 0..repetitions {
            let (imported, after_import) = (timed(send(&import)).await, timed(send(&reset)).await);
            for number in users..users + 10 {
                send(&create(number)).await;
            }
            let after_test = timed(send(&reset)).await;
            send(&count).await;
            runs.add([
                imported,
                after_test,
                after_import,
                timed(sandbox(server.port, &count)).await,
            ]);
        }
        let [imported, after_test, after_import, copied] = runs.medians();
        add(&format!("Importing 10,000 users into {place}, ms"), imported, f64::NAN);
        add("… a reset to them after ten creates", after_test, imported);
        add("… a reset after an import of others", after_import, imported);
        add("… a sandbox with them, to its first reply", copied, imported);
    }

    std::fs::write(&file, seed(10 * users)).unwrap();
    let (server, _) = sqlite.start(&[&seeded]).await;
    tokio::time::sleep(SETTLE).await;
    add("Memory when idle, seeded with 100,000 users, MiB", server.resident_mib(), f64::NAN);
    table
}

fn seed(users: usize) -> String {
    format!(
        r#"{{"users":[{}]}}"#,
        (0..users).map(|number| user(&name(number))).collect::<Vec<_>>().join(",")
    )
}

fn create(number: usize) -> Request {
    Request::new("POST", USERS, &user(&name(number)), &[201], &name(number))
}

/// Creates a sandbox, and sends it its first request.
async fn sandbox(port: u16, first: &Request) {
    let (mut connection, make) = (
        Connection::new(port),
        Request::new("POST", "/_emulator/sandboxes", "{}", &[201], "token"),
    );
    let made: Value = serde_json::from_slice(connection.send(&make).await.unwrap()).unwrap();
    connection.send(&first.replacing(TOKEN, made["token"].as_str().unwrap())).await.unwrap();
}

async fn timed(work: impl Future<Output = ()>) -> Duration {
    let started = Instant::now();
    work.await;
    started.elapsed()
}

#[derive(Default)]
struct Runs<const N: usize>(Vec<[Duration; N]>);

impl<const N: usize> Runs<N> {
    fn add(&mut self, run: [Duration; N]) {
        self.0.push(run);
    }

    /// Returns the median of each column, in milliseconds.
    fn medians(mut self) -> [f64; N] {
        std::array::from_fn(|column| {
            self.0.sort_by_key(|run| run[column]);
            self.0[self.0.len() / 2][column].as_secs_f64() * 1000.0
        })
    }
}
