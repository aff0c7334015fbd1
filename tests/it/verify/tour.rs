//! The guided tour. The test plays both the administrator and the provider.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStderr, Command, Stdio};

use crate::support::*;

struct Tour {
    child: Child,
    screen: Lines<BufReader<ChildStderr>>,
    provider: Client,
    /// What makes this run's names its own.
    tag: String,
}

impl Tour {
    /// Passes the connection test, after one try with a wrong token.
    fn start(flags: &[&str]) -> Self {
        let mut child = Command::new(env!("CARGO_BIN_EXE_ghes-scim"))
            .args(["verify", "--service", "--listen", "127.0.0.1:0", "--format", "json"])
            .args(flags)
            .env_clear()
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let screen = BufReader::new(child.stderr.take().unwrap()).lines();
        let mut tour = Self { child, screen, provider: Client::new(""), tag: String::new() };
        let url = tour.last_word_of("SCIM URL:");
        tour.provider =
            Client::new(url.strip_suffix(ROOT).unwrap()).token(&tour.last_word_of("Token:"));
        tour.provider.get(&format!("{ROOT}{ROOT}/Users")).expect(404);
        tour.provider.token("wrong").get("Users").expect(401);
        tour.sees("got 401: Bad credentials");
        tour.provider.get("Users/0").expect(404);
        tour.tag = tour.last_word_of("Ada Lee").split(['.', '@']).nth(1).unwrap().into();
        tour
    }

    #[track_caller]
    fn sees(&mut self, text: &str) -> String {
        (&mut self.screen).map(Result::unwrap).find(|line| line.contains(text)).expect(text)
    }

    fn last_word_of(&mut self, text: &str) -> String {
        self.sees(text).split_whitespace().last().unwrap().into()
    }

    fn press(&mut self, key: &str) {
        self.child.stdin.as_mut().unwrap().write_all(key.as_bytes()).unwrap();
    }

    /// Returns the SCIM ids of Ada, Bo and Cy.
    fn create_people(&self) -> [String; 3] {
        [("Ada", "Lee"), ("Bo", "Berg"), ("Cy", "Diaz")].map(|(given, family)| {
            let names = json!({
                "displayName": format!("{given} {family}"),
                "name": {"givenName": given, "familyName": family},
            });
            let body = with(user(&format!("{}.{}", given.to_lowercase(), self.tag)), names);
            self.provider.create("Users", body).0
        })
    }

    fn change(&self, path: &str, body: Value) {
        self.provider.patch(path, body).expect(200);
    }

    fn set(&self, id: &str, attribute: &str, value: Value) {
        self.change(&format!("Users/{id}"), op("replace", attribute, value));
    }

    /// Returns the exit status, each scenario with its result, and the report.
    fn end(mut self) -> (i32, String, Value) {
        let report: Value = serde_json::from_reader(self.child.stdout.take().unwrap()).unwrap();
        let results = pluck(&report["scenarios"], "name")
            .into_iter()
            .zip(pluck(&report["scenarios"], "result"));
        let results: Vec<String> =
            results.map(|(name, result)| format!("{name} {result}")).collect();
        (self.child.wait().unwrap().code().unwrap(), results.join(", "), report)
    }
}

impl Drop for Tour {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn a_correct_provider_is_led_from_joiner_to_rehire() {
    let mut tour = Tour::start(&[]);
    tour.sees("Still wrong: ada.");
    let [ada, bo, cy] = tour.create_people();
    let outsider = tour.provider.add_user("somebody-else").0;
    tour.sees("[✓] 1.");
    let engineering = tour.provider.add_group(&format!("Engineering-{}", tour.tag), &[&ada, &cy]);
    let sales = tour.provider.add_group(&format!("Sales-{}", tour.tag), &[&outsider]);
    tour.sees("Still wrong: The source does not have somebody-else@example.com in Sales");
    tour.change(&sales, op("remove", "members", members(&[&outsider])));

