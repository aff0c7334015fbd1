//! The page of a list that a request read.

use super::subjects;
use crate::base::paging::{Page, Window};
use crate::directory::{AccountQuery, Subject, TeamWithParent};
use crate::model::{Account, Membership};
use crate::scim::ResourceType;
use crate::scim::query::ListQuery;
use crate::scim::render::Resource;

/// One page of a list that a client has read.
pub struct PageRead {
    /// The path of the list. It is `None` if the page is from a part of it, such as a search.
    pub list: Option<String>,
    pub is_first: bool,
    /// The length of the whole list, if the client was told.
    pub total: Option<i64>,
    /// The [`subjects::key`] of the path of each resource on the page.
    pub items: Vec<u64>,
}

impl PageRead {
    pub fn of_scim(resource: ResourceType, query: &ListQuery, page: &Page<Resource>) -> Self {
        let items = keys(page.items.iter().map(|item| subjects::scim_path(resource, &item.id)));
        let list = query.filter.is_none().then(|| subjects::scim_list(resource));
        Self::numbered(list, query.window, page.total, items)
    }

    /// Describes a page of all of an organization's teams.
    pub fn of_teams(window: Window, page: &Page<TeamWithParent>) -> Self {
        let teams: Vec<Subject> = page.items.iter().map(|item| (&item.team).into()).collect();
        let items = keys(teams.iter().map(subjects::path));
        Self::numbered(teams.first().map(subjects::list), window, page.total, items)
    }

    /// Describes a page of all members of an organization or a team.
    pub fn of_members(of: impl Into<Subject>, window: Window, page: &Page<Membership>) -> Self {
        let list = subjects::member_list(&of.into());
        let path =
            |member: &Membership| subjects::member_path(&list, &(&member.person.account).into());
        let items = keys(page.items.iter().map(path));
        Self::numbered(Some(list), window, page.total, items)
    }

    /// Describes a page of `/organizations`, or of `/users`.
    pub fn of_accounts<'a>(
        query: AccountQuery,
        is_first: bool,
        page: impl Iterator<Item = &'a Account>,
    ) -> Self {
        let list = match query {
            AccountQuery::Organizations => subjects::ORGANIZATIONS,
            _ => subjects::ACCOUNTS,
        };
        let items = keys(page.map(|account| subjects::path(&account.into())));
        Self { list: Some(list.into()), is_first, total: None, items }
    }

    /// Describes the lookup of one member.
    pub fn of_member(of: impl Into<Subject>, member: &Membership) -> Self {
        let list = subjects::member_list(&of.into());
        let items = keys([subjects::member_path(&list, &(&member.person.account).into())]);
        Self { list: None, is_first: false, total: None, items }
    }

    /// Describes resources that the client has seen outside of any list that the notes follow.
    pub fn of_lookups(found: &[Subject]) -> Self {
        let items = keys(found.iter().map(subjects::path));
        Self { list: None, is_first: false, total: None, items }
    }

    /// Returns true for one item of many, which is nobody's way to read a list.
    pub fn is_connection_test(&self) -> bool {
        self.is_first && self.items.len() == 1 && self.total != Some(1)
    }

    /// Marks the page as one from a part of the list. It then only shows what the client has seen.
    pub fn filtered(self) -> Self {
        Self { list: None, ..self }
    }

    fn numbered(list: Option<String>, window: Window, total: i64, items: Vec<u64>) -> Self {
        Self { list, is_first: window.offset == 0, total: Some(total), items }
    }
}

fn keys(paths: impl IntoIterator<Item = String>) -> Vec<u64> {
    paths.into_iter().map(subjects::key).collect()
}
