//! Numbers as lists of bits, with bit 0 first.

/// The low `width` bits of `number`: at most 64.
pub(crate) fn bits_of(number: u64, width: u32) -> impl Iterator<Item = bool> {
    (0..width).map(move |bit| number >> bit & 1 == 1)
}

/// Of at most 64 bits.
pub(crate) fn number_of(bits: &[bool]) -> u64 {
    bits.iter().rev().fold(0, |number, &bit| number << 1 | u64::from(bit))
}

/// Digits of one to four bits each, the most significant first.
pub(crate) fn digits(bits: &[bool], per_digit: usize) -> String {
    let groups = bits.chunks(per_digit).rev();
    groups.filter_map(|group| char::from_digit(number_of(group) as u32, 16)).collect()
}
