//! The product's promise: in strict mode, what passes is documented.

mod changes;
mod examples;
mod judge;
mod request;

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::Index;

use crate::support::*;

fn strict() -> Server {
    let seed = examples::state().to_string();
    Launch::in_memory()
        .args(&["--mode", "strict", "--seed-json", &seed, "--log-level", "error"])
        .start()
}

#[test]
fn documented_requests_pass_without_a_finding() {
    let server = strict();
    for request in examples::all() {
        assert!(judge::is_documented(&request), "{request:?}");
        let reply = request.send(&server);
        assert!(reply.status < 300 && reply.findings().is_empty(), "{request:?}: {}", reply.text);
        server.post("/_emulator/reset", Value::Null).expect(204);
    }
}

#[test]
fn one_change_to_a_documented_request_is_refused_unless_it_is_documented_too() {
    let (server, examples) = (strict(), examples::all());
    let (refused, passed) = (Cell::new(0), Cell::new(0));
    let outcome = seeded_runner(2500).run(&any::<[Index; 3]>(), |[example, kind, change]| {
        let kinds = changes::of(example.get(&examples));
        let kind: &Vec<_> = kind.get(&kinds);
        let request = change.get(kind);
        let reply = request.send(&server);
        if reply.status >= 400 {
            refused.set(refused.get() + 1);
            prop_assert!(reply.status < 500 || reply.status == 501, "{request:?}: {}", reply.text);
            prop_assert!(
                !reply.findings().contains(&"unsupported-header") || !judge::is_documented(request),
                "{request:?}"
            );
        } else {
            passed.set(passed.get() + 1);
            server.post("/_emulator/reset", Value::Null).expect(204);
            prop_assert!(judge::is_documented(request), "this passed: {request:?}");
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(refused.get() > 1500 && passed.get() > 100, "{refused:?} refused, {passed:?} passed");
}
