//! What is a difference, and what is none.

use super::command::*;
use crate::support::stand_in::*;
use crate::support::*;

on_both_databases!(nothing_differs_from_our_own_server_which_ends_as_it_began);

const UNPROBED: [&str; 8] = [
    "reserved-login",
    "path-as-login",
    "app-token",
    "not-emulated",
    "normalized-name",
    "administrator-attribute",
    "web-sso-profile",
    "transient-name-id",
];

fn nothing_differs_from_our_own_server_which_ends_as_it_began(database: &Database) {
    let server =
        database.start(&["--seed", COMPANY, "--token", TOKEN, "--token", "idp=scim:enterprise"]);
    let (before, accounts) =
        (users_and_groups(&server), server.export()["accounts"].as_array().unwrap().len());
    let probes = probes(
        Launch::bare()
            .args(&["compare", "--url", &server.origin, "--write"])
            .env("GHES_SCIM_TOKEN", "idp"),
    );
    assert_eq!(named(&probes, "different"), [""; 0], "{:#}", json!(probes));
    assert_eq!(named(&probes, "skipped"), [&["page-size"][..], &UNPROBED].concat());
    assert_eq!(users_and_groups(&server), before);
    assert_eq!(server.export()["accounts"].as_array().unwrap().len(), accounts + 3);
    assert_eq!(server.audit_events("action:business"), json!([]));
}

#[test]
fn each_probe_breaks_only_its_own_rule() {
    let server = Launch::in_memory().args(&["--mode", "lenient"]).start();
    let lenient = probes(against(&server.origin, &["--write", "--mode", "lenient"]));
    let requests = server.read("/_emulator/requests")["requests"].take();
    let broken = requests.as_array().unwrap().iter().flat_map(|request| {
        let mut rules = pluck(&request["findings"], "rule");
        rules.dedup();
        rules
    });
    let asked =
        lenient.iter().filter(|probe| probe["server"].is_object() || probe["name"] == "page-size");
    assert_eq!(
        broken.collect::<Vec<_>>(),
        asked.filter_map(|probe| probe["rule"].as_str()).collect::<Vec<_>>()
    );
}

#[test]
fn accepted_but_ignored_differs_from_applied() {
    let server = Launch::in_memory().start();
    let origin = stand_in(&server, |asked| {
        if asked.says(r#"{"op":"remove","path":"roles"}"#) {
            (asked.method, asked.body) = ("GET".into(), Vec::new());
        }
        asked.pass_on()
    });
    let files = Files::new();
    let run = against(
        &origin,
        &["--write", "--record", &files.path("r"), "--write-config", &files.path("c")],
    )
    .finish();
    assert_eq!(run.code, 1);
    assert!(run.stdout.starts_with(
        "remove-roles: the request uses `remove` on `roles`\n  ada.roles: unchanged on the server, removed in the emulator\n\n"
    ), "{}", run.stdout);
    assert!(
        run.stdout.contains("No setting removes the difference of remove-roles.")
            && run.stdout.contains(" 1 different, 9 skipped.")
    );
    assert!(
        files.read("c").ends_with(
            "\nwarn = [\"api-version\"]\n\n# No setting removes the differences of these probes:\n#   remove-roles\n"
        ),
        "{}",
        files.read("c")
    );
    let markdown = Launch::bare()
        .args(&["compare", "--recording", &files.path("r"), "--format", "markdown"])
        .finish();
    assert!(markdown.stdout.contains("| `remove-roles` | uses `remove` on `roles` | ` ada.roles ` | ` unchanged ` | ` removed ` |"));
}

#[test]
fn wording_is_no_difference_but_a_shape_is() {
    let server = Launch::in_memory().start();
    let origin = stand_in(&server, |asked| {
        let mut reply = asked.pass_on();
        if reply.status >= 400 {
            reply.json["detail"] = json!("No.");
        }
        if reply.status == 401 {
            reply.json["status"] = json!(401);
        }
        reply
    });
    let probes = probes(against(&origin, &[]));
    assert_eq!(named(&probes, "different"), ["no-token"]);
    let differences =
        &probes.iter().find(|probe| probe["name"] == "no-token").unwrap()["differences"];
    assert_eq!(differences, &json!([{"what": "status", "server": "number", "emulator": "string"}]));
}

