use crate::support::daemon::Daemon;
use crate::support::postgres::unused_port;
use crate::support::*;

const EXAMPLE: &str = include_str!("../../../deploy/nginx.conf");

#[test]
#[cfg_attr(missing = "nginx", ignore = "needs nginx")]
fn the_nginx_example_serves_scim_and_the_inspectors_forms() {
    let port = unused_port();
    let public = format!("http://127.0.0.1:{port}");
    let server = Launch::in_memory().args(&["--base-url", &public]).start();
    let site = EXAMPLE.replace("127.0.0.1:8080", server.origin.trim_start_matches("http://"));
    let Some(_nginx) =
        Daemon::nginx(&site.replace("listen 80;", &format!("listen 127.0.0.1:{port};")), port)
    else {
        return;
    };

    let client = Client::new(&public);
    let created =
        client.send_bytes("POST", "Users", " ".repeat(2 << 20) + &user("ada").to_string());
    assert!(
        created.header("location").starts_with(&public) && created.findings().is_empty(),
        "{created:?}"
    );
    assert_eq!(client.get("Users//").findings(), ["untidy-path"]);
    let sign_in = |origin: &str| {
        client
            .header("origin", origin)
            .send_bytes("POST", "/_emulator/ui/sign-in", format!("token={TOKEN}"))
            .status
    };
    assert_eq!(
        [
            sign_in(&public),
            sign_in("http://127.0.0.1:1"),
            sign_in(&public.replace("http", "https"))
        ],
        [303, 403, 403]
    );
}
