use crate::support::*;

on_both_databases!(
    paging_parameters_are_clamped,
    pages_stay_exact_through_deletions,
    documented_filters_match,
    bad_filters_are_refused_with_their_cause,
    filters_reach_times_and_memberships,
    attributes_can_be_selected,
);

fn paging_parameters_are_clamped(database: &Database) {
    let server = database.start(&[]);
    assert_eq!(server.read("Users")["Resources"], json!([]));
    server.import(seed_of(120));
    for (query, start, length) in [
        ("", 1, 30),
        ("startIndex=0&count=2&", 1, 2),
        ("startIndex=-5&count=1000", 1, 100),
        ("startIndex=111", 111, 10),
        ("startIndex=121", 121, 0),
        ("count=0", 1, 0),
        ("count=-1", 1, 0),
        ("count=99999999999999999999999", 1, 100),
        ("startIndex=99999999999999999999999", 9_007_199_254_740_991_i64, 0),
    ] {
        let page = server.read(&format!("Users?{query}"));
        assert_eq!(
            [&page["totalResults"], &page["startIndex"], &page["itemsPerPage"]],
            [120, start, length],
            "{query}"
        );
        assert_eq!(
            pluck(&page["Resources"], "id"),
            (0..length).map(|n| format!("u{}", start - 1 + n)).collect::<Vec<_>>()
        );
    }
    server.get("Users?count=ten").refused(400, "count must be a whole number, not \"ten\"");
    server.get("Groups?startIndex=1.5").refused(400, "startIndex");
    server.get("Users?count=1&count=2").refused(400, "more than once");
    assert_eq!(database.start(&["--max-page-size", "7"]).read("Users")["itemsPerPage"], 7);
}

/// Deep pages are found by bookmarks at every 256th user, so this works around those.
fn pages_stay_exact_through_deletions(database: &Database) {
    let server = database.start(&[]);
    server.import(seed_of(770));
    let mut expected: Vec<String> = (0..770).map(|n| format!("u{n}")).collect();
    for id in [0, 254, 255, 256, 511, 769, 766, 768, 767, 765].map(|n| format!("u{n}")) {
        server.delete(&format!("Users/{id}")).expect(204);
        expected.retain(|kept| *kept != id);
    }
    expected.extend((0..6).map(|n| server.add_user(&format!("late{n}")).0));
    for start in (0..expected.len()).step_by(50).chain(250..258).chain(505..510).chain(758..767) {
        let page = server.read(&format!("Users?count=50&startIndex={}", start + 1));
        assert_eq!(page["totalResults"], expected.len());
        assert_eq!(
            pluck(&page["Resources"], "id"),
            expected[start..expected.len().min(start + 50)],
            "from {start}"
        );
    }
}

