//! The ids of users and groups.

pub fn new_id() -> String {
    uuid::Uuid::new_v4().to_string()
}
