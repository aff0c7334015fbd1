//! SQLite and Postgres: connecting, surviving failures, and upgrading.

mod database_urls;
mod durability;
mod indexes;
mod lookups;
mod outages;
mod postgres_setups;
mod replicas;
mod retention;
mod upgrades;
