//! Each export, with Ada enabled and, where the shape can say so, Ben disabled.

use super::run::*;
use crate::support::*;

const MAIL: &str = "ada@example.com created a.lee@example.com";
const NO_MAIL: &str = "ada@example.com created ada@example.com";
const BEN: &str = "ben@example.com skipped ben@example.com";

#[track_caller]
fn reads(file: &str, shape: &str, people: &[&str]) -> String {
    let report = report(file, "", &[]);
    assert!(report["files"][0]["shape"].as_str().unwrap().contains(shape), "{}", report["files"]);
    assert_eq!(brief(&report["people"], &["userName", "outcome", "email"]), people);
    notes(&report)
}

#[test]
fn entra_users_in_each_edition() {
    for id in ["objectId", "id"] {
        let file = format!(
            "\u{FEFF}userPrincipalName,displayName,surname,mail,givenName,{id},userType,accountEnabled,city\n\
             ada@example.com,Ada Lee,Lee,a.lee@example.com,Ada,1,Member,True,\n\
             ben@example.com,Ben,,ben@example.com,,2,Member,False,\n\
             cy_x_example.org#EXT#@example.com,Cy,,cy@example.org,,3,Member,True,\n\
             dev@example.com,Dev,,,,4,Member,True,\n"
        );
        let people =
            [MAIL, BEN, "cy_x@example.org created cy@example.org", "dev@example.com refused"];
        assert!(reads(&file, "Entra ID users", &people).contains("own address: line 4"));
        let unchanged = report(&file, "", &["--column", "userName=originalUserPrincipalName"]);
        assert!(unchanged["people"][2]["reason"].as_str().unwrap().contains("#EXT#"));
    }
    let newest = "id,displayName,userPrincipalName,userType,onPremisesSyncEnabled,identities\n\
        1,Ada Lee,ada@example.com,Member,False,\"[{\"\"issuer\"\":\"\"example.com\"\",\"\"n\"\":1}]\"\n";
    let notes = reads(newest, "Entra ID users", &[NO_MAIL]);
    assert!(
        notes.contains("each userName is used as the email") && notes.contains("taken as enabled"),
        "{notes}"
    );
}

#[test]
fn entra_group_members() {
    let file = "displayName,objectType,mail,userType,id,deviceId,userPrincipalName,isUser,isGroup,isGuest\n\
        Ada,User,a.lee@example.com,Member,1,,ada@example.com,true,false,false\n\
        Staff,Group,staff@example.com,,2,,,false,true,false\n";
    assert!(reads(file, "group members", &[MAIL]).contains("not a user: line 3"));
}

#[test]
fn entra_template() {
    let file = "version:v1.0\n\
        Name [displayName] Required,User name [userPrincipalName] Required,Initial password [passwordProfile] Required,\
        Block sign in (Yes/No) [accountEnabled] Required,First name [givenName]\n\
        Example: Somebody,somebody@example.com,x,No,\nAda,ada@example.com,x,No,Ada\nBen,ben@example.com,x,Yes,\n";
    assert!(reads(file, "template", &[NO_MAIL, BEN]).contains("example: line 3"));
}

#[test]
fn microsoft_365() {
    let file = "Block credential,Display name,Object Id,Password never expires,Proxy addresses,User principal name\n\
        False,Ada,1,True,smtp:old+x@example.com+SMTP:a+lee@example.com+x500:/o=x,ada@example.com\n\
        True,Ben,2,True,SMTP:ben@example.com,ben@example.com\nFalse,Cy,3,True,,cy@example.com\n";
    reads(
        file,
        "Microsoft 365",
        &["ada@example.com created a+lee@example.com", BEN, "cy@example.com refused"],
    );
}

