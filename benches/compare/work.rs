//! The requests that are measured, and what makes each reply right.

use std::cell::Cell;
use std::collections::HashSet;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::kind::Kind;
use crate::load::{CONNECTIONS, Connection, Request, drive};
use crate::sample::{name, user};
use crate::teams;

const PAGE: usize = 100;
const SMALL_GROUP: usize = 200;
const MEMBERS_AT_ONCE: usize = 10_000;

/// The work that leaves the directory as it was.
pub const STEADY: [Work; 7] = [
    Work::Get,
    Work::ByUserName,
    Work::ByExternalId,
    Work::Page,
    Work::EveryPage,
    Work::SmallGroup,
    Work::LargeGroup,
];

/// The work that is measured after teams have been linked to the groups.
pub const WITH_TEAMS: [Work; 5] =
    [Work::SmallLinked, Work::LargeLinked, Work::AuditSearch, Work::FewMembers, Work::ManyMembers];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Work {
    Get,
    ByUserName,
    ByExternalId,
    Page,
    EveryPage,
    SmallGroup,
    LargeGroup,
    Create,
    SmallLinked,
    LargeLinked,
    AuditSearch,
    FewMembers,
    ManyMembers,
}

impl Work {
    pub fn name(self) -> &'static str {
        match self {
            Self::Get => "GET a user",
            Self::ByUserName => "Filter by `userName`",
            Self::ByExternalId => "Filter by `externalId`",
            Self::Page => "Read a page of 100",
            Self::EveryPage => "Read every page, ms",
            Self::SmallGroup => "Change one of 200 members, ms",
            Self::LargeGroup => "Change one member in a group of half the users, ms",
            Self::Create => "Create a user",
            Self::SmallLinked => "Change one of 200 members, with 12 linked teams, ms",
            Self::LargeLinked => "Change one of 50,000 members, with 12 linked teams, ms",
            Self::AuditSearch => "Find a user's event among a million",
            Self::FewMembers => "Page through 5,000 members in GraphQL, ms",
            Self::ManyMembers => "Page through 50,000 members in GraphQL, ms",
        }
    }

    /// Tells whether the figure is in requests per second. The other figures are in milliseconds.
    pub fn is_rate(self) -> bool {
        !self.name().ends_with(", ms")
    }

    /// Tells whether this work is measured on a subject. The floor runs beside the SCIM rates, so
    /// that both meet the same noise.
    pub fn suits(self, kind: Kind) -> bool {
        match self {
            Self::SmallLinked
            | Self::LargeLinked
            | Self::AuditSearch
            | Self::FewMembers
            | Self::ManyMembers => {
                matches!(kind, Kind::Sqlite | Kind::Postgres)
            }
            Self::EveryPage => matches!(kind, Kind::Sqlite | Kind::SqliteSmall | Kind::Postgres),
            Self::SmallGroup | Self::LargeGroup => {
                !matches!(kind, Kind::Floor | Kind::WireMock | Kind::SqliteSmall)
            }
            Self::Get => kind != Kind::SqliteSmall,
            Self::ByUserName | Self::ByExternalId | Self::Page | Self::Create => {
                !matches!(kind, Kind::WireMock | Kind::SqliteSmall)
            }
        }
    }
}

/// One kind of work, on a number of connections.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Case {
    pub work: Work,
    pub connections: usize,
}

impl Case {
    /// Lists the cases for some work. A rate is measured on one connection, which is how connectors
    /// send, and on several. A time is measured on one.
    pub fn all(works: &[Work]) -> Vec<Self> {
        let mut cases = Vec::new();
        for &work in works {
            cases.push(Self { work, connections: 1 });
            if work.is_rate() {
                cases.push(Self { work, connections: CONNECTIONS });
            }
        }
        cases
    }
}

/// A running subject, and what it holds.
pub struct Directory {
    pub kind: Kind,
    pub port: u16,
    root: &'static str,
    /// Ids and names, in the order of the pages.
    users: Vec<(String, String)>,
    /// The paths of the small group, the large one, and one with a tenth of its members.
    groups: Vec<String>,
    created: Cell<usize>,
}

