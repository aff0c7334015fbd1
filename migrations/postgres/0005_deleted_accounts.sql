-- The highest id of any account that was deleted, so that no later account gets it.
ALTER TABLE instance ADD COLUMN last_deleted_account_id BIGINT NOT NULL DEFAULT 0;
