use super::run::*;
use crate::support::*;

/// Cy is disabled, and Dev gets a second account. The team Eng has Ada, Cy and Dev's old account.
fn company() -> Folder {
    Folder::with(&[
        (
            "people",
            "userName,id,enabled\nada@example.com,1,true\nben@example.com,2,true\ncy@example.com,3,false\ndev@example.com,4,true\n",
        ),
        (
            "accounts",
            "login,email\nada,ada@example.com\nben,ben@example.com\ncy,\ndpatel,dev@example.com\n",
        ),
        ("teams", "org,team,login\nacme,eng,dpatel\nacme,eng,ADA\nacme,eng,cy\nacme,ops,cy\n"),
    ])
}

fn warnings(report: &Value) -> Vec<String> {
    brief(&report["warnings"], &["name", "warning"])
}

#[test]
fn each_export_of_groups_gives_the_same_teams() {
    let people = [("1", "ada"), ("2", "ben"), ("3", "cy"), ("4", "dev")]
        .map(|(id, name)| (id, format!("{name}@example.com")));
    let rows = |row: &dyn Fn(&str, &str) -> String| {
        people.iter().map(|(id, name)| row(id, name)).collect::<String>()
    };
    let list = |entry: &dyn Fn(&str, &str) -> Value, nested: Value| {
        people
            .iter()
            .map(|(id, name)| entry(id, name))
            .chain(Some(nested).filter(Value::is_object))
            .collect::<Value>()
    };
    let graph = list(
        &|id, _| json!({"@odata.type": "#microsoft.graph.user", "id": id}),
        json!({"@odata.type": "#microsoft.graph.group", "id": "9", "displayName": "Sub"}),
    );
    let scim = list(
        &|id, _| json!({"value": id}),
        json!({"value": "9", "type": "Group", "display": "Sub"}),
    );
    let entries =
        rows(&|id, name| format!("dn: uid={id},dc=x\nobjectClass: person\nuid: {name}\n\n"));
    for (name, file, has_nested) in [
        ("", format!("group,userName\n{}", rows(&|_, name| format!("Eng,{name}\n"))), false),
        (
            "Eng=",
            format!(
                "displayName,objectType,id,userPrincipalName\n{}Sub,Group,9,\n",
                rows(&|_, name| format!("x,User,0,{name}\n"))
            ),
            true,
        ),
        ("Eng=", json!({"value": graph}).to_string(), true),
        (
            "",
            json!({"value": [{"id": "g", "displayName": "Eng", "members": graph}]}).to_string(),
            true,
        ),
        (
            "Eng=",
            list(&|id, name| json!({"id": id, "profile": {"login": name}}), Value::Null)
                .to_string(),
            false,
        ),
        (
            "",
            json!({"Resources": [{"id": "g", "displayName": "Eng", "members": scim}]}).to_string(),
            true,
        ),
        (
            "",
            format!(
                "group,type,role,id,status,email\n{}Eng,GROUP,MEMBER,9,,Sub\n",
                rows(&|_, name| format!("Eng,USER,OWNER,0,ACTIVE,{name}\n"))
            ),
            true,
        ),
        ("", "group,type,role,id,status,email\nEng,CUSTOMER,MEMBER,C0,,\n".into(), false),
        (
            "",
            format!(
                "DN,objectClass,userPrincipalName,memberOf\n{}CN=Sub,group,,\"CN=Eng,DC=x\"\n",
                rows(&|id, name| format!(
                    "CN={id},user,{name},\"CN=All\\, EU,DC=x;CN=Eng,DC=x\"\n"
                ))
            ),
            true,
        ),
        (
            "",
            format!(
                "dn: cn=Eng,dc=x\nobjectClass: groupOfNames\nmember: cn=Sub,dc=x\n{}\n{entries}dn: cn=Sub,dc=x\nobjectClass: groupOfNames\n",
                rows(&|id, _| format!("member: UID={id},dc=x\n"))
            ),
            true,
        ),
    ] {
        let folder = company();
        folder.write("groups", &file);
        let report = folder.report(&format!("--teams teams --groups {name}groups"));
        let expected = json!([
            {"org": "acme", "team": "eng", "group": "Eng", "keeps": ["ada"], "gains": ["ben", "dev"], "loses": ["cy", "dpatel"]},
            {"org": "acme", "team": "ops", "group": null, "keeps": ["cy"], "gains": [], "loses": []},
        ]);
        assert_eq!(report["teams"], expected, "{file}");
        assert_eq!(report["organizations"], json!([{"org": "acme", "leftInNoTeam": ["dpatel"]}]));
        let nested = report["warnings"].to_string().contains("contains Sub,");
        assert_eq!(
            (nested, warnings(&report).len()),
            (has_nested, 1 + usize::from(has_nested)),
            "{file}"
        );
    }
}

