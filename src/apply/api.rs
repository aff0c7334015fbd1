//! The requests to GHES's REST API.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Value, json};
use url::Url;

use super::error::ApplyError;
use super::step::{LinkStep, Member, RenameStep, TeamRole};
use crate::base::secrets::REDACTED;
use crate::base::text::{excerpt, same_folded};
use crate::compare::{BodyEncoding, CompareError, ProbeRequest, ProbeResponse, Transport};

const ROOT: &str = "/api/v3/";
const MAX_ATTEMPTS: usize = 6;
/// A list with more pages is taken for a loop.
const MAX_PAGES: usize = 10_000;
const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');

type Result<T> = std::result::Result<T, ApplyError>;

pub struct Api<'a> {
    pub transport: &'a mut dyn Transport,
    pub token: &'a str,
}

#[derive(Clone, Deserialize)]
pub struct RestAccount {
    pub id: u64,
    pub login: String,
    #[serde(rename = "type")]
    pub kind: String,
    pub site_admin: bool,
}

#[derive(Deserialize)]
pub struct RestTeam {
    pub id: u64,
    pub slug: String,
    pub members_count: usize,
    pub parent: Option<IgnoredAny>,
    pub ldap_dn: Option<String>,
}

#[derive(Deserialize)]
pub struct RestGroup {
    pub group_id: u64,
    pub group_name: String,
}

pub enum TeamLink {
    To(RestGroup),
    /// It has no group and no members.
    Free,
    /// It has members who were added by hand, perhaps only suspended ones.
    HasMembers,
}