#[test]
fn hanging_up_on_an_irregular_request_is_an_answer() {
    let server = Launch::in_memory().start();
    let origin = stand_in(&server, |asked| {
        let has_stray_body = !asked.method.starts_with('P') && !asked.body.is_empty();
        if has_stray_body || asked.path.contains([' ', '"', '#', '<', 'É']) {
            reply(HANG_UP, &[], "")
        } else {
            asked.pass_on()
        }
    });
    let probes = probes(against(&origin, &["--write"]));
    let unanswered: Vec<_> =
        probes.iter().filter(|probe| probe["server"]["reply"] == "no answer").cloned().collect();
    assert_eq!(named(&unanswered, "different"), named(&probes, "different"));
    assert_eq!(
        named(&unanswered, "different").join(" "),
        "raw-quotes raw-spaces raw-hash raw-brackets body-on-get raw-accent body-on-delete"
    );
    assert_eq!(users_and_groups(&server), [json!([]), json!([])]);
}

#[test]
fn a_recording_holds_nothing_of_the_server_or_of_other_people() {
    let server = Launch::in_memory().args(&["--seed", COMPANY]).start();
    let (host, everyone) = (server.origin.clone(), server.read("Users"));
    // It ignores some filters, and writes what it knows into every place that it can.
    let origin = stand_in(&server, move |asked| {
        let mut reply = asked.pass_on();
        if asked.path.contains("nobody") && asked.path.contains("filter") {
            reply.json = everyone.clone();
        } else if reply.json.is_object() {
            let marks = json!({"scimType": host, TOKEN: 1, host.as_str(): asked.body.len(), "nickName": format!("{host} {}", rand::random::<u32>())});
            reply.json = with(
                reply.json,
                with(marks, json!({"groups": [{"value": "g9", "display": "Engineering"}]})),
            );
        }
        reply
    });
    let files = Files::new();
    let run = against(
        &origin,
        &["--write", "--enterprise", "initech", "--record", &files.path("r"), "--format", "json"],
    )
    .finish();
    let (recording, ports) =
        (files.read("r"), [&origin, &server.origin].map(|it| it.rsplit(':').next().unwrap()));
    assert!(recording.contains("others too") && recording.contains("ada.nickName"), "{recording}");
    let mut secrets = [
        server.listed("Users", "id"),
        server.listed("Users", "userName"),
        server.listed("Users", "displayName"),
    ]
    .concat();
    secrets.extend(
        [TOKEN, "127.0.0.1", ports[0], ports[1], "initech", "Engineering", "g9"].map(Into::into),
    );
    for secret in secrets {
        assert!(!recording.contains(&secret) && !run.stdout.contains(&secret), "{secret}");
    }
}

#[test]
fn a_recording_of_version_1_is_read() {
    let text = include_str!("../../fixtures/v3/recording.json");
    let replay = |text: &str| Launch::bare().file("r", text).args(&["compare", "--recording", "r"]);
    assert_eq!(named(&probes(replay(text)), "different"), ["op-case"]);
    let changed = probes(replay(&text.replace("\"op-case\"", "\"from-the-future\"")));
    let recorded = serde_json::from_str::<Value>(text).unwrap()["probes"].take();
    let (old, new): (Vec<_>, Vec<_>) = changed
        .into_iter()
        .partition(|probe| recorded.get(probe["name"].as_str().unwrap()).is_some());
    assert_eq!(old.len(), recorded.as_object().unwrap().len());
    assert_eq!(named(&old, "skipped"), ["op-case"]);
    let unasked = named(&new, "skipped");
    assert_eq!(unasked.len(), new.len());
    assert_eq!(
        unasked[unasked.len() - UNPROBED.len() - 1..],
        [&UNPROBED[..], &["from-the-future"]].concat()
    );
    for (text, cause) in [
        (text.replace("\"version\": 1", "\"version\": 2").as_str(), "r: its version is 2"),
        (&text.replace("\"status\":200", "\"status\":\"ok\""), "probes.empty-list"),
        (&text[..500], "r: Problems parsing JSON"),
        ("{\"users\": []}", "r: it is not a recording"),
        ("\n", "r: it is empty"),
    ] {
        let line = replay(text).refusal();
        assert!(line.contains(cause), "{line}");
    }
}
