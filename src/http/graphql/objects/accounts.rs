//! Resolvers for users, organizations and teams. They share a file because each leads to the
//! others.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

use crate::base::Timestamp;
use crate::base::text::fold;
use crate::directory::{MemberFilter, MembersOf, OrgRef, TeamName};
use crate::http::graphql::execute::connection::{Edge, PagedConnection};
use crate::http::graphql::execute::field::{QueryField, Result};
use crate::http::graphql::execute::value::{Object, Value};
use crate::http::rest::shapes::node_id;
use crate::model::{self, Account, MemberRole, Membership};

pub struct UserObject {
    account: Account,
    page: Rc<PageOfUsers>,
}

/// A member of the enterprise on the cloud.
struct EnterpriseAccountObject(UserObject);

/// Shared by the users of one page, so that their organizations are read all at once.
pub struct PageOfUsers {
    account_ids: Vec<i64>,
    organizations: OnceCell<HashMap<i64, Vec<(Account, MemberRole)>>>,
}

pub struct OrganizationObject(pub Account);

struct TeamObject(model::Team);

impl PageOfUsers {
    pub fn new<'a>(accounts: impl IntoIterator<Item = &'a Account>) -> Rc<Self> {
        let account_ids = accounts.into_iter().map(|account| account.id).collect();
        Rc::new(Self { account_ids, organizations: OnceCell::new() })
    }

    pub fn user(self: &Rc<Self>, account: Account) -> Value {
        Value::object(UserObject { account, page: self.clone() })
    }

    pub fn enterprise_account(self: &Rc<Self>, account: Account) -> Value {
        Value::object(EnterpriseAccountObject(UserObject { account, page: self.clone() }))
    }

    fn organizations_of(
        &self,
        account_id: i64,
        field: &QueryField,
    ) -> Result<&[(Account, MemberRole)]> {
        let all = match self.organizations.get() {
            Some(all) => all,
            None => {
                let all = field.read(async |it| it.organizations_of(&self.account_ids).await)?;
                self.organizations.get_or_init(|| all)
            }
        };
        Ok(all.get(&account_id).map_or(&[], Vec::as_slice))
    }
}

impl UserObject {
    /// Returns a user who is not part of a page.
    pub fn alone(account: Account) -> Value {
        PageOfUsers::new([&account]).user(account)
    }
}

impl Object for UserObject {
    fn type_name(&self) -> &'static str {
        "User"
    }

    fn resolve(&self, field: &QueryField) -> Result<Value> {
        let account = &self.account;
        field.observe(account);
        Ok(match field.name() {
            "email" => Value::leaf(account.email.as_deref().unwrap_or_default()),
            "isSiteAdmin" => {
                Value::leaf(account.site_admin && field.request.platform().has_site_administration)
            }
            "name" => Value::optional(account.name.as_deref()),
            "organizations" => {
                let connection = PagedConnection::of(field)?;
                let all = self.page.organizations_of(account.id, field)?;
                let found = connection.slice.of(all, |(organization, _)| organization.id);
                connection
                    .page(found, |(it, _)| Edge::new(it.id, Value::object(OrganizationObject(it))))
            }
            "suspendedAt" => {
                Value::optional(account.suspended.as_ref().map(Timestamp::whole_seconds))
            }
            _ => account_field(account, field)?,
        })
    }
}

impl Object for EnterpriseAccountObject {
    fn type_name(&self) -> &'static str {
        "EnterpriseUserAccount"
    }

    fn resolve(&self, field: &QueryField) -> Result<Value> {
        let Self(user) = self;
        Ok(match field.name() {
            "user" => user.page.user(user.account.clone()),
            "organizations" => {
                let connection = PagedConnection::of(field)?;
                let key = |(organization, _): &(Account, MemberRole)| fold(organization.login());
                let mut all = user.page.organizations_of(user.account.id, field)?.to_vec();
                all.sort_by_cached_key(key);
                connection.page(connection.slice.of(&all, key), |membership| Edge {
                    key: key(&membership),
                    role: Some(if membership.1 == MemberRole::Admin { "OWNER" } else { "MEMBER" }),
                    node: Value::object(OrganizationObject(membership.0)),
                })
            }
            _ => user.resolve(field)?,
        })
    }
}

