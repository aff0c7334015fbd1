//! The many ways in which a cell can say yes or no.

/// The words for true, including Excel's translations of TRUE.
const YES: &str = "true yes y 1 ja oui sí si sim wahr vrai verdadero vero verdadeiro waar sant sand sann tosi prawda pravda igaz \
    doğru adevărat истина істина αληθές";
const NO: &str = "false no n 0 nein nee non não falsch faux falso onwaar falskt falsk usann epätosi fałsz nepravda hamis yanliş \
    yanlış fals ложь хибність ψευδές";

/// The Okta, Google and JumpCloud statuses of people who are provisioned, without spaces and
/// underscores.
const SENT: &str = "active activated enabled provisioned recovery passwordexpired lockedout pendinguseraction passwordreset";
const NOT_SENT: &str = "staged suspended deprovisioned deactivated archived disabled inactive";

pub fn boolean(text: &str) -> Option<bool> {
    choose(text, YES, NO)
}

/// Returns whether a person with this status is provisioned.
pub fn is_sent(text: &str) -> Option<bool> {
    choose(text, SENT, NOT_SENT)
}

pub fn is_suspended(text: &str) -> Option<bool> {
    boolean(text).or_else(|| choose(text, "suspended", "active"))
}

pub fn is_admin(text: &str) -> Option<bool> {
    boolean(text).or_else(|| choose(text, "admin", "user"))
}

fn choose(text: &str, yes: &str, no: &str) -> Option<bool> {
    let word = text.to_lowercase().replace([' ', '_'], "");
    [(yes, true), (no, false)]
        .into_iter()
        .find_map(|(words, meaning)| words.split(' ').any(|known| known == word).then_some(meaning))
}
