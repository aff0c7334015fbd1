mod accounts;
mod audit_log;
mod seeds;
mod story;
mod teams;