impl Object for OrganizationObject {
    fn type_name(&self) -> &'static str {
        "Organization"
    }

    fn resolve(&self, field: &QueryField) -> Result<Value> {
        let Self(account) = self;
        field.observe(account);
        Ok(match field.name() {
            "name" => Value::leaf(account.name.as_deref().unwrap_or(account.login())),
            "samlIdentityProvider" => Value::NULL,
            "membersWithRole" => {
                let connection = PagedConnection::of(field)?;
                members(
                    field,
                    &connection,
                    MembersOf::Organization(account.id),
                    MemberFilter::default(),
                )?
            }
            "team" => {
                team(field, account.id, TeamName::Slug(field.text("slug").unwrap_or_default()))?
            }
            "teams" => {
                let connection = PagedConnection::of(field)?;
                let only_roots = field.flag("rootTeamsOnly");
                let found = field
                    .read(async |it| it.teams(account.id, only_roots, &connection.slice).await)?;
                connection.page(found, |team| Edge::new(team.id, Value::object(TeamObject(team))))
            }
            _ => account_field(account, field)?,
        })
    }
}

impl Object for TeamObject {
    fn type_name(&self) -> &'static str {
        "Team"
    }

    fn resolve(&self, field: &QueryField) -> Result<Value> {
        let Self(own) = self;
        field.observe(own);
        Ok(match field.name() {
            "id" => Value::leaf(node_id("Team", own.id)),
            "databaseId" => Value::leaf(own.id),
            "name" => Value::leaf(own.name.as_str()),
            "slug" => Value::leaf(own.slug.as_str()),
            "description" => Value::optional(own.description.as_deref()),
            "privacy" => Value::leaf(if own.privacy == "secret" { "SECRET" } else { "VISIBLE" }),
            "createdAt" => Value::leaf(own.meta.created.whole_seconds()),
            "updatedAt" => Value::leaf(own.meta.last_modified.whole_seconds()),
            "url" => Value::leaf(format!(
                "{}/orgs/{}/teams/{}",
                field.request.origin, own.organization, own.slug
            )),
            "organization" => {
                let name = OrgRef::Id(own.organization_id);
                let found = field.read(async |reader| reader.organization(&name).await)?;
                found.map_or(Value::NULL, |account| Value::object(OrganizationObject(account)))
            }
            "parentTeam" => match own.parent_id {
                Some(id) => team(field, own.organization_id, TeamName::Id(id))?,
                None => Value::NULL,
            },
            "members" => {
                let connection = PagedConnection::of(field)?;
                let role =
                    field.text("role").map(|role| MemberRole::admin_if(role == "MAINTAINER"));
                let membership = field.text("membership").filter(|it| it != "ALL");
                let filter = MemberFilter {
                    role,
                    inherited: membership.map(|it| it == "CHILD_TEAM"),
                    with_suspended: false,
                };
                members(field, &connection, MembersOf::Team(own), filter)?
            }
            "repositories" => PagedConnection::<i64>::of(field)?.empty_page(),
            _ => return Err(field.unresolved()),
        })
    }
}

/// Resolves a field that users and organizations have in common.
fn account_field(account: &Account, field: &QueryField) -> Result<Value> {
    Ok(match field.name() {
        "id" => Value::leaf(node_id(field.parent, account.id)),
        "databaseId" => Value::leaf(account.id),
        "login" => Value::leaf(account.login()),
        "url" => Value::leaf(format!("{}/{}", field.request.origin, account.login())),
        "createdAt" => Value::leaf(account.meta.created.whole_seconds()),
        "updatedAt" => Value::leaf(account.meta.last_modified.whole_seconds()),
        _ => return Err(field.unresolved()),
    })
}

/// Returns a team, or null without an error, as GitHub does.
fn team(field: &QueryField, organization_id: i64, name: TeamName) -> Result<Value> {
    let found = field.read(async |reader| reader.team(organization_id, name).await)?;
    Ok(found.map_or(Value::NULL, |team| Value::object(TeamObject(team))))
}

fn members(
    field: &QueryField,
    connection: &PagedConnection<i64>,
    of: MembersOf,
    filter: MemberFilter,
) -> Result<Value> {
    let found = field.read(async |reader| reader.members(of, filter, &connection.slice).await)?;
    let page = PageOfUsers::new(found.items.iter().map(|member| &member.person.account));
    Ok(connection.page(found, |Membership { person, role, .. }| Edge {
        key: person.account.id,
        node: page.user(person.account),
        role: Some(match (role, of) {
            (MemberRole::Member, _) => "MEMBER",
            (MemberRole::Admin, MembersOf::Team(_)) => "MAINTAINER",
            (MemberRole::Admin, MembersOf::Organization(_)) => "ADMIN",
        }),
    }))
}
