//! Stopping, continuing and undoing.

use std::sync::mpsc::channel;

use super::instance::*;
use crate::support::stand_in::{HANG_UP, reply};
use crate::support::*;

const UNLINKED: [&str; 2] = ["b member", "cy maintainer"];
const LINKED: [&str; 3] = ["cy member", "dee member", "Eng"];

#[test]
fn a_plan_is_applied_in_parts_and_undone_last_first() {
    let instance = Instance::start(&[]);
    instance.expect("plan --write --limit 1", 0, "Took 1 step. --limit leaves 2 more.");
    assert_eq!(instance.logins(), ["spare", "b"]);
    instance.expect("plan --write", 0, "[2/2] rename spare (id 11) to b");
    instance.expect("plan --write", 0, "In effect already: 3 rows.\nTook 0 steps.");
    instance.expect("plan --undo", 0, "Would rename b (id 11) to spare.");
    assert_eq!(instance.logins(), ["b", "a"]);
    instance.expect("plan --undo --write --limit 1", 0, "Took 1 step.");
    assert_eq!(instance.logins(), ["spare", "a"]);
    instance.expect("plan --undo --write", 0, "Took 2 steps.");
    assert_eq!(instance.logins(), ["a", "b"]);
}

#[test]
fn a_rename_is_waited_for_until_its_deadline() {
    let instance = Instance::start(&[]);
    instance.tamper(
        |asked| if asked.method == "PATCH" { reply(202, &[], "{}") } else { asked.pass_on() },
    );
    instance.expect("plan --write --timeout 0", 1, "has not renamed a within 0 s");

    // The job runs only once the next run has looked twice.
    let server = Client::new(&instance.server.origin);
    let mut looks = 0;
    instance.tamper(move |asked| {
        looks += 1;
        if looks == 3 {
            server.patch("/api/v3/admin/users/a", json!({"login": "spare"})).expect(202);
        }
        asked.pass_on()
    });
    instance.expect("plan --write", 0, "to spare. It is in effect.");
    instance.expect("plan --write --undo", 0, "Took 3 steps.");
}

#[test]
fn a_team_gets_its_members_back_if_the_link_is_refused() {
    // From this release on, nothing shows a suspended member of a team.
    let instance = Instance::start(&["--ghes-version", "3.22"]);
    instance.folder.write("links", format!("{LINKS}acme,old,Eng,\n"));
    instance.expect("links --write", 1, "Stopped after 1 of 2 steps: PATCH");
    assert_eq!(instance.team("old"), ["cy member"]);
    assert_eq!(instance.team("eng"), LINKED);
}

#[test]
fn a_member_who_cannot_be_put_back_is_named() {
    let instance = Instance::start(&["--deny", "unprovisioned-member"]);
    instance.expect("links --write", 0, "Took 1 step.");
    instance.expect("links --write --undo", 1, "b could not be put back in acme/eng: PUT");
    assert_eq!(instance.team("eng"), ["cy maintainer"]);
    instance.expect("links --write --undo", 1, "b could not be put back in acme/eng: PUT");

    instance.server.add_user("b");
    instance.expect("links --write --undo", 0, "acme/eng has its members back.");
    assert_eq!(instance.team("eng"), UNLINKED);
    instance.server.delete(&format!("{ACME}/teams/eng/memberships/b")).expect(204);
    instance.expect("links --write --undo", 0, "Took 0 steps.");
    assert_eq!(instance.team("eng"), ["cy maintainer"]);
}

#[test]
fn a_rename_that_comes_after_every_deadline_is_still_undone() {
    let instance = Instance::start(&[]);
    instance.tamper(
        |asked| if asked.method == "PATCH" { reply(202, &[], "{}") } else { asked.pass_on() },
    );
    instance.expect("plan --write --timeout 0", 1, "has not renamed");
    instance.expect("plan --write --undo --timeout 0", 0, "GHES may still do it");
    instance.stop_tampering();
    instance.server.patch("/api/v3/admin/users/a", json!({"login": "spare"})).expect(202);
    instance.expect("plan --write --undo", 0, "has taken effect after all");
    assert_eq!(instance.logins(), ["a", "b"]);
}

#[test]
fn an_undo_does_not_claim_what_a_restore_has_done() {
    for (file, step) in [("plan", "rename"), ("links", "link acme/eng")] {
        let instance = Instance::start(&[]);
        let before = instance.state();
        instance.expect(&format!("{file} --write --limit 1"), 0, "Took 1 step.");
        instance.server.post("/_emulator/reset", json!({})).expect(204);
        let note = format!("only note in the log that the step to {step}");
        instance.expect(&format!("{file} --undo"), 0, &format!("Would {note}"));
        instance.expect(&format!("{file} --undo --write"), 0, &format!("[1/1] {note}"));
        assert_eq!(instance.state(), before);
        instance.expect(&format!("{file} --write --limit 1"), 0, "Took 1 step.");
    }
}

