//! What is found before anything is changed.

use super::instance::*;
use crate::support::stand_in::reply;
use crate::support::*;

fn forbid_writes(instance: &Instance) {
    instance
        .tamper(|asked| if asked.method == "GET" { asked.pass_on() } else { reply(418, &[], "") });
}

#[test]
fn without_write_it_only_says_what_it_would_do() {
    let instance = Instance::start(&[]);
    forbid_writes(&instance);
    instance.expect("plan", 0, "Would rename b (id 12) to a.\nWould rename spare (id 11) to b.\n");
    instance.expect("plan --limit 1", 0, "--write would take 1 step. --limit leaves 2 more.");
    instance.expect(
        "links",
        0,
        "Would link acme/eng to the group Eng, which adds 1 member and removes b.",
    );
    instance.expect("links", 0, "may refuse to put back a member who is not provisioned");
    instance.expect("links", 0, "no group for 1 team");
    instance.expect("plan", 0, "only against the emulator");
    instance.expect("plan --undo", 2, "there is no log plan.127.0.0.1_");
}

#[test]
fn one_bad_row_keeps_the_whole_file_from_being_applied() {
    let instance = Instance::start(&[]);
    forbid_writes(&instance);
    for (row, code, cause) in [
        ("nobody,x,", 1, "Line 5: No account has the login \"nobody\"."),
        ("spare,x,", 1, "No account has the login \"spare\"."),
        ("a,x,11", 1, "has the id 12, and not 11"),
        ("a,B,", 1, "which is taken"),
        ("a,acme,", 1, "which is taken"),
        ("acme,x,", 1, "is not a user's"),
        ("../user,x,", 1, "No account has the login"),
        ("a,x_y,", 2, "line 5 has an invalid new_login"),
        ("scim-admin,x,", 2, "built-in"),
    ] {
        instance.folder.write("plan", format!("{PLAN}{row}\n"));
        instance.expect("plan --write --limit 1", code, cause);
    }
    for (row, cause) in [
        ("none,Eng", "There is no team \"acme/none\""),
        ("Eng,Eng", "An earlier row links"),
        ("ops,Engineer", "No provisioned group"),
        ("ops,Twin", "Several groups"),
        ("top,Eng", "has a parent or a child"),
        ("low,Eng", "has a parent or a child"),
        ("old,Eng", "probably suspended ones"),
        ("ops,Engineers", "would lose the team: cy."),
    ] {
        instance.folder.write("links", format!("{LINKS}acme,{row},\n"));
        instance.expect("links --write", 1, cause);
    }
    instance.folder.write("plan", "name\nada\n");
    instance.expect("plan", 2, "login, new_login for a plan, or org, team, group for links");
}

#[test]
fn a_team_is_not_emptied_if_its_operator_or_ldap_stands_in_the_way() {
    let instance = Instance::start(&[]);
    instance.tamper(|asked| {
        let mut reply = asked.pass_on();
        if asked.path.ends_with("/teams/eng") {
            reply.json["ldap_dn"] = json!("cn=eng");
        }
        reply
    });
    instance.expect("links --write", 1, "mapped to an LDAP group");
    instance.stop_tampering();
    instance.server.put(&format!("{ACME}/teams/eng/memberships/scim-admin"), json!({})).expect(200);
    instance.expect("links --write", 1, "includes the token's owner");
}

#[test]
fn the_token_is_checked_and_never_shown() {
    let instance = Instance::start(&[]);
    instance.expect(&format!("plan --token {TOKEN}"), 2, "needs the scope site_admin");
    instance.expect(&format!("links --token {TOKEN}"), 2, "needs the scope admin:org");
    instance.expect("plan --token wrong", 2, "GET /api/v3/user got 401 (Bad credentials)");
    instance.tamper(|_| reply(401, &[], &json!({"message": OPERATOR}).to_string()));
    assert!(!instance.launch("plan").finish().stderr.contains(OPERATOR));
    instance.tamper(|_| reply(200, &[], "<h1>Sign in</h1>"));
    instance.expect("plan", 2, "is not what GHES sends");
}

#[test]
fn every_page_of_a_team_and_of_its_group_is_read() {
    let instance = Instance::start(&[]);
    let names: Vec<String> = (0..102).map(|n| format!("u{n}")).collect();
    instance.server.import(with(seed_of(102), json!({
        "groups": [{"displayName": "Eng", "members": names[..101]}],
        "organizations": [{"login": "acme", "members": names, "teams": [{"name": "eng", "members": names}]}],
    })));
    instance.expect("links", 1, "would lose the team: u101.");
}

#[test]
fn the_files_of_a_rehearsal_are_applied_to_its_copies() {
    let instance = Instance::start(&[]);
    let Instance { folder, server, .. } = &instance;
    folder.write("people", "userName\nada@example.com\nben@example.com\n");
    folder.write(
        "accounts",
        "id,login,email\n11,alee,ada@example.com\n12,ada,ben@example.com\n13,left,\n",
    );
    folder.write("teams", "org,team,login\nacme,eng,alee\nacme,eng,ada\nacme,eng,left\n");
    folder.write(
        "groups",
        "group,userName\n=Équipe eng,ada@example.com\n=Équipe eng,ben@example.com\n",
    );
    folder.run("--teams teams --groups groups --write-plan plan --write-links links --write-seed seed --force");
    server.send_bytes("PUT", "/_emulator/state", folder.read("seed")).expect(204);
    instance.expect("plan --write", 0, "Took 2 steps.");
    assert_eq!(instance.logins(), ["ada", "ben"]);

    folder.run("--teams teams --groups groups --plan plan --write-seed seed --provisioned");
    server.send_bytes("PUT", "/_emulator/state", folder.read("seed")).expect(204);
    instance.expect("links --write", 0, "and removes left");
    assert_eq!(instance.team("eng"), ["ada member", "ben member", "=Équipe eng"]);
}
