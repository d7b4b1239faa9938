//! The program as a user meets it.

mod bodies;
#[path = "../common/mod.rs"]
mod common;
mod converge;
mod grids;
#[cfg(unix)]
mod inputs;
mod inspect;
mod measures;
mod plot;
mod refinement;
mod refusals;
mod resume;
mod run;

use assert_cmd::assert::Assert;
use common::Scratch;
use grp4_io::NpzReader;

fn stdout(outcome: Assert) -> String {
    String::from_utf8(outcome.success().get_output().stdout.clone()).unwrap()
}

impl Scratch {
    fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn array(&self, file: &str, name: &str) -> Vec<f64> {
        NpzReader::open(self.path(file)).unwrap().read(name).unwrap()
    }

    fn column(&self, file: &str, name: &str) -> Vec<f64> {
        let text = self.text(file);
        let index = text.lines().next().unwrap().split(',').position(|column| column == name);
        let value = |line: &str| line.split(',').nth(index.unwrap()).unwrap().parse().unwrap();
        text.lines().skip(1).map(value).collect()
    }
}
