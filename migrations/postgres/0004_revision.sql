-- Every write raises the revision, so a reader can tell whether anything has changed.
ALTER TABLE instance ADD COLUMN revision BIGINT NOT NULL DEFAULT 0;