fn documented_filters_match(database: &Database) {
    let server = database.start(&["--mode", "strict"]);
    let odd = json!({"userName": "corp\\ada", "displayName": "Émile \"O'Straße\" 100%"});
    let (id, _) = server.create("Users", with(user("ada"), odd));
    server.add_user("ben");
    let (group_id, _) = server.create("Groups", group("Eng", &[]));
    server.add_group("Ops", &[]);
    for (endpoint, filter, expected) in [
        ("Users", r#"userName eq "CORP\\ADA""#, Some(&id)),
        ("Users", r"userName eq 'corp\ada'", Some(&id)),
        ("Users", "\"externalId eq 'ext-ada'\"", Some(&id)),
        ("Users", r#""externalId eq "ext-ada"""#, Some(&id)),
        ("Users", r#""externalId eq \"ext-ada\"""#, Some(&id)),
        ("Users", r#"displayName eq "\u00e9MILE \"o'strasse\" 100%""#, Some(&id)),
        ("Users", &format!("id eq \"{id}\""), Some(&id)),
        ("Users", &format!("id eq \"{}\"", id.to_uppercase()), None),
        ("Users", "externalId eq \"EXT-ADA\"", None),
        ("Users", "userName eq \"' OR 1=1 --\"", None),
        ("Users", "displayName eq \"%\"", None),
        ("Groups", "displayName eq \"ENG\"", Some(&group_id)),
        ("Groups", "externalId eq 'ext-Eng'", Some(&group_id)),
        ("Groups", &format!("id eq \"{group_id}\""), Some(&group_id)),
    ] {
        let page = server.read(&filtered(endpoint, filter));
        assert_eq!(pluck(&page["Resources"], "id"), Vec::from_iter(expected.cloned()), "{filter}");
        assert_eq!(page["totalResults"], expected.iter().count());
        assert_eq!(
            server.read(&(filtered(endpoint, filter) + "&count=0"))["totalResults"],
            page["totalResults"]
        );
    }
}

fn bad_filters_are_refused_with_their_cause(database: &Database) {
    let server = database.start(&[]);
    for (endpoint, filter, cause) in [
        ("Users", "", "expected an attribute name at character 1"),
        ("Users", "userName", "expected an operator"),
        ("Users", "userName eq", "expected a value"),
        ("Users", "userName eq \"a", "expected a closed string"),
        ("Users", "userName eq “a”", "expected a straight quote"),
        ("Users", "userName eq \"a\" x", "expected the end at character 17"),
        ("Users", r#"userName eq "\u0000""#, "NUL"),
        ("Users", "userName sw \"a\"", "the operator \"sw\""),
        ("Users", "id eq \"a\" or id eq \"b\"", "uses \"or\""),
        ("Users", "title eq \"a\"", "the attribute title"),
        ("Users", "active gt true", "only eq or ne"),
        ("Groups", "userName eq \"a\"", "the attribute userName"),
    ] {
        assert_eq!(
            server.get(&filtered(endpoint, filter)).refused(400, cause)["scimType"],
            "invalidFilter"
        );
    }
    server.get("Users?filter=userName+eq+%22%E9%22").refused(400, "UTF-8");
}

fn filters_reach_times_and_memberships(database: &Database) {
    let server = database.start(&["--allow", "unsupported-filter"]);
    server.import(json!({
        "users": [
            {"id": "a", "userName": "a", "meta": {"created": "2020-01-01T00:00:00Z"}},
            {"id": "b", "userName": "b", "displayName": "Ben"},
            {"id": "c", "userName": "c", "active": false},
        ],
        "groups": [{"id": "g", "displayName": "Eng", "members": ["b", "c"]}, {"id": "h", "displayName": "Ops", "members": ["c"]}],
    }));
    let longest = vec!["id pr"; 450].join(" or ");
    let deepest = format!("{}id eq \"a\"{}", "not (".repeat(32), ")".repeat(32));
    for (endpoint, filter, expected) in [
        ("Users", "meta.created eq \"2020-01-01T02:00:00+02:00\"", "a"),
        ("Users", "meta.lastModified gt \"2020-01-01T00:00:00Z\"", "bc"),
        ("Users", "groups.display eq \"eng\"", "b"),
        ("Users", "not (groups pr)", "ac"),
        ("Users", "title pr or displayName eq null", "ac"),
        ("Users", &format!("schemas eq \"{USER_URN}\" and meta.resourceType eq \"User\""), "abc"),
        ("Users", &longest, "abc"),
        ("Users", &deepest, "a"),
        ("Groups", "members[value eq \"b\" and display sw \"B\"]", "g"),
        ("Groups", "members eq \"c\"", ""),
    ] {
        assert_eq!(server.listed(&filtered(endpoint, filter), "id").concat(), expected, "{filter}");
    }
}

fn attributes_can_be_selected(database: &Database) {
    let server = database.start(&[]);
    let (id, ada) = server.add_user("ada");
    let only = json!({"schemas": [USER_URN], "id": id, "userName": "ada@example.com", "emails": [{"type": "work"}]});
    assert_eq!(server.read(&format!("{ada}?attributes=USERNAME,emails.type")), only);
    let excluded = "excludedAttributes=id,meta,groups,active,externalId,displayName,emails.value,emails.primary";
    assert_eq!(server.read(&format!("Users?{excluded}"))["Resources"], json!([only]));
    server.get("Users?attributes=a..b").refused(400, "not an attribute name");
}
