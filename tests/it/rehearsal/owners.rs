//! Finding an account's owner by their old names and addresses.

use super::run::*;
use crate::support::*;

#[test]
fn each_old_name_and_address_leads_to_the_account() {
    let entra = |key: &str, value: Value| {
        json!({"userPrincipalName": "ada@example.com", "mail": "a@example.com", key: value})
            .to_string()
    };
    let old = "a+l@old.example";
    for (people, column) in [
        (entra("onPremisesSamAccountName", json!("A_Lee")), "onPremisesSamAccountName"),
        (
            entra("onPremisesUserPrincipalName", json!("a.lee@corp.example")),
            "onPremisesUserPrincipalName",
        ),
        (entra("mailNickname", json!("a.lee")), "mailNickname"),
        (
            entra("proxyAddresses", json!(["X500:/o=Acme Corp", "smtp:A+L@old.example"])),
            "proxyAddresses",
        ),
        (entra("otherMails", json!(["b@example.com", old])), "otherMails"),
        (
            format!(
                "User principal name,Proxy addresses\nada@example.com,SMTP:a@example.com+smtp:{old}\n"
            ),
            "Proxy addresses",
        ),
        (
            json!({"profile": {"login": "ada@example.com", "secondEmail": old}}).to_string(),
            "profile.secondEmail",
        ),
        (json!({"primaryEmail": "ada@example.com", "aliases": [old]}).to_string(), "aliases"),
        (
            format!("primaryEmail,aliases.0,aliases.1\nada@example.com,x@example.com,{old}\n"),
            "aliases.1",
        ),
        (
            json!({"results": [{"email": "ada@example.com", "username": "a-lee"}]}).to_string(),
            "username",
        ),
    ] {
        let person = &report(&people, &format!("login,email\na-lee,{old}\n"), &[])["people"][0];
        assert_eq!(person["warnings"], json!(["second-account"]), "{people}");
        assert!(
            person["evidence"][0].as_str().unwrap().contains(&format!("the {column} ")),
            "{person}"
        );
    }
    let sip = entra("proxyAddresses", json!([format!("sip:{old}")]));
    assert_eq!(
        report(sip, &format!("login,email\na-lee,{old}\n"), &[])["people"][0]["warnings"],
        json!([])
    );
    let named =
        report("userName,Handle\nada,a-lee\n", "login\na-lee\n", &["--column", "oldNames=Handle"]);
    assert_eq!(named["people"][0]["warnings"], json!(["second-account"]));
}

#[test]
fn a_takeover_is_told_from_an_old_mail_domain() {
    let people = "userPrincipalName,mail,mailNickname,otherMails\n\
        ada@example.com,ada@example.com,ada,ada@old.example\n\
        ben@example.com,ben@example.com,ben,\n\
        cy@example.com,cy@example.com,cy,\n\
        dev@example.com,dev@example.com,dev,\n\
        devi@example.com,devi@example.com,devi,devi@old.example\n";
    let accounts = "login,email\nada,ada@old.example\nben,ben@old.example\ncy,cy.adler@example.com\ndev,devi@old.example\n";
    let report = report(people, accounts, &[]);
    assert_eq!(
        brief(&report["people"], &["warnings"]),
        ["", "other-email", "other-email", "other-email", "second-account"]
    );
    assert_eq!(
        report["people"][0]["evidence"],
        json!(["The account ada has ada@old.example from the otherMails of ada@example.com."])
    );

    // The login devi is taken, so the plan does not solve the takeover.
    let text = rehearse(people, &format!("{accounts}devi,x@example.com\n"), &[]).stdout;
    let places = [
        "takes over an account that is somebody else's (1)\n  dev@",
        "may be somebody else's (2)\n  cy@",
        "differs only in its domain (1)\n  ben@",
    ];
    assert!(places.map(|place| text.find(place).unwrap()).is_sorted(), "{text}");
}

#[test]
fn an_account_is_not_moved_away_from_an_owner_who_has_its_login() {
    let report = report(
        "userName\nada@example.org\nada@example.com\n",
        "login,email\nada,ada@example.com\n",
        &[],
    );
    assert_eq!(report["people"][0]["warnings"], json!(["contested", "other-email"]));
    assert_eq!(
        report["people"][0]["advice"][1],
        "Give ada@example.org another userName, so that the owner can keep the account."
    );
}

#[test]
fn an_old_name_alone_does_not_vouch_for_an_account_without_an_email() {
    let folder = Folder::with(&[
        ("people", "userPrincipalName,mail,mailNickname\nada@example.com,ada@example.com,alee\n"),
        ("accounts", "login,email\nalee,\nghost,ghost@example.com\n"),
        ("plan", "login,new_login\nalee,ada\n"),
    ]);
    let report = folder.report("--plan plan");
    assert_eq!(brief(&report["warnings"], &["name", "warning"]), ["ada unchecked"]);
}

#[test]
fn a_takeover_can_be_told_from_an_old_domain_without_reading_prose() {
    let people = "userName\nada@example.com\nben@example.com\ncy@example.com\ndee@example.com\n";
    let accounts = "login,email\nada,dee@example.com\nben,ben@old.example\ncy,x@example.com\n";
    let kinds = brief(&report(people, accounts, &[])["people"], &["otherEmail"]);
    assert_eq!(kinds, ["takeover", "old-domain", "unclear", ""]);
    let csv = rehearse(people, accounts, &["--format", "csv"]).stdout;
    assert!(csv.lines().nth(1).unwrap().ends_with(",takeover,people"), "{csv}");
}
