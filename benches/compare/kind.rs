//! The servers that are measured.

use crate::settings;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Floor,
    Sqlite,
    /// Another build of ghes-scim on SQLite, to compare with in the same run.
    Baseline,
    /// A tenth of the users, to show how reading every page scales.
    SqliteSmall,
    /// ghes-scim on the peers' own terms: in memory, with as many users as they hold.
    Memory,
    Postgres,
    BaselinePostgres,
    Scim2Server,
    Scimmy,
    WireMock,
}

impl Kind {
    pub const ALL: [Self; 10] = [
        Self::Floor,
        Self::Sqlite,
        Self::Baseline,
        Self::SqliteSmall,
        Self::Postgres,
        Self::BaselinePostgres,
        Self::Memory,
        Self::Scim2Server,
        Self::Scimmy,
        Self::WireMock,
    ];

    pub fn is_baseline(self) -> bool {
        matches!(self, Self::Baseline | Self::BaselinePostgres)
    }

    pub fn is_peer(self) -> bool {
        matches!(self, Self::Scim2Server | Self::Scimmy | Self::WireMock)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Floor => "floor",
            Self::Sqlite => "sqlite",
            Self::Baseline => "baseline",
            Self::SqliteSmall => "sqlite-small",
            Self::Memory => "memory",
            Self::Postgres => "postgres",
            Self::BaselinePostgres => "baseline-postgres",
            Self::Scim2Server => "scim2-server",
            Self::Scimmy => "scimmy",
            Self::WireMock => "wiremock",
        }
    }

    /// Returns how many users the server is loaded with, which is 0 if it stores nothing.
    pub fn users(self) -> usize {
        settings::scaled(match self {
            Self::Floor | Self::WireMock => 0,
            Self::Sqlite | Self::Baseline | Self::Postgres | Self::BaselinePostgres => 100_000,
            Self::SqliteSmall | Self::Memory | Self::Scim2Server | Self::Scimmy => 10_000,
        })
    }

    pub fn root(self) -> &'static str {
        match self {
            Self::Scim2Server => "/v2",
            Self::Scimmy => "/scim/v2",
            _ => "/api/v3/scim/v2",
        }
    }
}
