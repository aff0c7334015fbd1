//! Queries that are short to write and costly to run.

use super::*;

fn start_with_512_mib(seed: &Value) -> Server {
    // The worker threads are fixed because each one's stack counts.
    let launch = Launch::after_shell("ulimit -d 524288 || true", "sqlite::memory:");
    let server = launch.env("TOKIO_WORKER_THREADS", "2").start();
    server.import(seed.clone());
    server
}

fn repeated(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

#[track_caller]
fn assert_refused(server: &Server, query: &str, variables: Value, cause: &str) {
    let reply = server.post(PATH, json!({"query": query, "variables": variables}));
    assert!(reply.text.contains(cause) && reply.json.get("data").is_none(), "{:.500}", reply.text);
    assert!(server.peak_mib().is_none_or(|peak| peak < 200), "{:?} MiB", server.peak_mib());
}

#[test]
fn a_query_is_measured_with_its_fragments_and_variables_written_out() {
    let server = start_with_512_mib(&json!({}));
    let too_long = "once its fragments and variables are written out";
    let members = |logins: &str| {
        format!(
            r#"enterprise(slug:"e"){{members(first:1,organizationLogins:[{logins}]){{totalCount}}}}"#
        )
    };
    let operations = repeated(1500, |n| format!("query q{n}{{...F}}"));
    let shared = format!("{operations} fragment F on Query{{{}}}", members(&"$v".repeat(17_000)));
    assert_refused(&server, &shared, json!({}), too_long);

    let aliases = repeated(2000, |n| format!("a{n}:user(login:$v){{id}}"));
    let query = format!("query($v:String!){{{aliases}}}");
    assert_refused(&server, &query, json!({"v": "x".repeat(1_000_000)}), too_long);
    assert_refused(&server, &query, json!({"v": "x".repeat(10_000_000)}), "413");
    let nullable = format!(r#"query($v:String="a"){{{aliases}}}"#);
    assert_refused(&server, &nullable, json!({"v": null}), "null where a value is required");
    let item = format!(r#"query($v:String="a"){{{}}}"#, members("$v"));
    assert_refused(&server, &item, json!({"v": null}), "null where a value is required");
    let default = format!(r#"query($v:String="{}"){{{aliases}}}"#, "x".repeat(9000));
    assert_refused(&server, &default, json!({}), too_long);
    let listed = format!("query($v:String!){{{}}}", members(&"$v".repeat(17_000)));
    assert_refused(&server, &listed, json!({"v": "x".repeat(60_000)}), too_long);

    // The validator compares a set of fields for each way in which these can overlap.
    let both = |a: &str, b: &str| format!("{{a:parentTeam{{{a}}} b:parentTeam{{{b}}}}}");
    let steps = repeated(40, |n| {
        let next = format!("...F{}", n + 1);
        format!("fragment F{n} on Team{}", both(&next, &next))
    });
    let overlapping = format!(
        r#"{{organization(login:"o"){{team(slug:"t"){{...F0}}}}}} {steps} fragment F40 on Team{{id}}"#
    );
    assert_refused(&server, &overlapping, json!({}), too_long);
    let chain = repeated(2000, |n| format!("fragment F{n} on User{{...F{}}}", n + 1));
    assert_refused(
        &server,
        &format!("{{viewer{{...F0}}}}{chain}"),
        json!({}),
        "more than 100 deep",
    );

    let one_use = json!({"query": "query($v:String!){user(login:$v){id}}", "variables": {"v": "x".repeat(500_000)}});
    assert_eq!(server.post(PATH, one_use).json["errors"][0]["type"], "NOT_FOUND");
}

#[test]
fn a_reply_is_bounded_in_bytes_with_its_errors() {
    let users: Value = (0..100)
        .map(|n| json!({"userName": format!("u{n}"), "displayName": "x".repeat(1000)}))
        .collect();
    let organizations = json!([{"login": "o", "members": pluck(&users, "userName")}]);
    let server = start_with_512_mib(&json!({"users": users, "organizations": organizations}));
    let of_members = |fields: String| {
        format!(r#"{{organization(login:"o"){{membersWithRole(first:100){{nodes{{{fields}}}}}}}}}"#)
    };
    let names = |count| of_members(repeated(count, |n| format!("a{n}:name ")));
    assert!(data(&server, &names(50)).to_string().len() > 5_000_000);
    assert_refused(&server, &names(900), json!({}), "more than 10 MiB");

    let failing =
        repeated(400, |n| format!(r#"a{n}:team(slug:"t"){{members(first:0){{nodes{{id}}}}}}"#));
    let teams =
        json!([{"login": "o", "members": pluck(&users, "userName"), "teams": [{"name": "t"}]}]);
    server.import(json!({"users": users, "organizations": teams}));
    let query = of_members(format!("organizations(first:1){{nodes{{{failing}}}}}"));
    assert_refused(&server, &query, json!({}), "That limit is ghes-scim's");

    let accounts: Value =
        (0..100).map(|n| json!({"login": format!("u{n}"), "id": (1_u64 << 40) + n})).collect();
    server.import(json!({"accounts": accounts, "organizations": organizations}));
    let too_large = of_members(repeated(1900, |n| format!("a{n}:databaseId ")));
    assert_refused(&server, &too_large, json!({}), "more than 10 MiB");

    let descriptions = repeated(21, |n| format!("a{n}:description "));
    let introspection = format!("{{__schema{{types{{fields{{{descriptions}}}}}}}}}");
    assert_refused(&server, &introspection, json!({}), "more than 20 aliases");
}

fn with_100_teams() -> Value {
    let teams: Value = (0..100).map(|n| json!({"name": format!("t{n}")})).collect();
    with(seed_of(1), json!({"organizations": [{"login": "o", "teams": teams}]}))
}

/// It takes 90,000 statements, and so runs until its deadline.
fn slow_request(token: &str) -> String {
    let reads = repeated(900, |n| format!("a{n}:organization{{id}}"));
    let query = format!(r#"{{organization(login:"o"){{teams(first:100){{nodes{{{reads}}}}}}}}}"#);
    let body = json!({"query": query}).to_string();
    format!(
        "POST {PATH} HTTP/1.1\r\nHost: localhost\r\nUser-Agent: tests\r\nAuthorization: Bearer {token}\r\n\
         Content-Length: {}\r\n\r\n{body}",
        body.len()
    )
}

fn slow_queries_let_other_reads_pass_and_end_with_their_clients(database: &Database) {
    let server = database.start(&["--seed-json", &with_100_teams().to_string()]);
    let statuses = || {
        let journal = server.read("/_emulator/requests")["requests"].take();
        let queries = journal.as_array().unwrap().iter().filter(|it| it["path"] == PATH);
        Vec::from_iter(queries.map(|it| it["status"].clone()))
    };
    let clients = Vec::from_iter((0..10).map(|_| server.raw(&slow_request(TOKEN))));
    for _ in 0..10 {
        std::thread::sleep(std::time::Duration::from_millis(30));
        server.read("/_emulator/health");
        server.read("Users/u0");
    }
    assert_eq!(statuses(), [0; 0]);

    drop(clients);
    eventually("the queries are given up", || statuses() == [408; 10]);
    server.add_user("ada");
    assert_eq!(data(&server, r#"{ user(login: "ada") { login } }"#)["user"]["login"], "ada");
}

on_both_databases!(slow_queries_let_other_reads_pass_and_end_with_their_clients);

#[test]
fn slow_queries_share_the_one_connection_of_a_database_in_memory() {
    slow_queries_let_other_reads_pass_and_end_with_their_clients(&Database::at("sqlite::memory:"));
}

#[test]
fn a_query_that_waits_for_other_sandboxes_lets_its_own_be_written() {
    let server = Launch::in_memory().start();
    let token = || {
        let created = server.post("/_emulator/sandboxes", json!({"seed": with_100_teams()}));
        created.expect(201)["token"].as_str().unwrap().to_owned()
    };
    let tokens = Vec::from_iter((0..9).map(|_| token()));
    let _clients = Vec::from_iter(tokens.iter().map(|token| {
        let client = server.raw(&slow_request(token));
        std::thread::sleep(std::time::Duration::from_millis(100));
        client
    }));
    server.token(&tokens[8]).add_user("ada");
    assert_eq!(server.token(&tokens[0]).read("/_emulator/requests")["requests"], json!([]));
}
