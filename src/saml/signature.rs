//! Verification of XML signatures. SAML allows only enveloped ones, which are inside the element
//! that they sign.

use bergshamra_c14n::{C14nMode, canonicalize_doc};
use bergshamra_xml::NodeSet;
use ring::digest::{self, digest};
use ring::signature::{self as rsa, RsaParameters, UnparsedPublicKey};

use super::binding::base64;
use super::certificate::{Certificate, fingerprint};
use super::provider::IdentityProvider;
use super::xml::{MAX_PREFIXES, Node, SIGNATURE};
use crate::base::text::quote;

/// GitHub's message for a missing or invalid signature.
pub const NOT_SIGNED: &str = "SAML Response is not signed or has been modified.";
/// GitHub's message for a signature by another certificate, or with other methods than the chosen
/// ones.
const MISMATCH: &str = "Digest mismatch.";

const ENVELOPED: &str = "http://www.w3.org/2000/09/xmldsig#enveloped-signature";
const EXCLUSIVE: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";

struct Method<T: 'static> {
    uri: &'static str,
    name: &'static str,
    algorithm: &'static T,
}

static SIGNATURES: [Method<RsaParameters>; 4] = [
    Method {
        uri: "http://www.w3.org/2000/09/xmldsig#rsa-sha1",
        name: "RSA-SHA1",
        algorithm: &rsa::RSA_PKCS1_1024_8192_SHA1_FOR_LEGACY_USE_ONLY,
    },
    Method {
        uri: "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256",
        name: "RSA-SHA256",
        algorithm: &rsa::RSA_PKCS1_1024_8192_SHA256_FOR_LEGACY_USE_ONLY,
    },
    Method {
        uri: "http://www.w3.org/2001/04/xmldsig-more#rsa-sha384",
        name: "RSA-SHA384",
        algorithm: &rsa::RSA_PKCS1_2048_8192_SHA384,
    },
    Method {
        uri: "http://www.w3.org/2001/04/xmldsig-more#rsa-sha512",
        name: "RSA-SHA512",
        algorithm: &rsa::RSA_PKCS1_1024_8192_SHA512_FOR_LEGACY_USE_ONLY,
    },
];

static DIGESTS: [Method<digest::Algorithm>; 4] = [
    Method {
        uri: "http://www.w3.org/2000/09/xmldsig#sha1",
        name: "SHA1",
        algorithm: &digest::SHA1_FOR_LEGACY_USE_ONLY,
    },
    Method {
        uri: "http://www.w3.org/2001/04/xmlenc#sha256",
        name: "SHA256",
        algorithm: &digest::SHA256,
    },
    Method {
        uri: "http://www.w3.org/2001/04/xmldsig-more#sha384",
        name: "SHA384",
        algorithm: &digest::SHA384,
    },
    Method {
        uri: "http://www.w3.org/2001/04/xmlenc#sha512",
        name: "SHA512",
        algorithm: &digest::SHA512,
    },
];

pub fn signature_methods() -> [&'static str; 4] {
    SIGNATURES.each_ref().map(|method| method.name)
}

pub fn digest_methods() -> [&'static str; 4] {
    DIGESTS.each_ref().map(|method| method.name)
}

/// Verifies that `signature`, a child of `element`, signs it with a trusted key. Returns a
/// description of the signature, or the reason why it is invalid.
pub fn verify(
    element: Node,
    signature: Node,
    provider: &IdentityProvider,
) -> Result<String, String> {
    let name = element.name();
    let trusted = &provider.certificates;
    let invalid = |problem: String| format!("{NOT_SIGNED} The signature of the {name} {problem}.");
    let parts = SignatureParts::read(element, signature).map_err(invalid)?;
    for (kind, chosen, used) in [
        ("signature", provider.signature_method, parts.method.name),
        ("digest", provider.digest_method, parts.digest.name),
    ] {
        if let Some(chosen) = chosen.filter(|chosen| *chosen != used) {
            return Err(format!(
                "{MISMATCH} Expected the {kind} method {chosen}, but the {name} is signed with {used}. \
                 Choose the same method at the identity provider and in GHES's settings."
            ));
        }
    }
    if digest(parts.digest.algorithm, &parts.content).as_ref() != parts.stated_digest {
        return Err(format!("{NOT_SIGNED} The {name} was changed after it was signed."));
    }
    let is_signer = |certificate: &&Certificate| {
        let key = UnparsedPublicKey::new(parts.method.algorithm, &certificate.key);
        key.verify(&parts.signed_info, &parts.value).is_ok()
    };
    match trusted.iter().find(is_signer) {
        Some(Certificate { fingerprint, .. }) => Ok(format!(
            "The {name} is signed by the certificate {fingerprint}, with {} and a {} digest.",
            parts.method.name, parts.digest.name
        )),
        None => Err(explain_wrong_signer(name, signature, trusted)),
    }
}

