//! When a rename is left to an administrator, and how `--owners` settles it.

use super::run::*;
use crate::support::*;

const ADA: &str = "userName,displayName,email,oldNames,oldEmails\n\
    ada@example.com,Ada Lee,ada@example.com,alee,lee.ada@old.example;ivo.novak@example.com\n";
const HEADER: &str = "id,login,email,role,last_active,dormant\n1,ghost,,user,2026-06-01,false\n";

fn plan(report: &Value) -> Vec<String> {
    brief(&report["plan"], &["login", "newLogin"])
}

fn problems(report: &Value) -> Vec<String> {
    let mut all = brief(&report["people"], &["warnings"]);
    all.extend(brief(&report["accounts"], &["advice"]));
    all.extend(brief(&report["warnings"], &["name", "warning"]));
    all.retain(|it| !it.is_empty());
    all
}

#[test]
fn a_doubt_makes_a_rename_a_decision_until_the_owner_is_stated() {
    for (account, doubt) in [
        ("old,ada@example.com,user,2026-05-01,false", None),
        ("old,lee.ada@old.example,user,2026-05-01,false", None),
        ("old,ivo.novak@example.com,user,2026-05-01,false", Some("a colleague's alias")),
        ("old,ada@example.com,user,2026-05-01,true", Some("is dormant")),
        ("old,ada@example.com,user,2026-01-01,false", Some("is dormant")),
        ("old,ada@example.com,admin,2026-05-01,false", Some("site administrator")),
        ("alee,ada@example.com,admin,2026-05-01,false", None),
    ] {
        let login = account.split(',').next().unwrap();
        let folder = Folder::with(&[
            ("people", ADA),
            ("accounts", &format!("{HEADER}7,{account}\n")),
            ("owners", &format!("login,userName\n{login},ADA@example.com\n")),
        ]);
        let report = folder.report("");
        assert_eq!(plan(&report).is_empty(), doubt.is_some(), "{account}");
        assert!(report["decisions"].to_string().contains(doubt.unwrap_or("[]")), "{report}");
        assert_eq!(plan(&folder.report("--owners owners")), [format!("{login} ada")]);
    }
}

#[test]
fn owners_beat_the_evidence_in_both_directions() {
    let folder = Folder::with(&[
        ("people", "userName\nada@example.com\nben@example.com\n"),
        ("accounts", "login,email\nold,ada@example.com\nben,x@home.example\n"),
        ("owners", "login,userName\nold,\nben,ben@example.com\n"),
    ]);
    let before = folder.report("");
    assert_eq!((plan(&before), problems(&before).len()), (vec!["old ada".into()], 3));
    let after = folder.report("--owners owners");
    assert_eq!((plan(&after), problems(&after)), (vec![], vec![]));

    folder.write("accounts", "login,email\nada,ada@example.com\n");
    folder.write("owners", "login,userName\nada,\n");
    assert_eq!(folder.report("--owners owners")["people"][0]["otherEmail"], "takeover");
    folder.write("owners", "login,userName\nada,ben@example.com\n");
    assert_eq!(plan(&folder.report("--owners owners")), ["ada ben"]);
}

#[test]
fn a_row_of_owners_that_names_nothing_is_reported() {
    let folder = Folder::with(&[
        ("people", ADA),
        ("accounts", "login,email\nold,ada@example.com\n"),
        ("owners", "login,userName\nodl,\nold,adda@example.com\n"),
    ]);
    let report = folder.report("--owners owners");
    assert_eq!(
        brief(&report["warnings"], &["name", "warning"]),
        ["odl owner-row", "old owner-row"]
    );
    assert_eq!(report["plan"], json!([]));
    folder.write("owners", "login,userName\nold,\nOLD,ada@example.com\n");
    folder.refuses("--owners owners", "line 3 gives \"OLD\" another owner than line 2 does");
}

#[test]
fn an_account_that_the_plan_has_moved_away_is_not_renamed_back() {
    let folder = Folder::with(&[
        ("people", ADA),
        ("accounts", "login,email\nada,ada@example.com\n"),
        ("plan", "login,new_login\nada,ada-left\n"),
    ]);
    let report = folder.report("--plan plan");
    assert_eq!(report["plan"], json!([]));
    assert!(report["decisions"].to_string().contains("not renamed back"));
}

#[test]
fn what_a_spreadsheet_may_have_changed_is_doubted() {
    for (rows, is_safe) in [
        ("123,1,a@example.com\n", false),
        ("123,1,a@example.com\n007,2,b@example.com\n", true),
        ("ada,1.08123E+20,a@example.com\n", false),
        ("ada,108123456789012000000,a@example.com\n", false),
        ("ada,108123456789012345678,a@example.com\n", true),
        ("1-Mar,1,a@example.com\n", false),
    ] {
        let report =
            report(format!("userName,id,email\n{rows}"), "login,email\nold,a@example.com\n", &[]);
        assert_eq!(plan(&report).len(), usize::from(is_safe), "{rows}");
    }
}

