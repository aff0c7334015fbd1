//! Lookups that arrive together share a statement, and must not share an answer.

use crate::support::*;

on_both_databases!(lookups_that_arrive_together_each_get_their_own_user);

fn lookups_that_arrive_together_each_get_their_own_user(database: &Database) {
    let server = database.start(&[]);
    // The store packs its rows between these two control characters.
    let external_ids = ["plain", "0\u{1f}1", "a\u{1e}b"];
    let users = [0, 1, 2].map(|n| {
        let user = with(user(&format!("u{n}")), json!({"externalId": external_ids[n]}));
        server.post("Users", user).expect(201)
    });
    // Several threads ask for each user, and a quarter of them for nobody.
    at_once(24, |thread| {
        for round in 0..10 {
            let wanted = users.get((thread + round) % 4);
            for attribute in ["id", "userName", "externalId"] {
                let key = wanted.map_or(json!("nobody"), |user| user[attribute].clone());
                let page = server.read(&filtered("Users", &format!("{attribute} eq {key}")));
                assert_eq!(page["Resources"], json!(wanted.as_slice()), "{attribute} eq {key}");
            }
        }
    });
}
