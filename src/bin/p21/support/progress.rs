//! A progress bar on standard error, for work that takes long on a terminal.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use part21::ReadOptions;
use part21::read::Stage;

/// Work that ends within this time shows no bar.
const QUIET_FOR: Duration = Duration::from_millis(400);

/// The bar on the screen. It is global so that whatever prints a message can clear it first.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Makes reading with these options show a bar, if standard error is a terminal.
pub(crate) fn attach(options: ReadOptions) -> ReadOptions {
    if !io::stderr().is_terminal() {
        return options;
    }
    let started = Instant::now();
    options.on_progress(move |progress| {
        if started.elapsed() >= QUIET_FOR {
            let mut slot = BAR.lock().unwrap_or_else(PoisonError::into_inner);
            let bar = slot.get_or_insert_with(|| new_bar(progress.total().is_some()));
            bar.set_message(if progress.stage() == Stage::Parsing { "parsing" } else { "reading" });
            bar.set_length(progress.total().unwrap_or(0));
            bar.set_position(progress.done());
        }
        ControlFlow::Continue(())
    })
}

fn new_bar(knows_total: bool) -> ProgressBar {
    let template =
        if knows_total { "{msg} {wide_bar} {bytes} of {total_bytes}" } else { "{msg} {bytes}" };
    ProgressBar::no_length()
        .with_style(ProgressStyle::with_template(template).expect("the template is valid"))
}

/// Takes the bar off the screen.
pub(crate) fn clear() {
    if let Some(bar) = BAR.lock().unwrap_or_else(PoisonError::into_inner).take() {
        bar.finish_and_clear();
    }
}