#[test]
fn pages_give_safe_renames_only_when_all_are_there() {
    let page = |name: &str, next: Value| {
        with(
            json!({"value": [{"userPrincipalName": name, "mail": name}]}),
            json!({"@odata.nextLink": next}),
        )
        .to_string()
    };
    let okta: Value =
        (0..200).map(|n| json!({"profile": {"login": format!("p{n}@example.com")}})).collect();
    let folder = Folder::with(&[
        ("people", &page("p0@example.com", json!("more"))),
        ("last", &page("p1@example.com", Value::Null)),
        ("accounts", "login,email\nold,p0@example.com\n"),
    ]);
    assert_eq!(folder.report("")["plan"], json!([]));
    let both = folder.report("last");
    assert_eq!(plan(&both), ["old p0"]);
    assert_eq!(brief(&both["people"], &["file"]), ["people", "last"]);

    folder.write("people", okta.to_string());
    folder.write("last", "[]");
    assert_eq!(folder.report("")["plan"], json!([]));
    assert_eq!(plan(&folder.report("last")), ["old p0"]);
}

#[test]
fn the_plan_names_the_account_and_is_read_back_unchanged() {
    let folder = Folder::with(&[
        ("people", "userName,id\nada@example.com,a;-b\n"),
        ("accounts", &format!("{HEADER}7,old,ada@example.com,user,2026-05-01,false\n")),
    ]);
    folder.run("--write-plan plan");
    assert!(folder.read("plan").ends_with(",7,2026-05-01,user\n"));
    assert_eq!(folder.run("--plan plan").code, 0);
    folder.write("plan", folder.read("plan").replace(",7,", ",8,"));
    folder.refuses("--plan plan", "with the id 8, but that user has the id 7");
}

#[test]
fn a_report_for_people_leads_with_what_the_plan_leaves() {
    let run = rehearse(ADA, "login,email\nold,ada@example.com\ngone,\n", &[]);
    assert!(run.stdout.contains("solves these problems: 1 locked-out, 1 second-account."));
    assert!(!run.stdout.contains("second-account:"), "{}", run.stdout);
    assert!(
        run.stdout
            .ends_with("1 problem to fix or accept once the plan is applied, and 3 until then.\n")
    );
}

#[test]
fn the_owner_of_a_contested_account_keeps_their_name() {
    let report =
        report("userName\nkim@a.example\nkim@b.example\n", "login,email\nkim,kim@b.example\n", &[]);
    let advice = "The account belongs to kim@b.example, so give kim@a.example another userName.";
    assert_eq!(report["people"][1]["advice"], json!([advice, advice]));
}

#[test]
fn a_domain_that_is_in_use_is_no_old_domain() {
    let report =
        report("userName\nkim@a.example\nlee@b.example\n", "login,email\nkim,kim@b.example\n", &[]);
    assert_eq!(report["people"][0]["otherEmail"], "unclear");
}

#[test]
fn an_account_is_dormant_unless_its_last_activity_is_known_to_be_recent() {
    for (last_active, is_safe) in [
        ("2026-12-01", true),
        ("2021-01-01", false),
        ("1/5/2022", false),
        ("N/A", false),
        ("", false),
    ] {
        let folder = Folder::with(&[
            ("people", "userName\nada@example.com\n"),
            ("accounts", &format!("login,email,last_active\nold,ada@example.com,{last_active}\n")),
            ("more", "login,email,last_active\nghost,,2026-12-12\n"),
        ]);
        assert_eq!(
            plan(&folder.report("--accounts more")).len(),
            usize::from(is_safe),
            "{last_active}"
        );
    }
}

#[test]
fn the_adoption_of_a_dormant_account_is_a_problem_until_the_owner_is_stated() {
    let folder = Folder::with(&[
        ("people", "userName\nada@example.com\n"),
        ("accounts", "id,login,email,dormant\n7.0,ada,ada@example.com,true\n"),
        ("owners", "login,userName\nada,ada@example.com\n"),
    ]);
    let report = folder.report("");
    assert_eq!(problems(&report), ["ada unchecked"]);
    assert_eq!(report["accounts"][0]["id"], 7);
    assert_eq!(folder.run("--owners owners").code, 0);
}

#[test]
fn a_login_does_not_lose_its_zeros_though_another_name_has_kept_them() {
    let people = "userName,email\n123,ada@example.com\n0456,ben@example.com\n";
    let report = report(people, "login,email\n000123,ada@example.com\n", &[]);
    assert_eq!(plan(&report), [""; 0]);
    assert!(report["decisions"].to_string().contains("A spreadsheet may have changed 123"));
}

#[test]
fn an_owner_who_is_not_in_the_file_makes_an_adoption_unclear_and_no_takeover() {
    let folder = Folder::with(&[
        ("people", ADA),
        ("accounts", "login,email\nada,ada@example.com\n"),
        ("owners", "login,userName\nada,ada.lee@example.com\n"),
    ]);
    let ada = &folder.report("--owners owners")["people"][0];
    assert_eq!(ada["otherEmail"], "unclear");
    assert!(ada["advice"].to_string().contains("correct its userName"), "{ada}");
}

#[test]
fn the_reviewed_row_of_an_account_that_is_nobodys_is_not_called_outdated() {
    let folder = Folder::with(&[
        ("people", ADA),
        ("accounts", "login,email\nold,old@example.com\n"),
        ("owners", "login,userName\nold,\n"),
    ]);
    folder.write("reviewed", folder.run("--owners owners --format csv").stdout);
    assert!(folder.read("reviewed").contains("locked-out"));
    assert_eq!(folder.report("--owners owners --accept reviewed")["notes"], json!([]));
}
