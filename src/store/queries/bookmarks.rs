//! Bookmarks let a query find the n-th user, or count all users, without scanning the table. Every
//! 256th sequence number has a bookmark, which stores how many users come before it. Without
//! them, paging through all users would take quadratic time.

use crate::store::db::sql::{Sql, sql};

const SPACING: i64 = 256;

pub const USER_COUNT: &str = "(SELECT b.users_before + (SELECT count(*) FROM users c WHERE c.seq >= b.first_seq) \
    FROM user_bookmarks b ORDER BY b.first_seq DESC LIMIT 1)";

/// Returns a subquery for the sequence number of the user at `offset`. It is NULL past the end.
pub fn seq_at(offset: i64) -> Sql {
    let nearest = " FROM user_bookmarks WHERE users_before <= ? \
        ORDER BY users_before DESC, first_seq DESC LIMIT 1)";
    sql!("(SELECT seq FROM users WHERE seq >= (SELECT first_seq")
        .append(sql!(nearest, offset))
        .append(sql!(" ORDER BY seq LIMIT 1 OFFSET (SELECT ? - users_before", offset))
        .append(sql!(nearest, offset))
        .push(")")
}

/// Returns the statement that adds a bookmark at `seq`, if one is due. Call it after inserting each
/// user, in ascending order of `seq`.
pub fn after_insert(seq: i64) -> Option<Sql> {
    (seq % SPACING == 0).then(|| {
        sql!(
            "INSERT INTO user_bookmarks (first_seq, users_before) SELECT ?, b.users_before + \
             (SELECT count(*) FROM users c WHERE c.seq >= b.first_seq AND c.seq < ?) \
             FROM user_bookmarks b ORDER BY b.first_seq DESC LIMIT 1",
            seq,
            seq,
        )
    })
}

pub fn after_delete(seq: i64) -> [Sql; 2] {
    [
        sql!("UPDATE user_bookmarks SET users_before = users_before - 1 WHERE first_seq > ?", seq),
        // The next user gets the number after the highest that remains, so bookmarks beyond that
        // one have to go.
        sql!(
            "DELETE FROM user_bookmarks WHERE first_seq > (SELECT coalesce(max(seq), 0) FROM users)"
        ),
    ]
}
