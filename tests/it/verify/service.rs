//! `verify --service` with a command. `interop/test_service.py` has whole providers.

use super::{cannot_run, verify};
use crate::support::*;

fn service(flags: &[&str], script: &str) -> Finished {
    let usual = ["--service", "--listen", "127.0.0.1:0", "--format", "json"];
    verify(&[&usual, flags].concat(), script).finish()
}

fn result_of(run: &Finished, name: &str) -> Value {
    let report: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
    report["scenarios"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap().clone()
}

#[test]
fn one_token_with_only_the_scim_scope_lasts_for_all_rounds() {
    let script = r#"create; ! scim /../../../../_emulator/state || exit 1
        grep -q '"userName": "ada\.[a-z0-9]*@corp.example"' "$SCIM_SOURCE" || exit 1
        echo "$SCIM_URL $SCIM_TOKEN" >> "$SCIM_STATE_DIR/seen"; [ "$(sort -u "$SCIM_STATE_DIR/seen" | wc -l)" = 1 ]"#;
    let run = service(&["--only", "joiner", "--domain", "corp.example"], script);
    assert_eq!(run.code, 0, "{}{}", run.stdout, run.stderr);
    assert!(run.stderr.contains("Token:    ghp_") && !run.stdout.contains("ghp_"));
    assert_eq!(result_of(&run, "joiner")["unchecked"], json!([]));
}

#[test]
fn a_token_that_was_given_is_used_and_never_printed() {
    let script = r#"[ "$SCIM_TOKEN" = my-own-secret ] && create; echo "$SCIM_TOKEN"; exit 3"#;
    let run = service(&["--only", "joiner", "--token", "my-own-secret"], script);
    assert_eq!((run.code, run.stdout.as_str()), (2, ""));
    assert!(run.stderr.contains("because the command exited with 3"), "{}", run.stderr);
    assert!(!run.stderr.contains("my-own-secret"), "{}", run.stderr);
}

#[test]
fn an_admin_token_behind_a_tunnel_gets_a_warning() {
    let has_warning = |token| {
        let flags = ["--base-url", "https://tunnel.example", "--token", token];
        service(&flags, "exit 1").stderr.contains("That is an admin token")
    };
    assert_eq!((has_warning("secret"), has_warning("secret=scim:enterprise")), (true, false));
}

#[test]
fn a_provider_that_sends_nothing_is_an_error() {
    let run = service(&["--timeout", "1"], "exit 0");
    assert_eq!((run.code, run.stdout.as_str()), (2, ""));
    assert!(run.stderr.contains("no request came with the token within 1 s"), "{}", run.stderr);
}

#[test]
fn a_last_round_without_a_sync_is_said_to_have_checked_nothing() {
    let script = r#"grep -q Markers "$SCIM_SOURCE" || create; exit 0"#;
    let run = service(&["--only", "joiner", "--timeout", "8"], script);
    let joiner = result_of(&run, "joiner");
    assert!(joiner["unchecked"].to_string().contains("not checked that a later sync"), "{joiner}");
}

#[test]
fn a_command_that_fails_late_keeps_the_report_so_far() {
    let script = r#"grep -q Markers "$SCIM_SOURCE" && exit 1; create; exit 0"#;
    let run = service(&["--only", "joiner"], script);
    assert_eq!((run.code, &result_of(&run, "joiner")["result"]), (2, &json!("passed")));
}

#[test]
fn trouble_and_size_run_only_if_they_are_named() {
    let list = |only: &[&str]| {
        let arguments = [&["verify", "--service", "--list", "--format", "json"], only].concat();
        let run = Launch::bare().args(&arguments).finish();
        pluck(&serde_json::from_str::<Value>(&run.stdout).unwrap()["scenarios"], "name")
    };
    assert_eq!(list(&[]).len(), 15);
    assert_eq!(list(&["--only", "groups"]).len(), 5);
    assert_eq!(
        list(&["--only", "size,outage"]),
        ["second-run", "many-users", "many-groups", "large-group", "outage"]
    );
}

#[test]
fn flags_that_do_not_fit_are_refused() {
    cannot_run(verify(&["--listen", "127.0.0.1:0"], "create"), "--service");
    cannot_run(verify(&["--domain", "example.org"], "create"), "--service");
    cannot_run(verify(&["--service", "--random", "1"], "create"), "cannot be used with");
    cannot_run(verify(&["--service", "--domain", "https://example.org"], "create"), "not a domain");
    cannot_run(Launch::bare().args(&["verify", "--service", "--timeout", "9"]), "no deadline");
}
