//! Checks IFC4 files against the schema's rules beside ifc-validate, and prints the ratios.

use std::error::Error;
use std::path::PathBuf;
use std::time::Instant;

use clap::Parser;
use ifc_model::Codec;
use ifc_validate::express::ExpressRules;
use ifc_validate::{Budget, ValidateOptions, validate_with_options};
use part21::express::{Population, RuleOptions, Schema};
use part21::{Limits, ReadOptions};

/// Prints a tab-separated table. The sides take turns on one thread, and the turn with the median
/// ratio counts. Each reads the file and lists every finding, with its schema loaded before.
#[derive(Parser)]
struct Args {
    /// The EXPRESS file of IFC4
    schema: PathBuf,
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[arg(long, default_value_t = 7)]
    runs: usize,
}

fn main() -> Result<(), Box<dyn Error>> {
    let args = Args::parse();
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let text = std::fs::read(&args.schema)?;
    let schema = Schema::parse(&text)?;
    schema.compile();
    let read = ReadOptions::new().limits(Limits::new().repeats(usize::MAX));
    let their_rules = ExpressRules::parse_bytes(&text, ifc_schema::ifc4())?;
    let their_options = ValidateOptions::new().budget(Budget::UNLIMITED).express(&their_rules);

    println!("file\tours (ms)\tfindings\tother (ms)\tfindings\tratio");
    for path in &args.files {
        let mut turns = Vec::new();
        for _ in 0..args.runs.max(1) {
            let ours = timed(|| {
                let document = read.open(path)?;
                let report = Population::new(&document, &schema).check_rules(&RuleOptions::new())?;
                Ok(report.diagnostics().len() + document.check_references().len())
            })?;
            let other = timed(|| {
                let model = ifc_step::StepCodec.read_path(path)?;
                Ok(validate_with_options(&model, ifc_schema::ifc4(), &their_options)
                    .findings()
                    .len())
            })?;
            turns.push((other.0 / ours.0, ours, other));
        }
        turns.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (ratio, ours, other) = turns[(turns.len() - 1) / 2];
        let name = path.file_name().unwrap_or_default().display();
        println!("{name}\t{:.1}\t{}\t{:.1}\t{}\t{ratio:.1}", ours.0, ours.1, other.0, other.1);
    }
    Ok(())
}

/// Returns the milliseconds that a check takes, and its number of findings.
fn timed(
    check: impl FnOnce() -> Result<usize, Box<dyn Error>>,
) -> Result<(f64, usize), Box<dyn Error>> {
    let start = Instant::now();
    let findings = check()?;
    Ok((start.elapsed().as_secs_f64() * 1e3, findings))
}
