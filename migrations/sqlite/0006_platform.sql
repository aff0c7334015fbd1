-- The cloud's shortcode, or '' for GHES. It is null until a server first opens the database.
ALTER TABLE instance ADD COLUMN shortcode TEXT;
-- Whatever an earlier release has stored belongs to GHES.
UPDATE instance SET shortcode = ''
WHERE
    seeded + last_group_seq + last_deleted_account_id > 0
    OR (SELECT max(accounts.id) FROM accounts) > 1;

-- A new user's emails are compared with those of the local accounts.
CREATE INDEX accounts_by_email ON accounts (lower(email));
