//! How `ghes-scim verify` runs a command and prints its report. The connectors here are shell
//! scripts; `interop/test_verify.py` has whole ones, and the planted bugs.

mod service;
mod tour;

use crate::support::*;

/// Defines `scim`, which sends a request, and `create`, which creates each person of the source who
/// has not been created yet. That is enough to pass `joiner`.
const PRELUDE: &str = r#"
scim() { path=$1; shift; curl --noproxy '*' -sfo /dev/null -H "Authorization: Bearer $SCIM_TOKEN" "$SCIM_URL$path" "$@"; }
field() { sed -n "s/^ *\"$1\": \"\(.*\)\",$/\1/p" "$SCIM_SOURCE" | sed -n "$2p"; }
create() {
  for n in $(seq "$(sed '/"leavers"/q' "$SCIM_SOURCE" | grep -c userName)"); do
    name=$(field userName $n)
    [ -e "$SCIM_STATE_DIR/$name" ] && continue
    scim /Users -d '{"schemas": ["urn:ietf:params:scim:schemas:core:2.0:User"], "active": true,
      "externalId": "'$name'", "userName": "'$name'", "displayName": "'"$(field displayName $n)"'",
      "emails": [{"value": "'$name'", "type": "work", "primary": true}]}' && touch "$SCIM_STATE_DIR/$name"
  done
}
"#;

fn verify(flags: &[&str], script: &str) -> Launch {
    Launch::bare().args(&["verify"]).args(flags).args(&[
        "--",
        "sh",
        "-c",
        &format!("{PRELUDE}{script}"),
    ])
}

/// Runs one scenario, and returns its entry in the JSON report.
fn play(name: &str, flags: &[&str], script: &str) -> Value {
    let run = verify(&[&["--only", name, "--format", "json"], flags].concat(), script).finish();
    let report: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
    let (own, others): (Vec<_>, Vec<_>) =
        report["scenarios"].as_array().unwrap().iter().partition(|it| it["name"] == name);
    assert!(others.iter().all(|it| it["result"] == "skipped"));
    assert_eq!(run.code, i32::from(own[0]["result"] == "failed"));
    own[0].clone()
}

#[track_caller]
fn cannot_run(launch: Launch, cause: &str) {
    let run = launch.finish();
    assert_eq!(
        (run.code, run.stdout.as_str(), run.stderr.lines().count()),
        (2, "", 1),
        "{}",
        run.stderr
    );
    assert!(run.stderr.contains(cause), "{}", run.stderr);
}

#[test]
fn the_report_tells_the_step_the_difference_the_requests_the_output_and_the_cause() {
    let script = "create; scim /Users; echo 'Synced.'; exit 0";
    for format in ["text", "markdown"] {
        let run = verify(&["--only", "joiner,leaver,rehire", "--format", format], script).finish();
        // Each result is told as it comes, on standard error if it is not part of the report.
        assert_eq!(
            (run.code, run.stderr.lines().count()),
            (1, if format == "text" { 0 } else { 3 })
        );
        insta::assert_snapshot!(format!("verify_as_{format}"), run.stdout);
    }
}

#[test]
fn a_run_may_fail_only_in_trouble_and_gets_three_tries_there() {
    let failed = play("joiner", &[], "create; exit 3");
    assert_eq!(failed["failure"]["problems"], json!(["The command exited with 3."]));

    // Its first run meets the 429, and we wait for it before the second.
    let passed = play("rate-limit", &[], "create");
    assert!(
        contains(&passed, &json!({"result": "passed", "requests": 5, "failure": null})),
        "{passed}"
    );

    let script = r#"grep -q dee "$SCIM_SOURCE" || create; echo >> "$SCIM_STATE_DIR/runs"; wc -l < "$SCIM_STATE_DIR/runs""#;
    let failure = &play("lost-reply", &[], script)["failure"];
    assert_eq!(failure["output"][0].as_str().unwrap().trim(), "4");
    assert!(failure["problems"].to_string().contains("fault never fired"), "{failure}");
}

#[test]
fn a_needless_write_counts_after_it_has_left_the_journal() {
    let script = r#"[ -e "$SCIM_STATE_DIR/ada@example.com" ] || { create; exit; }
        id=$(curl --noproxy '*' -s -H "Authorization: Bearer $SCIM_TOKEN" "$SCIM_URL/Users?count=1" | sed 's/.*"id":"\([^"]*\)".*/\1/')
        scim /Users/$id -X PATCH -d '{"schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"],
          "Operations": [{"op": "replace", "path": "active", "value": true}]}'
        scim '/Groups?startIndex=[1-1001]' > /dev/null"#;
    let failure = &play("second-run", &[], script)["failure"];
    assert_eq!(
        failure["problems"],
        json!(["Nothing had changed, but the connector sent 1 write."])
    );
    assert!(failure["requests"][0].as_str().unwrap().contains("PATCH /Users/"), "{failure}");
    assert_eq!(failure["requests"][1], "and 1002 other requests in this step");
}

