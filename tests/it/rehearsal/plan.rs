use super::run::*;
use crate::support::*;

const HEADER: &str = "login,new_login,user_name,external_id,evidence,account_id,last_active,role\n";

/// Ben's account has the login that Ada will get, and Ada's account has Cy's.
fn chain() -> Folder {
    Folder::with(&[
        ("people", "userName,id\nada@example.com,1\nben@example.com,-2\ncy@example.com,3\n"),
        (
            "accounts",
            "login,email\nc_y,cy@example.com\ncy,ada@example.com\nada,ben@example.com\nscim-admin,\n",
        ),
    ])
}

#[test]
fn the_plan_is_in_an_order_that_works_and_leaves_no_problem() {
    let folder = chain();
    assert_eq!(folder.run("--write-plan plan").code, 1);
    let rows = "ada,ben,ben@example.com,'-2,The account ada has the email of ben@example.com.,,,user\n\
        cy,ada,ada@example.com,1,The account cy has the email of ada@example.com.,,,user\n\
        c_y,cy,cy@example.com,3,The account c_y has the email of cy@example.com.,,,user\n";
    assert_eq!(folder.read("plan"), [HEADER, rows].concat());
    folder.write(
        "saved",
        format!("\u{FEFF}{}", folder.read("plan").replace(',', ";").replace('\n', "\r\n")),
    );
    for plan in ["plan", "saved"] {
        let run = folder.run(&format!("--plan {plan} --write-seed seed --write-plan rest"));
        assert!(run.code == 0 && run.stdout.contains("0 created, 3 adopted"), "{}", run.stdout);
        let seed: Value = serde_json::from_str(&folder.read("seed")).unwrap();
        assert_eq!(
            brief(&seed["accounts"], &["login", "email"]),
            ["cy cy@example.com", "ada ada@example.com", "ben ben@example.com"]
        );
        assert_eq!(folder.read("rest"), HEADER);
    }
}

#[test]
fn what_needs_a_decision_stays_out_and_is_listed() {
    let ada = "ada@example.com,a@example.com,";
    for (people, accounts, advice) in [
        (
            format!("{ada}\nada@example.org,b@example.com,"),
            "old,a@example.com,",
            "Do not rename old yet, since ada@example.org could",
        ),
        (
            format!("{ada}\nben@example.com,a@example.com,"),
            "old,a@example.com,",
            "Find out who owns old",
        ),
        (
            format!("{ada}\nben@example.com,b@example.com,old"),
            "old,a@example.com,",
            "Find out who owns old",
        ),
        (format!("{ada}old"), "old,somebody@example.com,", "That alone is not proof"),
        // The old name and the mailbox are one name, which an outsider could have too.
        ("ada@example.com,old@example.com,old".into(), "old,old@outside.example,", "not proof"),
        // The address may be that of a leaver, which is now forwarded to her.
        (
            format!("{ada}older"),
            "old,a@example.com,\nolder,b@example.com,",
            "may own several accounts",
        ),
        (ada.into(), "old,a@example.com,\nolder,a@example.com,", "may own several accounts"),
        (ada.into(), "old,a@example.com,true", "is suspended"),
        (
            ada.into(),
            "old,a@example.com,\nada,left@example.com,",
            "Another account has the login ada",
        ),
        (
            format!("{ada}\nold@example.com,b@example.com,"),
            "old,a@example.com,\nada,b@example.com,",
            "Another account has the login ada",
        ),
        ("admin@example.com,a@example.com,".into(), "old,a@example.com,", "is refused"),
        (
            "actions-admin@example.com,a@example.com,".into(),
            "old,a@example.com,\nactions-admin,,",
            "built-in account",
        ),
        (ada.into(), "old;id,a@example.com,", "not safe to use in a script"),
    ] {
        let report = report(
            format!("userName,email,oldNames\n{people}\n"),
            &format!("login,email,suspended\n{accounts}\n"),
            &[],
        );
        let decisions = brief(&report["decisions"], &["login", "advice"]);
        assert!(
            decisions.iter().any(|it| it.starts_with("old") && it.contains(advice)),
            "{advice}: {decisions:?}"
        );
        assert!(
            report["plan"] == json!([])
                && !report.to_string().contains("Rename the account old to"),
            "{report}"
        );
    }
    // An old name is enough if the email agrees with it.
    let report = report(
        format!("userName,email,oldNames\n{ada}old\n"),
        "login,email\nold,a@old.example\n",
        &[],
    );
    assert_eq!(brief(&report["plan"], &["login", "newLogin"]), ["old ada"]);
}

