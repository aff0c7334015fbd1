use crate::support::*;

on_both_databases!(external_groups_are_listed_and_paged, a_team_follows_the_group_it_is_linked_to);

fn external_groups_are_listed_and_paged(database: &Database) {
    let server = database.start(&["--seed", COMPANY]);
    assert_eq!(server.read("/api/v3/orgs/ACME")["login"], "acme");
    let pages = |path: &str, list: &str, key| -> Vec<String> {
        server
            .all_pages(&format!("{ACME}/{path}"))
            .iter()
            .map(|page| pluck(&page[list], key).join(" "))
            .collect()
    };
    assert_eq!(
        pages("external-groups?per_page=2", "groups", "group_name"),
        ["Engineering Finance", "Contractors"]
    );
    assert_eq!(
        pages("external-groups?display_name=IN&per_page=1", "groups", "group_name"),
        ["Engineering", "Finance"]
    );
    assert_eq!(
        pages("external-group/1?per_page=2", "members", "member_login"),
        ["ada-lee chloe-martin", "dev-patel"]
    );
    assert_eq!(pages("external-group/1", "teams", "team_name"), ["Platform"]);
    assert_eq!(server.read(&format!("{ACME}/teams/platform/members?role=maintainer")), json!([]));
    for path in [
        "/api/v3/orgs/ada-lee",
        "/api/v3/orgs/acme/external-group/9",
        "/api/v3/orgs/acme/external-group/x",
        "/api/v3/orgs/acme/teams/%00/members",
    ] {
        server.get(path).expect(404);
    }
}

fn a_team_follows_the_group_it_is_linked_to(database: &Database) {
    let server = database.start(&["--seed", COMPANY]);
    let link = format!("{ACME}/teams/release-managers/external-groups");
    let team = || pluck(&server.read(&format!("{ACME}/teams/release-managers/members")), "login");
    let people = server.listed("Users", "id");
    let leads = server.add_group("Leads", &[&people[0], &people[1]]);
    assert_eq!(server.read(&link), json!({"groups": []}));
    server.patch(&link, json!({"group_id": "1"})).refused(422, "group_id");
    server.patch(&link, json!({"group_id": 99})).expect(404);

    let linked = server.patch(&link, json!({"group_id": 1})).expect(200);
    assert_eq!(pluck(&linked["teams"], "team_name"), ["Platform", "Release Managers"]);
    assert_eq!(team(), ["ada-lee", "chloe-martin", "dev-patel"]);
    server.patch(&link, json!({"group_id": 4})).expect(200);
    assert_eq!(pluck(&server.read(&link)["groups"], "group_name"), ["Leads"]);
    assert_eq!(team(), ["ada-lee", "ben-okafor"]);
    server.delete(&leads).expect(204);
    assert_eq!((team().len(), server.read(&link)), (0, json!({"groups": []})));
    assert_eq!(
        pluck(&server.audit_events("action:team.add_member"), "user"),
        ["ada-lee", "chloe-martin", "dev-patel", "ben-okafor"]
    );
    assert_eq!(
        pluck(&server.audit_events("action:team.remove_member"), "user"),
        ["chloe-martin", "dev-patel", "ada-lee", "ben-okafor"]
    );
    assert_eq!(
        pluck(&server.audit_events("action:external_group.unlink"), "external_group"),
        ["Engineering", "Leads"]
    );

    // The deleted group's number is not used again.
    server.add_group("Next", &[&people[4]]);
    assert_eq!(server.patch(&link, json!({"group_id": 5})).expect(200)["group_name"], "Next");
    server.delete(&link).expect(204);
    assert!(team().is_empty());
}
