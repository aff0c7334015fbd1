use crate::support::*;

on_both_databases!(discovery_is_true_to_the_current_levels);

fn discovery_is_true_to_the_current_levels(database: &Database) {
    let required = |server: &Server, urn: &str| {
        let mut attributes = server.read(&format!("Schemas/{urn}"))["attributes"].take();
        attributes.as_array_mut().unwrap().retain(|attribute| attribute["required"] == true);
        pluck(&attributes, "name")
    };
    let server = database.start(&[]);
    assert_eq!(
        required(&server, USER_URN),
        ["externalId", "userName", "active", "displayName", "emails"]
    );
    for attribute in required(&server, USER_URN) {
        server.post("Users", with(user("ada"), json!({&attribute: null}))).refused(400, &attribute);
    }
    assert_eq!(server.listed("Schemas", "id"), [USER_URN, GROUP_URN]);
    assert_eq!(server.listed("ResourceTypes", "endpoint"), ["/Users", "/Groups"]);
    assert_eq!(server.read("ResourceTypes/Group")["schema"], GROUP_URN);
    server.post("Schemas", json!({})).expect(405);

    let server = database.start(&[
        "--mode",
        "lenient",
        "--deny",
        "duplicate-group-name",
        "--max-page-size",
        "5",
    ]);
    assert_eq!(
        [required(&server, USER_URN), required(&server, GROUP_URN)],
        [["userName"], ["displayName"]]
    );
    assert_eq!(
        server.read(&format!("Schemas/{GROUP_URN}"))["attributes"][1]["uniqueness"],
        "server"
    );
    assert_eq!(server.read("ServiceProviderConfig")["filter"]["maxResults"], 5);
}
