//! The plan of a random company is applied to a seeded server, and the people are then provisioned in
//! several orders. No rename may hand an account to the wrong person, and the teams must end as predicted.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};

use proptest::bool::weighted;
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::select;

use super::run::*;
use crate::support::*;

const PEOPLE: usize = 8;
const LEAVER: usize = PEOPLE;
const TEAMS: usize = 3;
/// There are few names, so that logins are contested.
const NAMES: &[&str] =
    &["a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", "m", "n", "o", "p"];

#[derive(Clone, Debug)]
struct Person {
    name: &'static str,
    /// This may well be the login of somebody else's account.
    old_name: &'static str,
    is_enabled: bool,
    /// The leaver's address lives on as an alias of this person.
    has_leavers_alias: bool,
    groups: [bool; TEAMS],
}

#[derive(Clone, Debug)]
struct Account {
    /// The index of the true owner, or `LEAVER`.
    owner: usize,
    email_form: &'static str,
    /// If the owner has left, their address has since gone to the person with this index.
    recycled_for: Option<usize>,
    is_suspended: bool,
    is_site_admin: bool,
    teams: [bool; TEAMS],
}

#[derive(Clone, Debug)]
struct Company {
    people: Vec<Person>,
    accounts: BTreeMap<&'static str, Account>,
    orders: Vec<Vec<usize>>,
    /// The last team is a child of the one before it.
    is_nested: bool,
}

fn company() -> impl Strategy<Value = Company> {
    let old_name = prop_oneof![3 => Just(""), 1 => select(NAMES)];
    let person = (select(NAMES), old_name, weighted(0.9), weighted(0.15), any::<[bool; TEAMS]>())
        .prop_map(|(name, old_name, is_enabled, has_leavers_alias, groups)| Person {
            name,
            old_name,
            is_enabled,
            has_leavers_alias,
            groups,
        });
    let email_form = select(
        &[
            "pN@example.com",
            "pN@example.com",
            "pN@example.com",
            "pN@old.example",
            "oldN@old.example",
            "pN@other.example",
            "homeN@home.example",
            "",
        ][..],
    );
    let owner = prop_oneof![3 => 0..PEOPLE, 1 => Just(LEAVER)];
    let account = (
        owner,
        email_form,
        prop::option::of(0..PEOPLE),
        weighted(0.1),
        weighted(0.1),
        any::<[bool; TEAMS]>(),
    )
        .prop_map(|(owner, email_form, recycled_for, is_suspended, is_site_admin, teams)| {
            Account {
                owner,
                email_form,
                recycled_for: if owner == LEAVER { recycled_for } else { None },
                is_suspended,
                is_site_admin,
                teams,
            }
        });
    let order = Just(Vec::from_iter(0..PEOPLE)).prop_shuffle();
    let accounts = btree_map(select(NAMES), account, 4..8);
    (vec(person, PEOPLE), accounts, vec(order, 2), any::<[bool; 2]>()).prop_map(
        |(people, accounts, orders, [is_nested, has_chain])| {
            let mut company = Company { people, accounts, orders, is_nested };
            if has_chain {
                add_chain(&mut company);
            }
            company
        },
    )
}

/// Makes one rename wait for another, which chance alone seldom does.
fn add_chain(company: &mut Company) {
    for (owner, login, name) in [(0, "x", "y"), (1, "y", "z")] {
        company.people[owner].name = name;
        let account = Account {
            owner,
            email_form: "pN@example.com",
            recycled_for: None,
            is_suspended: false,
            is_site_admin: false,
            teams: company.people[owner].groups,
        };
        company.accounts.insert(login, account);
    }
}

fn user_name(people: &[Person], index: usize) -> String {
    format!("{}@d{index}.example", people[index].name)
}

fn write_people(folder: &Folder, people: &[Person], order: &[usize]) {
    let row = |n: &usize| {
        let Person { old_name, is_enabled, has_leavers_alias, .. } = &people[*n];
        let alias =
            if *has_leavers_alias { format!(";p{LEAVER}@example.com") } else { String::new() };
        format!(
            "{},{n},p{n}@example.com,old{n}@old.example;p{n}@old.example{alias},{old_name},{is_enabled}\n",
            user_name(people, *n)
        )
    };
    folder.write(
        "people",
        format!(
            "userName,id,email,otherMails,mailNickname,enabled\n{}",
            order.iter().map(row).collect::<String>()
        ),
    );
}

fn write_company(Company { people, accounts, orders, is_nested }: &Company) -> Folder {
    let mut files =
        ["login,email,suspended,role,dormant\n", "org,team,login,parent\n", "group,userName\n"]
            .map(String::from);
    for (login, account) in accounts {
        let Account { owner, email_form, recycled_for, is_suspended, is_site_admin, .. } = account;
        let email = email_form.replace('N', &recycled_for.unwrap_or(*owner).to_string());
        // An alias is made on the day that somebody leaves, but an address is reused only long after.
        let is_dormant = recycled_for.is_some();
        files[0] += &format!("{login},{email},{is_suspended},{is_site_admin},{is_dormant}\n");
    }
    for team in 0..TEAMS {
        let parent =
            if *is_nested && team == TEAMS - 1 { format!("t{}", team - 1) } else { String::new() };
        let logins =
            accounts.iter().filter(|(_, account)| account.teams[team]).map(|(login, _)| *login);
        files[1].extend(logins.chain([""]).map(|login| format!("acme,t{team},{login},{parent}\n")));
        let members = (0..PEOPLE).filter(|n| people[*n].groups[team]).map(|n| user_name(people, n));
        files[2].extend(members.chain([String::new()]).map(|name| format!("T{team},{name}\n")));
    }
    let folder =
        Folder::with(&[("accounts", &files[0]), ("teams", &files[1]), ("groups", &files[2])]);
    write_people(&folder, people, &orders[0]);
    folder
}

