//! `validation.md`, and the table of results behind it.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use super::row::{Check, Size};
use super::rows::{ROWS, find};

const RECORDS: &str = "validation.csv";
const WIDTH: u32 = 800;

const INTRODUCTION: &str = "# Validation

Flows with known answers, each run from a case file alone with the default scheme. γ = 1.4 and the gas constant is 1
unless a case says otherwise. References are exact unless a source is named, and orders are those of the mean error.

`cargo xtask validation` runs them all and writes this page. `cargo xtask validation duct pulse` runs only those, and
keeps the others' results from `validation.csv`. `taylor-green-1600` takes half an hour of CPU time,
`viscous-shock-tube` a third of that, and the others a few minutes at most. The tests run small versions.
";

/// Runs the flows with these `names`, or else all, and rewrites their part of the page in `docs`.
/// It fails, once all is written, if a figure misses its limit.
pub fn regenerate(docs: &Path, names: &[String]) -> Result<()> {
    let chosen = names.iter().map(|name| find(name)).collect::<Result<Vec<_>>>()?;
    let mut missed = Vec::new();
    for row in if names.is_empty() { ROWS.iter().collect() } else { chosen } {
        println!("{}", row.name);
        let outcome = (row.run)(Size::Full)?;
        outcome.checks.iter().for_each(|check| println!("  {check}"));
        if !outcome.checks.iter().all(Check::holds) {
            missed.push(row.name);
        }
        let mut records = read(docs)?;
        records.retain(|(name, _)| name != row.name);
        records.extend(outcome.checks.into_iter().map(|check| (row.name.to_owned(), check)));
        write(docs, &records)?;
        if let Some(figure) = outcome.figure {
            figure.width(WIDTH).save(docs.join(image(row.name)))?;
        }
        fs::write(docs.join("validation.md"), page(docs, &records)?)?;
    }
    ensure!(missed.is_empty(), "out of tolerance: {}", missed.join(", "));
    Ok(())
}

fn image(name: &str) -> String {
    format!("images/validation-{name}.png")
}

fn read(docs: &Path) -> Result<Vec<(String, Check)>> {
    if !docs.join(RECORDS).exists() {
        return Ok(Vec::new());
    }
    let record = |record: csv::Result<(String, String, String, String, bool)>| {
        let (name, quantity, measured, limit, holds) = record?;
        Ok((name, Check { quantity, measured, limit, holds }))
    };
    csv::Reader::from_path(docs.join(RECORDS))?.deserialize().map(record).collect()
}

fn of_row<'a>(records: &'a [(String, Check)], name: &'a str) -> impl Iterator<Item = &'a Check> {
    records.iter().filter(move |record| record.0 == name).map(|record| &record.1)
}

fn write(docs: &Path, records: &[(String, Check)]) -> Result<()> {
    let mut file = csv::Writer::from_path(docs.join(RECORDS))?;
    file.write_record(["flow", "quantity", "measured", "limit", "holds"])?;
    for row in &ROWS {
        for Check { quantity, measured, limit, holds } in of_row(records, row.name) {
            file.write_record([row.name, quantity, measured, limit, &holds.to_string()])?;
        }
    }
    Ok(file.flush()?)
}

fn page(docs: &Path, records: &[(String, Check)]) -> Result<String> {
    let mut text = INTRODUCTION.to_owned();
    for row in &ROWS {
        writeln!(text, "\n## {}\n\n{}\n", row.name, row.setup)?;
        if of_row(records, row.name).next().is_none() {
            writeln!(text, "**Not run.**")?;
            continue;
        }
        writeln!(text, "| | Measured | Limit |\n|---|---|---|")?;
        for Check { quantity, measured, limit, holds } in of_row(records, row.name) {
            let verdict = if *holds { "" } else { ": **missed**" };
            writeln!(text, "| {quantity} | {measured} | {limit}{verdict} |")?;
        }
        if docs.join(image(row.name)).exists() {
            writeln!(text, "\n![{}]({})", row.name, image(row.name))?;
        }
    }
    Ok(text)
}
