//! Each difference between the platforms, tested on both of its sides.

mod cloud;
mod commands;
mod releases;
mod storage;

use crate::support::*;

pub const CLOUD: [&str; 4] = ["--cloud", "octo", "--enterprise", "acme"];
pub const CLOUD_ROOT: &str = "/scim/v2/enterprises/acme";
const USERS: &str = "/scim/v2/enterprises/acme/Users";

/// Returns a valid user with this `userName`, and with an email and an id of their own.
fn named(user_name: &str) -> Value {
    with(user(&uuid::Uuid::new_v4().simple().to_string()), json!({"userName": user_name}))
}

/// Returns the login of the newest account.
fn last_login(client: &Client) -> String {
    pluck(&client.read("/_emulator/accounts")["accounts"], "login").pop().unwrap()
}
