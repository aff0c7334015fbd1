use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use super::*;
use crate::base::testing::seeded;
use crate::rules::Findings;
use crate::scim::read_only::Purpose;

fn read(body: &Value) -> User {
    UserBody::read(body, Purpose::Create, &Findings::unchecked()).unwrap().into_new_user()
}

fn operation() -> impl Strategy<Value = Value> {
    let paths = [
        "",
        "userName",
        "active",
        "name",
        "name.givenName",
        "emails",
        "emails.value",
        "emails[type eq \"work\"]",
        "emails[type eq 'home'].value",
        "emails[type eq 'x'].primary",
        "emails[value eq \"x\"].type",
        "roles",
        "roles[primary eq true].value",
        "roles[value pr]",
        "title",
    ];
    let values = json!([null, true, "False", "", "x", "b@example.com", 7, [], [{"value": ""}], [{"value": "c@example.com", "primary": true}], {"value": "d@example.com"}, {"type": "home"}, {"givenName": "B"}, {"active": false, "name.familyName": null}]);
    (
        select(vec!["add", "replace", "remove"]),
        select(paths.to_vec()),
        select(values.as_array().unwrap().clone()),
    )
        .prop_map(|(op, path, value)| json!({"op": op, "path": path, "value": value}))
}

proptest! {
    #![proptest_config(seeded(3000))]

    /// Checks that a PATCH cannot store a user whose export would fail to import.
    #[test]
    fn whatever_a_patch_makes_is_a_valid_body(operations in vec(operation(), 1..4)) {
        let user = read(&json!({"userName": "ada", "emails": [{"value": "a@example.com", "type": "work"}]}));
        match user.patched("a", &json!({"Operations": operations}), &Findings::unchecked()) {
            Ok(patched) => prop_assert_eq!(read(&json!(patched)), patched),
            Err(error) => prop_assert_eq!(error.reason.status(), 400),
        }
    }
}