    tour.sees("Part 2 of 3");
    tour.set(&bo, "active", json!(false));
    tour.sees("[✓] 6.");
    tour.set(&ada, "name.familyName", json!("Moss"));
    tour.set(&ada, "displayName", json!("Ada Moss"));
    tour.set(&cy, "roles", json!([{"value": "enterprise_owner"}]));
    tour.change(&sales, op("add", "members", members(&[&cy])));
    tour.sees("but they are in that group on GHES.");
    tour.change(&engineering, op("remove", "members", members(&[&cy])));

    tour.sees("Part 3 of 3");
    tour.set(&bo, "active", json!(true));
    tour.set(&cy, "roles", json!([{"value": "user"}]));
    let tag = tour.tag.clone();
    let (code, results, report) = tour.end();
    assert_eq!((code, results.matches(" passed").count()), (0, 9), "{report:#}");
    let remarks = report["remarks"].to_string();
    assert!(remarks.contains("somebody-else@example.com"), "{remarks}");
    assert!(
        remarks.contains(&format!("cy.{tag}@example.com, Engineering-{tag}, Sales-{tag}.")),
        "{remarks}"
    );
}

#[test]
fn a_line_that_is_given_up_or_harmed_fails_and_the_tour_goes_on() {
    let mut tour = Tour::start(&["--skip", "groups"]);
    let [ada, bo, cy] = tour.create_people();
    tour.sees("Part 2 of 3");
    tour.press("3");
    tour.sees("[✗] 3.");
    tour.set(&ada, "active", json!(false));
    tour.sees("[✗] 2.");
    tour.set(&bo, "active", json!(false));
    tour.sees("Skipped: Give Cy the role User");
    tour.set(&cy, "active", json!(false));
    tour.sees("[✗] 3.");
    tour.set(&bo, "active", json!(true));
    let (code, results, report) = tour.end();
    assert_eq!(
        (code, results.as_str()),
        (
            1,
            "joiner passed, new-groups skipped, changed-name failed, administrator failed, mover skipped, \
             leaver passed, rehire passed, demotion skipped, dialect passed"
        )
    );
    let cause = &report["scenarios"][2]["failure"]["likelyCause"];
    assert!(cause.as_str().unwrap().ends_with("the provider is not at fault."), "{cause}");
    let given_up = &report["scenarios"][3]["failure"];
    assert!(given_up["problems"][1].as_str().unwrap().starts_with("Later: "), "{given_up}");
    assert_eq!(given_up["flags"], json!([]));
}

#[test]
fn a_failed_mover_lists_only_the_requests_about_that_move() {
    let mut tour = Tour::start(&["--skip", "roles,leaver,rehire"]);
    let [ada, _, cy] = tour.create_people();
    tour.provider.add_group(&format!("Engineering-{}", tour.tag), &[&ada, &cy]);
    let sales = tour.provider.add_group(&format!("Sales-{}", tour.tag), &[]);
    tour.sees("Part 2 of");
    // The capital is a finding, which counts against `dialect` alone.
    tour.change(&format!("Users/{ada}"), op("Replace", "displayName", json!("Ada Moss")));
    tour.change(&sales, op("add", "members", members(&[&cy])));
    tour.set(&ada, "name.familyName", json!("Moss"));
    tour.sees("[✓] 3.");
    tour.press("4");
    let tag = tour.tag.clone();
    let (_, _, report) = tour.end();
    let mover = &report["scenarios"][4]["failure"];
    let requests = mover["requests"].to_string();
    assert!(requests.contains("(Sales-") && !requests.contains("/Users/"), "{mover}");
    assert!(
        mover["likelyCause"].to_string().contains(&format!("the group Engineering-{tag}.")),
        "{mover}"
    );
}

#[test]
fn ctrl_c_prints_the_report_so_far() {
    let mut tour = Tour::start(&[]);
    tour.provider.get("Users?sortBy=id").expect(200);
    tour.create_people();
    tour.sees("[✓] 1.");
    send_signal(tour.child.id(), "INT");
    let (code, results, report) = tour.end();
    assert_eq!(code, 130);
    let unchecked = report["scenarios"][1]["unchecked"].to_string();
    assert!(unchecked.contains("still wrong: GHES has no group called"), "{unchecked}");
    assert!(results.starts_with("joiner passed, new-groups skipped,"), "{results}");
    assert!(results.ends_with("demotion skipped, dialect failed"), "{results}");
}
