//! Runs part21 beside the fastest other readers and writers, and prints the ratios.

#[path = "../../support/jobs.rs"]
mod jobs;
mod sides;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use clap::{Parser, ValueEnum};
use part21::read::Engine;
use part21::{Document, ReadOptions};
use sides::{Job, Run};

/// Prints a tab-separated table. The sides take turns, and the turn with the median ratio counts.
#[derive(Parser)]
struct Args {
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The jobs to run [default: all, and the peak memory of a load]
    #[arg(long, value_delimiter = ',')]
    jobs: Vec<Job>,
    /// The form of the fast path: avx512, avx2, neon or portable [default: the fastest]
    #[arg(long, value_parser = available_engine)]
    engine: Option<Engine>,
    /// The least number of turns. Small files get more, up to a second's worth
    #[arg(long, default_value_t = 5)]
    runs: usize,
    /// Only load the file on one side, and print this process's peak memory
    #[arg(long, hide = true)]
    peak_of: Option<String>,
}

fn available_engine(name: &str) -> Result<Engine, &'static str> {
    let found = Engine::available().find(|engine| format!("{engine:?}").eq_ignore_ascii_case(name));
    found.ok_or("this processor has no such engine")
}

fn main() -> Result<(), Box<dyn Error>> {
    let args = Args::parse();
    if let Some(side) = &args.peak_of {
        return print_peak(side, &args.files[0]);
    }
    let jobs = if args.jobs.is_empty() { Job::value_variants() } else { &args.jobs };
    let options = ReadOptions::new().engine(args.engine.unwrap_or_default());
    // Work on a loaded document uses this pool.
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    println!("file\tjob\tours\tother\tratio");
    for path in &args.files {
        let bytes = fs::read(path)?;
        let name = path.file_name().unwrap_or_default().display();
        let instances = ReadOptions::new().engine(Engine::Careful).parse(&bytes)?.len();
        for &job in jobs {
            let [ours, other] = compare(job, &bytes, &options, args.runs);
            let speed = |run: Run| {
                run.map_or(f64::NAN, |(time, _)| bytes.len() as f64 / 1e6 / time.as_secs_f64())
            };
            assert_eq!(
                ours.map(|(_, found)| found),
                Some(instances),
                "{name}: {job:?} lost instances"
            );
            let remark = match other {
                None => "\tthe peer refuses this file".to_owned(),
                Some((_, found)) if found != instances => {
                    format!("\tthe peer found {found} of {instances} instances")
                }
                Some(_) => String::new(),
            };
            let (ours, other) = (speed(ours), speed(other));
            println!("{name}\t{job:?}\t{ours:.0}\t{other:.0}\t{:.2}{remark}", ours / other);
        }
        if args.jobs.is_empty() && cfg!(target_os = "linux") {
            let [ours, other] =
                [peak("ours", path)?, peak("peer", path)?].map(|peak| peak / bytes.len() as f64);
            println!("{name}\tMemory\t{ours:.2}\t{other:.2}\t{:.2}", other / ours);
        }
    }
    Ok(())
}

/// Runs the two sides in turns, and returns the turn with the median ratio.
///
/// A shared machine changes its speed from second to second. Taking each side's best run would
/// favour the faster side, whose short runs fit into a quiet spell.
fn compare(job: Job, bytes: &[u8], options: &ReadOptions, runs: usize) -> [Run; 2] {
    let mut turns = Vec::new();
    let mut out = Vec::new();
    let start = Instant::now();
    while turns.len() < runs || start.elapsed() < Duration::from_secs(1) {
        turns.push([job.ours(bytes, options, &mut out), job.other(bytes, options, &mut out)]);
    }
    let seconds = |run: Run| run.map_or(1.0, |(time, _)| time.as_secs_f64());
    let ratio = |[ours, other]: [Run; 2]| seconds(other) / seconds(ours);
    turns.sort_by(|&a, &b| ratio(a).total_cmp(&ratio(b)));
    turns[(turns.len() - 1) / 2]
}

/// Returns the peak resident bytes of a new process in which one side reads and loads the file.
fn peak(side: &str, path: &Path) -> Result<f64, Box<dyn Error>> {
    let output =
        Command::new(std::env::current_exe()?).args(["--peak-of", side]).arg(path).output()?;
    Ok(String::from_utf8(output.stdout)?.trim().parse().unwrap_or(f64::NAN) * 1024.0)
}

fn print_peak(side: &str, path: &Path) -> Result<(), Box<dyn Error>> {
    if side == "ours" {
        Document::open(path)?;
    } else {
        openbim_step::parse(&fs::read(path)?)?;
    }
    let status = fs::read_to_string("/proc/self/status")?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    println!("{}", kilobytes.ok_or("the system reports no peak memory")?);
    Ok(())
}
