use crate::support::*;

on_both_databases!(each_term_narrows_the_log, a_long_period_is_read_from_either_end);

const LOG: &str = "/api/v3/enterprises/acme/audit-log";

fn each_term_narrows_the_log(database: &Database) {
    let server = database.start(&[]);
    let events = [
        ("2020-07-07T23:59:59.999Z", "user.create", "'ada'", "NULL"),
        ("2020-07-08T00:00:00.000Z", "team.add_member", "'ada'", "'acme'"),
        ("2020-07-08T09:30:00.500Z", "org.add_member", "'ben'", "'acme'"),
        ("2020-07-08T23:59:59.999Z", "team.create", "NULL", "'labs'"),
        ("2020-07-09T00:00:00.000Z", "user.suspend", "'ben'", "NULL"),
        // A replica's clock may be behind.
        ("2020-07-01T00:00:00.000Z", "user.create", "'cy'", "NULL"),
    ];
    for (n, (created, action, user, org)) in events.into_iter().enumerate() {
        database.sql(&format!(
            "INSERT INTO audit_events (created, action, details, user_key, org_key) \
             VALUES ('{created}', '{action}', '{{\"n\":\"{n}\"}}', {user}, {org})"
        ));
    }
    let encoded =
        |phrase: &str| form_urlencoded::byte_serialize(phrase.as_bytes()).collect::<String>();
    for (phrase, found) in [
        ("", "012345"),
        ("user:ADA", "01"),
        ("user:\"ben\" user:ada user:ada", "0124"),
        ("-user:ada", "2345"),
        ("action:user.create user:ada", "0"),
        ("action:team action:org -action:team.create", "12"),
        ("org:Acme", "12"),
        ("org:acme user:ben", "2"),
        ("org:labs org:acme action:team", "13"),
        ("-org:acme", "0345"),
        ("actor:SCIM-admin", "012345"),
        ("actor:ada actor:scim-admin user:cy", "5"),
        ("actor:ada", ""),
        ("-actor:scim-admin", ""),
        ("created:2020-07-08", "123"),
        ("-created:2020-07-08", "045"),
        ("created:>2020-07-08", "4"),
        ("created:>=2020-07-08", "1234"),
        ("created:<2020-07-08", "05"),
        ("created:<=2020-07-08 user:ben", "2"),
        ("created:2020-07-01..2020-07-07", "05"),
        ("created:>=2020-07-08 created:<2020-07-09", "123"),
        ("created:2020-07-01 created:2020-07-09", "45"),
        ("created:2020-07-08T11:30:00+02:00", "2"),
        ("created:>9999-12-31", ""),
    ] {
        for order in ["asc", "desc"] {
            let pages = server
                .all_pages(&format!("{LOG}?per_page=2&order={order}&phrase={}", encoded(phrase)));
            let mut numbers: Vec<String> = pages.iter().flat_map(|page| pluck(page, "n")).collect();
            if order == "desc" {
                numbers.reverse();
            }
            assert_eq!(numbers.concat(), found, "{phrase}");
        }
    }
    for phrase in [
        "ada",
        "user:",
        "repo:a/b",
        "created:yesterday",
        "created:2020-02-30",
        "created:>2020-07-01..2020-07-02",
    ] {
        server.get(&format!("{LOG}?phrase={}", encoded(phrase))).invalid("phrase", phrase);
    }
    server.get(&format!("{LOG}?phrase={}", "user:a+".repeat(101))).invalid("phrase", "100 terms");
}

fn a_long_period_is_read_from_either_end(database: &Database) {
    let server = database.start(&[]);
    database.sql(
        "INSERT INTO audit_events (created, action, details) \
         WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 24000) \
         SELECT CASE WHEN n <= 12000 THEN '2020' ELSE '2021' END || '-01-01T00:00:00.000Z', 'a', '{\"n\":' || n || '}' \
         FROM numbers ORDER BY n",
    );
    for (year, order, first) in
        [(2020, "asc", 1), (2020, "desc", 12_000), (2021, "asc", 12_001), (2021, "desc", 24_000)]
    {
        assert_eq!(
            server.read(&format!("{LOG}?order={order}&phrase=created:{year}-01-01"))[0]["n"],
            first
        );
    }
}