/// Explains a signature that no trusted key verifies. The certificate inside the signature is used
/// only for this message, and is never trusted.
fn explain_wrong_signer(name: &str, signature: Node, trusted: &[Certificate]) -> String {
    let named = signature.all(SIGNATURE, "X509Certificate").next();
    let named =
        named.and_then(|certificate| base64(&certificate.text())).map(|der| fingerprint(&der));
    let expected: Vec<&str> = trusted.iter().map(|it| it.fingerprint.as_str()).collect();
    let actual = match &named {
        Some(named) if expected.contains(&named.as_str()) => {
            return format!(
                "{NOT_SIGNED} The signature of the {name} names the right certificate, but was not made with that certificate's key."
            );
        }
        Some(named) => format!("by the certificate {named}"),
        None => "with another key".into(),
    };
    format!(
        "{MISMATCH} Expected the {name} to be signed by the certificate {}, but it is signed {actual}.",
        expected.join(" or ")
    )
}

struct SignatureParts {
    method: &'static Method<RsaParameters>,
    digest: &'static Method<digest::Algorithm>,
    /// The `SignedInfo` element, in canonical form.
    signed_info: Vec<u8>,
    /// The signed element without its signature, in canonical form.
    content: Vec<u8>,
    stated_digest: Vec<u8>,
    value: Vec<u8>,
}

impl SignatureParts {
    /// Parses a `Signature` element. An error completes the sentence "The signature …".
    fn read(element: Node, signature: Node) -> Result<Self, String> {
        let info = only(signature, "SignedInfo")?;
        let reference = only(info, "Reference")?;
        let target = reference.attribute("URI").unwrap_or_default();
        let id = element.attribute("ID");
        if id.is_none() || target.strip_prefix('#') != id {
            return Err(format!("refers to {}, and not to the ID of that element", quote(target)));
        }
        let document = element.document;
        let transforms = only(reference, "Transforms")?.children(SIGNATURE, "Transform");
        let form = match transforms.collect::<Vec<_>>()[..] {
            [first] if algorithm(first) == ENVELOPED => None,
            [first, form] if algorithm(first) == ENVELOPED => Some(form),
            _ => {
                return Err(
                    "has other transforms than enveloped-signature and a canonicalisation".into()
                );
            }
        };
        // A reference by ID excludes comments, whichever canonicalisation is used.
        let content = NodeSet::tree_without_comments(element.id, document)
            .subtract(&NodeSet::tree_with_comments(signature.id, document));
        let info_form = Some(only(info, "CanonicalizationMethod")?);
        Ok(Self {
            method: method(&SIGNATURES, only(info, "SignatureMethod")?)?,
            digest: method(&DIGESTS, only(reference, "DigestMethod")?)?,
            signed_info: canonical(
                info,
                &NodeSet::tree_with_comments(info.id, document),
                info_form,
            )?,
            content: canonical(element, &content, form)?,
            stated_digest: bytes(only(reference, "DigestValue")?)?,
            value: bytes(only(signature, "SignatureValue")?)?,
        })
    }
}

fn only<'a>(parent: Node<'a>, name: &'static str) -> Result<Node<'a>, String> {
    match parent.children(SIGNATURE, name).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        ref others => Err(format!("has {} {name} elements, and needs one", others.len())),
    }
}

fn algorithm(node: Node<'_>) -> &str {
    node.attribute("Algorithm").unwrap_or_default()
}

fn method<T>(known: &'static [Method<T>], node: Node) -> Result<&'static Method<T>, String> {
    known.iter().find(|method| method.uri == algorithm(node)).ok_or_else(|| {
        let names: Vec<&str> = known.iter().map(|method| method.name).collect();
        format!("uses {}, and GHES takes only {}", quote(algorithm(node)), names.join(", "))
    })
}

fn bytes(node: Node) -> Result<Vec<u8>, String> {
    base64(&node.text()).ok_or_else(|| format!("has a {} that is not base64", node.name()))
}

/// Canonicalises `nodes`. `form` is the element that names the algorithm, and the default is
/// inclusive canonicalisation.
fn canonical(within: Node, nodes: &NodeSet, form: Option<Node>) -> Result<Vec<u8>, String> {
    let uri = form.map_or(C14nMode::Inclusive.uri(), algorithm);
    let mode = C14nMode::from_uri(uri)
        .ok_or_else(|| format!("uses {}, which is not a canonicalisation method", quote(uri)))?;
    let list =
        form.and_then(|form| form.child(EXCLUSIVE, "InclusiveNamespaces")?.attribute("PrefixList"));
    let prefixes: Vec<&str> = list.unwrap_or_default().split_whitespace().collect();
    if prefixes.len() > MAX_PREFIXES || list.is_some_and(|list| list.len() > MAX_PREFIXES * 16) {
        return Err("has a PrefixList that is too long".into());
    }
    canonicalize_doc(within.document, mode, Some(nodes), &prefixes)
        .map_err(|error| format!("cannot be canonicalised ({error})"))
}