#[test]
fn graph_and_az() {
    let ada = json!({"id": "1", "displayName": "Ada", "mail": "a.lee@example.com", "userPrincipalName": "ada@example.com"});
    let ben = json!({"objectId": "2", "mail": "ben@example.com", "userPrincipalName": "ben@example.com", "accountEnabled": false});
    let first_page =
        json!({"@odata.nextLink": "https://example.com/next", "value": [ada]}).to_string();
    assert!(reads(&first_page, "Graph", &[MAIL]).contains("@odata.nextLink, so it is incomplete"));
    assert!(
        !reads(&format!("{first_page}\n{}", json!({"value": [ben]})), "Graph", &[MAIL, BEN])
            .contains("incomplete")
    );
    assert!(
        reads(&format!("{:#}", json!([ada, ben])), "az", &[MAIL, BEN])
            .contains("cell for that is empty: line 2")
    );
    // PowerShell writes a list of one without its brackets.
    reads(&ada.to_string(), "Graph", &[MAIL]);
}

#[test]
fn powershell() {
    let graph = "#TYPE Microsoft.Graph.PowerShell.Models.MicrosoftGraphUser\n\
        \"Id\",\"DisplayName\",\"Mail\",\"UserPrincipalName\",\"AccountEnabled\"\n\
        \"1\",\"Ada\",\"a.lee@example.com\",\"ada@example.com\",\n\"2\",\"Ben\",\"ben@example.com\",\"ben@example.com\",\"False\"\n";
    reads(graph, "Get-MgUser", &[MAIL, BEN]);
    let directory = "#TYPE Microsoft.ActiveDirectory.Management.ADUser\n\
        DistinguishedName,Enabled,Name,ObjectClass,ObjectGUID,SamAccountName,UserPrincipalName\n\
        \"CN=Ada,DC=example\",True,Ada,user,1,alee,ada@example.com\n,False,Ben,user,2,ben,ben@example.com\n,True,Zo?,user,3,zo?e,\n";
    let notes = reads(directory, "Active Directory", &[NO_MAIL, BEN, "zo?e created"]);
    assert!(
        notes.contains("so the next is used: line 5") && notes.contains("-Encoding UTF8: line 5"),
        "{notes}"
    );
}

#[test]
fn okta() {
    let entry = |name: &str, status: &str, email: &str| json!({"id": name, "status": status, "profile": {"login": format!("{name}@example.com"), "email": email, "lastName": name}});
    let api = json!([
        entry("ada", "PROVISIONED", "a.lee@example.com"),
        entry("ben", "STAGED", "ben@example.com")
    ]);
    reads(&api.to_string(), "Okta's API", &[MAIL, BEN]);
    let page: Value =
        (0..200).map(|n| entry(&format!("u{n}"), "ACTIVE", "a@example.com")).collect();
    assert!(notes(&report(page.to_string(), "", &[])).contains("may be incomplete"));
    let health = "User,Login,Status,Activation date,Last Password Change\n\
        Ada,ada@example.com,Pending user action,,\nBen,ben@example.com,Deactivated,,\n";
    reads(health, "Password Health", &[NO_MAIL, BEN]);
    let rockstar = "User Id,Status,Username,First name,Last name,Primary email\n\
        1,LOCKED_OUT,ada@example.com,Ada,Lee,a.lee@example.com\n2,SUSPENDED,ben@example.com,Ben,,ben@example.com\n";
    reads(rockstar, "rockstar", &[MAIL, BEN]);
}

#[test]
fn google() {
    let file = "First Name [Required],Last Name [Required],Email Address [Required],Password [Required],Status [READ ONLY]\n\
        Ada,Lee,ada@example.com,****,Active\nBen,Okafor,ben@example.com,****,Archived\n";
    reads(file, "Google", &[NO_MAIL, BEN]);
    let template = json!({"users": [{"First Name [Required]": "Ada", "Email Address [Required]": "ada@example.com"}]});
    reads(&template.to_string(), "Google", &[NO_MAIL]);
}

