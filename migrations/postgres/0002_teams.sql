-- Teams that are made through the REST API, members who are added by hand, and searches of the audit log.
-- Members who come through a group are not stored: they are its active users.

-- A client takes a 404 for an id to mean that its team is gone, so no id is used again.
ALTER TABLE instance ADD COLUMN last_team_id BIGINT NOT NULL DEFAULT 0;
UPDATE instance SET last_team_id = (SELECT coalesce(max(teams.id), 0) FROM teams);

ALTER TABLE teams ADD COLUMN description TEXT;
ALTER TABLE teams ADD COLUMN privacy TEXT NOT NULL DEFAULT 'secret';
ALTER TABLE teams ADD COLUMN notification_setting TEXT NOT NULL DEFAULT 'notifications_enabled';
ALTER TABLE teams ADD COLUMN permission TEXT NOT NULL DEFAULT 'pull';
ALTER TABLE teams ADD COLUMN parent_id BIGINT REFERENCES teams (id);
ALTER TABLE teams ADD COLUMN created TEXT NOT NULL DEFAULT '';
ALTER TABLE teams ADD COLUMN modified TEXT NOT NULL DEFAULT '';
UPDATE teams SET created = (
    SELECT accounts.created FROM accounts
    WHERE accounts.id = teams.organization_id
);
UPDATE teams SET modified = created;
CREATE INDEX teams_by_parent ON teams (parent_id);

-- One who leads is an organization's owner, or a team's maintainer.
CREATE TABLE organization_members (
    organization_id BIGINT NOT NULL REFERENCES accounts (id),
    account_id BIGINT NOT NULL REFERENCES accounts (id),
    leads BIGINT NOT NULL,
    PRIMARY KEY (organization_id, account_id)
);
CREATE INDEX organization_members_by_account ON organization_members (account_id);

CREATE TABLE team_members (
    team_id BIGINT NOT NULL REFERENCES teams (id) ON DELETE CASCADE,
    account_id BIGINT NOT NULL REFERENCES accounts (id),
    leads BIGINT NOT NULL,
    PRIMARY KEY (team_id, account_id)
);
CREATE INDEX team_members_by_account ON team_members (account_id);
CREATE INDEX accounts_of_organizations ON accounts (id) WHERE kind = 'organization';

-- These repeat the logins in details. Postgres reads no field of JSON that has a NUL anywhere.
ALTER TABLE audit_events ADD COLUMN user_key TEXT COLLATE "C";
ALTER TABLE audit_events ADD COLUMN org_key TEXT COLLATE "C";
UPDATE audit_events SET
    user_key = lower((replace(details, '\u0000', '\u0020')::JSON ->> 'user') COLLATE "C"),
    org_key = lower((replace(details, '\u0000', '\u0020')::JSON ->> 'org') COLLATE "C");
CREATE INDEX audit_events_by_user ON audit_events (user_key, id) WHERE user_key IS NOT NULL;
CREATE INDEX audit_events_by_org ON audit_events (org_key, action, id) WHERE org_key IS NOT NULL;
CREATE INDEX audit_events_by_action ON audit_events (action, id);
CREATE INDEX audit_events_by_time ON audit_events (created, id);
ANALYZE audit_events;

-- The events of a large change, in a short form, until they are in audit_events.
CREATE TABLE audit_backlog (
    id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    created TEXT NOT NULL,
    batch TEXT NOT NULL
);
ALTER TABLE audit_backlog ALTER COLUMN batch SET STORAGE EXTERNAL;
