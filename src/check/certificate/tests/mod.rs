//! Every verdict has a certificate, and no mutation makes one prove what is false.
//!
//! Mutated certificates are sealed again, so that it is the logic that must reject them and not the checksums.

mod symmetry;

use super::make::write_json;
use super::verify::read_json;
use super::*;
use crate::check::{self, Evaluator};
use crate::engine::solve::{self, Settings, Stats};
use crate::sat::{Answer, Backend, Request, Solver};
use crate::schema::{Instance, Strata};
use crate::support::control::Cancel;
use crate::support::rng::Rng;
use crate::testing::{self, Case, Dialect, Size, random, random_stratified};
use std::fs;
use tempfile::TempDir;

fn certify(instance: &Instance<'_>, semantics: Semantics, settings: &Settings) -> (TempDir, Claim) {
    let mut outcome = solve::validate(instance, semantics, settings, &mut Stats::default()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    make(instance, semantics, &mut outcome, settings, folder.path()).unwrap();
    (folder, Claim { semantics, verdict: outcome.verdict })
}

fn rejection(instance: &Instance<'_>, folder: &Path) -> Option<String> {
    match verify(instance, None, folder, &Cancel::new()).unwrap() {
        Judgement::Accepted(..) => None,
        Judgement::Rejected(reason) => Some(reason),
    }
}

fn version(folder: &Path) -> u64 {
    read_json::<Manifest>(folder, MANIFEST).unwrap().version
}

fn settings(seed: u64) -> Settings {
    let backend = if seed.is_multiple_of(3) { Backend::Varisat } else { Backend::Auto };
    Settings { threads: 1, backend, match_budget: seed as usize % 2 * 2000, ..Settings::default() }
}

fn case(schema: &str, graph: &str) -> Case {
    Case { schema: testing::schema(schema), graph: testing::graph(graph) }
}

#[test]
fn every_verdict_is_certified_and_no_other_claim_is() {
    let mut seen = Vec::new();
    for (dialect, seed) in Dialect::ALL.into_iter().flat_map(|dialect| (0..18).map(move |seed| (dialect, seed))) {
        let size = if seed < 12 { Size::TINY } else { Size::MEDIUM };
        let case = if seed % 4 < 2 { random(dialect, size, seed) } else { random_stratified(dialect, size, seed) };
        let (instance, stratified) = (case.instance(), Strata::new(&case.schema).is_stratified());
        for semantics in Semantics::SUPPORTED.into_iter().filter(|semantics| stratified || !semantics.is_fixpoint()) {
            let (folder, claim) = certify(&instance, semantics, &settings(seed));
            let folder = folder.path();
            assert_eq!(rejection(&instance, folder), None, "{semantics} {case}");
            seen.extend((!seen.contains(&claim)).then_some(claim));
            let mut manifest: Manifest = read_json(folder, MANIFEST).unwrap();
            for verdict in [Verdict::Conforms, Verdict::Violates, Verdict::Vacuous] {
                manifest.verdict = verdict.to_string();
                write_json(&folder.join(MANIFEST), &manifest).unwrap();
                let mut files = Claim { semantics, verdict }.files(PLAIN_VERSION);
                files.retain(|name| folder.join(name).exists());
                seal(folder, &files).unwrap();
                assert_eq!(rejection(&instance, folder).is_none(), verdict == claim.verdict, "{verdict} {case}");
            }
        }
    }
    assert_eq!(seen.len(), 9, "{seen:?}");
}

/// Soundness of the encoding: were a correct assignment lost, something false could be proved.
#[test]
fn the_models_of_the_formula_are_the_correct_assignments() {
    let mut lemmas = 0;
    for (dialect, seed) in Dialect::ALL.into_iter().flat_map(|dialect| (0..14).map(move |seed| (dialect, seed))) {
        let case = random(dialect, Size::TINY, seed);
        let (instance, cancel) = (case.instance(), Cancel::new());
        let evaluator = Evaluator::new(&instance, &cancel);
        let canon = Canon::new(&evaluator).unwrap();
        for match_steps in [0, 20_000] {
            let mut formula = Formula::new(&canon, &Vec::from_iter(instance.pairs()), match_steps).unwrap();
            formula.definitions.clone().into_iter().for_each(|definition| formula.require(definition, None));
            let (mut solver, mut found) = (Solver::new(&Backend::Varisat, 0, &cancel).unwrap(), Vec::new());
            let (atoms, plain) = (formula.targets.clone(), formula.cnf.clause_count());
            while let Answer::Model(model) = formula.solve(&mut solver, &Request::default()).unwrap() {
                found.push(check::Assignment::new(
                    &instance,
                    atoms.iter().filter(|it| model[it.1.vidx()]).map(|it| it.0),
                ));
                formula.add(atoms.iter().map(|&(_, atom)| if model[atom.vidx()] { !atom } else { atom }));
            }
            lemmas += formula.cnf.clause_count() - plain - found.len();
            found.sort_unstable();
            assert_eq!(found, evaluator.models().unwrap(), "{match_steps} {case}");
        }
    }
    assert!(lemmas > 30, "{lemmas}");
}

#[test]
fn of_the_correct_assignments_only_the_fixpoint_passes_for_it() {
    let mut others = 0;
    for (dialect, seed) in Dialect::ALL.into_iter().flat_map(|dialect| (0..15).map(move |seed| (dialect, seed))) {
        let case = random_stratified(dialect, Size::TINY, seed);
        let instance = case.instance();
        let evaluator = Evaluator::new(&instance, &Cancel::new());
        let canon = Canon::new(&evaluator).unwrap();
        for (start, fixpoint) in [(false, evaluator.lfp().unwrap()), (true, evaluator.gfp().unwrap())] {
            for model in evaluator.models().unwrap() {
                let passes = check::unfounded_pair(&canon, &model, start).unwrap().is_none();
                assert_eq!(passes, model == fixpoint, "{start} {case}");
                others += usize::from(!passes);
            }
        }
    }
    assert!(others > 30, "{others}");
}

/// The reason for rejecting a certificate after an edit to one file, which is then put back.
fn mutated(case: &Case, (folder, claim): &(TempDir, Claim), name: &str, edit: impl FnOnce(String) -> String) -> String {
    let (path, version) = (folder.path().join(name), version(folder.path()));
    let original = fs::read_to_string(&path).unwrap();
    fs::write(&path, edit(original.clone())).unwrap();
    seal(folder.path(), &claim.files(version)).unwrap();
    let reason = rejection(&case.instance(), folder.path());
    fs::write(&path, original).unwrap();
    reason.unwrap_or_else(|| "accepted".to_owned())
}

#[test]
fn a_wrong_assignment_is_rejected_for_what_is_wrong() {
    let case = case("shape S = exists :p . S  target S on test(:a)", ":a :p :a . :b :p :b . :c :p :d .");
    let listing = |nodes: &str| {
        let nodes = Vec::from_iter(nodes.chars().map(|node| format!("<http://example.org/{node}>")));
        serde_json::json!({"assignment": {"S": nodes}}).to_string()
    };
    for (semantics, text, reason) in [
        (Semantics::Brave, listing("a"), "accepted"),
        (Semantics::Brave, listing("ac"), "not correct for S at :c"),
        (Semantics::Brave, listing("b"), "fails the target S at :a"),
        (Semantics::Brave, listing("az"), "not in the domain"),
        (Semantics::Brave, r#"{"assignment": {}}"#.into(), "leaves out S"),
        (Semantics::Brave, r#"{"assignment": {"S": [], "T": []}}"#.into(), "the schema lacks"),
        (Semantics::Cautious, listing("a"), "fails no target"),
        (Semantics::Gfp, listing("a"), "not the greatest: S at :b"),
        (Semantics::Lfp, listing("b"), "not the least: S at :b"),
    ] {
        let made = certify(&case.instance(), semantics, &settings(1));
        let found = mutated(&case, &made, ASSIGNMENT, |_| text);
        assert!(found.contains(reason), "{found}");
    }
}

#[test]
fn a_wrong_formula_lemma_or_proof_is_rejected() {
    let case = case(
        "shape A = exists :self . A
         shape Even = { (:p . A ; :p . not A)* }
         target Even on test(:hub)",
        ":hub :p :a, :b, :c . :a :self :a . :b :self :b . :c :self :c .",
    );
    let made = certify(&case.instance(), Semantics::Brave, &settings(2));
    let text = |name| fs::read_to_string(made.0.path().join(name)).unwrap();
    let lemmas = read_json::<Manifest>(made.0.path(), MANIFEST).unwrap().formula.unwrap().lemmas;
    let (lines, without) = (text(FORMULA).lines().count(), |text: String, at: usize| {
        text.split_inclusive('\n').enumerate().filter(|line| line.0 != at).map(|line| line.1).collect()
    });
    assert!(lemmas > 0);
    for at in 0..lines {
        assert!(mutated(&case, &made, FORMULA, |text| without(text, at)).contains(FORMULA));
    }
    let negated = mutated(&case, &made, FORMULA, |text| {
        let (before, last) = text.trim_end().rsplit_once('\n').unwrap();
        format!("{before}\n{}\n", last.strip_prefix('-').map_or(format!("-{last}"), str::to_owned))
    });
    assert!(negated.contains("not a true lemma"), "{negated}");
    for claimed in [lemmas - 1, lemmas + 1] {
        let recount = |text: String| text.replace(&format!("\"lemmas\": {lemmas}"), &format!("\"lemmas\": {claimed}"));
        assert!(mutated(&case, &made, MANIFEST, recount).contains(FORMULA), "{claimed}");
    }
    for length in 0..text(PROOF).len() - 1 {
        assert!(mutated(&case, &made, PROOF, |text| text[..length].to_owned()).contains("proof"));
    }
}

#[test]
fn any_changed_byte_is_noticed() {
    let case = case("shape S = exists :p . S  shape T = S or not S  target T on test(:a)", ":a :p :a .");
    let (instance, mut rng) = (case.instance(), Rng::new(0));
    let (folder, claim) = certify(&instance, Semantics::Cautious, &settings(1));
    for path in claim.files(PLAIN_VERSION).into_iter().chain([SUMS]).map(|name| folder.path().join(name)) {
        let original = fs::read(&path).unwrap();
        for at in 0..original.len() {
            let mut changed = original.clone();
            changed[at] ^= 1 << rng.below(8);
            for content in [&changed, &original[..at]] {
                fs::write(&path, content).unwrap();
                assert!(rejection(&instance, folder.path()).is_some(), "{path:?} at {at}");
            }
        }
        fs::write(&path, original).unwrap();
    }
    assert_eq!(rejection(&instance, folder.path()), None);
}

#[test]
fn the_order_of_triples_declarations_and_operands_does_not_matter() {
    let one = case(
        "shape S = not S and exists :p* . T  shape T = { :p . T* ; :q . S? ; ^other()* } or S",
        ":a :p :b . :b :p :a, :c . :c :q :a .",
    );
    let other = case(
        "shape T = S or { ^other()* ; :q . S? ; :p . T* }  shape S = exists :p* . T and not S",
        ":c :q :a . :b :p :c, :a . :a :p :b .",
    );
    let text = |case: &Case| {
        let instance = case.instance();
        let evaluator = Evaluator::new(&instance, &Cancel::new());
        let canon = Canon::new(&evaluator).unwrap();
        (canon.schema_digest(), canon.graph_digest(), formula(&canon, Refuted::Exists, 20_000).unwrap().cnf)
    };
    assert_eq!(text(&one), text(&other));
}

/// The digest rests on how `.ssl` writes these, and the stored certificates have only some of them.
#[test]
fn the_digest_of_every_test_of_a_value_is_that_of_format_1() {
    let case = case(
        r#"shape S = iri or blank or literal or is(:a) or is(1) or is("x"@en) or datatype(:d) or mininclusive(1)
         or minexclusive(1.5) or maxinclusive(1e0) or maxexclusive("z") or minlength(1) or maxlength(2, labels)
         or pattern("a") or pattern("a", "i", labels) or lang("en") or langrange("de") or iristem("urn:")
         or literalstem("é") or totaldigits(3) or fractiondigits(4) or less(:p, :q) or lesseq(:p?, :q) or uniquelang(id)"#,
        ":a :p :b .",
    );
    let instance = case.instance();
    let digest = Canon::new(&Evaluator::new(&instance, &Cancel::new())).unwrap().schema_digest();
    assert_eq!(digest, "2b207d206f1094ae6e29264dd5b3cc6af413397f4c28e9719ff660fb54e5e716");
}
