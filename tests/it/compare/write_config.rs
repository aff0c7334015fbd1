//! The written config makes the emulator answer as the server did.

use proptest::prelude::*;

use super::command::*;
use crate::support::stand_in::*;
use crate::support::*;

/// Returns the probes as they were without the config, and its text.
fn close(flags: &[&str], own_flags: &[&str]) -> (Vec<Value>, String) {
    let (server, files) = (Launch::in_memory().args(flags).start(), Files::new());
    server.import(seed_of(120));
    let (before, [recording, config]) =
        (users_and_groups(&server), ["r", "c"].map(|name| files.path(name)));
    let first = probes(
        against(&server.origin, &["--write", "--record", &recording, "--write-config", &config])
            .args(own_flags),
    );
    assert_eq!(users_and_groups(&server), before);
    drop(server);
    let closed =
        probes(Launch::bare().args(&["compare", "--recording", &recording, "--config", &config]));
    assert_eq!(named(&closed, "different"), [""; 0], "{flags:?}\n{}", files.read("c"));
    assert_eq!(named(&closed, "skipped").len(), 8);
    (first, files.read("c"))
}

#[test]
fn changed_levels_are_found_and_closed() {
    let rules: Value =
        serde_json::from_str(&Launch::bare().args(&["rules", "--format", "json"]).finish().stdout)
            .unwrap();
    let (names, defaults) = (pluck(&rules["rules"], "rule"), pluck(&rules["rules"], "level"));
    let levels = proptest::collection::vec(
        proptest::sample::select(&["allow", "warn", "deny"][..]),
        names.len(),
    );
    let outcome = seeded_runner(6).run(&levels.no_shrink(), |levels| {
        let flags: Vec<String> =
            names.iter().zip(&levels).map(|(name, level)| format!("--{level}={name}")).collect();
        let (probes, _) =
            close(&flags.iter().map(String::as_str).collect::<Vec<_>>(), &["--enterprise", "acme"]);
        let is_moved = |rule: &str| {
            names
                .iter()
                .position(|name| name == rule)
                .is_some_and(|n| (levels[n] == "deny") != (defaults[n] == "deny"))
        };
        for probe in probes.iter().filter(|probe| probe["result"] != "skipped") {
            let (rule, differs) =
                (probe["rule"].as_str().unwrap_or_default(), probe["result"] == "different");
            // A rule's own probe must notice. Another may be refused at every level.
            prop_assert!(
                differs == is_moved(rule) || (!differs && probe["name"] != rule),
                "{probe:#}"
            );
        }
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn settings_are_found_and_closed() {
    let (_, config) = close(
        &[
            "--login-conflict",
            "400",
            "--max-page-size",
            "25",
            "--patch-reply-limit",
            "0",
            "--deny",
            "op-case",
        ],
        &[],
    );
    assert!(config.ends_with("\ndeny = [\"op-case\"]\nlogin-conflict = 400\nmax-page-size = 25\npatch-reply-limit = 0\n"), "{config}");
}

#[test]
fn the_settings_that_were_given_are_kept_or_undone() {
    let (_, config) = close(
        &[],
        &["--idp", "entra", "--allow", "discovery", "--deny", "op-case", "--login-conflict", "400"],
    );
    assert!(config.ends_with("file.\nghes-version = \"3.19\"\nallow = [\"discovery\"]\nwarn = [\"api-version\"]\nidp = \"entra\"\n"), "{config}");
}

#[test]
fn a_refusal_in_another_form_still_sets_the_level() {
    let (server, files) = (Launch::in_memory().start(), Files::new());
    let origin = stand_in(&server, |asked| {
        if asked.path.contains([' ', '"', '#', '<']) {
            reply(400, &[], "<html>Bad Request</html>")
        } else {
            asked.pass_on()
        }
    });
    against(&origin, &["--write-config", &files.path("c")]).finish();
    let config = files.read("c");
    assert!(
        config.contains("\ndeny = [\"encoding\"]\n") && config.contains("raw-spaces"),
        "{config}"
    );
}

#[test]
fn a_taken_login_may_be_a_400_and_other_conflicts_stay() {
    let server = Launch::in_memory().args(&["--login-conflict", "400"]).start();
    server.add_user("ada");
    server
        .post("Users", with(user("x"), json!({"userName": "ada"})))
        .refused(400, "which is taken");
    server.post("Users", user("ada")).refused(409, "already exists");
}
