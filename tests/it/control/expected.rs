//! `POST /_emulator/differences`, and `report --expect`.

use crate::support::*;

on_both_databases!(each_difference_is_told_in_a_persons_terms);

const DIFFERENCES: &str = "/_emulator/differences";

fn person(name: &str) -> Value {
    json!({"id": name, "userName": user(name)["userName"]})
}

/// Ada and Bo are in Engineering, and Cy is in Sales.
fn provision(server: &Client) -> [String; 2] {
    let [ada, bo, cy] = ["ada", "bo", "cy"].map(|name| server.add_user(name).0);
    [server.add_group("Engineering", &[&ada, &bo]), server.add_group("Sales", &[&cy])]
}

fn company(engineering: &[&str], sales: &[&str]) -> Value {
    json!({
        "people": (["ada", "bo", "cy"].map(person)),
        "groups": [
            {"id": "g1", "name": "Engineering", "members": engineering},
            {"id": "g2", "name": "Sales", "members": sales},
        ],
    })
}

fn kinds(server: &Client, query: &str, source: Value) -> Vec<String> {
    pluck(&server.post(&format!("{DIFFERENCES}{query}"), source).expect(200)["differences"], "kind")
}

fn report(server: &Server, source: impl AsRef<[u8]>, flags: &[&str]) -> Launch {
    let arguments =
        ["report", "--url", &server.origin, "--token", TOKEN, "--expect", "source.json"];
    Launch::bare().file("source.json", source).args(&arguments).args(flags)
}

fn each_difference_is_told_in_a_persons_terms(database: &Database) {
    let server = database.start(&[]);
    provision(&server);
    let right = company(&["ada", "bo"], &["cy"]);
    assert_eq!(kinds(&server, "", right.clone()), [""; 0]);

    let moved = server.post(DIFFERENCES, company(&["ada"], &["bo", "cy"])).expect(200);
    let expected = json!({"count": 2, "differences": [
        {"kind": "member-extra", "person": "bo", "group": "g1",
         "message": "The source does not have bo@example.com in Engineering, but they are in that group on GHES."},
        {"kind": "member-missing", "person": "bo", "group": "g2"},
    ]});
    assert!(contains(&moved, &expected), "{moved}");

    let people = [
        person("ada"),
        with(person("cy"), json!({"admin": true, "email": "c@example.com"})),
        person("dee"),
    ];
    let mut source = json!({"people": people});
    assert_eq!(
        kinds(&server, "", source.clone()),
        ["no-account", "stranger", "admin-missing", "email"]
    );
    source["leavers"] = json!([person("bo")]);
    assert_eq!(kinds(&server, "?accept=roles,email", source), ["leaver-active", "no-account"]);

    let without_sales = with(right.clone(), json!({"groups": [right["groups"][0]]}));
    assert_eq!(kinds(&server, "", without_sales), ["removed-group-has-members"]);
}

#[test]
fn what_the_file_leaves_out_is_named_as_unchecked() {
    let server = Launch::in_memory().start();
    provision(&server);
    let source = json!({"people": (["ada", "bo", "cy"].map(person)), "leavers": [person("dee")]});
    let reply = server.post(DIFFERENCES, source).expect(200);
    assert_eq!(reply["count"], 0);
    for part in ["Groups were not checked", "the email of 3 users", "dee@example.com"] {
        assert!(reply["unchecked"].to_string().contains(part), "{reply}");
    }
}

#[test]
fn a_sandbox_is_compared_by_itself_and_group_names_follow_the_pattern() {
    let server = Launch::in_memory().start();
    provision(&server);
    let (sandbox, _) = server.sandbox(json!({}));
    let ada = sandbox.add_user("ada").0;
    sandbox.add_group("gh-C#", &[&ada]);
    let groups = |names: &[&str]| {
        let groups = names.iter().map(|name| json!({"id": name, "name": name, "members": ["ada"]}));
        json!({"people": [person("ada")], "groups": groups.collect::<Value>()})
    };
    let reply = sandbox.post(DIFFERENCES, groups(&["C#"])).expect(200);
    assert!(reply["differences"].to_string().contains("--group-name 'gh-{}'"), "{reply}");
    assert_eq!(pluck(&reply["differences"], "kind"), ["group-missing"]);
    assert_eq!(kinds(&sandbox, "?groupName=gh-%7B%7D", groups(&["C#"])), [""; 0]);
    assert_eq!(kinds(&sandbox, "?groupName=gh-%7B%7D", groups(&["C#", "C++"])), ["group-missing"]);
    sandbox
        .post(&format!("{DIFFERENCES}?accept=takeover"), groups(&[]))
        .refused(400, "never be accepted");
    sandbox
        .post(&format!("{DIFFERENCES}?wait=5"), groups(&[]))
        .refused(400, "only accept and groupName");
}

