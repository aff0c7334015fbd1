use super::*;

on_both_databases!(
    objects_agree_with_rest,
    a_teams_members_can_be_filtered,
    the_enterprises_members_can_be_filtered,
    external_identities_come_from_scim
);

fn objects_agree_with_rest(database: &Database) {
    let server = database.start(&["--seed-json", &company()]);
    let found = data(
        &server,
        r#"{ viewer { login email }
             user(login: "ADA-lee") { node_id: id id: databaseId login name email site_admin: isSiteAdmin
               html_url: url created_at: createdAt updated_at: updatedAt }
             organization(login: "labs") { node_id: id id: databaseId login name html_url: url created_at: createdAt }
             more: organization(login: "labs") {
               samlIdentityProvider { id }
               gone: team(slug: "platform") { id }
               team(slug: "parent") { node_id: id id: databaseId slug name description html_url: url }
               roots: teams(first: 9, rootTeamsOnly: true) { nodes { slug } }
               teams(first: 9) { nodes { privacy parentTeam { slug } repositories { totalCount nodes { name } } } }
               membersWithRole(first: 9) { edges { role node { login organizations(first: 9) { nodes { login } } } } } } }"#,
    );
    assert_eq!(found["viewer"], json!({"login": "scim-admin", "email": ""}));
    for (object, path) in [
        (&found["user"], "users/ada-lee"),
        (&found["organization"], "orgs/labs"),
        (&found["more"]["team"], "orgs/labs/teams/parent"),
    ] {
        assert!(
            object.is_object() && contains(&server.read(&format!("/api/v3/{path}")), object),
            "{object}"
        );
    }
    let more = &found["more"];
    assert_eq!([&more["samlIdentityProvider"], &more["gone"]], [&Value::Null; 2]);
    assert_eq!(pluck(&more["roots"]["nodes"], "slug"), ["parent"]);
    let team = |parent| json!({"privacy": "VISIBLE", "parentTeam": parent, "repositories": {"totalCount": 0, "nodes": []}});
    assert_eq!(more["teams"]["nodes"], json!([team(Value::Null), team(json!({"slug": "parent"}))]));
    let member = |role, login| json!({"role": role, "node": {"login": login, "organizations": {"nodes": [{"login": "acme"}, {"login": "labs"}]}}});
    assert_eq!(
        more["membersWithRole"]["edges"],
        json!([
            member("MEMBER", "ada-lee"),
            member("ADMIN", "ben-okafor"),
            member("MEMBER", "dev-patel")
        ])
    );
}

fn a_teams_members_can_be_filtered(database: &Database) {
    let server = database.start(&["--seed-json", &company()]);
    let engineers = ["ada-lee MEMBER", "chloe-martin MEMBER", "dev-patel MEMBER"];
    for (organization, team, arguments, expected) in [
        ("labs", "parent", "", &["ada-lee MAINTAINER", "dev-patel MEMBER"][..]),
        ("labs", "parent", "(membership: IMMEDIATE)", &["ada-lee MAINTAINER"]),
        ("labs", "parent", "(membership: CHILD_TEAM)", &["dev-patel MEMBER"]),
        ("labs", "parent", "(role: MEMBER)", &["dev-patel MEMBER"]),
        ("acme", "platform", "(membership: IMMEDIATE)", &engineers),
        ("acme", "platform", "(membership: CHILD_TEAM)", &[]),
    ] {
        let found = data(
            &server,
            &format!(
                r#"{{ organization(login: "{organization}") {{ team(slug: "{team}") {{
                    members{arguments} {{ totalCount edges {{ role node {{ login }} }} }} }} }} }}"#
            ),
        );
        let members = &found["organization"]["team"]["members"];
        let line =
            |edge: &Value| format!("{} {}", edge["node"]["login"], edge["role"]).replace('"', "");
        let lines: Vec<String> = members["edges"].as_array().unwrap().iter().map(line).collect();
        assert_eq!(lines, expected, "{team}{arguments}");
        assert_eq!(members["totalCount"], expected.len());
    }
}

