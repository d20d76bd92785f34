//! `generate` keeps its bytes. Published results name instances by their flags, so these hashes must never change.

use crate::common::Folder;
use sha2::{Digest, Sha256};

/// With `--seed 7`.
const PINNED: &[(&str, &str)] = &[
    ("random", "f656f98bd56beafd"),
    ("planted --to shacl", "c7ae79e4b35bb750"),
    ("mycielski --to shex", "198b9f4ffd12480f"),
    ("queen", "09c94ed5cc4a686e"),
    ("sat", "6673ad2616b8c49c"),
    ("sat --planted", "bdead8b7b61a1287"),
    ("lexmax --variables 8", "c1eaba86f593cdc5"),
    ("lexmax --variables 8 --to shex", "75599671ebc028ef"),
    ("qbf", "1366b02230976234"),
    ("qbf --to shex", "7ec78ca827de94c1"),
    ("kernel", "6de95aca8f8de558"),
    ("threshold --to shacl", "397ef5fbd91aebed"),
    ("chain --to shex", "d9284db56476d948"),
    ("cycle", "7038df5b620ce0a5"),
    ("hub", "169f848964aa663c"),
    ("hamilton", "88a1c40666bc8e37"),
    ("game --size 30 --jumps 20 --to shacl", "545b110104b06612"),
    ("people --size 45", "8d93e15f78f694fe"),
    ("people --size 45 --links flat --to shex", "e5a88daf81ade626"),
    ("people --size 45 --links chain --faulty 3", "04449fb7f824a913"),
    ("stress optional --size 25", "7013a078e708f93e"),
    ("stress nested --size 25", "f5ebb65cb37f524c"),
    ("stress chained --size 25", "8c5d404255c498b9"),
    ("stress parentheses --size 25", "8cecef8428201924"),
    ("stress extra --size 25", "ad947114873b754e"),
    ("stress choice --size 25", "7aed35efcda44d6f"),
    ("stress mutual --size 25", "54871b98967f7e6d"),
    ("stress overlap --size 25", "4ac4dac141bed7eb"),
];

/// Of the names and contents of all the files.
fn hash(arguments: &str) -> String {
    let folder = Folder::new();
    folder.run(&format!("generate {arguments} --output .")).exits(0);
    let entries = std::fs::read_dir(folder.path()).unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    let all: String = names.iter().map(|name| name.clone() + &folder.read(name)).collect();
    Sha256::digest(all).iter().take(8).map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn every_family_keeps_its_bytes() {
    for (family, pinned) in PINNED {
        assert_eq!(hash(&format!("{family} --seed 7")), *pinned, "{family}");
    }
}

#[test]
fn the_seed_matters() {
    assert_ne!(hash("kernel --seed 1"), hash("kernel --seed 2"));
}

#[test]
fn impossible_sizes_are_refused() {
    let folder = Folder::new();
    for (family, cause) in [
        ("random --vertices 3 --edges 4", "room for only 3 edges"),
        ("planted --colours 1", "room for only 0 edges"),
        ("random --vertices 18446744073709551615", "past the limit"),
        ("mycielski --order 99", "from 1 to 16"),
        ("sat --variables 2", "at least 3"),
        ("qbf --existential 2", "a block of 2"),
        ("kernel --vertices 0", "the degree must be less"),
        ("people --size 0", "more faulty people"),
        ("stress nested --to shacl", "--to shex"),
    ] {
        folder.run(&format!("generate {family} --output out")).exits(2).says(cause);
    }
    assert!(!folder.path().join("out").exists());
}

#[test]
fn the_ready_instances_are_what_their_commands_make() {
    let page = std::fs::read_to_string("bench-instances/README.md").unwrap();
    let rows: Vec<Vec<&str>> =
        page.lines().filter(|line| line.contains("| `shapesat ")).map(|line| line.split('`').collect()).collect();
    assert_eq!(rows.len(), 5);
    for row in rows {
        let (kept, folder) = (std::path::Path::new("bench-instances").join(row[1]), Folder::new());
        let mut command = folder.command(row[3].trim_start_matches("shapesat "));
        assert!(
            command
                .arg("--output")
                .arg(folder.path())
                .current_dir("bench-instances")
                .output()
                .unwrap()
                .status
                .success()
        );
        for file in std::fs::read_dir(folder.path()).unwrap().map(Result::unwrap) {
            assert_eq!(
                std::fs::read(file.path()).unwrap(),
                std::fs::read(kept.join(file.file_name())).unwrap(),
                "{kept:?}"
            );
        }
    }
}

#[test]
fn every_family_keeps_to_the_size_limit() {
    let folder = Folder::new();
    for family in
        ["chain --size", "cycle --size", "hub --size", "people --size", "kernel --vertices", "threshold --vertices"]
    {
        folder.run(&format!("generate {family} 200000001 --output large --timeout 20")).exits(2).says("past the limit");
    }
    assert!(!folder.path().join("large").exists());
}
