#![no_main]

use std::sync::LazyLock;

use ghes_scim_fuzz::saml::{
    Certificate, Delivery, IdentityProvider, SamlResponse, ServiceProvider, ValidationContext,
    binding,
};

const CERTIFICATE: &str = include_str!("../../tests/fixtures/saml/certificate.pem");

static PROVIDER: LazyLock<IdentityProvider> = LazyLock::new(|| IdentityProvider {
    sso_url: "https://idp.example.com".parse().unwrap(),
    certificates: Certificate::all_in(CERTIFICATE).unwrap(),
    signature_method: None,
    digest_method: None,
    issuer: Some("https://idp.example.com".into()),
    allow_idp_initiated: true,
    username_attribute: None,
});

// The corpus is seeded with the only response that this certificate's key has ever signed.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(xml) = binding::pasted(text) else { return };
    let Ok(response) = SamlResponse::read(&xml, &PROVIDER) else { return };
    let service = ServiceProvider::at("https://ghes.example.com", None);
    let now = Default::default();
    let checks = response.checks(&ValidationContext {
        service: &service,
        provider: &PROVIDER,
        now,
        delivery: Delivery::Pasted,
    });
    assert_eq!(checks[0].passed, Some(response.verified().is_some()));
    if let Some(assertion) = response.verified() {
        assert_eq!(
            (assertion.name_id(), assertion.attribute_names().count()),
            (Some("ada@example.com"), 0)
        );
    }
});