impl Directory {
    /// Provisions the users through SCIM, as a first sync does.
    pub async fn load(kind: Kind, port: u16) -> Self {
        let mut directory = Self {
            kind,
            port,
            root: kind.root(),
            users: Vec::new(),
            groups: Vec::new(),
            created: Cell::new(0),
        };
        drive(port, CONNECTIONS, || {
            (directory.created.get() < kind.users()).then(|| directory.create())
        })
        .await;

        let mut connection = Connection::new(port);
        let mut ask = async |request| {
            serde_json::from_slice::<Value>(connection.send(&request).await.unwrap()).unwrap()
        };
        for start in (0..kind.users()).step_by(PAGE) {
            let page = ask(Request::get(&directory.page_path(start), "Resources")).await;
            let text = |user: &Value, key| {
                user[key].as_str().unwrap().trim_start_matches("ext-").to_owned()
            };
            let users = page["Resources"].as_array().unwrap().iter();
            directory.users.extend(users.map(|user| (text(user, "id"), text(user, "externalId"))));
        }
        assert_eq!(
            directory.users.iter().collect::<HashSet<_>>().len(),
            kind.users(),
            "{}",
            kind.name()
        );

        for size in [SMALL_GROUP, kind.users() / 2, kind.users() / 20]
            .into_iter()
            .filter(|_| Work::LargeGroup.suits(kind))
        {
            let mut parts = directory.users[..size]
                .chunks(MEMBERS_AT_ONCE)
                .map(|users| users.iter().map(|(id, _)| json!({"value": id})).collect::<Value>());
            let name = format!("g{}", directory.groups.len());
            let schemas = ["urn:ietf:params:scim:schemas:core:2.0:Group"];
            let body = json!({"schemas": schemas, "externalId": name, "displayName": name, "members": parts.next()});
            let path = format!("{}/Groups", directory.root);
            let group = ask(Request::new("POST", &path, &body.to_string(), &[201], &name)).await;
            let path = format!("{path}/{}", group["id"].as_str().unwrap());
            for members in parts {
                let add = patch(&path, json!({"op": "add", "path": "members", "value": members}));
                Connection::new(port).send(&add).await.unwrap();
            }
            directory.groups.push(path);
        }
        directory
    }

    /// Runs a case for about the time of `slice`, and returns its figure.
    pub async fn measure(&self, Case { work, connections }: Case, slice: Duration) -> f64 {
        let deadline = Instant::now() + slice;
        match work {
            Work::EveryPage => {
                let (pages, next) = (self.users.len() / PAGE, Cell::new(0));
                let rate = drive(self.port, 1, || {
                    (next.get() < pages).then(|| self.page(next.replace(next.get() + 1)))
                })
                .await;
                pages as f64 / rate * 1000.0
            }
            Work::SmallGroup | Work::SmallLinked => {
                self.toggle_member(&self.groups[0], deadline).await
            }
            Work::LargeGroup | Work::LargeLinked => {
                self.toggle_member(&self.groups[1], deadline).await
            }
            Work::FewMembers => teams::page_through(self.port, "labs", self.users.len() / 20).await,
            Work::ManyMembers => teams::page_through(self.port, "acme", self.users.len() / 2).await,
            _ => {
                drive(self.port, connections, || {
                    (Instant::now() < deadline).then(|| self.random(work))
                })
                .await
            }
        }
    }

    fn random(&self, work: Work) -> Request {
        let root = self.root;
        if self.users.is_empty() {
            return Request::get(&format!("{root}/Users/{}", uuid::Uuid::nil()), "\"userName\"");
        }
        let index = rand::random_range(0..self.users.len());
        let (id, name) = &self.users[index];
        match work {
            Work::Get => Request::get(&format!("{root}/Users/{id}"), name),
            Work::ByUserName => Request::get(
                &format!("{root}/Users?filter=userName%20eq%20%22{name}%40example.com%22"),
                id,
            ),
            Work::ByExternalId => {
                Request::get(&format!("{root}/Users?filter=externalId%20eq%20%22ext-{name}%22"), id)
            }
            Work::Page => self.page(index / PAGE),
            Work::AuditSearch => teams::search(name, id),
            _ => self.create(),
        }
    }

    fn create(&self) -> Request {
        let name = name(self.created.replace(self.created.get() + 1));
        Request::new("POST", &format!("{}/Users", self.root), &user(&name), &[201], &name)
    }

    fn page_path(&self, start: usize) -> String {
        format!("{}/Users?startIndex={}&count={PAGE}", self.root, start + 1)
    }

    fn page(&self, number: usize) -> Request {
        Request::get(&self.page_path(number * PAGE), &self.users[number * PAGE + PAGE - 1].0)
    }

    /// Adds and removes a user in turn, on one connection, and returns the milliseconds for one.
    async fn toggle_member(&self, group: &str, deadline: Instant) -> f64 {
        let (id, _) = self.users.last().unwrap();
        let both = [
            patch(group, json!({"op": "add", "path": "members", "value": [{"value": id}]})),
            patch(group, json!({"op": "remove", "path": format!("members[value eq \"{id}\"]")})),
        ];
        let (mut connection, read) = (Connection::new(self.port), Request::get(group, "members"));
        // A 204 proves nothing, so the effect is checked before the clock starts.
        for (request, is_member) in both.iter().zip([true, false]) {
            connection.send(request).await.unwrap();
            assert_eq!(
                memchr::memmem::find(connection.send(&read).await.unwrap(), id.as_bytes())
                    .is_some(),
                is_member
            );
        }
        let (started, mut changes) = (Instant::now(), 0);
        while changes == 0 || Instant::now() < deadline {
            for request in &both {
                connection.send(request).await.unwrap();
                changes += 1;
            }
        }
        started.elapsed().as_secs_f64() * 1000.0 / f64::from(changes)
    }
}

fn patch(path: &str, operation: Value) -> Request {
    let body = json!({"schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], "Operations": [operation]});
    Request::new("PATCH", path, &body.to_string(), &[200, 204], "")
}
