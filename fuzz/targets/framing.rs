#![no_main]

use ghes_scim_fuzz::framing::Framing;
use percent_encoding::percent_encode_byte;

/// Returns the repaired stream, and what had to be encoded in each request.
fn repair(input: &[u8], piece_length: usize) -> (Vec<u8>, Vec<String>) {
    let (mut framing, mut output, mut reports) = (Framing::default(), Vec::new(), Vec::new());
    for piece in input.chunks(piece_length) {
        framing.feed(piece, &mut output, &mut |raw| reports.push(raw));
    }
    (output, reports)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (output, reports) = repair(input, usize::MAX);
    // How the bytes arrive makes no difference.
    for piece_length in [1, 7] {
        assert_eq!(repair(input, piece_length), (output.clone(), reports.clone()));
    }
    // A repaired stream needs no more repairs, and has the same requests.
    assert_eq!(repair(&output, usize::MAX), (output.clone(), vec![String::new(); reports.len()]));

    // Each byte is passed on or encoded, except for a last request line that is still held back.
    let (mut input, mut output) = (input, &output[..]);
    while !output.is_empty() {
        let (byte, rest) = input.split_first().unwrap();
        let encoded = percent_encode_byte(*byte).as_bytes();
        output = output.strip_prefix(&[*byte]).or(output.strip_prefix(encoded)).unwrap();
        input = rest;
    }
    assert!(!input.contains(&b'\n'));
});
