//! The inspector's pages, with one file for each section.

pub mod audit;
pub mod faults;
pub mod findings;
pub mod groups;
pub mod organizations;
pub mod requests;
pub mod reset;
pub mod sandboxes;
pub mod sign_ins;
pub mod users;