#[test]
fn an_accent_is_the_same_as_one_character_or_as_two() {
    let server = Launch::in_memory().start();
    let ada = server.create("Users", with(user("ada"), json!({"displayName": "Zo\u{eb}"}))).0;
    server.add_group("Caf\u{e9}", &[&ada]);
    let source = json!({
        "people": [with(person("ada"), json!({"displayName": "Zoe\u{308}"}))],
        "groups": [{"id": "g", "name": "Cafe\u{301}", "members": ["ada"]}],
    });
    assert_eq!(kinds(&server, "", source), [""; 0]);
}

#[test]
fn a_bad_file_gets_an_error_that_names_the_place() {
    let server = Launch::in_memory().start();
    let ada = person("ada");
    let group = |name: &str, member: &str| json!({"id": name, "name": name, "members": [member]});
    for (source, cause) in [
        (json!({"people": [ada, {"id": "2"}]}), "people[1]: missing field `userName`"),
        (
            json!({"people": [with(ada.clone(), json!({"admin": "yes"}))]}),
            "people[0].admin: invalid type",
        ),
        (json!({"people": [], "teams": []}), "unknown field `teams`"),
        (json!({"people": [ada], "leavers": [ada]}), "leavers[0] has the same id as people[0]."),
        (
            json!({"people": [ada, {"id": "2", "userName": "ADA@example.com"}]}),
            "people[1] has the same userName",
        ),
        (
            json!({"people": [with(ada.clone(), json!({"givenName": "Ada"}))]}),
            "people[0] must have both",
        ),
        (json!({"people": [ada], "groups": [group("A", "bo")]}), "groups[0].members[0] is"),
        (
            json!({"people": [ada], "groups": [group("A", "ada"), group("a", "ada")]}),
            "groups[1] has the same name",
        ),
    ] {
        server.post(DIFFERENCES, source.clone()).refused(400, cause);
        let refusal = report(&server, source.to_string(), &[]).refusal();
        assert!(refusal.contains("source.json: ") && refusal.contains(cause), "{refusal}");
    }
    assert!(report(&server, "{\"people\": [\n,]}", &[]).refusal().contains("line 2"));
    assert!(Launch::bare().args(&["report", "--wait", "5"]).refusal().contains("--expect"));
}

#[test]
fn a_difference_fails_the_report_in_every_format() {
    let server = Launch::in_memory().start();
    provision(&server);
    // As Notepad saves it.
    let right = format!("\u{FEFF}{:#}", company(&["ada", "bo"], &["cy"])).replace('\n', "\r\n");
    let mut wrong = company(&["ada"], &["cy"]);
    wrong["groups"][1]["name"] = json!("Sales\u{1b}<b>");
    for format in ["text", "markdown", "json", "junit"] {
        assert_eq!(report(&server, &right, &["--format", format]).finish().code, 0);
        let run = report(&server, wrong.to_string(), &["--format", format]).finish();
        assert_eq!(run.code, 1);
        assert!(
            run.stdout.contains("in Engineering, but they are in that group"),
            "{}",
            run.stdout
        );
        assert!(!run.stdout.contains('\u{1b}'));
        assert_eq!(run.stdout.contains("<failure"), format == "junit");
    }
}

#[test]
fn wait_gives_a_provider_time() {
    let server = Launch::in_memory().start();
    let source = company(&["ada", "bo"], &["cy"]).to_string();
    assert_eq!(report(&server, &source, &["--wait", "1"]).finish().code, 1);
    let run = report(&server, &source, &["--wait", "60", "--strict"]).finish_telling(|_| {
        std::thread::sleep(std::time::Duration::from_secs(1));
        provision(&server);
    });
    assert_eq!(run.code, 0, "{}", run.stdout);
    assert!(
        run.stdout.ends_with("No differences from the expected state of 3 users and 2 groups.\n")
    );
}
