//! The standard traits of a type that is only a key and a marker type.

/// Implements `Copy`, comparison and hashing by `key`. A derive would ask the same of the marker type.
macro_rules! impl_by_key {
    ($name:ident, |$this:ident| $key:expr) => {
        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $name<T> {}

        impl<T> PartialEq for $name<T> {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other).is_eq()
            }
        }

        impl<T> Eq for $name<T> {}

        impl<T> PartialOrd for $name<T> {
            fn partial_cmp(&self, other: &Self) -> Option<core::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        impl<T> Ord for $name<T> {
            fn cmp(&self, other: &Self) -> core::cmp::Ordering {
                let key = |$this: &Self| $key;
                key(self).cmp(&key(other))
            }
        }

        impl<T> core::hash::Hash for $name<T> {
            fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
                let $this = self;
                core::hash::Hash::hash(&$key, state);
            }
        }

        impl<T> Default for $name<T> {
            fn default() -> Self {
                Self::NONE
            }
        }
    };
}

pub(crate) use impl_by_key;
