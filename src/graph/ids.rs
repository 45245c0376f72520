//! Dense 32-bit ids, and tables that only the right kind of id can index.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut};

/// A 32-bit index, counted from 0.
pub(crate) trait Id: Copy + Eq + Default {
    /// This value stands for a missing id. No table is long enough to have it as an index.
    const NONE: Self;

    fn at(index: usize) -> Self;
    fn position(self) -> usize;
}

impl Id for u32 {
    const NONE: Self = u32::MAX;

    #[inline]
    fn at(index: usize) -> Self {
        assert!(index <= u32::MAX as usize);
        index as u32
    }

    #[inline]
    fn position(self) -> usize {
        self as usize
    }
}

/// Implements [`Id`] for types that `typed_id!` has declared.
macro_rules! impl_id {
    ($($name:ident),*) => {$(
        impl $crate::graph::Id for $name {
            const NONE: Self = Self(u32::MAX);

            #[inline]
            fn at(index: usize) -> Self {
                Self::new(index)
            }

            #[inline]
            fn position(self) -> usize {
                self.index()
            }
        }
    )*};
}

pub(crate) use impl_id;

/// A vector that holds a `T` for each id of type `I`.
#[derive(Clone, Debug)]
pub(crate) struct Table<I, T>(Vec<T>, PhantomData<I>);

impl<I: Id, T> Table<I, T> {
    pub(crate) fn filled(value: T, len: usize) -> Self
    where
        T: Clone,
    {
        vec![value; len].into()
    }

    /// Appends `value`, and returns its id.
    #[inline]
    pub(crate) fn add(&mut self, value: T) -> I {
        self.0.push(value);
        I::at(self.0.len() - 1)
    }

    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = I> + use<I, T> {
        (0..self.0.len()).map(I::at)
    }
}

impl<I, T> Default for Table<I, T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<I, T> From<Vec<T>> for Table<I, T> {
    fn from(values: Vec<T>) -> Self {
        Self(values, PhantomData)
    }
}

impl<I, T> From<Table<I, T>> for Vec<T> {
    fn from(table: Table<I, T>) -> Self {
        table.0
    }
}

impl<I, T> FromIterator<T> for Table<I, T> {
    fn from_iter<V: IntoIterator<Item = T>>(values: V) -> Self {
        Vec::from_iter(values).into()
    }
}

impl<I, T> Deref for Table<I, T> {
    type Target = Vec<T>;

    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<I, T> DerefMut for Table<I, T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl<I: Id, T> Index<I> for Table<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.0[id.position()]
    }
}

impl<I: Id, T> IndexMut<I> for Table<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.position()]
    }
}
