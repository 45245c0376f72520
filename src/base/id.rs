//! 32-bit ids that cannot be mixed up with each other.

/// Declares an index type that wraps a `u32`.
macro_rules! typed_id {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(pub(crate) u32);

        impl $name {
            /// The caller has checked that `index` fits in 32 bits.
            #[inline]
            pub(crate) const fn new(index: usize) -> Self {
                assert!(index <= u32::MAX as usize);
                Self(index as u32)
            }

            /// Returns the id as a number, counted from 0.
            #[inline]
            $visibility const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

pub(crate) use typed_id;