#[test]
fn findings_fail_a_scenario_at_the_levels_that_the_flags_set() {
    let script = "create; scim '/Users?sortBy=id'; exit 0";
    let failure = &play("joiner", &[], script)["failure"];
    assert!(contains(
        failure,
        &json!({"problems": [], "findings": [{"rule": "unknown-parameter"}]})
    ));
    assert_eq!(play("joiner", &["--allow", "unknown-parameter"], script)["result"], "passed");
    let refused = play("joiner", &["--mode", "strict"], script);
    assert!(refused["failure"]["likelyCause"].as_str().unwrap().starts_with("GHES refuses"));
}

#[test]
fn a_run_that_hangs_is_ended_with_its_children() {
    // The second child has a process group of its own, as under GNU `timeout`.
    let script = "sleep 600 & echo $!; perl -e 'setpgrp; sleep 600' & echo $!; scim /Users; wait";
    let failure = &play("joiner", &["--timeout", "3"], script)["failure"];
    assert!(failure["problems"].to_string().contains("timed out after 3 s"), "{failure}");
    for child in [0, 1].map(|line| failure["output"][line].as_str().unwrap()) {
        eventually("the child has ended", || !is_running(child));
    }
}

#[test]
fn output_is_bounded_and_stays_text_in_every_format() {
    let script = r#"scim /Users; yes | head -c 5000000; head -c 9000 /dev/zero | tr '\0' x
        printf '\n\033[2J\0\377\357\277\277 ]]></failure><b>&\n``````\n%s\n' "$SCIM_TOKEN" >&2"#;
    for format in ["text", "markdown", "json", "junit"] {
        let report = verify(&["--only", "joiner", "--format", format], script).finish().stdout;
        assert!(report.len() < 16_000 && report.contains("``````"), "{report}");
        assert!(!report.contains(['\u{1b}', '\0']) && !report.contains("ghp_"), "{report}");
        match format {
            "markdown" => assert!(report.contains("\n```````text\n"), "{report}"),
            "junit" => {
                assert!(report.contains(r#"tests="32" failures="1" errors="0" skipped="31""#));
                assert!(report.contains("]]&gt;&lt;/failure&gt;&lt;b&gt;&amp;"), "{report}");
                assert!(!report.contains('\u{FFFF}'));
            }
            _ => {}
        }
    }
}

#[test]
fn a_command_that_cannot_start_or_sends_nothing_gets_one_line() {
    cannot_run(Launch::bare().args(&["verify", "--", "./missing"]), r#"cannot run "./missing""#);
    cannot_run(
        verify(&["--jobs", "4"], "echo 'No module named httpx' >&2; exit 1"),
        r#"sent no request to SCIM_URL with SCIM_TOKEN, and exited with 1; its output ends with "No module named httpx""#,
    );
    cannot_run(verify(&[], "SCIM_TOKEN=wrong; scim /Users"), "its requests had another token");
    cannot_run(verify(&["--only", "levaer"], "create"), "did you mean leaver?");
    cannot_run(verify(&["--only", "mover", "--skip", "groups"], "create"), "no scenario to run");
    cannot_run(Launch::bare().args(&["verify"]), "COMMAND");
    cannot_run(verify(&["--accept", "takeover"], "create"), "can never be accepted");
    cannot_run(verify(&["--group-name", "corp-"], "create"), "must have {} exactly once");
    cannot_run(verify(&["--random-seed", "1"], "create"), "--random");
    cannot_run(verify(&["--random", "1", "--skip", "random"], "create"), "has no effect");
    cannot_run(verify(&["--accept", "groups", "--skip", "groups"], "create"), "choose one");
}

#[test]
fn a_signal_ends_the_command_removes_its_files_and_reports_what_has_finished() {
    let launch = verify(
        &[],
        r#"create; grep -q Moss "$SCIM_SOURCE" || exit 0
        sleep 600 & echo "$! $SCIM_SOURCE" > seen.tmp; mv seen.tmp seen; wait"#,
    );
    let (file, mut seen) = (launch.directory().join("seen"), String::new());
    let run = launch.finish_telling(|id| {
        eventually("the command has started", || file.exists());
        seen = std::fs::read_to_string(&file).unwrap();
        send_signal(id, "TERM");
    });
    assert!(run.stdout.ends_with("1 passed, 0 failed, 31 skipped.\n"), "{}", run.stdout);
    let (child, source) = seen.trim().split_once(' ').unwrap();
    assert_eq!((run.code, std::path::Path::new(source).exists()), (143, false));
    eventually("the child has ended", || !is_running(child));
}

#[test]
fn keep_leaves_a_failure_in_the_inspector_until_a_signal() {
    let mut kept = verify(&["--only", "leaver", "--keep"], "create; exit 0").start();
    let sandbox = kept.stdout_line_with("Sandbox: ");
    let folder = kept.stdout_line_with("Source and state: ");
    assert!(std::path::Path::new(folder.split_once(": ").unwrap().1).join("source.json").exists());
    eventually("it says where the inspector is", || kept.log().ends_with('\n'));
    let log = kept.log();
    let word = |start| log.split_whitespace().find(|word| word.starts_with(start)).unwrap();
    let server = Client::new(word("http").split_once("/_emulator").unwrap().0).token(word("ghp_"));
    let sandboxes = server.read("/_emulator/sandboxes");
    let id = sandbox.split_whitespace().last().unwrap();
    assert!(
        contains(&sandboxes, &json!({"sandboxes": [{"id": id, "requests": 3}]})),
        "{sandboxes}"
    );
    kept.signal("TERM");
    assert_eq!(kept.wait().code(), Some(1));
}

#[test]
fn the_list_follows_the_selection_and_is_the_table_in_the_docs() {
    let list =
        |flags: &[&str]| Launch::bare().args(&["verify", "--list"]).args(flags).finish().stdout;
    let chosen: Value =
        serde_json::from_str(&list(&["--format", "json", "--only", "size", "--skip", "groups"]))
            .unwrap();
    assert_eq!(pluck(&chosen["scenarios"], "name"), ["second-run", "many-users", "last-user"]);
    assert_eq!(list(&[]).lines().count(), 32);
    let table = list(&["--format", "markdown"]);
    assert!(
        include_str!("../../../docs/reference/verify.md").contains(&table),
        "paste this into docs/reference/verify.md:\n{table}"
    );
}

#[test]
fn a_result_is_printed_before_the_next_scenario_ends() {
    let script = r#"create; grep -q Diaz-Kim "$SCIM_SOURCE" || exit 0; sleep 600"#;
    // Starting takes the first line.
    let mut running = verify(&["--only", "joiner,leaver,company-names"], script).start();
    assert!(running.stdout_line_with("leaver").starts_with("FAILED"));
    running.signal("TERM");
    assert_eq!(running.wait().code(), Some(143));
}

#[test]
fn every_format_says_what_was_accepted_and_what_that_left_unchecked() {
    for format in ["text", "markdown", "json", "junit"] {
        let flags = ["--only", "joiner,mover", "--accept", "email,groups", "--format", format];
        let run = verify(&flags, "create; exit 0").finish();
        assert_eq!(run.code, 0, "{}", run.stdout);
        for sentence in [
            "It was not checked that an account has the person",
            "not checked that groups are created",
            "It is about groups",
        ] {
            assert!(run.stdout.contains(sentence), "{format}: {}", run.stdout);
        }
    }
}

#[test]
fn the_source_has_leavers_apart_from_people() {
    let script = r#"create; tr -d ' \n' < "$SCIM_SOURCE" | sed 's/.*"leavers"//'"#;
    let output = &play("leaver", &[], script)["failure"]["output"][0];
    let bo = r#"{"id":"p2","userName":"bo@example.com","email":"bo@example.com","displayName":"BoBerg","givenName":"Bo","familyName":"Berg","admin":false}"#;
    assert_eq!(*output, format!(":[{bo}]}}"));
}

#[test]
fn a_replay_keeps_the_flags_that_matter_and_no_secret() {
    let flags = [
        "verify",
        "--only=joiner",
        "--random",
        "1",
        "--random-seed=7",
        "--format",
        "json",
        "--accept",
        "email",
    ];
    let script = format!("{PRELUDE}scim /Users");
    let command = ["sh", "probe", "--password", "hunter2", "API_TOKEN=hunter2", "a b"];
    let run = Launch::bare().file("probe", script).args(&flags).args(&command).finish();
    let report: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
    assert_eq!(report["randomSeed"], 7);
    assert_eq!(
        report["scenarios"].as_array().unwrap().last().unwrap()["replay"],
        "ghes-scim verify --only random-7 --random 1 --random-seed 7 --accept email -- \
         sh probe --password '[redacted]' 'API_TOKEN=[redacted]' 'a b'"
    );
}

#[test]
fn an_outage_ends_for_a_connector_that_keeps_trying() {
    let script = "until scim /Users; do sleep 0.2; done; create; exit 0";
    let result = play("outage", &["--timeout", "8"], script);
    assert!(result["unchecked"][0].as_str().unwrap().contains("outlasted the outage"), "{result}");
    assert!(!result["failure"]["problems"].to_string().contains("timed out"), "{result}");
}

#[test]
fn the_cloud_needs_no_enterprise() {
    assert_eq!(play("joiner", &["--cloud", "octo"], "create")["result"], "passed");
}

#[test]
fn the_short_help_has_only_the_flags_of_the_command() {
    let help = |flag| Launch::bare().args(&["verify", flag]).finish().stdout;
    assert!(help("-h").contains("--accept") && !help("-h").contains("--max-page-size"));
    assert!(help("--help").contains("--max-page-size"));
}
