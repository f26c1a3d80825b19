//! A progress bar on standard error, for work that takes long on a terminal.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use part21::ReadOptions;
use part21::read::{Progress, Stage};

/// Work that ends within this time shows no bar.
const QUIET_FOR: Duration = Duration::from_millis(400);

/// The bar on the screen. It is global so that whatever prints a message can clear it first.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Makes reading with these options show a bar, if standard error is a terminal.
pub(crate) fn attach(options: ReadOptions) -> ReadOptions {
    match callback() {
        Some(show) => options.on_progress(show),
        None => options,
    }
}

/// Returns what shows the bar, if standard error is a terminal.
pub(crate) fn callback() -> Option<impl Fn(Progress) -> ControlFlow<()> + Send + Sync> {
    let started = Instant::now();
    io::stderr().is_terminal().then_some(move |progress: Progress| {
        if started.elapsed() >= QUIET_FOR {
            let mut slot = BAR.lock().unwrap_or_else(PoisonError::into_inner);
            let bar = slot.get_or_insert_with(ProgressBar::no_length);
            let template = match (progress.stage(), progress.total()) {
                (Stage::Evaluating, _) => "evaluating rules {wide_bar} {percent}%",
                (Stage::Parsing, _) => "parsing {wide_bar} {bytes} of {total_bytes}",
                (_, Some(_)) => "reading {wide_bar} {bytes} of {total_bytes}",
                (_, None) => "reading {bytes}",
            };
            bar.set_style(ProgressStyle::with_template(template).expect("the template is valid"));
            bar.set_length(progress.total().unwrap_or(0));
            bar.set_position(progress.done());
        }
        ControlFlow::Continue(())
    })
}

/// Takes the bar off the screen.
pub(crate) fn clear() {
    if let Some(bar) = BAR.lock().unwrap_or_else(PoisonError::into_inner).take() {
        bar.finish_and_clear();
    }
}
