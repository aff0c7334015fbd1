//! `cargo bench`: ghes-scim against a bare axum server and against its peers, on loopback.
//!
//! Names after `--` choose the subjects, as in `cargo bench -- floor sqlite`.
#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    reason = "a wrong reply must end the run"
)]

mod floor;
mod kind;
mod load;
#[path = "../../tests/it/support/postgres.rs"]
mod postgres;
#[path = "../../tests/it/support/programs.rs"]
#[allow(dead_code, reason = "the benchmark only looks for Postgres")]
mod programs;
mod rehearsal;
mod report;
mod sample;
mod sandboxes;
mod settings;
mod subject;
mod teams;
mod verify;
mod work;

use std::time::{Duration, Instant};

use futures_util::future::join_all;
use kind::Kind;
use rand::seq::SliceRandom;
use report::{Results, Row};
use subject::Subject;
use work::{Case, Directory, Work};

const ROUNDS: usize = 5;
/// How long each subject has for each case in a round.
const SHARE: Duration = Duration::from_millis(500);
/// A shared machine changes its pace within a second, so only short turns meet the same noise.
const TURNS: u32 = 5;

fn main() {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if let [command, port] = arguments.as_slice()
        && command == floor::COMMAND
    {
        return floor::serve(port);
    }
    let is_named =
        |whole: &str| arguments.is_empty() || arguments.iter().any(|name| whole.starts_with(name));
    let is_chosen = |kind: &Kind| {
        is_named(kind.name()) && (!kind.is_baseline() || settings::baseline_binary().is_some())
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let subjects: Vec<Subject> =
        Kind::ALL.into_iter().filter(is_chosen).map(Subject::prepare).collect();
    if !subjects.is_empty() {
        println!("{}", runtime.block_on(measure(&subjects)).markdown());
    }
    // This stops their Postgres servers, which would disturb the measurements below.
    drop(subjects);
    if is_named(sandboxes::NAME) {
        println!("{}", runtime.block_on(sandboxes::markdown()));
    }
    if is_named(rehearsal::NAME) {
        println!("{}", rehearsal::markdown());
    }
    if is_named(verify::NAME) {
        println!("{}", verify::markdown());
    }
}

async fn measure(subjects: &[Subject]) -> Results {
    let mut results = Results::new();
    eprintln!("timing the start of each subject");
    for _ in 0..settings::repetitions(ROUNDS) {
        for subject in subjects {
            let (_, time) = subject.start(&[]).await;
            results.add(Row::Start, subject.kind, time.as_secs_f64() * 1000.0);
        }
    }

    let mut processes = Vec::new();
    for subject in subjects {
        let (process, _) = subject.start(&[]).await;
        results.add(Row::IdleMemory, subject.kind, process.resident_mib());
        processes.push((subject.kind, process));
    }
    // Loading is not timed, so the subjects are loaded at the same time.
    eprintln!("loading the users");
    let directories =
        join_all(processes.iter().map(|(kind, process)| Directory::load(*kind, process.port)))
            .await;

    // Creating and linking come last, since they make the directories larger.
    run_rounds(&work::STEADY, &directories, &mut results).await;
    run_rounds(&[Work::Create], &directories, &mut results).await;
    for (kind, process) in &processes {
        results.add(Row::FinalMemory, *kind, process.resident_mib());
    }
    eprintln!("linking teams");
    let with_teams = directories.iter().filter(|directory| Work::SmallLinked.suits(directory.kind));
    join_all(with_teams.map(|directory| teams::link(directory.port))).await;
    run_rounds(&work::WITH_TEAMS, &directories, &mut results).await;
    results
}

/// Measures each case of `works` on each subject, once in every round.
async fn run_rounds(works: &[Work], directories: &[Directory], results: &mut Results) {
    // Round 0 warms up caches and compilers, and does not count.
    let first = usize::from(settings::is_smoke_run());
    let last = settings::repetitions(ROUNDS);
    for round in first..=last {
        eprintln!("round {round} of {last}");
        for case in Case::all(works) {
            let figures = take_turns(case, directories).await;
            for (kind, figure) in figures.into_iter().filter(|_| round > 0) {
                results.add(Row::Case(case), kind, figure);
            }
        }
    }
}

/// Returns each subject's figure for one round of one case.
async fn take_turns(case: Case, directories: &[Directory]) -> Vec<(Kind, f64)> {
    let suited = directories.iter().filter(|directory| case.work.suits(directory.kind));
    let mut tallies: Vec<_> = suited.map(|directory| (directory, 0.0, 0.0)).collect();
    for turn in 0..TURNS {
        tallies.shuffle(&mut rand::rng());
        for (directory, sum, seconds) in &mut tallies {
            // A peer can need longer than a short turn for one reply.
            let turns = if case.work.is_rate() && !directory.kind.is_peer() { TURNS } else { 1 };
            if turn < turns {
                let started = Instant::now();
                let figure = directory.measure(case, SHARE / turns).await;
                // A turn that a stall has drawn out counts for all of its time.
                let taken = started.elapsed().as_secs_f64();
                *sum += figure * taken;
                *seconds += taken;
            }
        }
    }
    tallies.into_iter().map(|(directory, sum, seconds)| (directory.kind, sum / seconds)).collect()
}
