//! Playing each scenario in a sandbox of its own, against a connector that is run for each step.

use std::cell::Cell;
use std::io::{self, IsTerminal, Write};

use futures_util::{StreamExt, TryStreamExt, stream};

use super::render;
use super::session::{Ending, Session, until_signal};
use crate::cli::error::CommandError;
use crate::cli::output::{Output, progress_bar};
use crate::http::App;
use crate::verify::{Choice, Player, Scenario, ScenarioResult, Verifier, VerifyError};

/// If the report `is_streamed`, each result's line of it is written at once.
pub async fn play(session: &mut Session<'_>, is_streamed: bool) -> Ending {
    let Session { arguments, app, expectations, selection, .. } = *session;
    let player = Player {
        connector: session.command(),
        sandboxes: &app.sandboxes,
        settings: &app.config.sandbox,
        redactor: &app.redactor,
        expectations,
        timeout: arguments.timeout(),
        has_connected: Cell::new(false),
    };
    let verifier = Verifier::new(player, arguments.keep);
    let progress = progress_bar(selection.chosen().count());
    let all = selection.scenarios.iter().zip(&mut session.results);
    let chosen = all.filter(|((_, choice), _)| matches!(choice, Choice::Run));
    let play = async |((scenario, _), result): (&(Scenario, Choice), &mut ScenarioResult)| {
        progress.set_message(scenario.name.clone());
        *result = verifier.verify(scenario).await?;
        progress.inc(1);
        if is_streamed {
            progress.suspend(|| Output::Stdout.write(render::result_line(result)))?;
        } else if !io::stderr().is_terminal() {
            // There is no bar then, and a CI job must not look stuck.
            let _ = io::stderr().write_all(render::result_line(result).as_bytes());
        }
        Ok(())
    };
    let played = stream::iter(chosen).map(play).buffer_unordered(arguments.jobs.into());
    let ending = until_signal(&mut session.signals, played.try_collect()).await;
    ending.map_err(|error| explain(error, app))
}

/// Adds what the main directory has seen, since a request with a wrong token ends up there.
fn explain(error: CommandError, app: &App) -> CommandError {
    match error {
        CommandError::Verify(VerifyError::NoRequest(ending)) if app.main.journal.total() > 0 => {
            let ending = format!("{ending}; its requests had another token or none");
            VerifyError::NoRequest(ending).into()
        }
        error => error,
    }
}
