//! `verify --service`, with a command or as a guided tour.

use super::keys::Keys;
use super::screen::Screen;
use super::session::{Ending, Session, until_signal};
use crate::cli::error::CommandError;
use crate::config::Token;
use crate::verify::{
    POLL_INTERVAL, Rounds, RunInput, RunNames, Service, ServiceResults, Tour, VerifyError,
};

pub async fn play(session: &mut Session<'_>, token: &Token, is_given: bool) -> Ending {
    let folder = tempfile::tempdir().map_err(VerifyError::File)?;
    let source = folder.path().join("source.json");
    let state_directory = folder.path().join("state");
    std::fs::create_dir(&state_directory).map_err(VerifyError::File)?;
    let input =
        RunInput { token: token.secret(), source: &source, state_directory: &state_directory };
    let service = service(session);
    let tag = service.names.tag.clone();
    let screen = Screen::new();
    screen.print(&format!("The provider has to send to:\n{}", settings(session, token, is_given)));

    let scenarios = session.selection.chosen().cloned().collect();
    let timeout = session.arguments.timeout();
    let mut rounds = Rounds::new(service, scenarios, session.command(), input, timeout);
    let playing = rounds.play(|sentence| screen.print(&format!("{sentence}\n")));
    let ending = until_signal(&mut session.signals, playing).await;
    take_results(session, rounds.finish());
    session.remarks.push(format!("Each user and group of this run has {tag} in its name."));
    ending
}

pub async fn guide(session: &mut Session<'_>, token: &Token, is_given: bool) -> Ending {
    let mut tour = Tour::new(service(session), session.selection.chosen().cloned().collect());
    let mut screen = Screen::new();
    screen.print(&format!(
        "Enter these at your identity provider, and test the connection there:\n{}\
         Okta's app takes only the scheme and the host of that URL.\n{}\n\
         The inspector shows each request, at {}\n  Sign in with {}\n\n",
        settings(session, token, is_given),
        if session.app.config.base_url.is_some() {
            ""
        } else {
            "A provider in the cloud cannot reach it without a tunnel, whose URL is --base-url.\n"
        },
        session.inspector(),
        session.admin.secret(),
    ));
    let ending = until_signal(&mut session.signals, lead(&mut tour, &mut screen)).await;
    screen.keep();
    take_results(session, tour.finish());
    ending
}

async fn lead(tour: &mut Tour<'_>, screen: &mut Screen) -> Result<(), CommandError> {
    let mut keys = Keys::listen();
    while !tour.has_connected() {
        let refusal = tour.last_refusal().map(|it| format!("Last refusal: {it}\n"));
        screen.show(format!("[ ] Test the connection.\n{}", refusal.unwrap_or_default()));
        tokio::time::sleep(POLL_INTERVAL).await;
    }
    screen.show("[✓] Test the connection.\n".into());
    while tour.next_part().await? {
        screen.keep();
        // A key that was pressed before a line was shown cannot have been meant for it.
        while keys.next_digit().is_some() {}
        loop {
            while let Some(number) = keys.next_digit() {
                tour.give_up(number);
            }
            let is_over = tour.update().await?;
            screen.show(tour.checklist().to_string());
            if is_over {
                break;
            }
            tokio::time::sleep(POLL_INTERVAL).await;
        }
    }
    Ok(())
}

fn service<'a>(session: &Session<'a>) -> Service<'a> {
    Service {
        sandbox: &session.app.main,
        expectations: session.expectations,
        redactor: &session.app.redactor,
        names: RunNames::new(session.arguments.domain.clone()),
    }
}

fn settings(session: &Session, token: &Token, is_given: bool) -> String {
    let shown = if is_given { "the one that you gave" } else { token.secret() };
    let warning = if is_given && token.is_admin() && session.app.config.base_url.is_some() {
        "That is an admin token, so it also opens the control API through the tunnel.\n\
         Give it as TOKEN=scim:enterprise, or leave --token out.\n"
    } else {
        ""
    };
    format!("  SCIM URL: {}\n  Token:    {shown}\n{warning}", session.scim_url())
}

fn take_results(session: &mut Session, ServiceResults { results, remarks }: ServiceResults) {
    for result in results {
        match session.results.iter_mut().find(|it| it.scenario.name == result.scenario.name) {
            Some(place) => *place = result,
            None => session.results.push(result),
        }
    }
    session.remarks = remarks;
}
