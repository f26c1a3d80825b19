use std::io::{self, Write};
use std::path::{Path, PathBuf};

use part21::express::Population;
use part21::modules::Source;
use part21::{Diagnostic, Document, ReadOptions, Severity};
use serde_json::json;
use walkdir::WalkDir;

use crate::support::{self, Failure, Outcome, ReadArgs, Schemas, Status, counted, findings};

const EXTENSIONS: [&str; 9] =
    ["stp", "step", "p21", "stpz", "stpnc", "210", "sfc", "ifc", "ifczip"];

/// Report syntax faults, duplicate ids, dangling references and broken module rules, and with --schema schema faults
#[derive(clap::Args)]
#[command(after_help = "Examples:
  p21 check gearbox.stp
  p21 check --strict --json exports/
  p21 check --schema ifc4.exp house.ifc")]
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
}

#[derive(Default)]
struct Summary {
    clean: u64,
    with_warnings: u64,
    with_errors: u64,
    unreadable: u64,
    warnings: u64,
    errors: u64,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let options = args.read.options()?;
    let mut schemas = args.read.schemas()?;
    let outcome = args.read.on_threads(|| check_all(args, &options, schemas.as_mut()))?;
    if schemas.is_some() {
        findings::print_note(
            "the schema's WHERE rules, global rules and derived attributes were not evaluated",
        );
    }
    outcome
}

fn check_all(args: &Args, options: &ReadOptions, mut schemas: Option<&mut Schemas>) -> Outcome {
    let mut summary = Summary::default();
    let mut out = support::stdout();
    for file in args.files.iter().flat_map(|path| exchange_files(path)) {
        match file.and_then(|file| Ok((check(options, schemas.as_deref_mut(), &file)?, file))) {
            Ok((found, file)) => {
                summary.add(&found);
                if args.json {
                    found
                        .iter()
                        .try_for_each(|it| support::json::line(&mut out, &as_json(&file, it)))?;
                } else {
                    findings::print(Some(&file), &found);
                }
            }
            Err(failure) => {
                failure.report();
                summary.unreadable += 1;
            }
        }
    }
    if !args.json {
        writeln!(out, "{summary}")?;
    }
    out.flush()?;
    Ok(summary.status(args.strict))
}

/// A path that is no folder is taken whatever its name.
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
    let files: Vec<_> =
        paths.filter(|path| path.as_deref().map_or(true, is_exchange_file)).collect();
    if files.is_empty() {
        let (folder, extensions) = (path.display(), EXTENSIONS.join(", ."));
        return vec![Err(Failure::Usage(format!(
            "{folder} holds no file that ends in .{extensions}"
        )))];
    }
    files
}

fn check(
    options: &ReadOptions,
    schemas: Option<&mut Schemas>,
    file: &Path,
) -> Result<Vec<Diagnostic>, Failure> {
    match ReadArgs::load_quietly(options, file) {
        Ok(document) => Ok(check_document(&document, schemas)),
        Err(error) => {
            error.diagnostic().cloned().map(|fatal| vec![fatal]).ok_or_else(|| error.into())
        }
    }
}

fn check_document(document: &Document<'_>, schemas: Option<&mut Schemas>) -> Vec<Diagnostic> {
    let mut found = document.diagnostics().to_vec();
    let check_schema = || {
        let schema = schemas.map(|schemas| schemas.of(document));
        let mut found = match &schema {
            Some(Ok(schema)) => Population::new(document, schema).par_check().to_vec(),
            Some(Err(error)) => error.diagnostic().into_iter().cloned().collect(),
            None => Vec::new(),
        };
        found.extend(Source::new(document).schema(schema.iter().flatten().next()).check());
        found
    };
    let (of_schema, of_references) = rayon::join(check_schema, || document.check_references());
    found.extend(of_references.into_iter().chain(of_schema));
    found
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
        "hint": diagnostic.hint(),
        "repeats": diagnostic.repeats(),
    })
}

impl Summary {
    fn add(&mut self, found: &[Diagnostic]) {
        let count = |severity| -> u64 {
            found.iter().filter(|it| it.severity() == severity).map(|it| 1 + it.repeats()).sum()
        };
        let (errors, warnings) = (count(Severity::Error), count(Severity::Warning));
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
        let (errors, warnings) = (counted(self.errors, "error"), counted(self.warnings, "warning"));
        write!(f, "checked {files}: {} ({errors}, {warnings})", groups.join(", "))
    }
}
