//! The HTTP interface, against servers that each test starts on loopback. Every answer is checked against
//! `openapi.yaml`.

mod client;
mod description;
mod editing;
mod guards;
mod projects;
mod rack;
mod runs;
