//! The copies of each item in a block, packed into a few words so that two can be added at once.

use crate::model::Item;

/// One field of bits for each item.
pub type Tally<const WORDS: usize> = [u64; WORDS];

/// Where the fields lie. Each has one bit more than the item's quantity takes, which flags an excess.
pub struct Fields<const WORDS: usize> {
    /// The word, shift and mask of each item.
    places: Vec<(usize, u32, u64)>,
    /// Added to a tally, it carries into the flag of each item in excess.
    headroom: Tally<WORDS>,
    flags: Tally<WORDS>,
}

impl<const WORDS: usize> Fields<WORDS> {
    /// The fields of `items`, if so many words hold them.
    pub fn new(items: &[Item]) -> Option<Self> {
        let mut fields = Self { places: Vec::new(), headroom: [0; WORDS], flags: [0; WORDS] };
        let (mut word, mut shift) = (0, 0);
        for item in items {
            let bits = u32::BITS - item.max_copies.leading_zeros();
            if shift + bits >= u64::BITS {
                (word, shift) = (word + 1, 0);
            }
            let mask = (1 << bits) - 1;
            *fields.headroom.get_mut(word)? |= (mask - u64::from(item.max_copies)) << shift;
            fields.flags[word] |= 1 << (shift + bits);
            fields.places.push((word, shift, mask));
            shift += bits + 1;
        }
        Some(fields)
    }

    /// The tally of one copy of `item`.
    pub fn one(&self, item: usize) -> Tally<WORDS> {
        let (word, shift, _) = self.places[item];
        std::array::from_fn(|index| u64::from(index == word) << shift)
    }

    /// The copies of `item` in `tally`.
    pub fn count(&self, tally: &Tally<WORDS>, item: usize) -> u32 {
        let (word, shift, mask) = self.places[item];
        ((tally[word] >> shift) & mask) as u32
    }

    /// Both tallies together, unless that exceeds a quantity.
    pub fn sum(&self, one: &Tally<WORDS>, other: &Tally<WORDS>) -> Option<Tally<WORDS>> {
        let sum: Tally<WORDS> = std::array::from_fn(|word| one[word] + other[word]);
        let excess = (0..WORDS).fold(0, |excess, word| excess | ((sum[word] + self.headroom[word]) & self.flags[word]));
        (excess == 0).then_some(sum)
    }
}