#[test]
fn a_colleagues_address_or_an_incomplete_file_gives_no_safe_rename() {
    let hire =
        |second: &str| json!({"profile": {"login": "new@example.com", "secondEmail": second}});
    let page = json!({"value": [{"userPrincipalName": "new@example.com", "mail": "old@example.com"}], "@odata.nextLink": "x"});
    for (people, email, advice) in [
        (hire("boss@example.com"), "boss@example.com", "not proof"),
        (page, "old@example.com", "the file of people is incomplete"),
    ] {
        let report = report(people.to_string(), &format!("login,email\nold,{email}\n"), &[]);
        assert_eq!(report["plan"], json!([]));
        assert!(report["decisions"].to_string().contains(advice), "{report}");
    }
    let report =
        report(hire("new@home.example").to_string(), "login,email\nold,new@home.example\n", &[]);
    assert_eq!(brief(&report["plan"], &["login", "newLogin"]), ["old new"]);
}

#[test]
fn a_plan_needs_only_its_first_two_columns() {
    let folder = chain();
    folder.write("plan", "login,new_login\nada,ben\ncy,ada\nc_y,cy\n");
    assert_eq!(folder.run("--plan plan").code, 0);
    folder.write("plan", "login,new_login\nada,ben\nc_y,ada\n");
    assert_eq!(folder.report("--plan plan")["people"][0]["warnings"], json!(["other-email"]));
}

#[test]
fn each_row_of_an_edited_plan_is_checked() {
    let folder = chain();
    for (rows, cause) in [
        ("nobody,x", "line 2 renames \"nobody\", but no user has that login"),
        (
            "ada,x\nada,x",
            "line 3 renames \"ada\", but no user has that login at that point; it may have been renamed already",
        ),
        ("cy,ADA", "which is taken at that point"),
        ("cy,a_b", "has an invalid new_login"),
        ("cy,staff", "which is reserved"),
        ("scim-admin,x", "which is a built-in account"),
        ("cy,", "has no new_login"),
    ] {
        folder.write("plan", format!("login,new_login\n{rows}\n"));
        folder.refuses("--plan plan --write-seed seed", cause);
    }
    folder.refuses("--plan accounts", "needs the columns login, new_login");
    for (rows, evidence) in [
        ("ada,ben,cy@example.com,", "cy@example.com does not get the login ben."),
        ("ada,ben,typo@example.com,", "Nobody in the file has the userName typo@example.com."),
        ("ada,ben,ben@example.com,7", "The id of ben@example.com is -2, and not 7."),
        ("c_y,ben,,", "Its user_name is empty, but ben@example.com adopts the account as ben."),
        ("ada,aside,,\ncy,ada,ada@example.com,1\naside,ben,ben@example.com,", ""),
    ] {
        folder.write("plan", format!("login,new_login,user_name,external_id\n{rows}\n"));
        assert_eq!(
            brief(&folder.report("--plan plan")["warnings"], &["evidence"]).concat(),
            evidence
        );
    }
    // A row cannot vouch for an account that is somebody else's.
    folder.write("plan", "login,new_login,user_name\nc_y,ben,ben@example.com\n");
    assert_eq!(folder.report("--plan plan")["people"][1]["warnings"], json!(["other-email"]));
}

#[test]
fn only_force_replaces_a_file_that_holds_something_else() {
    let folder = chain();
    for flag in ["--write-plan", "--write-seed"] {
        for content in ["notes\n", r#"{"accounts":[],"organizations":[],"users":[]}"#] {
            folder.write("out", content);
            folder.refuses(&format!("{flag} out"), "is not overwritten without --force");
            assert_eq!(folder.read("out"), content);
        }
        assert_eq!(
            [
                folder.run(&format!("{flag} out --force")).code,
                folder.run(&format!("{flag} out")).code
            ],
            [1, 1]
        );
        assert!(folder.read("out").contains("login"));
        folder.refuses(&format!("{flag} ./people --force"), "needs a file of its own");
    }
    folder.refuses("--write-plan new --write-seed ./new", "needs a file of its own");
    folder.refuses("--write-plan out", "holds something else");
}
