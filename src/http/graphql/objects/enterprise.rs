//! Resolvers for the enterprise, with its members and their external identities.

use super::accounts::{OrganizationObject, PageOfUsers};
use crate::base::text::fold;
use crate::directory::{EnterpriseRole, ExternalIdentity, IdentityFilter, PeopleFilter};
use crate::graphql::QueryError;
use crate::http::graphql::execute::connection::{Edge, PagedConnection};
use crate::http::graphql::execute::field::{QueryField, Result};
use crate::http::graphql::execute::value::{Object, Value};
use crate::http::rest::shapes::node_id;
use crate::model::UserRecord;
use crate::scim::user::Element;

/// The id of the one enterprise, which the audit log calls `business_id`.
const ID: i64 = 1;
const MAX_ORGANIZATION_LOGINS: usize = 1000;

pub struct EnterpriseObject {
    slug: String,
}

struct ProviderObject;

impl EnterpriseObject {
    /// Without `--enterprise`, every slug that could be valid names the one enterprise.
    pub fn find(field: &QueryField, slug: &str) -> Option<Self> {
        let sandbox = &field.request.sandbox;
        sandbox.serves_enterprise(slug).ok()?;
        let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
        let is_valid = (1..=100).contains(&slug.len()) && slug.chars().all(is_plain);
        let slug = sandbox.settings.enterprise.clone().or(is_valid.then(|| slug.into()))?;
        Some(Self { slug })
    }
}

impl Object for EnterpriseObject {
    fn type_name(&self) -> &'static str {
        "Enterprise"
    }

    fn resolve(&self, field: &QueryField) -> Result<Value> {
        Ok(match field.name() {
            "id" => Value::leaf(node_id("Enterprise", ID)),
            "databaseId" => Value::leaf(ID),
            "slug" | "name" => Value::leaf(self.slug.as_str()),
            "description" => Value::NULL,
            "url" => Value::leaf(format!("{}/enterprises/{}", field.request.origin, self.slug)),
            "createdAt" => {
                // The instance is as old as its first account.
                let login = field.request.platform().setup_user();
                let first = field.read(async |reader| reader.person(&login).await)?;
                Value::optional(first.map(|account| account.meta.created.whole_seconds()))
            }
            "members" => members(field)?,
            "organizations" => {
                let connection = PagedConnection::of(field)?;
                let found = field.read(async |it| it.organizations(&connection.slice).await)?;
                connection.page(found, |it| {
                    Edge::new(fold(it.login()), Value::object(OrganizationObject(it)))
                })
            }
            "ownerInfo" => Value::record(
                "EnterpriseOwnerInfo",
                vec![
                    ("samlIdentityProvider", Value::object(ProviderObject)),
                    ("oidcProvider", Value::NULL),
                ],
            ),
            _ => return Err(field.unresolved()),
        })
    }
}

impl Object for ProviderObject {
    fn type_name(&self) -> &'static str {
        "EnterpriseIdentityProvider"
    }

    fn resolve(&self, field: &QueryField) -> Result<Value> {
        match field.name() {
            "id" => Ok(Value::leaf(node_id(field.parent, ID))),
            "externalIdentities" => identities(field),
            _ => Err(field.unresolved()),
        }
    }
}

fn members(field: &QueryField) -> Result<Value> {
    let connection = PagedConnection::of(field)?;
    let filter = PeopleFilter {
        text: field.text("query"),
        role: field.text("role").map(|role| match role.as_str() {
            "OWNER" => EnterpriseRole::Owner,
            "UNAFFILIATED" => EnterpriseRole::Unaffiliated,
            _ => EnterpriseRole::Member,
        }),
        organizations: field.texts("organizationLogins"),
    };
    if filter.organizations.len() > MAX_ORGANIZATION_LOGINS {
        let message = format!(
            "organizationLogins has more than {MAX_ORGANIZATION_LOGINS} logins, which is ghes-scim's limit."
        );
        return Err(QueryError::new(message).into());
    }
    let found = field.read(async |reader| reader.people(&filter, &connection.slice).await)?;
    let page = PageOfUsers::new(&found.items);
    let has_managed_users = field.request.platform().has_managed_users;
    let member =
        if has_managed_users { PageOfUsers::enterprise_account } else { PageOfUsers::user };
    Ok(connection.page(found, |account| Edge::new(fold(account.login()), member(&page, account))))
}

fn identities(field: &QueryField) -> Result<Value> {
    let connection = PagedConnection::of(field)?;
    let filter = IdentityFilter {
        login: field.text("login"),
        user_name: field.text("userName"),
        members_only: field.flag("membersOnly"),
    };
    let found = field.read(async |reader| reader.identities(&filter, &connection.slice).await)?;
    let page = PageOfUsers::new(found.items.iter().map(|identity| &identity.record.account));
    Ok(connection.page(found, |ExternalIdentity { record, groups }| {
        field.observe(&record);
        let UserRecord { seq, id, user, account, .. } = record;
        let attributes = vec![
            ("username", Value::leaf(user.user_name)),
            ("givenName", Value::optional(user.name.given_name)),
            ("familyName", Value::optional(user.name.family_name)),
            ("emails", Value::List(user.emails.into_iter().map(email).collect())),
            ("groups", Value::List(groups.into_iter().map(Value::leaf).collect())),
        ];
        let fields = vec![
            // A row number can be used again after a deletion, but an account's id cannot.
            ("id", Value::leaf(node_id("ExternalIdentity", account.id))),
            ("guid", Value::leaf(id)),
            ("samlIdentity", Value::NULL),
            ("scimIdentity", Value::record("ExternalIdentityScimAttributes", attributes)),
            ("user", page.user(account)),
        ];
        Edge::new(seq, Value::record("ExternalIdentity", fields))
    }))
}

fn email(Element { value, kind, primary, .. }: Element) -> Value {
    let fields = vec![
        ("value", Value::leaf(value)),
        ("type", Value::optional(kind)),
        ("primary", Value::optional(primary)),
    ];
    Value::record("UserEmailMetadata", fields)
}