#[test]
fn each_list_of_accounts() {
    let people = "userName\nada@example.com\nacme@example.com\n";
    let read = |accounts: &str| {
        let report = report(people, accounts, &[]);
        let shape = report["files"][1]["shape"].as_str().unwrap().to_owned();
        let accounts =
            brief(&report["accounts"], &["login", "email", "siteAdmin", "outcome"]).join(", ");
        format!("{shape}: {accounts}; acme {}", report["people"][1]["outcome"].as_str().unwrap())
    };
    let both = "Ada ada@example.com true adopted, ben false untouched; acme created";
    let all_users = "created_at,id,login,email,role,suspended?,dormant?,raw_login,2fa_enabled?\n\
        2021-03-04,4,Ada,ada@example.com,admin,false,true,\"{\"\"a\"\":1}\",false\n,5,ben,,user,true,false,,false\n";
    assert_eq!(read(all_users), format!("GHES's report of users: {both}"));
    let tool = "login,email,role,ssh_keys,suspension_status,creation_date\nAda,ada@example.com,admin,1,active,\nben,,user,0,suspended,\n";
    assert_eq!(read(tool), format!("ghe-user-csv: {both}"));
    let pages = r#"[{"login":"Ada","type":"User","site_admin":true},{"login":"x[bot]","type":"Bot"}][{"login":"acme","type":"Organization"}]"#;
    for file in [pages.to_owned(), format!("[{}]", pages.replace("][", "],["))] {
        assert_eq!(
            read(&file),
            "GHES's API: Ada true adopted, x[bot] false built-in; acme refused"
        );
    }
    assert_eq!(
        read("id,login,email,owners\n3,acme,,ada\n"),
        "GHES's report of organizations: ; acme refused"
    );
}

#[test]
fn csvde() {
    let file = "DN,objectClass,objectGUID,sAMAccountName,userPrincipalName,mail,userAccountControl\n\
        \"CN=Ada,DC=example\",user,X'33221100554477668899aabbccddeeff',al,ada@example.com,a.lee@example.com,66048\n\
        \"CN=Ben,DC=example\",user,,ben,ben@example.com,ben@example.com,66050\n\
        \"CN=Zoe,DC=example\",user,,X'7a6fc3ab78',,z@example.com,512\n\
        \"CN=PC,DC=example\",user,,pc$,,,4096\n\"OU=Staff,DC=example\",organizationalUnit,,,,,\n";
    assert!(
        reads(file, "csvde", &[MAIL, BEN, "zoëx created z@example.com"])
            .contains("not a user: lines 5, 6")
    );
    let plan = &report(file, "login,email\nold,a.lee@example.com\n", &[])["plan"];
    assert_eq!(plan[0]["externalId"], "00112233-4455-6677-8899-aabbccddeeff");
}

#[test]
fn ldif() {
    let file = "# extended LDIF, with a comment that\n  goes on\nversion: 1\n\n\
        dn: dc=example,dc=com\nobjectClass: domain\n\n\
        dn: CN=Ada,DC=example\nchangetype: add\nobjectClass: top\nobjectClass: user\nuserPrincipalName: ada@exam\n ple.com\n\
        MAIL;lang-en: a.lee@example.com\nmail: ada@old.example\nuserPassword:: aHVudGVyMg==\ncn:: QWRhIExl\n ZQ==\n\n\
        dn: uid=ben,dc=example\nuid: ben@example.com\nmail: ben@example.com\ncn:< file:///etc/hostname\nuserAccountControl: 514\n\n\
        dn: CN=PC,DC=example\nobjectClass: user\nobjectClass: computer\nuid: pc\n\nref: ldap://example.com/x\n\nsearch: 2\nresult: 0 Success\n";
    for file in [file.to_owned(), file.replace('\n', "\r\n")] {
        let notes = reads(&file, "LDIF", &[MAIL, BEN]);
        assert!(notes.contains("never opened") && !notes.contains("incomplete"), "{notes}");
    }
    assert!(
        reads(&file.replace("0 Success", "4 Size limit exceeded"), "LDIF", &[MAIL, BEN])
            .contains("incomplete")
    );
    for (damage, cause) in [
        ("hunter2", "line 9 is not an attribute"),
        ("changetype: delete", "is a change"),
        ("cn:: ?", "not valid base64"),
    ] {
        let said = refusal(file.replace("changetype: add", damage), "", &[]);
        assert!(said.contains(cause) && !said.contains("hunter2"), "{said}");
    }
}

