//! What handlers and middleware know about a request: its route policy, its caller and its body.

pub mod auth;
pub mod body;
pub mod body_budget;
pub mod context;
pub mod departure;
pub mod extract;
pub mod route_policy;
