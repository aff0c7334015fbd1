-- What replicas must share to judge a SAML sign-in.

-- Seals the ids of our requests. It is made at the first sign-in.
ALTER TABLE instance ADD COLUMN request_key TEXT;

-- The hash of each assertion's ID that has signed somebody in, until it has expired anyway.
CREATE TABLE used_assertions (
    id_hash TEXT PRIMARY KEY,
    expires TEXT
) STRICT, WITHOUT ROWID;
CREATE INDEX used_assertions_by_expiry ON used_assertions (expires);
