//! The inspector's pages.

pub mod audit;
pub mod faults;
pub mod findings;
pub mod groups;
pub mod organizations;
pub mod pasted_response;
pub mod person;
pub mod request;
pub mod requests;
pub mod reset;
pub mod sandboxes;
pub mod sign_ins;
pub mod users;
