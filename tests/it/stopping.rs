//! Runs that end early: at a time limit, on a signal, at a closed pipe or on a full disk.
#![cfg(target_os = "linux")]

use crate::common::{BINARY, Folder, Run};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// Far more than a prompt stop takes on a busy machine, and far less than the work would.
const PATIENCE: Duration = Duration::from_secs(30);

/// A schema with 2^100 correct assignments, and one that a solver has to decide.
fn folder() -> Folder {
    let loops: String = (0..100).map(|node| format!("<urn:{node}> <urn:p> <urn:{node}> .\n")).collect();
    let folder = Folder::with(&[
        ("free.ssl", "shape S = exists <urn:p> . S  shape T = false  target T on true"),
        ("loops.nt", &loops),
        ("sleeper", "echo $$ > pid.new; mv pid.new pid; exec sleep 600"),
    ]);
    let pairs = (1..=5).flat_map(|one| (1..one).map(move |other| format!("e {one} {other}\n")));
    folder.write("k5.col", format!("p edge 5 10\n{}", pairs.collect::<String>()));
    folder.run("reduce colouring k5.col --colours 4 --output k5").exits(0);
    std::fs::create_dir(folder.path().join("out")).unwrap();
    folder
}

const SLEEPING_SOLVER: &str = "-s k5/schema.ssl -d k5/data.nt --disable symmetry --solver-command 'sh sleeper'";

