-- A column that ends in _key holds case-folded text. Times are RFC 3339 text in UTC.

CREATE TABLE instance (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    seeded INTEGER NOT NULL,
    -- Group numbers are public, so that of a deleted group is not used again.
    last_group_seq INTEGER NOT NULL
) STRICT;
INSERT INTO instance (id, seeded, last_group_seq) VALUES (1, 0, 0);

CREATE TABLE accounts (
    id INTEGER PRIMARY KEY,
    kind TEXT NOT NULL CHECK (kind IN ('admin', 'user', 'deleted', 'organization')),
    -- The login that the account holds. It stays reserved while an alias hides it.
    handle TEXT,
    handle_key TEXT UNIQUE,
    alias TEXT,
    email TEXT,
    name TEXT,
    site_admin INTEGER NOT NULL,
    suspended TEXT,
    created TEXT NOT NULL,
    modified TEXT NOT NULL,
    CHECK (handle IS NOT NULL OR alias IS NOT NULL)
) STRICT;
CREATE UNIQUE INDEX accounts_by_alias ON accounts (alias) WHERE alias IS NOT NULL;
INSERT INTO accounts (id, kind, handle, handle_key, site_admin, created, modified)
VALUES (1, 'admin', 'scim-admin', 'scim-admin', 1, '2022-11-28T00:00:00.000Z', '2022-11-28T00:00:00.000Z');

CREATE TABLE users (
    seq INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    account_id INTEGER NOT NULL UNIQUE REFERENCES accounts (id),
    created TEXT NOT NULL,
    modified TEXT NOT NULL,
    active INTEGER NOT NULL,
    -- The SCIM attributes as JSON. The columns below and user_elements repeat them for filters.
    document TEXT NOT NULL,
    external_id TEXT UNIQUE,
    user_name_key TEXT NOT NULL UNIQUE,
    display_name TEXT,
    display_name_key TEXT,
    formatted_name_key TEXT,
    given_name_key TEXT,
    family_name_key TEXT,
    middle_name_key TEXT
) STRICT;
CREATE INDEX users_by_display_name ON users (display_name_key);

CREATE TABLE user_elements (
    user_seq INTEGER NOT NULL REFERENCES users (seq) ON DELETE CASCADE,
    ordinal INTEGER NOT NULL,
    list TEXT NOT NULL CHECK (list IN ('emails', 'roles')),
    value_key TEXT NOT NULL,
    type_key TEXT,
    display_key TEXT,
    is_primary INTEGER,
    PRIMARY KEY (user_seq, ordinal)
) STRICT, WITHOUT ROWID;
CREATE INDEX user_elements_by_email ON user_elements (value_key) WHERE list = 'emails';

-- How many users come before first_seq, so that a deep page needs no long OFFSET.
CREATE TABLE user_bookmarks (
    first_seq INTEGER PRIMARY KEY,
    users_before INTEGER NOT NULL
) STRICT;
CREATE INDEX user_bookmarks_by_count ON user_bookmarks (users_before);
INSERT INTO user_bookmarks (first_seq, users_before) VALUES (0, 0);

CREATE TABLE external_groups (
    seq INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    external_id TEXT UNIQUE,
    display_name TEXT NOT NULL,
    display_name_key TEXT NOT NULL,
    created TEXT NOT NULL,
    modified TEXT NOT NULL
) STRICT;
CREATE INDEX external_groups_by_display_name ON external_groups (display_name_key);

CREATE TABLE memberships (
    group_seq INTEGER NOT NULL REFERENCES external_groups (seq) ON DELETE CASCADE,
    user_seq INTEGER NOT NULL REFERENCES users (seq) ON DELETE CASCADE,
    PRIMARY KEY (group_seq, user_seq)
) STRICT, WITHOUT ROWID;
CREATE INDEX memberships_by_user ON memberships (user_seq);

CREATE TABLE teams (
    id INTEGER PRIMARY KEY,
    organization_id INTEGER NOT NULL REFERENCES accounts (id),
    name TEXT NOT NULL,
    slug TEXT NOT NULL,
    group_seq INTEGER REFERENCES external_groups (seq) ON DELETE SET NULL,
    UNIQUE (organization_id, slug)
) STRICT;
CREATE INDEX teams_by_group ON teams (group_seq);

CREATE TABLE audit_events (
    id INTEGER PRIMARY KEY,
    created TEXT NOT NULL,
    action TEXT NOT NULL,
    details TEXT NOT NULL
) STRICT;
