-- A column that ends in _key holds case-folded text. Times are RFC 3339 text in UTC.
-- Text that is compared uses the "C" collation, which orders by bytes as SQLite does.

CREATE TABLE instance (
    id BIGINT PRIMARY KEY CHECK (id = 1),
    seeded BIGINT NOT NULL,
    -- Group numbers are public, so that of a deleted group is not used again.
    last_group_seq BIGINT NOT NULL
);
INSERT INTO instance (id, seeded, last_group_seq) VALUES (1, 0, 0);

CREATE TABLE accounts (
    id BIGINT PRIMARY KEY,
    kind TEXT NOT NULL CHECK (kind IN ('admin', 'user', 'deleted', 'organization')),
    -- The login that the account holds. It stays reserved while an alias hides it.
    handle TEXT,
    handle_key TEXT COLLATE "C" UNIQUE,
    alias TEXT COLLATE "C",
    email TEXT,
    name TEXT,
    site_admin BIGINT NOT NULL,
    suspended TEXT,
    created TEXT COLLATE "C" NOT NULL,
    modified TEXT COLLATE "C" NOT NULL,
    CHECK (handle IS NOT NULL OR alias IS NOT NULL)
);
CREATE UNIQUE INDEX accounts_by_alias ON accounts (alias) WHERE alias IS NOT NULL;
INSERT INTO accounts (id, kind, handle, handle_key, site_admin, created, modified)
VALUES (1, 'admin', 'scim-admin', 'scim-admin', 1, '2022-11-28T00:00:00.000Z', '2022-11-28T00:00:00.000Z');

CREATE TABLE users (
    seq BIGINT PRIMARY KEY,
    id TEXT COLLATE "C" NOT NULL UNIQUE,
    account_id BIGINT NOT NULL UNIQUE REFERENCES accounts (id),
    created TEXT COLLATE "C" NOT NULL,
    modified TEXT COLLATE "C" NOT NULL,
    active BIGINT NOT NULL,
    -- The SCIM attributes as JSON. The columns below and user_elements repeat them for filters.
    document TEXT NOT NULL,
    external_id TEXT COLLATE "C" UNIQUE,
    user_name_key TEXT COLLATE "C" NOT NULL UNIQUE,
    display_name TEXT,
    display_name_key TEXT COLLATE "C",
    formatted_name_key TEXT COLLATE "C",
    given_name_key TEXT COLLATE "C",
    family_name_key TEXT COLLATE "C",
    middle_name_key TEXT COLLATE "C"
);
CREATE INDEX users_by_display_name ON users (display_name_key, seq);

CREATE TABLE user_elements (
    user_seq BIGINT NOT NULL REFERENCES users (seq) ON DELETE CASCADE,
    ordinal BIGINT NOT NULL,
    list TEXT NOT NULL CHECK (list IN ('emails', 'roles')),
    value_key TEXT COLLATE "C" NOT NULL,
    type_key TEXT COLLATE "C",
    display_key TEXT COLLATE "C",
    is_primary BIGINT,
    PRIMARY KEY (user_seq, ordinal)
);
CREATE INDEX user_elements_by_email ON user_elements (value_key) WHERE list = 'emails';

-- How many users come before first_seq, so that a deep page needs no long OFFSET.
CREATE TABLE user_bookmarks (
    first_seq BIGINT PRIMARY KEY,
    users_before BIGINT NOT NULL
);
CREATE INDEX user_bookmarks_by_count ON user_bookmarks (users_before, first_seq);
INSERT INTO user_bookmarks (first_seq, users_before) VALUES (0, 0);

CREATE TABLE external_groups (
    seq BIGINT PRIMARY KEY,
    id TEXT COLLATE "C" NOT NULL UNIQUE,
    external_id TEXT COLLATE "C" UNIQUE,
    display_name TEXT NOT NULL,
    display_name_key TEXT COLLATE "C" NOT NULL,
    created TEXT COLLATE "C" NOT NULL,
    modified TEXT COLLATE "C" NOT NULL
);
CREATE INDEX external_groups_by_display_name ON external_groups (display_name_key, seq);

CREATE TABLE memberships (
    group_seq BIGINT NOT NULL REFERENCES external_groups (seq) ON DELETE CASCADE,
    user_seq BIGINT NOT NULL REFERENCES users (seq) ON DELETE CASCADE,
    PRIMARY KEY (group_seq, user_seq)
);
CREATE INDEX memberships_by_user ON memberships (user_seq);

CREATE TABLE teams (
    id BIGINT PRIMARY KEY,
    organization_id BIGINT NOT NULL REFERENCES accounts (id),
    name TEXT NOT NULL,
    slug TEXT NOT NULL,
    group_seq BIGINT REFERENCES external_groups (seq) ON DELETE SET NULL,
    UNIQUE (organization_id, slug)
);
CREATE INDEX teams_by_group ON teams (group_seq);

CREATE TABLE audit_events (
    id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    created TEXT COLLATE "C" NOT NULL,
    action TEXT COLLATE "C" NOT NULL,
    details TEXT NOT NULL
);