#[test]
fn links_come_from_flags_files_or_equal_names() {
    let folder = company();
    folder.write("groups", "group,userName\nENG@example.com,ada@example.com\nOn Call,dev@example.com\nOn Call,stranger\n");
    folder.write("table", "org,team,group\nacme,ops,on call\nacme,eng,\n");
    folder.write("lines", "# Links\nacme/ops=On Call\n\nACME/Eng=\n");
    let links = |flags: &str| {
        brief(
            &folder.report(&format!("--teams teams --groups groups {flags}"))["teams"],
            &["team", "group"],
        )
    };
    assert_eq!(links(""), ["eng ENG@example.com", "ops"]);
    assert_eq!(links("--link table"), ["eng", "ops On Call"]);
    assert_eq!(
        links("--link lines --link labs/new=eng@example.com"),
        ["eng", "ops On Call", "new ENG@example.com"]
    );
    let notes = folder.report("--groups groups --link table")["notes"].to_string();
    assert!(
        notes.contains("taken as empty: acme/ops") && notes.contains("join no team: stranger"),
        "{notes}"
    );
    for (flags, cause) in [
        ("--groups groups --link acme/ops=OnCall", "did you mean \"On Call\"?"),
        ("--groups groups --link table --link acme/ops=", "two groups"),
        ("--groups groups --link acme", "expected ORG/TEAM=GROUP"),
        ("--groups people", "--groups NAME=FILE"),
        ("--groups Eng=groups", "without NAME="),
        ("--teams groups", "needs the columns org, team, login"),
    ] {
        folder.refuses(flags, cause);
    }
}

#[test]
fn a_list_that_looks_cut_off_or_cannot_be_linked_is_a_problem() {
    let folder = company();
    folder.write("teams", "org,team,login,members_count\nacme,eng,,0\n");
    let members =
        |count: usize| (0..count).map(|n| json!({"id": format!("x{n}")})).collect::<Value>();
    let eng = |more: Value| {
        with(json!({"id": "a", "displayName": "Eng", "securityEnabled": true, "members": []}), more)
    };
    for (groups, expected) in [
        (json!([eng(json!({"members": members(19)}))]), &[][..]),
        (json!([eng(json!({"members": members(20)}))]), &["acme/eng cut-off"]),
        (json!([eng(json!({"members": null}))]), &["acme/eng cut-off"]),
        (json!({"Resources": [{"displayName": "Eng"}]}), &["acme/eng cut-off"]),
        (json!({"value": [eng(json!({}))], "@odata.nextLink": "x"}), &["groups unchecked"]),
        (json!([eng(json!({"securityEnabled": false}))]), &["acme/eng bad-link"]),
        (json!([eng(json!({})), eng(json!({"id": "b"}))]), &["acme/eng bad-link"]),
    ] {
        folder.write("groups", groups.to_string());
        assert_eq!(warnings(&folder.report("--teams teams --groups groups")), expected, "{groups}");
    }
    folder.write(
        "teams",
        format!(
            "org,team,login\n{}",
            (0..30).map(|n| format!("acme,big,u{n}\n")).collect::<String>()
        ),
    );
    assert_eq!(warnings(&folder.report("--teams teams")), ["acme/big cut-off"]);
    folder.write("groups", "SamAccountName,MemberOf\nada,Microsoft.ActiveDirectory.Management.ADPropertyValueCollection\n");
    folder.refuses("--groups groups", "join it with ; before Export-Csv");
}

#[test]
fn the_plan_applies_to_the_teams_and_the_seed_has_them() {
    let folder = company();
    folder.write("groups", "group,userName\nEng,dev@example.com\n");
    folder.run("--write-plan plan");
    let report = folder.report("--teams teams --groups groups --plan plan --write-seed seed");
    assert_eq!(report["teams"][0]["keeps"], json!(["dev"]));
    let server = Launch::in_memory().args(&["--seed-json", &folder.read("seed")]).start();
    assert_eq!(server.logins(&format!("{ACME}/teams/eng/members")), ["ada", "cy", "dev"]);
}

#[test]
fn a_file_of_its_own_completes_a_group_that_is_cut_off() {
    let folder = company();
    let members: Value = (0..20).map(|n| json!({"id": format!("x{n}")})).collect();
    folder.write(
        "groups",
        json!([{"id": "g", "displayName": "Eng", "members": members}]).to_string(),
    );
    folder.write("own", "userName\nada@example.com\n");
    for flags in
        ["--groups groups --groups Eng=own", "--groups Eng=own --groups groups --link acme/eng=g"]
    {
        let report = folder.report(&format!("--teams teams {flags}"));
        assert_eq!(report["teams"][0]["keeps"], json!(["ada"]));
        assert_eq!(warnings(&report), ["acme/eng loses-access"]);
    }
}

#[test]
fn groups_that_have_no_effect_are_reported() {
    let folder = company();
    folder.write("groups", "group,userName\nEngineering,ada@example.com\n");
    let notes = |flags: &str| folder.report(flags)["notes"].to_string();
    assert!(notes("--groups groups").contains("Without --teams"));
    assert!(
        notes("--groups groups --teams teams").contains("stay as they are: acme/eng, acme/ops.")
    );
    for groups in
        ["group,userName\n", "DN,objectClass,member,member;range=0-1499\nCN=Big,group,,CN=a\n"]
    {
        folder.write("groups", groups);
        assert_eq!(warnings(&folder.report("--groups groups --teams teams")), ["groups unchecked"]);
    }
    folder.write("groups", "DN,userPrincipalName,memberOf\nCN=a,ada@example.com,CN=Sales\n");
    folder.refuses("--groups Eng=groups", "without NAME=");
    folder.write("groups", json!([{"id": "1", "profile": {"name": "Eng"}}]).to_string());
    folder.refuses("--groups groups", "member=COLUMN");
}

#[test]
fn teams_that_were_not_checked_are_reported() {
    let folder = company();
    folder.write("groups", "group,userName\nEngineering,ada@example.com\n");
    let report = folder.report("--teams teams --groups groups --link acme/egn=Engineering");
    assert_eq!(brief(&report["warnings"], &["name", "warning"]), ["acme/egn bad-link"]);
    assert!(folder.report("--teams teams")["notes"].to_string().contains("Without --groups"));
}