impl Api<'_> {
    /// Returns the token's owner, and its scopes if it is a classic token.
    pub(super) fn caller(&mut self) -> Result<(RestAccount, Option<Vec<String>>)> {
        let response = self.send("GET", "user", None)?;
        let scopes = response.header("x-oauth-scopes");
        let scopes = scopes.map(|list| list.split(',').map(|it| it.trim().into()).collect());
        Ok((parse("user", response.json)?, scopes))
    }

    pub(super) fn account(&mut self, id: u64) -> Result<Option<RestAccount>> {
        self.find(&format!("user/{id}"))
    }

    pub(super) fn is_renamed(&mut self, rename: &RenameStep) -> Result<bool> {
        Ok(self.account(rename.account_id)?.is_some_and(|it| it.login == rename.to))
    }

    /// Returns false if the team is gone, or if another team has its name now.
    pub(super) fn has_team(&mut self, link: &LinkStep) -> Result<bool> {
        Ok(self.team(&link.org, &link.team)?.is_some_and(|it| it.id == link.team_id))
    }

    /// Returns the user or the organization that has the login now.
    pub(super) fn holder_of(&mut self, login: &str) -> Result<Option<RestAccount>> {
        let found: Option<RestAccount> = self.find(&format!("users/{}", encoded(login)))?;
        Ok(found.filter(|account| same_folded(&account.login, login)))
    }

    pub(super) fn rename(&mut self, RenameStep { from, to, .. }: &RenameStep) -> Result<()> {
        let path = format!("admin/users/{}", encoded(from));
        self.send("PATCH", &path, Some(json!({"login": to}))).map(drop)
    }

    pub(super) fn is_owner(&mut self, org: &str, login: &str) -> Result<bool> {
        let path = format!("orgs/{}/memberships/{}", encoded(org), encoded(login));
        Ok(self.find::<Value>(&path)?.is_some_and(|membership| membership["role"] == "admin"))
    }

    pub(super) fn team(&mut self, org: &str, slug: &str) -> Result<Option<RestTeam>> {
        self.find(&team_path(org, slug))
    }

    pub(super) fn has_children(&mut self, org: &str, slug: &str) -> Result<bool> {
        let path = format!("{}/teams?per_page=100", team_path(org, slug));
        Ok(!self.list::<IgnoredAny>(path, "")?.is_empty())
    }

    pub(super) fn members(&mut self, org: &str, slug: &str) -> Result<Vec<Member>> {
        let path = format!("{}/members?per_page=100", team_path(org, slug));
        let maintainers: Vec<RestAccount> = self.list(format!("{path}&role=maintainer"), "")?;
        let member = |RestAccount { id, login, .. }| {
            let is_maintainer = maintainers.iter().any(|it| it.id == id);
            Member {
                id,
                login,
                role: if is_maintainer { TeamRole::Maintainer } else { TeamRole::Member },
            }
        };
        Ok(self.list(path, "")?.into_iter().map(member).collect())
    }

    pub(super) fn add_member(
        &mut self,
        link: &LinkStep,
        login: &str,
        role: TeamRole,
    ) -> Result<()> {
        self.send("PUT", &membership_path(link, login), Some(json!({"role": role}))).map(drop)
    }

    pub(super) fn remove_member(&mut self, link: &LinkStep, login: &str) -> Result<()> {
        unless_missing(self.send("DELETE", &membership_path(link, login), None)).map(drop)
    }

    pub(super) fn groups_named(&mut self, org: &str, name: &str) -> Result<Vec<RestGroup>> {
        let path = format!(
            "orgs/{}/external-groups?per_page=100&display_name={}",
            encoded(org),
            encoded(name)
        );
        let mut groups: Vec<RestGroup> = self.list(path, "/groups")?;
        groups.retain(|group| same_folded(&group.group_name, name));
        Ok(groups)
    }

    /// Returns the ids of the members' accounts.
    pub(super) fn group_members(&mut self, org: &str, group_id: u64) -> Result<Vec<u64>> {
        #[derive(Deserialize)]
        struct GroupMember {
            member_id: u64,
        }
        let path = format!("orgs/{}/external-group/{group_id}?per_page=100", encoded(org));
        Ok(self.list::<GroupMember>(path, "/members")?.iter().map(|it| it.member_id).collect())
    }

    pub(super) fn link_of(&mut self, org: &str, slug: &str) -> Result<TeamLink> {
        match self.list(link_path(org, slug), "/groups") {
            Err(ApplyError::Status { status: 400, .. }) => Ok(TeamLink::HasMembers),
            groups => Ok(groups?.pop().map_or(TeamLink::Free, TeamLink::To)),
        }
    }

    pub(super) fn linked_group(&mut self, link: &LinkStep) -> Result<Option<u64>> {
        Ok(match self.link_of(&link.org, &link.team)? {
            TeamLink::To(group) => Some(group.group_id),
            TeamLink::Free | TeamLink::HasMembers => None,
        })
    }

    pub(super) fn link(&mut self, link: &LinkStep) -> Result<()> {
        let body = json!({"group_id": link.group_id});
        self.send("PATCH", &link_path(&link.org, &link.team), Some(body)).map(drop)
    }

    pub(super) fn unlink(&mut self, link: &LinkStep) -> Result<()> {
        self.send("DELETE", &link_path(&link.org, &link.team), None).map(drop)
    }

    fn find<T: DeserializeOwned>(&mut self, path: &str) -> Result<Option<T>> {
        let response = unless_missing(self.send("GET", path, None))?;
        response.map(|response| parse(path, response.json)).transpose()
    }

    /// Reads every page. `pointer` is the JSON pointer to the list in a reply.
    fn list<T: DeserializeOwned>(&mut self, mut path: String, pointer: &str) -> Result<Vec<T>> {
        let mut items = Vec::new();
        for _ in 0..MAX_PAGES {
            let response = self.send("GET", &path, None)?;
            let page = response.json.pointer(pointer).cloned().unwrap_or_default();
            items.extend(parse::<Vec<T>>(&path, page)?);
            let Some(url) = next_page(&response) else { return Ok(items) };
            // Only the path is followed, so that the token goes to no other host.
            let url = Url::parse(url).ok();
            match url.as_ref().and_then(|url| url[url::Position::BeforePath..].strip_prefix(ROOT)) {
                Some(next) => path = next.into(),
                None => break,
            }
        }
        Err(ApplyError::Unexpected(shown(&path)))
    }

    /// Fails unless the reply is a success.
    fn send(
        &mut self,
        method: &'static str,
        path: &str,
        body: Option<Value>,
    ) -> Result<ProbeResponse> {
        let mut headers = vec![
            ("authorization", format!("Bearer {}", self.token)),
            ("user-agent", concat!("ghes-scim-apply/", env!("CARGO_PKG_VERSION")).into()),
            ("accept", "application/vnd.github+json".into()),
        ];
        headers.extend(body.is_some().then(|| ("content-type", "application/json".into())));
        let request = ProbeRequest {
            method,
            path: format!("{ROOT}{path}"),
            headers,
            body: body.map(|body| body.to_string()).unwrap_or_default(),
            encoding: BodyEncoding::Utf8,
            is_irregular: false,
        };
        let mut status = 0;
        for _ in 0..MAX_ATTEMPTS {
            let response = self.transport.send(&request)?;
            if response.is_success() {
                return Ok(response);
            }
            status = response.status;
            // It may have taken effect, and a second rename could then hit another account.
            let is_unsafe_to_repeat = method == "PATCH" && status >= 500;
            if is_unsafe_to_repeat || !self.transport.wait_for_retry(&response)? {
                let message = response.json["message"]
                    .as_str()
                    .map(|text| text.replace(self.token, REDACTED));
                return Err(ApplyError::Status {
                    request: format!("{method} {}", shown(path)),
                    status,
                    message: message.map(|it| format!(" ({})", excerpt(&it))).unwrap_or_default(),
                });
            }
        }
        Err(CompareError::Busy(status).into())
    }
}

fn parse<T: DeserializeOwned>(path: &str, json: Value) -> Result<T> {
    serde_json::from_value(json).map_err(|_| ApplyError::Unexpected(shown(path)))
}

fn unless_missing<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(ApplyError::Status { status: 404, .. }) => Ok(None),
        result => result.map(Some),
    }
}

fn next_page(response: &ProbeResponse) -> Option<&str> {
    let links = response.header("link")?.split('<').filter_map(|link| link.split_once('>'));
    links.into_iter().find(|(_, rest)| rest.contains("rel=\"next\"")).map(|(url, _)| url)
}

fn shown(path: &str) -> String {
    excerpt(&format!("{ROOT}{path}"))
}

fn encoded(segment: &str) -> String {
    utf8_percent_encode(segment, ENCODED).to_string()
}

fn team_path(org: &str, slug: &str) -> String {
    format!("orgs/{}/teams/{}", encoded(org), encoded(slug))
}

fn link_path(org: &str, slug: &str) -> String {
    format!("{}/external-groups", team_path(org, slug))
}

fn membership_path(link: &LinkStep, login: &str) -> String {
    format!("{}/memberships/{}", team_path(&link.org, &link.team), encoded(login))
}
