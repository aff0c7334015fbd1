//! What is no response, and the ways in which one is pasted. These need no signer: `xmlsec1` signed
//! the sample, with a key that was thrown away.

use miniz_oxide::deflate::compress_to_vec;

use super::idp::*;
use crate::support::*;

const SAMPLE: &str = include_str!("../../fixtures/saml/response.xml");
pub const CERTIFICATE: &str = include_str!("../../fixtures/saml/certificate.pem");

fn server() -> Server {
    Idp { key: String::new(), certificate: CERTIFICATE.into() }.server(&[])
}

/// Asserts that the server trusts the sample's signer.
#[track_caller]
pub fn assert_trusts_sample(server: &Server) -> Value {
    let verdict = server.post("/_emulator/sign-in", json!({"samlResponse": SAMPLE})).expect(200);
    assert_eq!(verdict["checks"][0]["passed"], true, "{verdict:#}");
    verdict
}

#[test]
fn a_response_may_be_pasted_in_any_form() {
    let (server, base64) = (server(), encoded(SAMPLE));
    let utf16: Vec<u8> =
        format!("\u{FEFF}{SAMPLE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let escaped = |text: &str| form(&[("", text)])[1..].to_owned();
    for pasted in [
        format!("\u{FEFF}\n {}", SAMPLE.replace('\n', "\r\n")),
        format!("\"{}\"\n", base64.trim_end_matches('=')),
        escaped(&base64),
        escaped(SAMPLE),
        form(&[("RelayState", "x"), ("SAMLResponse", &base64), ("other", "y")]),
        format!("SAMLResponse: {base64}\nRelayState: /"),
        encoded(utf16),
        encoded(
            [
                SAMPLE.replace("\"1.0\"", "\"1.0\" encoding=\"ISO-8859-1\"").as_bytes(),
                b"<!-- \xE9 -->",
            ]
            .concat(),
        ),
        encoded(compress_to_vec(SAMPLE.as_bytes(), 6)),
    ] {
        let verdict =
            server.post("/_emulator/sign-in", json!({"samlResponse": pasted})).expect(200);
        assert!(
            contains(&verdict, &json!({"allowed": true, "login": "ada"})),
            "{pasted}: {verdict:#}"
        );
    }
    let page = server.send_bytes(
        "POST",
        "/_emulator/ui/sign-ins",
        form(&[("samlResponse", &base64), ("at", "1999-01-01T00:00:00Z")]),
    );
    assert!(
        page.text.contains("Current time is earlier") && !page.text.contains(&base64[..40]),
        "{}",
        page.text
    );
}

#[test]
fn what_is_no_response_gets_400_with_the_cause() {
    let server = server();
    let inside = |text: &str| {
        encoded(edited(SAMPLE, &[("<samlp:Status>", &format!("{text}<samlp:Status>"))]))
    };
    let prefixes: String = (0..40).map(|n| format!(r#"<a xmlns:p{n}="urn:x"/>"#)).collect();
    let doctype = r#"<!DOCTYPE r [<!ENTITY e "ada">]><samlp:Response "#;
    for (field, cause) in [
        (String::new(), "is empty"),
        ("%%%".into(), "is not base64"),
        (encoded("hello"), "cannot be read as XML"),
        (encoded(&SAMPLE[..900]), "cannot be read as XML"),
        (encoded(b"<a>\xE9</a>"), "not valid UTF-8"),
        (encoded("<Response/>"), "Expected a Response of SAML 2.0"),
        (encoded(SAMPLE.replace("samlp:Response", "samlp:AuthnRequest")), "is \"AuthnRequest\""),
        (encoded(edited(SAMPLE, &[("<samlp:Response ", doctype)])), "has a DOCTYPE"),
        (inside(&"<a>".repeat(50_000)), "depth"),
        (inside(&"<a/>".repeat(30_000)), "more than 20000"),
        (
            inside(&format!(
                "<a{}/>",
                (0..30_000).map(|n| format!(" a{n}='>\"'")).collect::<String>()
            )),
            "more than 64 attributes",
        ),
        (inside(&prefixes), "namespace prefixes"),
        (inside(&format!(r#"<a xmlns="{}"/>"#, "x".repeat(300))), "has a namespace of more than"),
        (inside(&"x".repeat(600_000)), "larger than 512 KiB"),
        (encoded(compress_to_vec(&vec![b' '; 8 << 20], 1)), "larger than 512 KiB"),
    ] {
        let body =
            post_form(&server.header("accept", "application/json"), &[("SAMLResponse", &field)])
                .refused(400, cause);
        assert!(contains(&body, &json!({"allowed": false, "login": null, "checks": []})));
        server.post("/_emulator/sign-in", json!({"samlResponse": field})).refused(400, cause);
    }
    let deflated = encoded(compress_to_vec(SAMPLE.as_bytes(), 6));
    for (fields, status, cause) in [
        (vec![("SAMLResponse", deflated.as_str())], 400, "is deflated"),
        (vec![("SAMLart", "x")], 400, "the field SAMLResponse"),
        (vec![("SAMLResponse", "a"), ("SAMLResponse", "b")], 400, "more than once"),
        (vec![("SAMLResponse", &"A".repeat(2 << 20))], 413, "larger than 1 MiB"),
    ] {
        let page = post_form(&server, &fields);
        assert!(
            page.status == status
                && page.text.starts_with("<!DOCTYPE html>")
                && page.text.contains(cause),
            "{}",
            page.text
        );
    }
}

#[test]
fn a_question_has_names_or_a_response() {
    let server = server();
    for (question, cause) in [
        (json!({"samlResponse": SAMPLE, "nameId": "ada"}), "cannot be combined with"),
        (json!({"nameId": "ada", "at": "2026-01-01T00:00:00Z"}), "at needs a samlResponse"),
        (json!({"samlResponse": SAMPLE, "at": "noon"}), "is not a time"),
    ] {
        server.post("/_emulator/sign-in", question).refused(400, cause);
    }
}
