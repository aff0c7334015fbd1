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
mod rehearsal;
mod report;
mod sample;
mod sandboxes;
mod subject;
mod teams;
mod work;

use std::time::{Duration, Instant};

use kind::Kind;
use rand::seq::SliceRandom;
use report::Results;
use subject::Subject;
use work::{Directory, Work};

const ROUNDS: usize = 7;
/// How long each subject has for each kind of work in a round.
const SHARE: Duration = Duration::from_secs(1);
/// A shared machine changes its pace within a second, so only short turns meet the same noise.
const TURNS: u32 = 10;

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
    if is_named(rehearsal::NAME) {
        println!("{}", rehearsal::markdown());
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    if is_named(sandboxes::NAME) {
        println!("{}", runtime.block_on(sandboxes::markdown()));
    }
    let chosen = |kind: &Kind| {
        is_named(kind.name()) && (!kind.is_baseline() || Kind::baseline_binary().is_some())
    };
    let subjects: Vec<Subject> =
        Kind::ALL.into_iter().filter(chosen).map(Subject::prepare).collect();
    if subjects.is_empty() {
        return;
    }
    print!("{}", runtime.block_on(measure(&subjects)).markdown());
}

async fn measure(subjects: &[Subject]) -> Results {
    let mut results = Results::new();
    eprintln!("starting each subject {ROUNDS} times");
    for _ in 0..ROUNDS {
        for subject in subjects {
            results.add(
                report::START,
                subject.kind,
                subject.start(&[]).await.1.as_secs_f64() * 1000.0,
            );
        }
    }

    let (mut processes, mut directories) = (Vec::new(), Vec::new());
    for subject in subjects {
        eprintln!("loading {}", subject.kind.name());
        let (process, _) = subject.start(&[]).await;
        results.add(report::IDLE, subject.kind, process.resident_mib());
        directories.push(Directory::load(subject.kind, process.port).await);
        processes.push(process);
    }

    // Creating and linking come last, since they make the directories larger.
    for works in [Work::STEADY.as_slice(), &[Work::Create], &Work::WITH_TEAMS] {
        if works == Work::WITH_TEAMS {
            for (subject, process) in subjects.iter().zip(&processes) {
                results.add(report::AFTER, subject.kind, process.resident_mib());
            }
            for directory in
                directories.iter().filter(|directory| Work::SmallLinked.suits(directory.kind))
            {
                eprintln!("linking teams on {}", directory.kind.name());
                teams::link(directory.port).await;
            }
        }
        // Round 0 warms up caches and compilers, and does not count.
        for round in 0..=ROUNDS {
            eprintln!("round {round} of {ROUNDS}");
            for work in works {
                let figures = take_turns(*work, &directories).await;
                for (kind, figure) in figures.into_iter().filter(|_| round > 0) {
                    results.add(work.name(), kind, figure);
                }
            }
        }
    }
    results
}

/// Each subject's figure for one round of one kind of work.
async fn take_turns(work: Work, directories: &[Directory]) -> Vec<(Kind, f64)> {
    let suited = directories.iter().filter(|directory| work.suits(directory.kind));
    let mut tallies: Vec<_> = suited.map(|directory| (directory, 0.0, 0.0)).collect();
    for turn in 0..TURNS {
        tallies.shuffle(&mut rand::rng());
        for (directory, sum, seconds) in &mut tallies {
            // A peer can need longer than a short turn for one reply.
            let turns = if work.is_rate() && !directory.kind.is_peer() { TURNS } else { 1 };
            if turn < turns {
                let started = Instant::now();
                let figure = directory.measure(work, SHARE / turns).await;
                // A turn that a stall has drawn out counts for all of its time.
                let taken = started.elapsed().as_secs_f64();
                *sum += figure * taken;
                *seconds += taken;
            }
        }
    }
    tallies.into_iter().map(|(directory, sum, seconds)| (directory.kind, sum / seconds)).collect()
}
