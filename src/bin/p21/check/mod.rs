mod rules;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use part21::express::{Population, RuleOptions};
use part21::modules::Source;
use part21::{Diagnostic, Document, ReadOptions, Severity};
use serde_json::json;
use walkdir::WalkDir;

use self::rules::{RuleArgs, RuleSummary};
use crate::support::{self, Failure, Outcome, ReadArgs, Schemas, Status, counted, diagnostics};

const EXTENSIONS: [&str; 9] =
    ["stp", "step", "p21", "stpz", "stpnc", "210", "sfc", "ifc", "ifczip"];

/// Report syntax faults, duplicate ids, dangling references and broken module rules, and with --schema schema faults
#[derive(clap::Args)]
#[command(after_help = "Examples:
  p21 check gearbox.stp
  p21 check --strict --json exports/
  p21 check --schema ifc4.exp house.ifc
  p21 check --schema ap242.exp --rules --skip-rule tessellated_item.WR1 gearbox.stp")]
pub(crate) struct Args {
    /// Files, or folders in which to find exchange files by their extensions
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Exit with 1 on warnings too
    #[arg(long)]
    strict: bool,
    /// Print each diagnostic as a line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    rules: RuleArgs,
}

/// How many files had each result, and how many diagnostics there were in all.
#[derive(Default)]
struct Summary {
    clean: u64,
    with_warnings: u64,
    with_errors: u64,
    unreadable: u64,
    warnings: u64,
    errors: u64,
    rules: RuleSummary,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let options = args.read.options()?;
    let mut schemas = args.read.schemas()?;
    let outcome = args.read.on_threads(|| check_all(args, &options, schemas.as_mut()))?;
    if schemas.is_some() && !args.rules.are_wanted() {
        diagnostics::print_note(
            "the schema's WHERE rules and global rules were not evaluated; `--rules` does that",
        );
    }
    outcome
}

fn check_all(args: &Args, options: &ReadOptions, mut schemas: Option<&mut Schemas>) -> Outcome {
    let mut summary = Summary::default();
    let rules = args.rules.options();
    let mut out = support::stdout();
    for file in args.files.iter().flat_map(|path| exchange_files(path)) {
        let checked = file.and_then(|file| {
            let checker = Checker {
                schemas: schemas.as_deref_mut(),
                rules: rules.as_ref(),
                counts: &mut summary.rules,
            };
            let found = checker.check(options, &file)?;
            Ok((file, found))
        });
        match checked {
            Ok((file, found)) => {
                summary.add(&found);
                if args.json {
                    for diagnostic in &found {
                        support::json::line(&mut out, &as_json(&file, diagnostic))?;
                    }
                } else {
                    diagnostics::print(Some(&file), &found);
                }
            }
            Err(failure @ Failure::BadOption(_)) => return Err(failure),
            Err(failure) => {
                failure.report();
                summary.unreadable += 1;
            }
        }
    }
    if !args.json {
        writeln!(out, "{}{summary}", summary.rules)?;
    }
    out.flush()?;
    Ok(summary.status(args.strict))
}

/// Lists the exchange files in and below a folder. Any other path is taken as an exchange file,
/// whatever its name.
fn exchange_files(path: &Path) -> Vec<Result<PathBuf, Failure>> {
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let is_exchange_file = |path: &Path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let unpacked = name.strip_suffix(".gz").or(name.strip_suffix(".zip")).unwrap_or(&name);
        unpacked.rsplit_once('.').is_some_and(|(_, extension)| EXTENSIONS.contains(&extension))
            && path.is_file()
    };
    let entries = WalkDir::new(path).sort_by_file_name().into_iter();
    let paths = entries.map(|entry| Ok(entry.map_err(io::Error::from)?.into_path()));
    // Errors stay in the list, so that they are reported in their turn.
    let files: Vec<_> =
        paths.filter(|path| path.as_deref().map_or(true, is_exchange_file)).collect();
    if files.is_empty() {
        let extensions = EXTENSIONS.join(", .");
        let message = format!("{} holds no file that ends in .{extensions}", path.display());
        return vec![Err(Failure::Usage(message))];
    }
    files
}

