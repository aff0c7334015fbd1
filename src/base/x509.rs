//! The few fields of an X.509 certificate that we need. Nothing here verifies one.

use yasna::{ASN1Result, BERReaderSeq, Tag};

const COMMON_NAME: [u64; 4] = [2, 5, 4, 3];

/// Returns the common name in a certificate's subject.
pub fn common_name(der: &[u8]) -> Option<String> {
    let mut found = None;
    let parsed = yasna::parse_ber(&subject(der).ok()?, |name| {
        name.read_sequence_of(|part| {
            part.read_set_of(|pair| {
                pair.read_sequence(|pair| {
                    let kind = pair.next().read_oid()?;
                    let value = pair.next().read_tagged_der()?;
                    if kind.components()[..] == COMMON_NAME {
                        found = String::from_utf8(value.value().to_vec()).ok();
                    }
                    Ok(())
                })
            })
        })
    });
    parsed.ok().and(found)
}

/// Returns the encoded subject of a certificate.
pub fn subject(der: &[u8]) -> ASN1Result<Vec<u8>> {
    read_after_validity(der, |fields| fields.next().read_der())
}

/// Returns the OID of the key's algorithm, and the public key.
pub fn public_key(der: &[u8]) -> ASN1Result<(Vec<u64>, Vec<u8>)> {
    read_after_validity(der, |fields| {
        let _subject = fields.next().read_der()?;
        fields.next().read_sequence(|key| {
            let algorithm = key.next().read_sequence(|fields| {
                let algorithm = fields.next().read_oid()?;
                skip_rest(fields).map(|()| algorithm.components().clone())
            })?;
            Ok((algorithm, key.next().read_bitvec_bytes()?.0))
        })
    })
}

/// Walks a certificate up to its subject, and lets `read` go on from there. The version is optional,
/// because version 1 certificates lack it.
fn read_after_validity<T>(
    der: &[u8],
    read: impl FnOnce(&mut BERReaderSeq) -> ASN1Result<T>,
) -> ASN1Result<T> {
    yasna::parse_ber(der, |certificate| {
        certificate.read_sequence(|outer| {
            let value = outer.next().read_sequence(|fields| {
                fields.read_optional(|it| it.read_tagged(Tag::context(0), |it| it.read_der()))?;
                for _ in ["serial number", "algorithm", "issuer", "validity"] {
                    fields.next().read_der()?;
                }
                let value = read(fields)?;
                skip_rest(fields).map(|()| value)
            })?;
            skip_rest(outer).map(|()| value)
        })
    })
}

fn skip_rest(fields: &mut BERReaderSeq) -> ASN1Result<()> {
    while fields.read_optional(|field| field.read_der())?.is_some() {}
    Ok(())
}
