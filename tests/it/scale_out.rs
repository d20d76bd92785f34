//! Shards of a benchmark and cubes of a formula, alone and under GNU parallel.

use crate::bench::three_instances;
use crate::common::{BINARY, Folder, has_tool};
use std::process::Command;

/// Runs GNU parallel in the folder, and gives its standard output.
fn parallel(folder: &Folder, arguments: &[&str]) -> String {
    let mut command = Command::new("parallel");
    let output = command.args(["--jobs", "2", "--quote"]).args(arguments).current_dir(folder.path()).output().unwrap();
    String::from_utf8(output.stdout).unwrap()
}

fn check_merged(folder: &Folder) {
    let counts = [1, 2].map(|shard| folder.read(&format!("r{shard}.jsonl")).lines().count());
    assert_eq!(counts, [2, 2]);
    let summary = folder.run("bench --merge r1.jsonl r2.jsonl --output all.csv --format json").exits(0).json();
    assert_eq!(summary["contenders"][0]["solved"], 4);
    assert_eq!(folder.run("bench m.json --output all.csv").exits(0).stderr.matches("from the results file").count(), 4);
}

#[test]
fn shards_together_are_the_whole_benchmark() {
    let folder = three_instances();
    (1..=2).for_each(|shard| drop(folder.run(&format!("bench m.json --shard {shard}/2 -o r{shard}.jsonl")).exits(0)));
    check_merged(&folder);
}

#[test]
fn shards_run_under_gnu_parallel() {
    if has_tool("parallel") {
        let folder = three_instances();
        parallel(&folder, &[BINARY, "bench", "m.json", "--shard", "{}/2", "-o", "r{}.jsonl", ":::", "1", "2"]);
        check_merged(&folder);
    }
}

#[test]
fn cubes_run_under_gnu_parallel() {
    if !has_tool("parallel") || !has_tool("cadical") {
        return;
    }
    for (colours, colourable) in [(4, false), (5, true)] {
        let folder = Folder::new();
        folder.run(&format!("generate mycielski --order 4 --colours {colours} -o .")).exits(0);
        folder.run("encode -s schema.ssl -d data.nt --query brave --cubes 5 -o cubes").exits(0);
        let answers = parallel(&folder, &["cadical", "-q", "-n", "cubes/cube-{}.cnf", ":::", "1", "2", "3", "4", "5"]);
        assert_eq!((answers.lines().count(), answers.contains("s SATISFIABLE")), (5, colourable), "{answers}");
    }
}

#[test]
fn a_split_that_is_cut_short_leaves_the_old_cubes() {
    let folder =
        Folder::with(&[("s.ssl", "shape S = S"), ("d.nt", "<a:a> <a:p> <a:a> .\n"), ("cubes/cube-1.cnf", "old")]);
    folder.run("encode -s s.ssl -d d.nt --cubes 1000000 -o cubes --timeout 0.3").exits(3);
    assert_eq!(std::fs::read_dir(folder.path().join("cubes")).unwrap().count(), 1);
    assert_eq!(folder.read("cubes/cube-1.cnf"), "old");
}

#[test]
fn there_are_always_as_many_cubes_as_asked_for() {
    let folder = Folder::with(&[("s.ssl", "shape S = S"), ("d.nt", "<a:a> <a:p> <a:a> .\n")]);
    folder.run("encode -s s.ssl -d d.nt --cubes 9 -o cubes").exits(0);
    assert_eq!(std::fs::read_dir(folder.path().join("cubes")).unwrap().count(), 9);
    assert!(folder.read("cubes/cube-1.cnf").contains(" S <a:a>\n"));
    assert!(folder.read("cubes/cube-9.cnf").ends_with("1 0\n-1 0\n"));
    folder.run("encode -s s.ssl -d d.nt --cubes 2 -o cubes").exits(2).says("more cubes");
    folder.run("encode -s s.ssl -d d.nt --cubes 2").exits(2).says("--output");
}
