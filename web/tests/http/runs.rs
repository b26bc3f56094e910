//! The queue, events, stopping and restarts.

use serde_json::{Value, json};

use crate::client::{Served, column, is_over};

/// No layout of it meets its bound, so a search uses all its time.
const JOB: &str = "[strip]\nheight = 47\n[[part]]\nname = 'hook'\nquantity = 9\nrotations = 'any'\n\
                   outline = [[0, 0], [20, 0], [20, 7], [9, 5], [6, 18], [0, 13]]\n";

fn endless() -> Value {
    json!({"task": "nest", "time": 600, "solver": "squeeze", "fresh": true})
}

fn has_layout(run: &Value) -> bool {
    run["state"] == "running" && run["history"].as_array().unwrap().iter().any(|point| point["missing"] == 0)
}

#[test]
fn runs_queue_up_to_the_limit_and_can_be_stopped() {
    let server = Served::with(|options, _| options.limits.queued_runs = 2);
    let [first, second, third] = [JOB; 3].map(|job| server.project(job));
    server.call("POST", &first.at("/run"), endless()).ok();
    server.wait_for(&first, has_layout);
    server.call("POST", &first.at("/run"), endless()).fails(409, "busy");
    server.call("PUT", &first.at("/layout"), json!({"materials": [{"sheets": []}]})).fails(409, "busy");
    server.call("POST", &second.at("/run"), endless()).ok();
    server.call("POST", &third.at("/run"), endless()).fails(429, "queue-full");
    assert_eq!(column(&server.get("/runs").ok(), "state"), json!(["running", "queued"]));

    assert_eq!(server.send("DELETE", &second.at("/run"), b"").ok()["state"], "stopped");
    server.call("POST", &third.at("/run"), json!({"steps": 2, "time": 300})).ok();
    assert_eq!(server.send("DELETE", &first.at("/run"), b"").ok()["state"], "stopped");
    assert_eq!(server.wait_for(&third, is_over)["state"], "done");

    let length = || server.get(&first.at("/layout")).ok()["materials"][0]["objective"].as_f64().unwrap();
    let stopped_at = length();
    server.run(&first, "nest");
    assert!(0.0 < length() && length() <= stopped_at);
}

#[test]
fn the_last_layout_comes_before_the_end_of_its_run() {
    let server = Served::new();
    let project = server.project(JOB);
    let mut events = server.events(&project);
    assert_eq!(events.next().unwrap().0, "project");
    server.call("POST", &project.at("/run"), json!({"steps": 5, "time": 300})).ok();
    let layouts = events.take_while(|(name, run)| name != "run" || !is_over(run)).filter(|(name, _)| name == "layout");
    assert_eq!(layouts.last().unwrap().1, server.get(&project.at("/layout")).ok());
}

#[test]
fn a_restart_keeps_the_layout_the_search_and_the_queue() {
    let mut server = Served::new();
    let [finished, searching, waiting] = [JOB; 3].map(|job| server.project(job));
    server.call("PATCH", &finished.0, json!({"name": "Hooks"})).ok();
    server.run(&finished, "both");
    let result = server.get(&finished.at("/result/files/layout.json")).body;
    server.call("POST", &searching.at("/run"), endless()).ok();
    let before = server.wait_for(&searching, has_layout);
    server.call("POST", &waiting.at("/run"), json!({"steps": 2, "time": 300})).ok();
    let length =
        |server: &Served| server.get(&searching.at("/layout")).ok()["materials"][0]["objective"].as_f64().unwrap();
    let found = length(&server);

    server.restart();
    assert_eq!(server.get(&finished.0).ok()["name"], "Hooks");
    assert_eq!(server.get(&finished.at("/result/files/layout.json")).body, result);
    let after = server.wait_for(&searching, |run| run["stage"] == "nest" && run["state"] == "running");
    assert!(after["restarts"] == 1 && after["seconds"].as_f64() >= before["seconds"].as_f64());
    server.send("DELETE", &searching.at("/run"), b"").ok();
    assert!(0.0 < length(&server) && length(&server) <= found);
    assert_eq!(server.wait_for(&waiting, is_over)["state"], "done");
}

#[test]
fn a_change_to_the_job_stops_its_run() {
    let server = Served::new();
    let project = server.project(JOB);
    server.call("POST", &project.at("/run"), endless()).ok();
    server.wait_for(&project, has_layout);
    server.change_job(&project, |job| job["part"][0]["quantity"] = 10.into());
    assert_eq!(server.get(&project.at("/run")).ok()["state"], "stopped");
    assert_eq!(
        server.get(&project.at("/layout")).ok()["materials"][0]["unplaced"],
        json!([{"part": "hook", "quantity": 1}])
    );
}

#[test]
fn each_material_has_its_own_layout_and_files() {
    let server = Served::new();
    let part = |material| format!("[[part]]\nname = '{material}'\nsize = [9, 9]\nmaterial = '{material}'\n");
    let project = server.project(&format!("[[sheet]]\nsize = [50, 50]\nquantity = 2\n{}{}", part("oak"), part("ash")));
    server.run(&project, "both");
    assert_eq!(column(&server.get(&project.at("/result")).ok()["materials"], "folder"), json!(["oak", "ash"]));
    server.get(&project.at("/result/files/ash/layout.json")).ok();
    server.change_job(&project, |job| job["sheet"][0]["quantity"] = 1.into());
    assert_eq!(server.get(&project.at("/layout")).ok()["is_valid"], false, "the materials share one sheet");
}
