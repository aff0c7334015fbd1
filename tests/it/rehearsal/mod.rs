//! `ghes-scim rehearse`.

mod doubts;
mod files;
mod links;
mod outcomes;
mod owners;
mod parity_property;
mod plan;
mod plan_property;
mod reports;
mod review;
pub mod run;
mod shapes;
mod teams;
mod workbooks;