fn the_enterprises_members_can_be_filtered(database: &Database) {
    let server = database.start(&[
        "--seed-json",
        &company(),
        "--enterprise",
        "initech",
        "--allow",
        "other-platform",
    ]);
    for (arguments, expected) in [
        ("", "ada-lee ben-okafor chloe-martin dev-patel emi-sato old-hand scim-admin"),
        (r#"query: "CHLOÉ M""#, "chloe-martin"),
        (r#"query: "-HAND""#, "old-hand"),
        (r#"query: "\u0000%""#, ""),
        ("role: OWNER", "ben-okafor"),
        ("role: MEMBER", "ada-lee ben-okafor chloe-martin dev-patel"),
        ("role: UNAFFILIATED", "emi-sato old-hand"),
        (r#"organizationLogins: ["LABS", "nowhere"]"#, "ada-lee ben-okafor dev-patel"),
        (r#"organizationLogins: "labs", role: MEMBER"#, "ada-lee dev-patel"),
    ] {
        let found = data(
            &server,
            &format!(
                r#"{{ enterprise(slug: "INITECH") {{ slug members(first: 9, {arguments}) {{ nodes {{
                    ... on EnterpriseUserAccount {{ login user {{ email }} }} ... on User {{ login }} }} }} }} }}"#
            ),
        );
        assert_eq!(found["enterprise"]["slug"], "initech");
        assert_eq!(pluck(&found["enterprise"]["members"]["nodes"], "login").join(" "), expected);
    }
    assert_eq!(error(&server, r#"{ enterprise(slug: "acme") { id } }"#)["type"], "NOT_FOUND");
}

fn external_identities_come_from_scim(database: &Database) {
    let server = database.start(&["--seed-json", &company()]);
    let identities = |arguments: &str| {
        let query = format!(
            r#"{{ enterprise(slug: "acme") {{ ownerInfo {{ samlIdentityProvider {{
                externalIdentities(first: 9, {arguments}) {{ nodes {{ guid user {{ login }} samlIdentity {{ nameId }}
                  scimIdentity {{ username givenName familyName groups emails {{ primary type value }} }} }} }} }} }} }} }}"#
        );
        data(&server, &query)["enterprise"]["ownerInfo"]["samlIdentityProvider"]["externalIdentities"]["nodes"].take()
    };
    let (all, ids) = (identities(""), server.listed("Users", "id"));
    assert_eq!(pluck(&all, "guid"), ids);
    let ada = json!({
        "guid": ids[0],
        "user": {"login": "ada-lee"},
        "samlIdentity": null,
        "scimIdentity": {
            "username": "ada.lee@example.com", "givenName": "Ada", "familyName": "Lee", "groups": ["Engineering"],
            "emails": [{"primary": true, "type": "work", "value": "ada.lee@example.com"}],
        },
    });
    assert_eq!(identities(r#"login: "Ada-Lee""#), json!([ada]));
    assert_eq!(identities(r#"userName: "ADA.lee@example.com""#), json!([ada]));
    assert_eq!(pluck(&identities("membersOnly: true"), "guid"), ids[..4]);

    // Finn is suspended, and so has a hashed login and no groups.
    assert_eq!(all[5]["scimIdentity"]["groups"], json!([]));
    assert_eq!(identities(r#"login: "finn-berg""#), json!([]));
    assert_eq!(identities(&format!("login: {}", all[5]["user"]["login"])), json!([all[5]]));
}

#[test]
fn variables_fragments_and_directives_work() {
    let server = Launch::in_memory().args(&["--seed", COMPANY]).start();
    let query = "query Other { viewer { id } }
        query Wanted($login: String! = \"acme\"$short: Boolean!) { organization(login: $login) {
          ...Names teams @skip(if: $short) { nodes { slug } } ... @include(if: $short) { kind: __typename } } }
        fragment Names on Organization { login }";
    for variables in [json!({"short": true}), json!(r#"{"short": true}"#)] {
        let body = json!({"query": query, "operationName": "Wanted", "variables": variables});
        let expected = json!({"data": {"organization": {"login": "acme", "kind": "Organization"}}});
        assert_eq!(server.post(PATH, body).expect(200), expected);
    }
}

/// Selects every field of every type that has an instance, so none can lack its resolver.
#[test]
fn every_field_of_the_schema_is_answered() {
    fn named(reference: &Value) -> &str {
        reference["name"].as_str().unwrap_or_else(|| named(&reference["ofType"]))
    }
    fn select<'a>(types: &'a [Value], name: &'a str, above: &[&'a str]) -> String {
        let found = types.iter().find(|it| it["name"] == name).unwrap();
        let Some(fields) = found["fields"].as_array().filter(|_| !above.contains(&name)) else {
            let is_leaf = found["kind"] == "SCALAR" || found["kind"] == "ENUM";
            return if is_leaf { "" } else { "{ __typename }" }.into();
        };
        let field = |field: &'a Value| {
            let arguments = match field["name"].as_str().unwrap() {
                "user" if name == "Query" => r#"(login: "ada-lee")"#,
                "organization" if name == "Query" => r#"(login: "labs")"#,
                "team" => r#"(slug: "child")"#,
                "enterprise" => r#"(slug: "acme")"#,
                _ if named(&field["type"]).ends_with("Connection") => "(first: 1)",
                _ => "",
            };
            let below = select(types, named(&field["type"]), &[above, &[name]].concat());
            format!("{}{arguments}{below}", field["name"].as_str().unwrap())
        };
        format!("{{ {} }}", fields.iter().map(field).collect::<Vec<_>>().join(" "))
    }
    let server = Launch::in_memory().args(&["--seed-json", &company()]).start();
    let schema = server.read(PATH);
    let query = select(schema["data"]["__schema"]["types"].as_array().unwrap(), "Query", &[]);
    assert_eq!(data(&server, &query)["organization"]["team"]["privacy"], "VISIBLE");
}