fn start(folder: &Folder, arguments: &str) -> Child {
    let mut command = folder.command(arguments);
    command.env("TMPDIR", folder.path().join("out"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "waited in vain");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Waits with standard input still open.
fn finish(mut child: Child) -> Run {
    wait_until(|| child.try_wait().unwrap().is_some());
    child.wait_with_output().unwrap().into()
}

fn assert_nothing_is_left(folder: &Folder) {
    assert_eq!(folder.path().join("out").read_dir().unwrap().count(), 0);
    if let Ok(solver) = std::fs::read_to_string(folder.path().join("pid")) {
        let state = Path::new("/proc").join(solver.trim()).join("stat");
        wait_until(|| !std::fs::read_to_string(&state).is_ok_and(|state| !state.contains(") Z ")));
    }
}

#[test]
fn a_time_limit_ends_a_read_that_is_blocked() {
    let run = finish(start(&folder(), "validate -s free.ssl -d - --timeout 0.1 --format json"));
    assert_eq!(run.exits(3).says("time limit").json()["verdict"], "unknown");
}

#[test]
fn a_time_limit_ends_an_outside_solver() {
    let folder = folder();
    let run = finish(start(&folder, &format!("validate {SLEEPING_SOLVER} --timeout 1")));
    assert!(run.exits(3).stdout.starts_with("unknown"));
    assert_nothing_is_left(&folder);
}

#[test]
fn a_signal_leaves_no_process_and_no_file() {
    for (signal, status) in [("-INT", 130), ("-TERM", 143)] {
        let folder = folder();
        let child = start(&folder, &format!("validate {SLEEPING_SOLVER} -o out/report"));
        wait_until(|| folder.path().join("pid").exists());
        assert!(Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap().success());
        finish(child).exits(status);
        assert_nothing_is_left(&folder);
    }
}

#[test]
fn a_time_limit_removes_an_instance_that_was_not_to_be_kept() {
    let folder = folder();
    folder.write("large.col", "p edge 3000000 0\n");
    finish(start(&folder, "reduce colouring large.col --colours 3 --solve --timeout 0.1")).exits(3);
    assert_nothing_is_left(&folder);
}

#[test]
fn a_listing_that_runs_out_of_time_has_whole_lines_and_no_file() {
    let folder = folder();
    let run = folder.run("models -s free.ssl -d loops.nt --format json --timeout 0.5").exits(3);
    assert!(run.stdout.lines().all(|line| line.starts_with('{') && line.ends_with("]}}")));
    finish(start(&folder, "models -s free.ssl -d loops.nt --timeout 0.3 -o out/models")).exits(3);
    assert_nothing_is_left(&folder);
}

#[test]
fn models_stream_and_a_closed_pipe_ends_them_quietly() {
    let folder = folder();
    let mut child = start(&folder, "models -s free.ssl -d loops.nt");
    assert!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap().starts_with("model 1:"));
    assert_eq!(finish(child).exits(0).stderr, "");
}

#[test]
fn a_closed_pipe_keeps_the_verdict_and_a_full_disk_is_an_error() {
    let folder = folder();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let run = Run::from(folder.command("validate -s free.ssl -d loops.nt").stdout(writer).output().unwrap());
    assert_eq!(run.exits(1).stderr, "");
    for command in ["validate", "models", "models --count", "consequences", "encode"] {
        let full = std::fs::File::create("/dev/full").unwrap();
        let run = folder.command(&format!("{command} -s free.ssl -d loops.nt")).stdout(full).output().unwrap();
        Run::from(run).exits(2).says("cannot write standard output: No space left");
    }
}

#[test]
fn a_file_that_cannot_be_completed_is_not_put_in_place() {
    let folder = folder();
    folder.write("report", "before");
    let script = "ulimit -f 1; exec \"$0\" validate -s free.ssl -d loops.nt --format json -o report";
    let run = Command::new("sh").args(["-c", script, BINARY]).current_dir(folder.path()).output().unwrap();
    Run::from(run).exits(2).says("cannot write report");
    assert_eq!(folder.read("report"), "before");
}

#[test]
fn a_solver_command_never_meets_a_shell() {
    let folder = folder();
    let command = "'true $(touch out/a); touch out/b > out/c'";
    folder
        .run(&format!("validate -s k5/schema.ssl -d k5/data.nt --disable symmetry --solver-command {command}"))
        .exits(2);
    assert_nothing_is_left(&folder);
}

#[test]
fn a_solver_and_its_children_do_not_outlive_a_kill() {
    let folder = folder();
    folder.write("sleeper", "sleep 600 & echo $! > pid.new; mv pid.new pid; wait");
    let mut child =
        folder.command(&format!("validate {SLEEPING_SOLVER}")).env("TMPDIR", folder.path()).spawn().unwrap();
    wait_until(|| folder.path().join("pid").exists());
    child.kill().unwrap();
    child.wait().unwrap();
    assert_nothing_is_left(&folder);
}

#[test]
fn a_solver_is_believed_only_if_it_ends_as_its_answer_says() {
    let folder = folder();
    for (ending, status) in [("exit 20", 1), ("exit 0", 1), ("exit 10", 2), ("exit 1", 2), ("kill -SEGV $$", 2)] {
        folder.write("sleeper", format!("echo s UNSATISFIABLE; {ending}"));
        folder.run(&format!("validate --quiet {SLEEPING_SOLVER}")).exits(status);
    }
}

#[test]
fn a_stack_that_cannot_be_had_is_a_limit() {
    let deep = format!("shape S = {} true  target S on test(<urn:a>)", "exists <urn:p>* . not ".repeat(20_000));
    let folder = Folder::with(&[("deep.ssl", &deep), ("loop.nt", "<urn:a> <urn:p> <urn:a> .")]);
    let script = "ulimit -v $1; exec \"$0\" validate -s deep.ssl -d loop.nt --threads 1 --quiet";
    let mut statuses = Vec::new();
    for megabytes in (80..200).step_by(20) {
        let arguments = ["-c", script, BINARY, &(megabytes << 10).to_string()];
        let run = Run::from(Command::new("sh").args(arguments).current_dir(folder.path()).output().unwrap());
        assert!(!run.stderr.contains("panicked"), "{megabytes} MB: {run:?}");
        statuses.push(run.status);
    }
    assert!(statuses.contains(&3) && statuses.iter().all(|status| [0, 3].contains(status)), "{statuses:?}");
}
