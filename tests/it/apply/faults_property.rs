//! A fault hits each request in turn, of applying a random plan and links and of undoing them. After
//! a rerun, the instance must be as if there had been no fault.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use proptest::prelude::*;
use proptest::sample::subsequence;

use super::instance::*;
use crate::support::stand_in::{Asked, HANG_UP, reply};
use crate::support::*;

#[derive(Clone, Copy, Debug)]
enum Fault {
    LostRequest,
    LostReply,
    /// An error of GHES itself, after the request has taken effect.
    Error,
    RateLimit,
    /// The reply is lost, and so is every later request of that run, as when the process is killed.
    Outage,
}

const FAULTS: [Fault; 5] =
    [Fault::LostRequest, Fault::LostReply, Fault::Error, Fault::RateLimit, Fault::Outage];

impl Fault {
    fn answer(self, asked: &mut Asked) -> Reply {
        if !matches!(self, Self::LostRequest | Self::RateLimit) {
            asked.pass_on();
        }
        match self {
            Self::Error => reply(500, &[("X-GitHub-Request-Id", "1")], "{}"),
            Self::RateLimit => reply(429, &[("Retry-After", "0")], "{}"),
            _ => reply(HANG_UP, &[], ""),
        }
    }
}

/// Returns a plan, and the members of the team that is linked.
fn rollout() -> impl Strategy<Value = (String, Vec<Value>)> {
    let plans = vec![PLAN, "login,new_login\nb,ben\na,b\n", "login,new_login\na,A\nb,c\n"];
    let members = vec![json!("a"), json!({"login": "b", "role": "maintainer"}), json!("cy")];
    (prop::sample::select(plans).prop_map(String::from), subsequence(members, 2))
}

/// Runs the command with the fault at that request, and again if it fails. Returns false if the
/// command does not make that many requests.
fn run_with_fault(instance: &Instance, command: &str, fault: Fault, at: usize) -> bool {
    let requests = Arc::new(AtomicUsize::new(0));
    let counter = requests.clone();
    instance.tamper(move |asked| match counter.fetch_add(1, SeqCst) {
        index if index == at => fault.answer(asked),
        index if index > at && matches!(fault, Fault::Outage) => reply(HANG_UP, &[], ""),
        _ => asked.pass_on(),
    });
    let command = format!("{command} --write --timeout 0");
    let run = instance.launch(&command).finish();
    instance.stop_tampering();
    if run.code != 0 {
        assert!(!matches!(fault, Fault::RateLimit), "{}{}", run.stdout, run.stderr);
        instance.expect(&command, 0, "Took");
    }
    requests.load(SeqCst) > at
}

#[test]
fn whichever_request_fails_a_rerun_finishes_and_an_undo_restores() {
    let instance = Instance::start(&[]);
    // Each kind of fault gets a rollout of its own.
    let check = |rollouts: [(String, Vec<Value>); FAULTS.len()]| {
        for (fault, (plan, members)) in FAULTS.into_iter().zip(rollouts) {
            let mut seed = seed();
            seed["organizations"][0]["teams"] = json!([{"name": "eng", "members": members}]);
            instance.server.import(seed);
            instance.folder.write("plan", plan);
            instance.folder.write("links", "org,team,group,removes\nacme,eng,Eng,a b c ben\n");
            let commands = ["plan", "links", "links --undo", "plan --undo"];
            let start = instance.state();
            let expected = commands.map(|command| {
                instance.expect(&format!("{command} --write"), 0, "Took");
                instance.state()
            });
            prop_assert!(
                expected[0] != start && expected[1] != expected[0] && expected[3] == start
            );
            for at in 0.. {
                let mut has_hit = false;
                for (command, state) in commands.iter().zip(&expected) {
                    has_hit |= run_with_fault(&instance, command, fault, at);
                    prop_assert_eq!(
                        &instance.state(),
                        state,
                        "{:?} at request {} of {}",
                        fault,
                        at,
                        command
                    );
                }
                if !has_hit {
                    break;
                }
            }
        }
        Ok(())
    };
    seeded_runner(1).run(&FAULTS.map(|_| rollout()), check).unwrap();
}
