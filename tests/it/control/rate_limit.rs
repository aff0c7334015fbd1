use crate::support::*;

on_both_databases!(each_token_has_its_own_budget);

fn each_token_has_its_own_budget(database: &Database) {
    let server = database.start(&["--rate-limit", "2", "--token", TOKEN, "--token", "other"]);
    let quota = |reply: &Reply| {
        ["limit", "used", "remaining", "resource"]
            .map(|name| reply.header(&format!("x-ratelimit-{name}")).to_owned())
    };
    assert_eq!(quota(&server.get("Users")), ["2", "1", "1", "core"]);
    assert_eq!(quota(&server.get("/api/v3/user")), ["2", "2", "0", "core"]);
    let refused = server.post("Users", user("ada"));
    refused.refused(429, "rate limit exceeded");
    assert_eq!(quota(&refused), ["2", "2", "0", "core"]);
    assert!((1..=3600).contains(&refused.header("retry-after").parse().unwrap()));

    let reset: i64 = refused.header("x-ratelimit-reset").parse().unwrap();
    assert_eq!(
        server.read("/api/v3/rate_limit")["resources"]["core"],
        json!({"limit": 2, "used": 2, "remaining": 0, "reset": reset})
    );
    assert_eq!(server.export()["users"], json!([]));
    server.token("other").read("Users");
}
