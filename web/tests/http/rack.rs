//! Nesting on the rack's remnants, and booking.

use serde_json::json;

use crate::client::{Project, Served, column};

const JOB: &str = "rack = 'rack.db'\n[[sheet]]\nsize = [2000, 1000]\ncost = 50\n[[part]]\nsize = [400, 1000]\n";

#[test]
fn a_booked_offcut_serves_one_later_job() {
    let mut server = Served::new();
    assert_eq!(server.get("/rack").ok(), json!([]));
    let [first, second, third] = [JOB; 3].map(|job| server.project(job));
    let book = |server: &Served, project: &Project| server.send("POST", &project.at("/result/booking"), b"");
    book(&server, &first).fails(409, "no-result");
    server.run(&first, "both");
    assert_eq!(book(&server, &first).ok(), json!({"id": 1, "taken": [], "added": [1]}));
    book(&server, &first).fails(409, "already-booked");

    server.run(&second, "both");
    server.run(&third, "both");
    let layout = server.get(&second.at("/layout")).ok();
    assert_eq!(book(&server, &second).ok(), json!({"id": 2, "taken": [1], "added": [2]}));
    assert_eq!(column(&server.get("/rack").ok(), "id"), json!([2]));
    // The job that was nested on the same remnant has lost it, and hands out no program for it.
    server.get(&third.at("/result/files.zip")).fails(409, "no-result");
    assert_eq!(server.get(&third.at("/layout")).ok()["materials"][0]["sheets"], json!([]));

    server.restart();
    assert_eq!(server.get(&second.at("/layout")).ok(), layout);
    assert_eq!(server.get(&second.at("/result")).ok()["is_booked"], true);
    server.send("DELETE", &first.at("/result/booking"), b"").fails(422, "undo that one first");
    server.send("DELETE", &second.at("/result/booking"), b"").ok();
    assert_eq!(column(&server.get("/rack").ok(), "id"), json!([1]));
    assert_eq!(server.get(&second.at("/result")).ok()["is_booked"], false);

    // A new nest sees the rack as it is.
    assert_eq!(book(&server, &second).ok()["added"], json!([3]));
    server.run(&second, "both");
    assert_eq!(book(&server, &second).ok()["taken"], json!([3]));
}