/// Provisions the people, and returns the SCIM id of each who was accepted, by their index.
fn provision(server: &Server, people: &[Person], order: &[usize]) -> HashMap<usize, String> {
    let post = |n: &usize| {
        let body = with(user(&format!("p{n}")), json!({"userName": user_name(people, *n)}));
        Some((*n, server.post("Users", body).json["id"].as_str()?.to_owned()))
    };
    order.iter().filter(|n| people[**n].is_enabled).filter_map(post).collect()
}

/// Empties a team and links it to a new group. Returns who stayed, who came and who left, unless it is refused.
fn link(server: &Server, team: usize, ids: &[&str]) -> Option<Value> {
    let path = format!("{ACME}/teams/t{team}");
    let logins = || {
        let mut logins = server.logins(&format!("{path}/members"));
        logins.sort();
        logins
    };
    // The list leaves out suspended members, who have to be removed too.
    let is_member =
        |login: &String| server.get(&format!("{path}/memberships/{login}")).status == 200;
    let mut before = pluck(&server.read("/_emulator/accounts")["accounts"], "login");
    before.retain(is_member);
    before.sort();
    for login in &before {
        server.delete(&format!("{path}/memberships/{login}"));
    }
    server.add_group(&format!("T{team}"), ids);
    if server.patch(&format!("{path}/external-groups"), json!({"group_id": team + 1})).status != 200
    {
        return None;
    }
    let after = logins();
    let (keeps, gains): (Vec<_>, Vec<_>) = after.iter().partition(|login| before.contains(login));
    let loses = Vec::from_iter(before.iter().filter(|login| !after.contains(login)));
    Some(
        json!({"org": "acme", "team": format!("t{team}"), "group": format!("T{team}"), "keeps": keeps, "gains": gains, "loses": loses}),
    )
}

#[test]
fn no_rename_hands_an_account_to_the_wrong_person_and_teams_end_as_predicted() {
    let server = Launch::in_memory().start();
    let seen = RefCell::new(BTreeMap::<&str, usize>::new());
    let check = |company: Company| {
        let folder = write_company(&company);
        let Company { people, accounts, orders, .. } = &company;
        let first = folder.report("--teams teams --write-plan plan --write-seed seed");
        let plan: Vec<_> = csv::Reader::from_reader(folder.read("plan").as_bytes())
            .into_records()
            .map(Result::unwrap)
            .collect();
        for order in orders {
            server.send_bytes("PUT", "/_emulator/state", folder.read("seed")).expect(204);
            let rename = |row: &csv::StringRecord| {
                let id = server.read(&format!("/api/v3/users/{}", &row[0]))["id"].clone();
                server
                    .patch(&format!("/api/v3/admin/users/{}", &row[0]), json!({"login": &row[1]}))
                    .expect(202);
                (id, accounts[&row[0]].owner)
            };
            let renamed: Vec<(Value, usize)> = plan.iter().map(rename).collect();
            let ids = provision(&server, people, order);
            let users = server.export()["users"].take();
            for (account_id, owner) in renamed {
                let adopter = users
                    .as_array()
                    .unwrap()
                    .iter()
                    .find(|user| user["account"]["id"] == account_id);
                prop_assert_eq!(
                    adopter.map(|user| &user["externalId"]),
                    Some(&json!(format!("ext-p{owner}")))
                );
            }

            write_people(&folder, people, order);
            let report = folder.report("--teams teams --groups groups --plan plan");
            prop_assert_eq!(&report["plan"], &json!([]));
            for team in 0..TEAMS {
                let members =
                    ids.iter().filter(|(n, _)| people[**n].groups[team]).map(|(_, id)| id.as_str());
                let is_bad = brief(&report["warnings"], &["name", "warning"])
                    .contains(&format!("acme/t{team} bad-link"));
                *seen.borrow_mut().entry("bad-link").or_default() += usize::from(is_bad);
                let predicted = (!is_bad).then(|| report["teams"][team].clone());
                prop_assert_eq!(predicted, link(&server, team, &Vec::from_iter(members)));
            }
        }
        let text = first.to_string();
        for kind in [
            "newLogin",
            "once the account",
            "Do not rename",
            "not proof",
            "colleague's alias",
            "is dormant, so its",
        ] {
            *seen.borrow_mut().entry(kind).or_default() += text.matches(kind).count();
        }
        Ok(())
    };
    seeded_runner(40).run(&company(), check).unwrap();
    let seen = seen.into_inner();
    assert!(seen["newLogin"] >= 20 && seen.values().all(|count| *count > 0), "{seen:?}");
}
