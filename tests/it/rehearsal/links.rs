//! Links that would be refused or look wrong, and the links that are suggested.

use super::run::*;
use crate::support::*;

/// The people are `a` to `h`, and all adopt their accounts. A team or a group is `NAME:LETTERS`.
fn company(teams: &str, groups: &str) -> Folder {
    let rows = |lists: &str, row: fn(&str, char) -> String| -> String {
        let lists = lists.split_whitespace().map(|list| list.split_once(':').unwrap());
        lists.flat_map(|(name, members)| members.chars().map(move |it| row(name, it))).collect()
    };
    Folder::with(&[
        (
            "people",
            &format!("userName\n{}", rows(":abcdefgh", |_, it| format!("{it}@x.example\n"))),
        ),
        (
            "accounts",
            &format!(
                "login,email\n{}",
                rows(":abcdefgh", |_, it| format!("{it},{it}@x.example\n"))
            ),
        ),
        ("teams", &format!("org,team,login\n{}", rows(teams, |name, it| format!("{name},{it}\n")))),
        (
            "groups",
            &format!(
                "group,userName\n{}",
                rows(groups, |name, it| format!("{name},{it}@x.example\n"))
            ),
        ),
    ])
}

fn warnings(folder: &Folder, flags: &str) -> Vec<String> {
    let report = folder.report(&format!("--teams teams --groups groups {flags}"));
    brief(&report["warnings"], &["name", "warning"])
}

#[test]
fn a_guessed_link_that_looks_wrong_is_a_warning_until_it_is_stated() {
    for (teams, groups, fact) in [
        ("acme,ops:a", "Ops:b", "It keeps nobody."),
        ("acme,ops:a", "Ops:abc", "It grows from 1 member to 3."),
        ("acme,ops:ab beta,ops:ab", "Ops:ab", "a team in each of acme, beta"),
    ] {
        let folder = company(teams, groups);
        let guessed = "acme/ops guessed-link".to_owned();
        assert!(warnings(&folder, "").contains(&guessed));
        assert!(folder.run("--teams teams --groups groups").stdout.contains(fact), "{fact}");
        assert!(!warnings(&folder, "--link acme/ops=Ops").contains(&guessed));
    }
    assert_eq!(warnings(&company("acme,ops:ab", "Ops:abc"), ""), [""; 0]);
}

#[test]
fn links_are_suggested_from_members_and_names_and_are_read_back() {
    let folder = company(
        "acme,web:abcd acme,admins:e acme,twins:fgh acme,lone:a",
        "Frontend:abc Admins:efgh GH-acme-admins:e One:fgh Two:fgh",
    );
    folder.run("--teams teams --groups groups --write-links links");
    let rows: Vec<String> = (folder.read("links").lines().skip(1))
        .map(|row| row.split(',').take(4).collect::<Vec<_>>().join(","))
        .collect();
    assert_eq!(
        rows,
        ["acme,web,Frontend,d", "acme,admins,GH-acme-admins,", "acme,twins,,", "acme,lone,,"]
    );
    assert_eq!(warnings(&folder, "--link links"), ["acme/web loses-access"]);
    folder.refuses("--teams teams --groups groups --write-links people", "a file of its own");
}

#[test]
fn what_the_instance_would_refuse_is_a_warning_and_is_refused_by_the_copy() {
    let folder = company("", "Top:a Low:a Old:a Fine:ab");
    let teams = "org,team,login,role,parent,members_count\n\
        acme,low,a,member,top,1\nacme,top,a,member,,1\nacme,old,a,member,,2\nacme,fine,a,maintainer,,1\n";
    folder.write("teams", teams);
    let found = warnings(&folder, "--write-seed seed --provisioned");
    assert_eq!(found, ["acme/low bad-link", "acme/top bad-link", "acme/old hidden-members"]);

    let server = Launch::in_memory().args(&["--seed-json", &folder.read("seed")]).start();
    assert_eq!(server.read(&format!("{ACME}/teams/fine/memberships/a"))["role"], "maintainer");
    for (team, status) in [("low", 400), ("top", 400), ("old", 400), ("fine", 200)] {
        server.delete(&format!("{ACME}/teams/{team}/memberships/a"));
        server
            .patch(&format!("{ACME}/teams/{team}/external-groups"), json!({"group_id": 4}))
            .expect(status);
    }
    assert_eq!(server.logins(&format!("{ACME}/teams/fine/members")), ["a", "b"]);

    folder.write("teams", "org,team,login,parent\nacme,a,,b\nacme,b,,a\n");
    folder.refuses("--teams teams", "parents that form a loop");
}

#[test]
fn teams_without_any_login_are_unchecked() {
    let folder = company("", "Other:a");
    folder.write("teams", "org,team,login\nacme,ops,\n");
    assert_eq!(warnings(&folder, ""), ["teams unchecked"]);
}

#[test]
fn a_members_type_is_read_and_a_row_of_data_is_never_the_header() {
    let folder = company("acme,ops:a", "");
    folder
        .write("groups", "Group,Member,MemberType\nOps,a@x.example,user\nOps,Night shift,group\n");
    assert_eq!(warnings(&folder, ""), ["acme/ops nested-group"]);

    let rows = "ops@x.example,a@x.example,OWNER,USER\nops@x.example,b@x.example,MEMBER,USER\n";
    folder.write(
        "groups",
        format!("Group Email [Required],Member Email,Member Role,Member Type\n{rows}"),
    );
    assert_eq!(folder.report("--teams teams --groups groups")["teams"][0]["gains"], json!(["b"]));
    folder.write("groups", format!("List,Address,Level,Sort\n{rows}"));
    folder.refuses("--groups Ops=groups", "Its columns are \"List\"");
}

#[test]
fn the_report_counts_the_people_who_are_left_in_no_team() {
    let html = company("acme,ops:abcd", "Ops:a").run("--teams teams --groups groups --format html");
    assert!(html.stdout.contains("no team of an organization (3)"), "{}", html.stdout);
}
