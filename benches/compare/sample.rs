//! The users that are sent and served.

/// A scrambled name, since a company's users do not arrive in alphabetical order.
pub fn name(number: usize) -> String {
    format!("u{:08x}", (number as u32).wrapping_mul(2_654_435_761))
}

pub fn user(name: &str) -> String {
    format!(
        r#"{{"schemas":["urn:ietf:params:scim:schemas:core:2.0:User"],"externalId":"ext-{name}","active":true,"userName":"{name}@example.com","name":{{"givenName":"Given","familyName":"Family {name}"}},"displayName":"Given Family {name}","emails":[{{"value":"{name}@example.com","type":"work","primary":true}}],"roles":[{{"value":"user","primary":true}}]}}"#
    )
}

pub fn constant_reply() -> String {
    let (id, time) = (uuid::Uuid::nil(), "2026-01-01T00:00:00.000Z");
    let rest = format!(
        r#"{{"id":"{id}","groups":[],"meta":{{"resourceType":"User","created":"{time}","lastModified":"{time}","location":"http://localhost/api/v3/scim/v2/Users/{id}"}},"#
    );
    user(&name(0)).replacen('{', &rest, 1)
}