#[test]
fn members_are_put_back_by_their_ids() {
    let instance = Instance::start(&[]);
    instance.expect("links --write", 0, "Took 1 step.");
    instance.expect("plan --write", 0, "Took 3 steps.");
    instance.expect("links --write --undo", 0, "unlink acme/eng and put back 2 members");
    assert_eq!(instance.team("eng"), ["a member", "cy maintainer"]);
}

#[test]
fn ctrl_c_finishes_the_team_and_a_kill_is_made_good_by_the_next_run() {
    for (signal, code, team) in [("INT", 1, &LINKED[..]), ("KILL", 137, &["cy maintainer"])] {
        let instance = Instance::start(&[]);
        instance.folder.write("links", format!("{LINKS}acme,ops,Eng,\n"));
        let (tell, process) = channel();
        instance.tamper(move |asked| {
            if asked.method == "DELETE" && asked.path.ends_with("/b") {
                let reply = asked.pass_on();
                send_signal(process.recv().unwrap(), signal);
                return reply;
            }
            asked.pass_on()
        });
        let run = instance.launch("links --write").finish_telling(|id| tell.send(id).unwrap());
        assert_eq!((run.code, instance.team("ops")), (code, vec!["cy member".into()]));
        assert_eq!(instance.team("eng"), team);

        instance.stop_tampering();
        instance.expect("links --write", 0, "link acme/ops");
        instance.expect("links --write --undo", 0, "Took 2 steps.");
        assert_eq!(instance.team("eng"), UNLINKED);
    }
}

#[test]
fn an_outage_that_leaves_a_team_empty_says_so() {
    let instance = Instance::start(&[]);
    let mut is_down = false;
    instance.tamper(move |asked| {
        is_down |= asked.method == "PATCH";
        if is_down { reply(HANG_UP, &[], "") } else { asked.pass_on() }
    });
    instance.expect("links --write", 1, "a team may lack members");
    instance.stop_tampering();
    instance.expect(
        "links",
        1,
        "cy could not be put back in acme/eng: that takes a run with --write",
    );
    assert_eq!(instance.team("eng"), [""; 0]);
    instance.expect("links --write --undo", 0, "has its members back");
    assert_eq!(instance.team("eng"), UNLINKED);
}

#[test]
fn the_log_is_not_believed_against_the_instance() {
    let instance = Instance::start(&[]);
    for file in ["links", "plan"] {
        instance.expect(&format!("{file} --write"), 0, "Took");
        instance.server.import(seed());
        instance.expect(&format!("{file} --write"), 1, "was done, but is not in effect");
    }
}

#[test]
fn a_change_by_somebody_else_stops_a_run_and_an_undo() {
    let instance = Instance::start(&[]);
    let server = Client::new(&instance.server.origin);
    instance.tamper(move |asked| {
        let reply = asked.pass_on();
        if asked.method == "PATCH" {
            server.post("/api/v3/admin/users", json!({"login": "a"})).expect(201);
        }
        reply
    });
    instance.expect("plan --write", 1, "the instance has changed since the check");
    instance.expect("plan --write --undo", 1, "cannot get the login \"a\", which is taken");
    assert_eq!(instance.logins(), ["spare", "b"]);
}

#[test]
fn a_log_survives_a_torn_line_and_other_damage_is_named() {
    let instance = Instance::start(&[]);
    let name = instance.log_name("plan");
    instance.expect("plan --write --limit 1", 0, "Took 1 step.");
    let log = instance.folder.read(&name);
    for (damaged, cause) in [
        (format!("x\n{log}"), "is not JSON"),
        (log.replace("\"version\":1", "\"version\":2"), "a newer ghes-scim"),
        (log.replace("127.0.0.1", "ghes.example.com"), "another host"),
        (log.split_once('\n').unwrap().1.into(), "does not follow"),
    ] {
        instance.folder.write(&name, damaged);
        instance.expect("plan --write", 2, cause);
    }
    instance.folder.write(&name, format!("{log}{{\"version\":1,\"ho"));
    instance.expect("plan --write", 0, "Took 2 steps.");
    instance.expect("plan --write --undo", 0, "Took 3 steps.");
}

#[test]
fn a_released_log_is_undone() {
    let instance = Instance::start(&[]);
    let before = instance.state();
    instance.expect("links --write", 0, "Took");
    instance.expect("plan --write", 0, "Took");
    let log = include_str!("../../fixtures/apply-v1/log.jsonl");
    instance.folder.write(
        &instance.log_name("old"),
        log.replace("ghes.example.com", &instance.url["http://".len()..]),
    );
    instance.expect("old --write --undo", 0, "Took 4 steps.");
    assert_eq!(instance.state(), before);
}
