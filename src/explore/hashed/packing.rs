//! Small counters side by side in 64-bit words.

/// Where one counter lies in a marking. It never straddles two words.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    word: u32,
    shift: u32,
    largest: u64,
}

impl Field {
    /// Returns the width of a field that counts up to `largest`.
    pub(crate) fn bits_for(largest: u64) -> u32 {
        largest.max(1).ilog2() + 1
    }

    #[inline]
    pub(crate) fn word(self) -> usize {
        self.word as usize
    }

    /// Shifts `value` to where the field lies in its word.
    #[inline]
    pub(crate) fn shifted(self, value: u64) -> u64 {
        assert!(value <= self.largest);
        value << self.shift
    }

    /// Returns the most that the field can hold.
    pub(crate) fn largest(self) -> u64 {
        self.largest
    }

    /// Returns the field's highest bit in its word.
    pub(crate) fn top_bit(self) -> u64 {
        1 << self.mask().ilog2()
    }

    /// Returns the field's bits in its word.
    #[inline]
    pub(crate) fn mask(self) -> u64 {
        self.shifted(self.largest)
    }

    #[inline]
    pub(crate) fn get(self, marking: &[u64]) -> u64 {
        (marking[self.word()] >> self.shift) & self.largest
    }

    #[inline]
    pub(crate) fn set(self, marking: &mut [u64], value: u64) {
        let word = &mut marking[self.word()];
        *word = (*word & !self.mask()) | self.shifted(value);
    }
}

/// The fields of a marking, in order from the low bits of its first word.
#[derive(Clone, Debug)]
pub(crate) struct Packing {
    pub(crate) fields: Vec<Field>,
    /// A marking has at least one word, even if it has no field.
    pub(crate) words: usize,
}

impl Packing {
    /// Lays out a field for each width, which is from 1 to 64 bits.
    pub(crate) fn new(widths: impl IntoIterator<Item = u32>) -> Self {
        let (mut word, mut used) = (0, 0);
        let mut fields = Vec::new();
        for bits in widths {
            if used + bits > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            fields.push(Field {
                word,
                shift: used,
                largest: u64::MAX >> (u64::BITS - bits),
            });
            used += bits;
        }
        Self {
            fields,
            words: word as usize + 1,
        }
    }

    /// Returns the value of each field.
    pub(crate) fn unpack(&self, marking: &[u64]) -> impl Iterator<Item = u64> {
        self.fields.iter().map(|field| field.get(marking))
    }

    /// Gives each field its value.
    pub(crate) fn pack(&self, values: impl IntoIterator<Item = u64>, marking: &mut [u64]) {
        for (field, value) in self.fields.iter().zip(values) {
            field.set(marking, value);
        }
    }
}
