//! The source file, from which a connector learns of the company.

use serde_json::{Value, json};

use super::company::{Company, SourceGroup, SourcePerson};
use super::expectations::{Expectations, KnownDifference};

pub fn to_json(company: &Company, expectations: &Expectations) -> Value {
    let group = |group: &SourceGroup| {
        let members: Value = company.members_of(group).map(|it| it.id.as_str()).collect();
        json!({"id": group.id, "name": group.name, "members": members})
    };
    let mut groups = Vec::new();
    if expectations.has_groups {
        groups.extend(company.current_groups().map(group));
    }
    // Such a tool finds people through their groups, and some people are in no other.
    if expectations.accepts(KnownDifference::Groups) {
        let members: Value = company.employees().map(|it| it.id.as_str()).collect();
        groups.push(json!({"id": "g0", "name": "Everyone", "members": members}));
    }
    json!({
        "people": company.employees().map(person).collect::<Value>(),
        "groups": groups,
        "leavers": company.people.iter().filter(|it| it.has_left).map(person).collect::<Value>(),
    })
}

fn person(person: &SourcePerson) -> Value {
    json!({
        "id": person.id,
        "userName": person.user_name,
        "email": person.email,
        "displayName": person.display_name(),
        "givenName": person.given_name,
        "familyName": person.family_name,
        "admin": person.is_admin,
    })
}
