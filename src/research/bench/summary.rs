//! Scores for each contender. A skipped run counts for nothing, and a wrong answer is never solved.

use super::record::{Record, Status};
use crate::support::error::printable;
use crate::support::table;
use serde::Serialize;
use std::collections::BTreeMap;

#[derive(Serialize)]
pub(crate) struct Summary<'a> {
    /// In order of first appearance.
    pub(super) contenders: Vec<Score<'a>>,
    /// Wrong answers, and answers that contradict each other.
    faults: Vec<String>,
    /// The runs of each instance and semantics, in order of first appearance.
    #[serde(skip)]
    rows: Vec<Vec<&'a Record>>,
}

#[derive(Serialize)]
pub(super) struct Score<'a> {
    pub(super) name: &'a str,
    pub(super) runs: usize,
    solved: usize,
    wrong: usize,
    timeout: usize,
    memout: usize,
    error: usize,
    /// The mean time, with twice the limit for each run that is not solved.
    par2: Option<f64>,
    /// Geometric means of another's time over this one's, with the limit for each run that is not solved.
    speed_against_first: Option<f64>,
    speed_against_best_other: Option<f64>,
    /// Of the solved runs, ascending.
    #[serde(skip)]
    pub(super) times: Vec<f64>,
}

/// A run's time, or `penalty` times the limit if it is not solved.
fn charged(record: &Record, penalty: f64) -> f64 {
    if record.status == Status::Solved { record.seconds.max(1e-6) } else { penalty * record.time_limit }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
    (count > 0).then(|| sum / f64::from(count))
}

impl<'a> Score<'a> {
    fn new(name: &'a str, first: &str, rows: &[Vec<&'a Record>]) -> Self {
        let own: Vec<&Record> = rows.iter().flatten().copied().filter(|run| run.contender == name).collect();
        let count = |status| own.iter().filter(|run| run.status == status).count();
        let speed = |is_rival: &dyn Fn(&str) -> bool| {
            let log_ratio = |row: &Vec<&Record>| {
                let rivals = row.iter().filter(|run| is_rival(&run.contender)).map(|run| charged(run, 1.0));
                Some((rivals.reduce(f64::min)? / charged(row.iter().find(|run| run.contender == name)?, 1.0)).ln())
            };
            mean(rows.iter().filter_map(log_ratio)).map(f64::exp)
        };
        let mut times: Vec<f64> =
            own.iter().filter(|run| run.status == Status::Solved).map(|run| charged(run, 1.0)).collect();
        times.sort_by(f64::total_cmp);
        Self {
            name,
            runs: own.len(),
            solved: times.len(),
            wrong: count(Status::Wrong),
            timeout: count(Status::Timeout),
            memout: count(Status::Memout),
            error: count(Status::Error),
            par2: mean(own.iter().map(|run| charged(run, 2.0))),
            speed_against_first: speed(&|rival| rival == first),
            speed_against_best_other: speed(&|rival| rival != name),
            times,
        }
    }

    fn cells(&self) -> Vec<String> {
        let ratio = |value: Option<f64>| value.map_or("-".into(), |value| format!("{value:.2}x"));
        let mut cells = vec![self.name.to_owned(), format!("{}/{}", self.solved, self.runs)];
        cells.extend([self.wrong, self.timeout, self.memout, self.error].map(|count| count.to_string()));
        cells.extend([
            self.par2.map_or("-".into(), |seconds| format!("{seconds:.3} s")),
            ratio(self.speed_against_first),
            ratio(self.speed_against_best_other),
        ]);
        cells
    }
}

fn contradiction(row: &[&Record]) -> Option<String> {
    let solved = row.iter().filter(|run| run.status == Status::Solved).filter_map(|run| Some((run, run.answer?)));
    solved.clone().find_map(|(one, this)| {
        let (other, that) = solved.clone().find(|&(_, that)| !this.agrees(that))?;
        let place = format!("{} {}", one.instance, one.semantics);
        Some(format!("{place}: {} says {this}, but {} says {that}", one.contender, other.contender))
    })
}

