//! Whatever a plugin does, the command ends, names it, and keeps the best valid layout.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};

use offcut_tests::{Folder, built, library_name};

/// The faulty solver's best row of these is 30 long, and two rows would be 20.
const JOB: &str = "[strip]\nheight = 25\n[[part]]\nname = 'tile'\nsize = [10, 10]\nquantity = 3";

/// A folder with the job, and in `plugins` the solver that has this fault.
fn with_fault(fault: &str) -> Folder {
    let folder = Folder::new();
    folder.write("job.toml", JOB).compile("tests/plugins/faulty.c", "plugins", &[&format!("-DFAULT=\"{fault}\"")]);
    folder
}

#[track_caller]
fn assert_length(folder: &Folder, length: f64) {
    let found = folder.json("out/layout.json")["summary"]["objective"].as_f64().unwrap();
    assert!((found - length).abs() < 1e-3, "{found}");
    folder.offcut("verify out/layout.json").exits(0);
}

#[test]
fn a_fault_after_a_valid_layout_keeps_that_layout() {
    for (fault, cause) in [
        ("crashes", "it crashed"),
        ("aborts", "it crashed"),
        ("exits", "it crashed"),
        ("gives-up", "it lost its way"),
        ("overlaps", "it reported an invalid layout"),
        ("strays", "it reported an invalid layout"),
        ("not-a-number", "it reported an invalid layout"),
        ("unknown-part", "it reported an invalid layout"),
        ("false-bound", "it claims the bound"),
        ("false-infeasible", "it claims that the parts cannot all be placed"),
    ] {
        let folder = with_fault(fault);
        let run = folder.offcut(&format!("nest job.toml --plugin-dir plugins --solver {fault}"));
        run.exits(3).warns(&format!("the plugin {fault} failed: {cause}")).prints("Nested 3 parts");
        assert_length(&folder, 30.0);
        assert_eq!(folder.json("out/layout.json")["summary"]["optimal"], false, "{fault}");
    }
}

#[test]
fn a_hang_is_ended_at_the_deadline() {
    let folder = with_fault("hangs");
    let run = folder.offcut("nest job.toml --plugin-dir plugins --solver hangs --time 1");
    run.exits(3).warns("the plugin hangs failed: it did not return");
    assert_length(&folder, 30.0);
}

#[test]
fn a_panic_is_reported_with_its_message() {
    let folder = Folder::new();
    folder.write("job.toml", JOB).install(&built().join("examples").join(library_name("panics")), "plugins");
    let run = folder.offcut("nest job.toml --plugin-dir plugins --solver panics");
    run.exits(3).warns("the plugin panics failed: it panicked: out of ideas").prints("Nested 1 of 3 parts");
}

#[test]
fn a_plugin_that_cannot_begin_leaves_an_earlier_result_alone() {
    for (fault, cause) in [
        ("wrong-abi", "built for ABI version 2"),
        ("wrong-size", "sizeof(offcut_plugin)"),
        ("crashes-loading", "while loading, it crashed"),
        ("hangs-loading", "while loading, it did not return"),
        ("crashes-bidding", "it crashed"),
    ] {
        let folder = with_fault(fault);
        folder.offcut("nest job.toml --solver bottom-left").exits(0);
        let run = folder.offcut(&format!("nest job.toml --plugin-dir plugins --solver {fault} --time 2"));
        run.exits(3).warns(&format!("error: the plugin {fault}")).warns(cause);
        assert_length(&folder, 20.0);
    }
}

#[test]
fn auto_goes_on_with_the_other_solvers() {
    for fault in ["aborts", "overlaps", "false-bound", "false-optimum", "wrong-abi", "crashes-bidding"] {
        let folder = with_fault(fault);
        folder.offcut("nest job.toml --plugin-dir plugins --steps 50").exits(3).warns(&format!("plugin {fault}"));
        assert_length(&folder, 20.0);
    }
}

#[test]
fn a_broken_library_stops_neither_the_list_nor_another_solver() {
    let folder = with_fault("crashes-loading");
    folder.write(&format!("plugins/{}", library_name("plain")), "no library");
    folder.write(&format!("plugins/{}", library_name("torn")), "offcut_entry");
    let run = folder.offcut("plugins --plugin-dir plugins").exits(0).prints("bottom-left");
    run.warns("it crashed").warns("exports no function named offcut_entry").warns("it cannot be loaded");
    folder.offcut("nest job.toml --plugin-dir plugins --solver bottom-left").exits(0);
}

#[test]
fn printing_and_a_table_from_a_later_header_do_no_harm() {
    let folder = with_fault("sound");
    let run = folder.offcut("nest job.toml --plugin-dir plugins --solver sound").exits(0).warns("chatter");
    assert!(!run.stdout.contains("chatter"));
    assert_length(&folder, 30.0);
}

#[test]
fn a_proof_of_infeasibility_is_passed_on_and_the_files_are_written() {
    let folder = with_fault("proves-infeasible");
    let run = folder.offcut("nest job.toml --plugin-dir plugins --solver proves-infeasible");
    run.exits(1).warns("the job is infeasible: proves-infeasible has proven");
    assert_eq!(folder.json("out/layout.json")["unplaced"][0]["quantity"], 3);
}

#[test]
fn conform_and_compare_say_what_is_wrong() {
    let folder = with_fault("overlaps");
    let run = folder.offcut("compare job.toml --plugin-dir plugins --solver overlaps,bottom-left").exits(3);
    run.prints("50.00%  the plugin overlaps failed");
    let run = with_fault("aborts").offcut("conform aborts --plugin-dir plugins").exits(3);
    run.prints("FAILED   concave parts on a strip: it crashed").prints("refused  rectangles on sheets");
}

/// Starts `command`, and waits until its plugin has reported.
fn start(mut command: Command) -> (Child, impl Read) {
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut errors = BufReader::new(child.stderr.take().unwrap());
    assert!(errors.by_ref().lines().any(|line| line.unwrap().contains("reported")));
    (child, errors)
}

#[test]
fn the_worker_does_not_outlive_the_command() {
    let folder = with_fault("hangs");
    let (mut child, mut errors) = start(folder.command("nest job.toml --plugin-dir plugins --solver hangs".split(' ')));
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    // The worker shares this pipe, so it comes to an end only once the worker has too.
    let (sender, ended) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(errors.read_to_end(&mut Vec::new()).is_ok()));
    assert_eq!(ended.recv_timeout(std::time::Duration::from_secs(60)), Ok(true));
}

#[cfg(unix)]
#[test]
fn a_signal_to_end_writes_the_best_layout_so_far() {
    for (signal, fault, status) in [("INT", "waits", 0), ("INT", "hangs", 3), ("TERM", "waits", 0), ("HUP", "waits", 0)]
    {
        let folder = with_fault(fault);
        let mut command = folder.command(["nest", "job.toml", "--plugin-dir", "plugins", "--solver", fault]);
        // As a terminal does, signal the command and its worker together.
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let (mut child, errors) = start(command);
        // After a hangup, nothing reads the messages.
        let _errors = (signal != "HUP").then_some(errors);
        let signal = format!("kill -s {signal} -- -{}", child.id());
        assert!(Command::new("sh").args(["-c", &signal]).status().unwrap().success());
        assert_eq!(child.wait().unwrap().code(), Some(status), "{fault}");
        assert_length(&folder, 30.0);
    }
}