/// What one file is checked with.
struct Checker<'a> {
    schemas: Option<&'a mut Schemas>,
    rules: Option<&'a RuleOptions>,
    counts: &'a mut RuleSummary,
}

impl Checker<'_> {
    /// Returns all diagnostics about a file. It fails if the file cannot be read, or a rule is
    /// named that its schema lacks.
    fn check(mut self, options: &ReadOptions, file: &Path) -> Result<Vec<Diagnostic>, Failure> {
        let document = match ReadArgs::load_quietly(options, file) {
            Ok(document) => document,
            Err(error) => {
                return error.diagnostic().cloned().map(|it| vec![it]).ok_or(error.into());
            }
        };
        let (of_schema_and_modules, of_references) = rayon::join(
            || self.check_schema_and_modules(&document),
            || document.check_references(),
        );
        let mut found = document.diagnostics().to_vec();
        found.extend(of_references);
        found.extend(of_schema_and_modules.map_err(Failure::BadOption)?);
        Ok(found)
    }

    /// Checks a document against its schema, if schemas are given, and then by the modules' rules.
    fn check_schema_and_modules(
        &mut self,
        document: &Document<'_>,
    ) -> part21::Result<Vec<Diagnostic>> {
        let (schema, mut found) = match self.schemas.as_mut().map(|schemas| schemas.of(document)) {
            Some(Ok(schema)) => {
                let found = self.check_population(&Population::new(document, &schema))?;
                (Some(schema), found)
            }
            Some(Err(error)) => (None, error.diagnostic().into_iter().cloned().collect()),
            None => (None, Vec::new()),
        };
        found.extend(Source::new(document).schema(schema.as_ref()).check());
        Ok(found)
    }

    fn check_population(&mut self, population: &Population<'_>) -> part21::Result<Vec<Diagnostic>> {
        let Some(options) = self.rules else { return Ok(population.par_check().to_vec()) };
        let report = population.check_rules(options)?;
        self.counts.add(&report);
        Ok(report.diagnostics().to_vec())
    }
}

fn as_json(file: &Path, diagnostic: &Diagnostic) -> serde_json::Value {
    json!({
        "file": diagnostic.file().unwrap_or(file).to_string_lossy(),
        "severity": diagnostic.severity().to_string(),
        "code": diagnostic.code().as_str(),
        "message": diagnostic.message(),
        "line": diagnostic.line(),
        "column": diagnostic.column(),
        "instance": diagnostic.instance(),
        "rule": diagnostic.rule(),
        "hint": diagnostic.hint(),
        "repeats": diagnostic.repeats(),
    })
}

impl Summary {
    fn add(&mut self, found: &[Diagnostic]) {
        let count = |severity| -> u64 {
            found.iter().filter(|it| it.severity() == severity).map(|it| 1 + it.repeats()).sum()
        };
        let errors = count(Severity::Error);
        let warnings = count(Severity::Warning);
        self.errors += errors;
        self.warnings += warnings;
        match (errors, warnings) {
            (0, 0) => self.clean += 1,
            (0, _) => self.with_warnings += 1,
            _ => self.with_errors += 1,
        }
    }

    fn status(&self, is_strict: bool) -> Status {
        if self.unreadable > 0 {
            Status::Failed
        } else if self.errors > 0 || (is_strict && self.warnings > 0) {
            Status::Faulty
        } else {
            Status::Done
        }
    }
}

impl std::fmt::Display for Summary {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let groups = [
            (self.clean, "clean"),
            (self.with_warnings, "with warnings"),
            (self.with_errors, "with errors"),
            (self.unreadable, "unreadable"),
        ];
        let files = counted(groups.iter().map(|(count, _)| count).sum::<u64>(), "file");
        let present = groups.iter().filter(|(count, _)| *count > 0);
        let groups: Vec<_> = present.map(|(count, words)| format!("{count} {words}")).collect();
        let errors = counted(self.errors, "error");
        let warnings = counted(self.warnings, "warning");
        write!(f, "checked {files}: {} ({errors}, {warnings})", groups.join(", "))
    }
}
