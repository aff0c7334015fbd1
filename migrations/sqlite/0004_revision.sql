-- Every write raises the revision, so a reader can tell whether anything has changed.
ALTER TABLE instance ADD COLUMN revision INTEGER NOT NULL DEFAULT 0;

-- Clients use audit ids as cursors, so an id must not be used again after its event is deleted.
-- That takes AUTOINCREMENT, which SQLite can only give to a new table.
ALTER TABLE audit_events RENAME TO old_audit_events;
CREATE TABLE audit_events (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    created TEXT NOT NULL,
    action TEXT NOT NULL,
    details TEXT NOT NULL,
    user_key TEXT,
    org_key TEXT
) STRICT;
INSERT INTO audit_events (id, created, action, details, user_key, org_key)
SELECT
    id,
    created,
    action,
    details,
    user_key,
    org_key
FROM old_audit_events;
DROP TABLE old_audit_events;
CREATE INDEX audit_events_by_user ON audit_events (user_key, id) WHERE user_key IS NOT NULL;
CREATE INDEX audit_events_by_org ON audit_events (org_key, action, id) WHERE org_key IS NOT NULL;
CREATE INDEX audit_events_by_action ON audit_events (action);
CREATE INDEX audit_events_by_time ON audit_events (created);
