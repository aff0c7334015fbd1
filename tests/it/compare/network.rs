//! The certificates, proxies and rate limits that stand between `compare` and a company's GHES.

use std::io::{BufRead, BufReader, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::mpsc;

use rcgen::date_time_ymd;

use super::command::*;
use crate::support::certificates::{Certificates, Made, as_authority};
use crate::support::stand_in::*;
use crate::support::*;

/// Runs `compare` and `report` against a server that has `served`. Returns their common error, if any.
fn error_of(served: &Made, prepare: impl Fn(Launch) -> Launch) -> Option<String> {
    let server = served.served_by(Launch::in_memory()).start();
    let origin = server.origin.replace("127.0.0.1", "localhost");
    let report =
        prepare(Launch::bare().args(&["report", "--token", TOKEN, "--url", &origin])).finish();
    let compare = prepare(against(&origin, &[])).finish();
    assert_eq!(compare.code, report.code, "{}{}", compare.stderr, report.stderr);
    let cause = compare.stderr.trim().strip_prefix("ghes-scim: ")?;
    assert!(report.stderr.contains(cause), "{}", report.stderr);
    Some(cause.into())
}

fn given(file: &str) -> impl Fn(Launch) -> Launch {
    move |launch| launch.args(&["--ca-cert", file])
}

#[test]
fn a_certificate_is_trusted_by_its_issuer_or_as_it_is() {
    let folder = Certificates::new();
    let company = folder.make("company", &[], None, as_authority);
    let issued = folder.make("issued", &["localhost"], Some(&company), |_| {});
    let own = folder.make("own", &["localhost"], None, as_authority);
    for (served, file) in
        [(&issued, &company.pem), (&issued, &company.der), (&issued, &issued.pem), (&own, &own.der)]
    {
        assert_eq!(error_of(served, given(file)), None, "{file}");
    }
    let store = company.trust_store();
    assert_eq!(
        error_of(&issued, |it| it.env("SSL_CERT_DIR", store.path().to_str().unwrap())),
        None
    );
    assert_eq!(error_of(&own, |it| it.env("SSL_CERT_FILE", &own.der)), None);
}

#[test]
#[cfg_attr(missing = "openssl", ignore = "needs openssl")]
fn the_certificate_of_plain_openssl_is_trusted_for_its_common_name() {
    let mut made = Certificates::new().make("unused", &[], None, |_| {});
    let folder = Files::new();
    (made.pem, made.key) = (folder.path("pem"), folder.path("key"));
    for (name, error) in [("localhost", None), ("other.test", Some(r#"is for "other.test""#))] {
        let mut openssl = std::process::Command::new(daemon::installed("openssl").unwrap());
        openssl.args([
            "req",
            "-x509",
            "-nodes",
            "-newkey",
            "rsa:2048",
            "-subj",
            &format!("/O=Acme/CN={name}"),
        ]);
        assert!(
            openssl
                .args(["-keyout", &made.key, "-out", &made.pem])
                .output()
                .unwrap()
                .status
                .success()
        );
        let seen = error_of(&made, given(&made.pem));
        assert!(
            seen.is_some() == error.is_some()
                && seen.iter().zip(error).all(|(seen, it)| seen.contains(it)),
            "{seen:?}"
        );
    }
}

#[test]
fn a_bad_certificate_gets_advice_by_its_cause_even_if_it_is_the_given_one() {
    let folder = Certificates::new();
    let authority = |file, name, edit: fn(&mut rcgen::CertificateParams)| {
        folder.make(file, &[name], None, |it| (as_authority(it), edit(it)).1)
    };
    let expired = authority("expired", "localhost", |it| it.not_after = date_time_ymd(2020, 1, 2));
    let early = authority("early", "localhost", |it| it.not_before = date_time_ymd(2999, 1, 2));
    // A common name counts only without a subjectAltName.
    let elsewhere = authority("localhost", "ghes.test", |_| {});
    for (served, cause) in [
        (&expired, "expired on 2020-01-02"),
        (&early, "is not valid until 2999-01-02"),
        (&elsewhere, r#"is for "ghes.test", and not for the host name localhost"#),
    ] {
        let error = error_of(served, given(&served.pem)).unwrap();
        assert!(error.contains(cause) && !error.contains("--ca-cert"), "{error}");
    }
    let unknown = authority("unknown", "localhost", |_| {});
    assert!(
        error_of(&unknown, given(&expired.pem))
            .unwrap()
            .contains("is not trusted; give it or its issuer")
    );
    assert!(error_of(&unknown, given(&unknown.key)).unwrap().contains("holds no PEM certificate"));
}

/// Starts a proxy that connects every tunnel to `server`. Returns its address, and the head of each
/// request that it gets.
fn proxy_to(server: &Server) -> (String, mpsc::Receiver<String>) {
    let (listener, (heads, received)) =
        (TcpListener::bind("127.0.0.1:0").unwrap(), mpsc::channel());
    let address = listener.local_addr().unwrap().to_string();
    let target = server.origin.split_once("://").unwrap().1.to_owned();
    std::thread::spawn(move || {
        for mut client in listener.incoming().map(Result::unwrap) {
            let lines = BufReader::new(&client).lines().map(Result::unwrap);
            let _ = heads
                .send(lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join("\n"));
            client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
            let server = TcpStream::connect(&target).unwrap();
            for (from, to) in [(&client, &server), (&server, &client)] {
                let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                to.set_nodelay(true).unwrap();
                std::thread::spawn(move || {
                    (std::io::copy(&mut from, &mut to), to.shutdown(Shutdown::Write))
                });
            }
        }
    });
    (address, received)
}

#[test]
fn a_proxy_is_used_except_for_loopback_and_its_password_is_never_shown() {
    let folder = Certificates::new();
    let made = folder.make("server", &["ghes.invalid", "127.0.0.1"], None, |_| {});
    let server = made.served_by(Launch::in_memory()).start();
    let (address, heads) = proxy_to(&server);
    let through = |origin: &str, proxy: &str| {
        against(origin, &["--ca-cert", &made.pem]).env("HTTPS_PROXY", proxy)
    };

    assert_eq!(through(&server.origin, &address).finish().code, 0);
    assert_eq!(heads.try_iter().count(), 0);

    let run = through("https://ghes.invalid", &format!("http://ada:hunter2@{address}"))
        .env("NO_PROXY", "other.invalid")
        .finish();
    assert_eq!(run.code, 0, "{}{}", run.stdout, run.stderr);
    let head = heads.recv().unwrap();
    assert!(
        head.starts_with("CONNECT ghes.invalid:443 ") && head.contains("Basic YWRhOmh1bnRlcjI="),
        "{head}"
    );
    assert!(!head.contains(TOKEN));

    let nobody = format!("127.0.0.1:{}", postgres::unused_port());
    for (proxy, cause) in [
        (
            format!("http://ada:hunter2@{nobody}"),
            format!("through the proxy {nobody} in HTTPS_PROXY"),
        ),
        (
            format!("socks5://ada:hunter2@{nobody}"),
            "HTTPS_PROXY names a kind of proxy that is not supported".into(),
        ),
        (format!("http://ada:hunter2/x@{nobody}"), "HTTPS_PROXY is not the URL of a proxy".into()),
    ] {
        let line = through("https://ghes.invalid", &proxy).refusal();
        assert!(line.contains(&cause) && !line.contains("hunter2"), "{line}");
    }
}

#[test]
fn a_secondary_rate_limit_is_waited_for_and_never_recorded() {
    let (server, files) = (Launch::in_memory().start(), Files::new());
    let (limited, was_limited) = mpsc::channel();
    let origin = stand_in(&server, move |asked| {
        if !asked.says("jörg") {
            return asked.pass_on();
        }
        limited.send(()).unwrap();
        reply(403, &[], r#"{"message": "You have exceeded a secondary rate limit."}"#)
    });
    let launch = against(
        &origin,
        &["--write", "--record", &files.path("r"), "--write-config", &files.path("c")],
    );
    // The wait is a minute, so the test ends it.
    let run =
        launch.finish_telling(|id| was_limited.recv().map(|()| send_signal(id, "INT")).unwrap());
    assert!(
        run.stderr.contains("waiting 60 s, because of GitHub's secondary rate limit"),
        "{}",
        run.stderr
    );
    assert_eq!((run.code, run.stdout.as_str()), (2, ""));
    assert!(
        ["r", "c"]
            .iter()
            .all(|name| std::fs::read(files.path(name)).unwrap_or_default().is_empty())
    );
    assert_eq!(users_and_groups(&server), [json!([]), json!([])]);
}

#[test]
fn a_proxys_error_is_retried_and_is_no_difference() {
    let server = Launch::in_memory().start();
    let mut has_failed = false;
    let origin = stand_in(&server, move |asked| {
        let answer = asked.pass_on();
        let fails = asked.says("jörg") && !std::mem::replace(&mut has_failed, true);
        if fails { reply(504, &[], "<html>Gateway Time-out</html>") } else { answer }
    });
    let run = against(&origin, &["--write"]).finish();
    assert!(
        run.code == 0 && run.stderr.contains("a proxy or a load balancer"),
        "{}{}",
        run.stdout,
        run.stderr
    );
    assert_eq!(users_and_groups(&server), [json!([]), json!([])]);
}

#[test]
fn the_404_of_a_repeated_delete_is_no_difference() {
    let server = Launch::in_memory().start();
    let origin = stand_in(&server, |asked| {
        let answer = asked.pass_on();
        let fails = asked.method == "DELETE" && answer.status == 204;
        if fails { reply(504, &[("retry-after", "0")], "") } else { answer }
    });
    let run = against(&origin, &["--write"]).finish();
    assert!(run.code == 0 && run.stdout.contains("may have been carried out"), "{}", run.stdout);
    assert_eq!(users_and_groups(&server), [json!([]), json!([])]);
}

#[test]
fn a_url_that_a_proxy_never_passes_on_skips_only_its_probe() {
    let server = Launch::in_memory().start();
    let origin = stand_in(&server, |asked| {
        if asked.path.contains('"') {
            reply(502, &[("retry-after", "0")], "")
        } else {
            asked.pass_on()
        }
    });
    let run = against(&origin, &["--write"]).finish();
    assert!(run.code == 0 && run.stdout.contains("irregular request with 502"), "{}", run.stderr);
}

#[test]
fn probes_that_need_an_unknown_slug_are_skipped() {
    let (server, files) =
        (Launch::in_memory().args(&["--enterprise", "initech"]).start(), Files::new());
    let run = against(&server.origin, &["--write", "--write-config", &files.path("c")]).finish();
    assert!(run.code == 0 && run.stdout.contains("give that with --enterprise"), "{}", run.stdout);
    assert!(!files.read("c").contains("enterprise-path"));
    let with_slug = probes(against(&server.origin, &["--enterprise", "initech"]));
    assert!(named(&with_slug, "same").contains(&"enterprise-path".into()));
}
