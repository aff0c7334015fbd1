//! The servers that are measured.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Floor,
    Sqlite,
    /// Another build of ghes-scim, to compare with in the same run.
    Baseline,
    /// To show how reading every page scales.
    SqliteSmall,
    Postgres,
    BaselinePostgres,
    Scim2Server,
    Scimmy,
    WireMock,
}

impl Kind {
    pub const ALL: [Self; 9] = [
        Self::Floor,
        Self::Sqlite,
        Self::Baseline,
        Self::SqliteSmall,
        Self::Postgres,
        Self::BaselinePostgres,
        Self::Scim2Server,
        Self::Scimmy,
        Self::WireMock,
    ];

    pub fn baseline_binary() -> Option<String> {
        std::env::var("BASELINE_BINARY").ok()
    }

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
            Self::Postgres => "postgres",
            Self::BaselinePostgres => "baseline-postgres",
            Self::Scim2Server => "scim2-server",
            Self::Scimmy => "scimmy",
            Self::WireMock => "wiremock",
        }
    }

    /// None for a server that stores nothing.
    pub fn users(self) -> usize {
        match self {
            Self::Floor | Self::WireMock => 0,
            Self::Sqlite | Self::Baseline | Self::Postgres | Self::BaselinePostgres => 100_000,
            Self::SqliteSmall | Self::Scim2Server | Self::Scimmy => 10_000,
        }
    }

    pub fn root(self) -> &'static str {
        match self {
            Self::Scim2Server => "/v2",
            Self::Scimmy => "/scim/v2",
            _ => "/api/v3/scim/v2",
        }
    }
}
