//! A form of the inspector explains a mistake, and keeps what was typed.

use crate::saml::idp::{HOST, Idp, Signed, encoded, form};
use crate::support::*;

/// Returns the name and the content of the one field that is marked as wrong.
fn marked_field(page: &str) -> (&str, &str) {
    let (before, after) = page.split_once(r#" aria-invalid="true""#).unwrap();
    assert!(!after.contains("aria-invalid"));
    let tag = before.rsplit_once('<').unwrap().1;
    let attribute = |name| Some(tag.split_once(name)?.1.split_once('"')?.0);
    let content = after.split(['>', '<']).nth(1).unwrap();
    (attribute(r#"name=""#).unwrap(), attribute(r#"value=""#).unwrap_or(content))
}

#[test]
fn the_fault_form_names_a_field_by_its_label() {
    let server = Launch::in_memory().start();
    for (key, typed, label) in [
        ("times", "two", "Requests to fail"),
        ("times", "0", "Requests to fail"),
        ("skip", "-1", "Requests to skip"),
        ("status", "99", "Status"),
        ("status", "70000", "Status"),
        ("delayMs", "60001", "Delay (ms)"),
        ("path", "/users", "Path starts with"),
    ] {
        let status = if key == "status" { "" } else { "&status=503" };
        let body = format!("method=PUT&{key}={typed}{status}");
        let reply = server.send_bytes("POST", "/_emulator/ui/faults", body);
        assert_eq!((reply.status, marked_field(&reply.text)), (400, (key, typed)));
        assert!(reply.text.contains(&format!("&quot;{label}&quot;")), "{}", reply.text);
        assert!(reply.text.contains("<option selected>PUT"));
    }
    assert_eq!(server.read("/_emulator/faults")["faults"], json!([]));
    assert_eq!(
        server.send_bytes("POST", "/_emulator/ui/faults", "status=503&times=02").status,
        303
    );
    assert_eq!(server.read("/_emulator/faults")["faults"][0]["times"], 2);
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn the_paste_box_says_what_to_change() {
    let Some(idp) = Idp::usual() else { return };
    let server = idp.server(&[]);
    let paste = |response: &str, at: &str| {
        let body = form(&[("samlResponse", response), ("at", at)]);
        server.send_bytes("POST", "/_emulator/ui/sign-ins", body).text
    };
    for text in ["hello there", "abcd", "%%%", "aGVsbG8="] {
        let page = paste(text, "");
        assert!(page.contains("This is not a SAML response") && !page.contains("UTF-8"), "{page}");
        assert_eq!(marked_field(&page), ("samlResponse", text));
    }
    let response = encoded(idp.response(Signed::Both, &[]));
    assert_eq!(marked_field(&paste(&response, "yesterday")), ("at", "yesterday"));

    let hints = |page: String| {
        ["start ghes-scim with <code>--base-url", "captured under"].map(|it| page.contains(it))
    };
    let elsewhere = encoded(idp.response(Signed::Both, &[(HOST, "https://other.example.com")]));
    assert_eq!(hints(paste(&response, "")), [false, false]);
    assert_eq!(hints(paste(&elsewhere, "")), [true, false]);
    // The response becomes valid half a second into this second.
    assert_eq!(hints(paste(&response, "2000-01-01 00:00:00 UTC")), [false, false]);
    assert_eq!(hints(paste(&response, "1999-12-31 23:59:59 UTC")), [false, true]);
}
