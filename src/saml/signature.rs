//! XML signatures, in the one form that SAML allows: inside the element that they sign.

use bergshamra_c14n::{C14nMode, canonicalize_doc};
use bergshamra_xml::NodeSet;
use ring::digest::{self, digest};
use ring::signature::{self as rsa, RsaParameters, UnparsedPublicKey};

use super::binding::base64;
use super::certificate::{Certificate, fingerprint};
use super::xml::{MAX_PREFIXES, Node, SIGNATURE};
use crate::base::text::quote;

/// GitHub's words.
pub const NOT_SIGNED: &str = "SAML Response is not signed or has been modified.";
const OTHER_SIGNER: &str = "Digest mismatch.";

const ENVELOPED: &str = "http://www.w3.org/2000/09/xmldsig#enveloped-signature";
const EXCLUSIVE: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";

/// A method's URI, its name, and how it is computed.
type Method<T> = (&'static str, &'static str, &'static T);

#[rustfmt::skip]
static SIGNATURES: [Method<RsaParameters>; 4] = [
    ("http://www.w3.org/2000/09/xmldsig#rsa-sha1", "RSA-SHA1", &rsa::RSA_PKCS1_1024_8192_SHA1_FOR_LEGACY_USE_ONLY),
    ("http://www.w3.org/2001/04/xmldsig-more#rsa-sha256", "RSA-SHA256", &rsa::RSA_PKCS1_1024_8192_SHA256_FOR_LEGACY_USE_ONLY),
    ("http://www.w3.org/2001/04/xmldsig-more#rsa-sha384", "RSA-SHA384", &rsa::RSA_PKCS1_2048_8192_SHA384),
    ("http://www.w3.org/2001/04/xmldsig-more#rsa-sha512", "RSA-SHA512", &rsa::RSA_PKCS1_1024_8192_SHA512_FOR_LEGACY_USE_ONLY),
];

static DIGESTS: [Method<digest::Algorithm>; 4] = [
    ("http://www.w3.org/2000/09/xmldsig#sha1", "SHA1", &digest::SHA1_FOR_LEGACY_USE_ONLY),
    ("http://www.w3.org/2001/04/xmlenc#sha256", "SHA256", &digest::SHA256),
    ("http://www.w3.org/2001/04/xmldsig-more#sha384", "SHA384", &digest::SHA384),
    ("http://www.w3.org/2001/04/xmlenc#sha512", "SHA512", &digest::SHA512),
];

/// Says how `element` is signed by its child `signature`, or why it is not.
pub fn verify(element: Node, signature: Node, trusted: &[Certificate]) -> Result<String, String> {
    let name = element.name();
    let unfit = |flaw: String| format!("{NOT_SIGNED} The signature of the {name} {flaw}.");
    let parts = Parts::read(element, signature).map_err(unfit)?;
    if digest(parts.digest.2, &parts.content).as_ref() != parts.stated_digest {
        return Err(format!("{NOT_SIGNED} The {name} is not as it was when it was signed."));
    }
    let is_signer = |certificate: &&Certificate| {
        let key = UnparsedPublicKey::new(parts.method.2, &certificate.key);
        key.verify(&parts.signed_info, &parts.value).is_ok()
    };
    match trusted.iter().find(is_signer) {
        Some(Certificate { fingerprint, .. }) => Ok(format!(
            "The {name} is signed by the certificate {fingerprint}, with {} and a {} digest.",
            parts.method.1, parts.digest.1
        )),
        None => Err(blame_signer(name, signature, trusted)),
    }
}

/// The certificate in a signature is never trusted. It only helps to explain.
fn blame_signer(name: &str, signature: Node, trusted: &[Certificate]) -> String {
    let named = signature.all(SIGNATURE, "X509Certificate").next();
    let named =
        named.and_then(|certificate| base64(&certificate.text())).map(|der| fingerprint(&der));
    let expected: Vec<&str> = trusted.iter().map(|it| it.fingerprint.as_str()).collect();
    let came = match &named {
        Some(named) if expected.contains(&named.as_str()) => {
            return format!(
                "{NOT_SIGNED} The signature of the {name} names the right certificate, but does not fit its key."
            );
        }
        Some(named) => format!("by the certificate {named}"),
        None => "with another key".into(),
    };
    format!(
        "{OTHER_SIGNER} Expected the {name} to be signed by the certificate {}, but it is signed {came}.",
        expected.join(" or ")
    )
}

struct Parts {
    method: Method<RsaParameters>,
    digest: Method<digest::Algorithm>,
    /// Both in canonical form.
    signed_info: Vec<u8>,
    content: Vec<u8>,
    stated_digest: Vec<u8>,
    value: Vec<u8>,
}

impl Parts {
    /// An error completes "The signature …".
    fn read(element: Node, signature: Node) -> Result<Self, String> {
        let info = only(signature, "SignedInfo")?;
        let reference = only(info, "Reference")?;
        let (target, id) =
            (reference.attribute("URI").unwrap_or_default(), element.attribute("ID"));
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
        // A reference by ID leaves comments out, whatever the canonicalisation.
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

fn method<T>(known: &[Method<T>], node: Node) -> Result<Method<T>, String> {
    known.iter().copied().find(|(uri, ..)| *uri == algorithm(node)).ok_or_else(|| {
        let names: Vec<&str> = known.iter().map(|(_, name, _)| *name).collect();
        format!("uses {}, and GHES takes only {}", quote(algorithm(node)), names.join(", "))
    })
}

fn bytes(node: Node) -> Result<Vec<u8>, String> {
    base64(&node.text()).ok_or_else(|| format!("has a {} that is not base64", node.name()))
}

/// `form` is the element that names the canonicalisation. Without one it is the inclusive kind.
fn canonical(within: Node, nodes: &NodeSet, form: Option<Node>) -> Result<Vec<u8>, String> {
    let uri = form.map_or(C14nMode::Inclusive.uri(), algorithm);
    let mode = C14nMode::from_uri(uri)
        .ok_or_else(|| format!("uses {}, which is no canonicalisation", quote(uri)))?;
    let list =
        form.and_then(|form| form.child(EXCLUSIVE, "InclusiveNamespaces")?.attribute("PrefixList"));
    let prefixes: Vec<&str> = list.unwrap_or_default().split_whitespace().collect();
    if prefixes.len() > MAX_PREFIXES || list.is_some_and(|list| list.len() > MAX_PREFIXES * 16) {
        return Err("has a PrefixList that is too long".into());
    }
    canonicalize_doc(within.document, mode, Some(nodes), &prefixes)
        .map_err(|error| format!("cannot be canonicalised ({error})"))
}
