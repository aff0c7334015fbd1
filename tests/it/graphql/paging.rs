use super::*;
use crate::support::postgres::Cluster;

on_both_databases!(each_connection_pages_in_both_directions, a_removal_between_pages_skips_nobody);

/// Each entry is the query around a connection, its JSON pointer, and a field that tells its nodes apart.
const CONNECTIONS: [(&str, &str, &str); 7] = [
    (
        r#"organization(login: "o0") { membersWithRole PAGE }"#,
        "/organization/membersWithRole",
        "login",
    ),
    (r#"organization(login: "o0") { teams PAGE }"#, "/organization/teams", "slug"),
    (
        r#"organization(login: "o0") { team(slug: "t0") { members PAGE } }"#,
        "/organization/team/members",
        "login",
    ),
    (r#"user(login: "u0") { organizations PAGE }"#, "/user/organizations", "login"),
    (r#"enterprise(slug: "e") { members PAGE }"#, "/enterprise/members", "... on User { login }"),
    (
        r#"enterprise(slug: "e") { ownerInfo { samlIdentityProvider { externalIdentities PAGE } } }"#,
        "/enterprise/ownerInfo/samlIdentityProvider/externalIdentities",
        "guid",
    ),
    (r#"enterprise(slug: "e") { organizations PAGE }"#, "/enterprise/organizations", "login"),
];

/// Returns a seed in which all users are in a group, and so on 12 teams in each of 12 organizations.
fn linked(users: usize) -> Value {
    let seed = seed_of(users);
    let teams: Value = (0..12).map(|n| json!({"name": format!("t{n}"), "group": "g"})).collect();
    let organizations: Value =
        (0..12).map(|n| json!({"login": format!("o{n}"), "teams": teams})).collect();
    let groups = json!([{"id": "g", "displayName": "g", "members": pluck(&seed["users"], "id")}]);
    with(seed, json!({"groups": groups, "organizations": organizations}))
}

fn page(client: &Client, (around, pointer, node): (&str, &str, &str), arguments: &str) -> Value {
    let page = format!(
        "({arguments}) {{ totalCount nodes {{ {node} }} pageInfo {{ startCursor endCursor hasNextPage hasPreviousPage }} }}"
    );
    data(client, &format!("{{ {} }}", around.replace("PAGE", &page)))
        .pointer(pointer)
        .unwrap()
        .clone()
}

fn each_connection_pages_in_both_directions(database: &Database) {
    let server = database.start(&["--seed-json", &linked(15).to_string()]);
    for connection in CONNECTIONS {
        let whole = page(&server, connection, "first: 100");
        let all = whole["nodes"].as_array().unwrap();
        assert!(all.len() >= 12 && whole["totalCount"] == all.len(), "{whole}");
        for (size, bound, cursor, more, less) in [
            ("first", "after", "endCursor", "hasNextPage", "hasPreviousPage"),
            ("last", "before", "startCursor", "hasPreviousPage", "hasNextPage"),
        ] {
            let mut pages = vec![page(&server, connection, &format!("{size}: 5, {bound}: null"))];
            while let Some(last) = pages.last().filter(|it| it["pageInfo"][more] == true) {
                assert_eq!(last["pageInfo"][less], pages.len() > 1);
                pages.push(page(
                    &server,
                    connection,
                    &format!("{size}: 5, {bound}: {}", last["pageInfo"][cursor]),
                ));
            }
            assert_eq!(pages.len(), all.len().div_ceil(5));
            assert_eq!(pages[1]["totalCount"], all.len());
            if size == "last" {
                pages.reverse();
            }
            let paged: Vec<Value> =
                pages.iter().flat_map(|it| it["nodes"].as_array().unwrap().clone()).collect();
            assert_eq!(&paged, all, "{} by {size}", connection.1);
        }
    }
}

fn a_removal_between_pages_skips_nobody(database: &Database) {
    let server = database.start(&["--seed-json", &linked(5).to_string()]);
    let first = page(&server, CONNECTIONS[0], "first: 2");
    server.patch("Groups/g", op("remove", "members", members(&["u0", "u1"]))).expect(200);
    let after = format!("first: 2, after: {}", first["pageInfo"]["endCursor"]);
    assert_eq!(pluck(&page(&server, CONNECTIONS[0], &after)["nodes"], "login"), ["u2", "u3"]);
    let other_list =
        format!(r#"{{ organization(login: "o0") {{ teams({after}) {{ totalCount }} }} }}"#);
    assert_eq!(error(&server, &other_list)["type"], "INVALID_CURSOR_ARGUMENTS");
}

#[test]
#[cfg_attr(missing = "initdb", ignore = "needs Postgres's initdb")]
fn a_page_takes_as_many_statements_for_100_members_as_for_one() {
    let Some(cluster) = Cluster::new("-F -c log_statement=all").or_else(Database::skip_postgres)
    else {
        return;
    };
    let server =
        Launch::on(&cluster.url()).args(&["--seed-json", &linked(100).to_string()]).start();
    let selects = || {
        let log = std::fs::read_to_string(cluster.directory.join("log")).unwrap();
        log.lines().filter(|line| line.contains(": SELECT") && line.contains(" FROM ")).count()
    };
    let user = "login email organizations(first: 5) { totalCount nodes { login } }";
    let (member, identity) = (
        format!("... on User {{ {user} }}"),
        format!("scimIdentity {{ groups }} user {{ {user} }}"),
    );
    for (index, node) in [(0, user), (2, user), (4, &member), (5, &identity)] {
        let connection = (CONNECTIONS[index].0, CONNECTIONS[index].1, node);
        let counts = [1, 100].map(|size| {
            let before = selects();
            assert_eq!(
                page(&server, connection, &format!("last: {size}"))["nodes"]
                    .as_array()
                    .unwrap()
                    .len(),
                size
            );
            selects() - before
        });
        assert!(
            counts[0] == counts[1] && (4..10).contains(&counts[0]),
            "{counts:?} for {}",
            connection.1
        );
    }
}

#[test]
fn a_reply_has_a_bounded_number_of_values() {
    let server = Launch::in_memory().args(&["--seed-json", &linked(100).to_string()]).start();
    let aliases: String = (0..200).map(|n| format!("a{n}: __typename ")).collect();
    let query = format!(
        r#"{{ organization(login: "o0") {{ teams(first: 12) {{ nodes {{ members {{ nodes {{ {aliases} }} }} }} }} }} }}"#
    );
    let reply = ask(&server, &query);
    assert!(reply.text.contains("more than 200000 values") && reply.json.get("data").is_none());
}

#[test]
#[cfg_attr(missing = "initdb", ignore = "needs Postgres's initdb")]
fn the_members_are_merged_once_for_all_pages_and_for_all_parents() {
    let Some(cluster) = Cluster::new("-F -c log_statement=all").or_else(Database::skip_postgres)
    else {
        return;
    };
    let server =
        Launch::on(&cluster.url()).args(&["--seed-json", &linked(100).to_string()]).start();
    let merges = || {
        let log = std::fs::read_to_string(cluster.directory.join("log")).unwrap();
        log.matches(") AS members WHERE").count()
    };
    // The first page takes a count and a slice, and the second reads the list for all the others.
    for connection in [CONNECTIONS[0], CONNECTIONS[2]] {
        let before = merges();
        let mut after = Value::Null;
        for _ in 0..10 {
            let mut found = page(&server, connection, &format!("first: 10, after: {after}"));
            assert_eq!(found["totalCount"], 100);
            after = found["pageInfo"]["endCursor"].take();
        }
        assert_eq!(merges() - before, 3);
    }
    let before = merges();
    let nested = "organizations(first: 12) { nodes { membersWithRole { totalCount } } }";
    page(&server, (CONNECTIONS[0].0, CONNECTIONS[0].1, nested), "first: 100");
    // Each organization takes a count and a slice, and the outer page a slice of its own.
    assert_eq!(merges() - before, 2 * 12 + 1);
}