#[test]
fn scim_okta_assignments_and_google() {
    let scim = json!({"totalResults": 2, "Resources": [
        {"userName": "ada@example.com", "emails": [{"value": "w@example.com", "type": "work"}, {"value": "a.lee@example.com", "primary": true}]},
        {"userName": "ben@example.com", "active": false, "emails": [{"value": "h@example.com"}, {"value": "ben@example.com", "type": "work"}]},
    ]});
    reads(&scim.to_string(), "SCIM", &[MAIL, BEN]);
    // The status of an assignment says nothing about the person.
    let assignment = |name: &str, email: &str, status: &str| {
        json!({"id": name, "status": "STAGED", "credentials": {"userName": format!("{name}@example.com")}, "profile": {},
               "_embedded": {"user": {"status": status, "profile": {"email": email}}}})
    };
    let okta = json!([
        assignment("ada", "a.lee@example.com", "ACTIVE"),
        assignment("ben", "ben@example.com", "SUSPENDED")
    ]);
    reads(&okta.to_string(), "assignments", &[MAIL, BEN]);
    let google = json!({"nextPageToken": "x", "users": [
        {"primaryEmail": "ada@example.com", "name": {"fullName": "Ada"}, "suspended": false},
        {"primaryEmail": "ben@example.com", "suspended": false, "archived": true},
    ]});
    assert!(reads(&google.to_string(), "Google", &[NO_MAIL, BEN]).contains("incomplete"));
    reads(
        "primaryEmail,name.fullName,suspended\nada@example.com,Ada,False\nben@example.com,Ben,True\n",
        "GAM",
        &[NO_MAIL, BEN],
    );
}

#[test]
fn jumpcloud_and_onelogin() {
    for disabled in [json!({"suspended": true}), json!({"state": "STAGED"})] {
        let ada = json!({"_id": "1", "username": "al", "email": "ada@example.com", "state": "ACTIVATED", "activated": false});
        let ben = with(json!({"_id": "2", "username": "b", "email": "ben@example.com"}), disabled);
        let notes = reads(
            &json!({"totalCount": 3, "results": [ada, ben]}).to_string(),
            "JumpCloud",
            &[NO_MAIL, BEN],
        );
        assert!(
            notes.contains("userName=username") && notes.contains("totalCount is 3"),
            "{notes}"
        );
    }
    for (status, state) in [(2, 1), (0, 1), (1, 3)] {
        let ada = json!({"id": 1, "username": "ada@example.com", "email": "a.lee@example.com", "samaccountname": null, "status": 3, "state": 1});
        let ben = json!({"id": 2, "username": null, "email": "ben@example.com", "status": status, "state": state});
        reads(&json!([ada, ben]).to_string(), "OneLogin", &[MAIL, BEN]);
    }
}

#[test]
fn a_stray_column_does_not_change_how_a_file_is_read() {
    for (columns, cells) in [
        ("username,email,firstname,state,status", "ada,a@example.com,Ada,CA,inactive"),
        ("DN,SamAccountName,EmailAddress,Enabled", "CN=x,ada,a@example.com,False"),
        ("userName,email,dn,uid,enabled", "ada,a@example.com,CN=x,alee,false"),
        ("userName,email,sAMAccountName,enabled", "ada,a@example.com,alee,false"),
        ("userName,email,schemas,enabled", "ada,a@example.com,x,false"),
        (
            "SamAccountName,mail,Enabled,userAccountControl",
            "ada,a@example.com,False,NORMAL_ACCOUNT",
        ),
        (
            "SamAccountName,mail,userAccountControl",
            "ada,a@example.com,ACCOUNTDISABLE NORMAL_ACCOUNT",
        ),
        ("userName,email,suspended", "ada,a@example.com,2026-01-31"),
    ] {
        let report = report(format!("{columns}\n{cells}\n"), "", &[]);
        assert_eq!(
            brief(&report["people"], &["userName", "email", "outcome"]),
            ["ada a@example.com skipped"],
            "{columns}"
        );
    }
    let negated = report(
        "userName,Is not disabled\nada,true\n",
        "",
        &["--column", "enabled=Is not disabled"],
    );
    assert_eq!(negated["people"][0]["outcome"], "created");
}
