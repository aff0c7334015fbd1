use crate::support::*;

/// Whether `report`, which verifies the certificate, gets through.
fn is_trusted(origin: &str, certificate: &[&str]) -> bool {
    Launch::bare()
        .args(&["report", "--token", TOKEN, "--url", origin])
        .args(certificate)
        .finish()
        .code
        == 0
}

#[test]
fn a_self_signed_certificate_is_kept_until_it_lacks_a_name() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("cert.pem");
    let (path, read) = (path.to_str().unwrap(), || std::fs::read(&path).unwrap());
    let start =
        |names: &[&str]| Launch::in_memory().args(&["--tls-self-signed", path]).args(names).start();

    let server = start(&[]);
    let first = read();
    assert!(is_trusted(&server.origin, &["--ca-cert", path]));
    assert!(is_trusted(&server.origin.replace("127.0.0.1", "localhost"), &["--ca-cert", path]));
    assert!(!is_trusted(&server.origin, &[]));
    assert!(!String::from_utf8_lossy(&first).contains("PRIVATE"));
    start(&[]);
    assert_eq!(read(), first);
    start(&["--tls-name", "ghes.test"]);
    let second = read();
    assert_ne!(second, first);
    start(&["--tls-name", "ghes.test"]);
    assert_eq!(read(), second);

    let key = format!("{path}.key");
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&std::fs::metadata(&key).unwrap()) & 0o777,
        0o600
    );
    let given = Launch::in_memory().args(&["--tls-cert", path, "--tls-key", &key]).start();
    assert!(is_trusted(&given.origin, &["--ca-cert", path]));
    assert!(
        Launch::in_memory()
            .args(&["--tls-cert", &key, "--tls-key", &key])
            .refusal()
            .contains("holds no PEM certificate")
    );
}

#[test]
fn somebody_elses_file_is_not_overwritten() {
    let refusal =
        Launch::in_memory().args(&["--tls-self-signed", "notes"]).file("notes", "mine").refusal();
    assert!(refusal.contains("notes exists but notes.key does not"), "{refusal}");
}

#[test]
fn healthcheck_finds_the_server_with_or_without_tls() {
    for tls in [&[][..], &["--tls-self-signed", "cert.pem"]] {
        let server = Launch::in_memory().args(tls).start();
        let listen = format!("0.0.0.0:{}", server.origin.rsplit(':').next().unwrap());
        let check =
            || Launch::bare().args(&["healthcheck"]).env("GHES_SCIM_LISTEN", &listen).finish().code;
        assert_eq!(check(), 0);
    }
    let nobody = format!("127.0.0.1:{}", postgres::unused_port());
    assert_eq!(Launch::bare().args(&["healthcheck", "--listen", &nobody]).finish().code, 1);
}
