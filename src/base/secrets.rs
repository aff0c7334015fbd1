//! Telling from a name that its value is a secret.

pub const REDACTED: &str = "[redacted]";
const SECRET_NAMES: [&str; 9] = [
    "passw",
    "passphrase",
    "passcode",
    "pwd",
    "secret",
    "token",
    "credential",
    "authorization",
    "samlresponse",
];
/// `key` alone is in too many words, so it counts only after one of these.
const SECRET_KEYS: [&str; 12] = [
    "access",
    "api",
    "app",
    "auth",
    "client",
    "encryption",
    "license",
    "master",
    "private",
    "session",
    "signing",
    "ssh",
];

/// Returns whether `text` contains a secret name, in any letter case. It searches in pieces that
/// overlap, so that a large body is not copied whole to lower its case.
pub fn mentions_secret(text: &str) -> bool {
    const PIECE: usize = 4096;
    const OVERLAP: usize = 16;
    (0..text.len()).step_by(PIECE).any(|start| {
        let piece =
            text.floor_char_boundary(start)..text.floor_char_boundary(start + PIECE + OVERLAP);
        let lower = text[piece].to_ascii_lowercase();
        SECRET_NAMES.iter().any(|name| lower.contains(name)) || mentions_secret_key(&lower)
    })
}

fn mentions_secret_key(lower: &str) -> bool {
    lower.match_indices("key").any(|(at, _)| {
        let before = lower[..at].strip_suffix(['-', '_', '.']).unwrap_or(&lower[..at]);
        SECRET_KEYS.iter().any(|kind| before.ends_with(kind))
    })
}

#[cfg(test)]
mod tests {
    use super::mentions_secret;

    #[test]
    fn a_secret_name_is_found_wherever_it_stands() {
        for name in ["CredentiaLé", "apiKey", "ENCRYPTION_KEY"] {
            assert!((4080..4120).all(|at| mentions_secret(&("x".repeat(at) + name))), "{name}");
        }
        assert!(!["Mickey", "Keycloak", "public_key", "sato-ken"].into_iter().any(mentions_secret));
    }
}
