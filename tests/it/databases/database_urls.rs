use crate::support::certificates::{Certificates, Made, as_authority};
use crate::support::postgres::Cluster;
use crate::support::*;

on_both_databases!(another_programs_database_is_named_as_such);

#[test]
fn each_spelling_of_memory_is_in_memory() {
    for url in [
        "sqlite:file::memory:",
        "sqlite://file::memory:?cache=shared",
        "sqlite:file:x?mode=memory&cache=shared",
        "sqlite:%3Amemory%3A",
    ] {
        let server = Launch::on(url).start();
        server.read(&server.add_user("ada").1);
        assert_eq!(
            std::fs::read_dir(server.directory()).unwrap().count(),
            1,
            "{url} made a file beside the log"
        );
    }
}

#[test]
#[cfg_attr(missing = "initdb", ignore = "needs Postgres's initdb")]
fn a_postgres_url_may_have_a_user_and_no_host() {
    let Some(cluster) = Cluster::new("-F").or_else(Database::skip_postgres) else { return };
    let (folder, port) = (cluster.directory.display(), cluster.port);
    for url in [
        format!("postgres://postgres@/postgres?host={folder}&port={port}"),
        format!("postgresql://postgres:hunter2%2B@:{port}/postgres?host={folder}"),
        format!("postgres://postgres@/postgres?host=127.0.0.1&port={port}&connect_timeout=9"),
    ] {
        let server = Launch::on(&url).start();
        server.read("Users");
        let log = server.log();
        assert_eq!(
            log.contains("\"connect_timeout\" of the database URL is ignored"),
            url.contains("connect_timeout")
        );
        assert!(!log.contains("hunter2"), "{log}");
    }
    for (query, cause) in [
        ("options=-c%20search_path%3Dnowhere", "search_path is \"nowhere\""),
        ("sslmode=maybe", "\"maybe\""),
    ] {
        let refusal = Launch::on(&format!("{}?{query}", cluster.url())).refusal();
        assert!(refusal.contains(cause) && !refusal.contains("password"), "{refusal}");
    }
}

fn another_programs_database_is_named_as_such(database: &Database) {
    drop(database.start(&[]));
    database.sql("DELETE FROM _sqlx_migrations WHERE version > 1");
    // Most programs number their migrations by the time, and some from 1.
    for version in [20_240_101_120_000_i64, 1] {
        let checksum = if database.is_sqlite() { "x'00'" } else { "'a'" };
        database.sql(&format!(
            "UPDATE _sqlx_migrations SET version = {version}, checksum = {checksum}"
        ));
        let refusal = database.launch(&[]).refusal();
        assert!(refusal.contains("another program's"), "{refusal}");
    }
}

#[test]
fn four_slashes_name_an_absolute_path() {
    let folder = tempfile::tempdir().unwrap();
    Launch::on(&format!("sqlite:///{}/x.db", folder.path().display())).start();
    assert!(folder.path().join("x.db").exists());
}

#[test]
fn several_hosts_are_named_as_the_cause() {
    for hosts in [
        "u:hunter2@a:1,b:2/db",
        "a,b/db",
        "u@[::1]:1,b/db",
        "u@/db?host=a,b",
        "/db?host=a&port=1,2",
    ] {
        let refusal = Launch::on(&format!("postgres://{hosts}")).refusal();
        assert!(refusal.contains("several hosts") && !refusal.contains("hunter2"), "{refusal}");
    }
}

fn cluster_with(made: &Made) -> Option<Cluster> {
    let options =
        format!("-F -c ssl=on -c ssl_cert_file={} -c ssl_key_file={}", made.pem, made.key);
    Cluster::new(&options).or_else(Database::skip_postgres)
}

#[test]
#[cfg_attr(missing = "initdb", ignore = "needs Postgres's initdb")]
fn a_certificate_is_verified_whenever_libpq_would() {
    let folder = Certificates::new();
    let [right, wrong] = ["right", "wrong"].map(|file| folder.make(file, &[], None, as_authority));
    let Some(cluster) = cluster_with(&folder.make("db", &["127.0.0.1"], Some(&right), |_| {}))
    else {
        return;
    };
    let launch =
        |query: &str| Launch::on(&format!("{}?{query}", cluster.url())).env("HOME", "/nowhere");
    let store = right.trust_store();
    let [home, revoking] = [&wrong, &right].map(|root| {
        let home = tempfile::tempdir().unwrap();
        std::fs::create_dir(home.path().join(".postgresql")).unwrap();
        std::fs::copy(&root.pem, home.path().join(".postgresql/root.crt")).unwrap();
        home
    });
    std::fs::write(revoking.path().join(".postgresql/root.crl"), "").unwrap();

    for (launch, cause) in [
        (launch(&format!("sslmode=require&sslrootcert={}", wrong.pem)), "was not accepted"),
        (launch(&format!("ssl=true&sslrootcert={}", wrong.pem)), "was not accepted"),
        (
            launch("").env("PGSSLMODE", "require").env("PGSSLROOTCERT", &wrong.pem),
            "was not accepted",
        ),
        (launch("sslmode=require").env("HOME", home.path().to_str().unwrap()), "was not accepted"),
        (launch("sslrootcert=system"), "was not accepted"),
        (launch("sslmode=verify-full&sslrootcert=system"), "was not accepted"),
        (launch("sslmode=require&sslrootcert=system"), "needs sslmode=verify-full"),
        (launch("sslrootcert=system").env("PGSSLCRL", "list"), "the revocation list list"),
        (launch("sslmode=require").env("HOME", revoking.path().to_str().unwrap()), "root.crl"),
        (launch("sslmode=verify-ca"), "needs sslrootcert"),
        (launch("sslmode=require&sslrootcert=none.pem"), "sslrootcert: cannot read none.pem"),
        (launch("").env("PGSSLMODE", "verify_full"), "PGSSLMODE is not one of"),
    ] {
        let refusal = launch.refusal();
        assert!(refusal.contains(cause), "no {cause:?} in {refusal}");
    }
    for (launch, warning) in [
        (launch("sslmode=require").env("PGSSLCRL", "list"), "the variable PGSSLCRL is ignored"),
        (
            launch(&format!("sslmode=require&sslrootcert={}", right.der)),
            "public certificate authorities",
        ),
        (launch(&format!("sslrootcert={}", wrong.pem)), "the server is not verified"),
        (launch("").env("HOME", home.path().to_str().unwrap()), "the server is not verified"),
        (launch("sslrootcert=system").env("SSL_CERT_DIR", store.path().to_str().unwrap()), "ready"),
    ] {
        let server = launch.start();
        server.read("Users");
        assert!(server.log().contains(warning), "{}", server.log());
    }
}

#[test]
#[cfg_attr(missing = "initdb", ignore = "needs Postgres's initdb")]
fn a_server_certificate_that_is_an_authority_is_named_as_the_cause() {
    let folder = Certificates::new();
    let own = folder.make("db", &["127.0.0.1"], None, as_authority);
    let Some(cluster) = cluster_with(&own) else { return };
    let refusal =
        Launch::on(&format!("{}?sslmode=require&sslrootcert={}", cluster.url(), own.pem)).refusal();
    assert!(refusal.contains("CA:TRUE"), "{refusal}");
}