impl<'a> Summary<'a> {
    pub(crate) fn new(records: &'a [Record]) -> Self {
        let (mut names, mut rows, mut places) = (Vec::new(), Vec::<Vec<&Record>>::new(), BTreeMap::new());
        for record in records {
            if !names.contains(&record.contender.as_str()) {
                names.push(&record.contender);
            }
            if record.status != Status::Skipped {
                let place = *places.entry((&record.instance, &record.semantics)).or_insert(rows.len());
                rows.resize_with(places.len(), Vec::new);
                rows[place].push(record);
            }
        }
        let wrong = records.iter().filter(|record| record.status == Status::Wrong).map(ToString::to_string);
        let faults = wrong.chain(rows.iter().filter_map(|row| contradiction(row))).collect();
        Self { contenders: names.iter().map(|name| Score::new(name, names[0], &rows)).collect(), faults, rows }
    }

    pub(crate) fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    /// The seconds of each run, then the scores, then the faults.
    pub(crate) fn text(&self) -> String {
        let names = self.contenders.iter().map(|score| score.name);
        let mut times = vec![["instance", "semantics"].into_iter().chain(names.clone()).map(String::from).collect()];
        for row in &self.rows {
            let cell = |name| match row.iter().find(|run| run.contender == name) {
                Some(run) if run.status == Status::Solved => format!("{:.3}", run.seconds),
                Some(run) => run.status.to_string(),
                None => "-".into(),
            };
            times.push(
                [row[0].instance.clone(), row[0].semantics.clone()]
                    .into_iter()
                    .chain(names.clone().map(cell))
                    .collect(),
            );
        }
        let heading =
            ["contender", "solved", "wrong", "timeout", "memout", "error", "PAR-2", "vs first", "vs best other"];
        let mut scores = vec![heading.map(String::from).to_vec()];
        scores.extend(self.contenders.iter().map(Score::cells));
        let faults: String = self.faults.iter().map(|fault| format!("\n{}\n", printable(fault))).collect();
        format!("{}\n{}{faults}", table::render(&times, 2), table::render(&scores, 1))
    }
}

#[cfg(test)]
mod tests {
    use super::super::record::Answer;
    use super::*;

    fn run(instance: &str, contender: &str, status: Status, seconds: f64) -> Record {
        Record {
            version: 1,
            instance: instance.into(),
            semantics: "brave".into(),
            contender: contender.into(),
            status,
            answer: (status == Status::Solved).then_some(Answer::Conforms),
            expected: None,
            seconds,
            cpu_seconds: seconds,
            megabytes: 1,
            time_limit: 8.0,
            memory_limit: 1,
            fingerprint: String::new(),
            message: String::new(),
        }
    }

    #[test]
    fn scores_charge_unsolved_runs_and_pass_over_skipped_ones() {
        let records = [
            run("i", "a", Status::Solved, 1.0),
            run("i", "b", Status::Solved, 2.0),
            run("j", "a", Status::Solved, 1.0),
            run("j", "b", Status::Timeout, 8.1),
            run("k", "a", Status::Solved, 4.0),
            run("k", "b", Status::Skipped, 0.0),
        ];
        let summary = Summary::new(&records);
        assert_eq!(summary.contenders[0].cells(), ["a", "3/3", "0", "0", "0", "0", "2.000 s", "1.00x", "4.00x"]);
        assert_eq!(summary.contenders[1].cells(), ["b", "1/2", "0", "1", "0", "0", "9.000 s", "0.25x", "0.25x"]);
        assert!(!summary.has_faults());
    }

    #[test]
    fn contenders_must_agree_where_no_answer_is_known() {
        let other = Record { answer: Some(Answer::Violates), ..run("i", "b", Status::Solved, 1.0) };
        let records = [run("i", "a", Status::Solved, 1.0), other];
        assert_eq!(Summary::new(&records).faults, ["i brave: a says conforms, but b says violates"]);
    }
}
