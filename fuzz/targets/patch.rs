#![no_main]

use ghes_scim_fuzz::base::json;
use ghes_scim_fuzz::rules::{Findings, Mode, RuleLevels};
use ghes_scim_fuzz::scim::Purpose;
use ghes_scim_fuzz::scim::group::GroupEdit;
use ghes_scim_fuzz::scim::user::UserBody;
use serde_json::json;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(body) = json::parse_body(bytes).map(|document| document.value) else { return };
    let findings = &Findings::new(RuleLevels::new(Mode::Lenient));
    let _ = GroupEdit::from_patch("g", &body, findings);

    let stored = json!({"userName": "ada", "emails": [{"value": "a@example.com", "type": "work"}], "roles": [{"value": "user"}]});
    let user = UserBody::read(&stored, Purpose::Create, findings).unwrap().into_new_user();
    // Every user that a PATCH produces must load again from an export.
    if let Ok(patched) = user.patched("a", &body, findings) {
        let exported = json::parse(&json!(patched).to_string()).unwrap();
        assert_eq!(
            UserBody::read(&exported, Purpose::Create, findings).unwrap().into_new_user(),
            patched
        );
    }
});
