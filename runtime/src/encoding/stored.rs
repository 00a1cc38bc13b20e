//! The encoding of values in a save. It is exact, and the same whatever the wire and the attributes.
//! Every value takes at least one byte, which keeps the work of reading in proportion to the input.

use super::{Error, Result};
use crate::{ErrorKind, NetId, Reader, Value, Writer};
use alloc::vec::Vec;

/// What comes before each field of a converted value.
pub(crate) mod presence {
    /// The save does not have the field.
    pub const ABSENT: u8 = 0;
    pub const PRESENT: u8 = 1;
    /// It is an array that has grown. The number of saved elements follows the value.
    pub const PADDED: u8 = 2;
}

/// The bytes of saved values, in the shapes of this program's types.
#[derive(Debug)]
pub struct Source<'a> {
    pub(crate) reader: Reader<'a>,
    /// They were converted from another schema's, so each field has its [`presence`].
    pub(crate) is_converted: bool,
}

impl Source<'_> {
    /// Reads a field of a struct, a variant or a behaviour.
    #[inline]
    pub fn field<T: Value>(&mut self, default: impl FnOnce() -> T) -> Result<T> {
        match self.presence()? {
            presence::ABSENT => Ok(default()),
            presence => {
                let mut value = T::restore_value(self)?;
                if presence == presence::PADDED {
                    T::pad_value(&mut value, self.reader.read_packed_as()?, default());
                }
                Ok(value)
            }
        }
    }

    #[inline]
    pub(crate) fn presence(&mut self) -> Result<u8> {
        if self.is_converted { self.reader.read_byte() } else { Ok(presence::PRESENT) }
    }

    /// Reads the place of a variant in its enum, or the bits of flags.
    #[inline]
    pub fn number(&mut self) -> Result<u64> {
        self.reader.read_packed()
    }

    /// Reads what a record without fields takes.
    #[inline]
    pub fn nothing(&mut self) -> Result {
        self.reader.read_byte().map(drop)
    }

    #[inline]
    pub(crate) fn count(&mut self) -> Result<usize> {
        let count = self.number()?;
        self.reader.check_count(count)
    }

    pub(crate) fn items<T: Value>(&mut self, count: usize) -> Result<Vec<T>> {
        // The count is only a claim, so reserve no more memory than the input has bytes.
        let mut items =
            Vec::with_capacity(count.min(self.reader.remaining() / size_of::<T>().max(1)));
        for _ in 0..count {
            items.push(T::restore_value(self)?);
        }
        Ok(items)
    }

    /// Reads a count, and calls `add` so many times. That says whether its key was new.
    pub(crate) fn entries(&mut self, mut add: impl FnMut(&mut Self) -> Result<bool>) -> Result {
        (0..self.count()?).try_for_each(|_| add(self)?.then_some(()).ok_or_else(Error::key_twice))
    }

    /// Reads what [`store_opaque`] wrote.
    pub(crate) fn opaque<T>(
        &mut self,
        read: impl FnOnce(&mut Reader<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut own = Reader::new(self.bytes()?);
        let value = read(&mut own)?;
        if own.remaining() > 0 {
            return Err(Error::invalid("the hand-written reader left bytes unread"));
        }
        Ok(value)
    }
}

impl<'a> Source<'a> {
    /// For bytes that were written with the same shapes.
    #[inline]
    pub(crate) fn exact(reader: Reader<'a>) -> Self {
        Self { reader, is_converted: false }
    }

    /// Reads what [`store_bytes`] wrote.
    #[inline]
    pub(crate) fn bytes(&mut self) -> Result<&'a [u8]> {
        let len = self.count()?;
        self.reader.read_bytes(len)
    }

    #[inline]
    pub(crate) fn text(&mut self) -> Result<&'a str> {
        core::str::from_utf8(self.bytes()?).map_err(|_| ErrorKind::InvalidUtf8.into())
    }
}

/// Appends a value.
#[inline]
pub fn store_value<T: Value>(value: &T, writer: &mut Writer) -> Result {
    T::store_value(value, writer)
}

#[inline]
pub(crate) fn store_bytes(bytes: &[u8], writer: &mut Writer) {
    writer.write_packed(bytes.len() as u64);
    writer.write_bytes(bytes);
}

pub(crate) fn store_items<'a, T: Value>(
    mut items: impl ExactSizeIterator<Item = &'a T>,
    writer: &mut Writer,
) -> Result {
    writer.write_packed(items.len() as u64);
    items.try_for_each(|item| T::store_value(item, writer))
}

/// Appends hand-written bytes, behind their length.
pub(crate) fn store_opaque(write: &dyn Fn(&mut Writer) -> Result, writer: &mut Writer) -> Result {
    let mut own = Writer::new();
    own.references = writer.references.take();
    let written = write(&mut own);
    writer.references = own.references.take();
    written.map(|()| store_bytes(own.as_bytes(), writer))
}

#[inline]
pub(crate) fn store_id(id: NetId, writer: &mut Writer) -> Result {
    if let Some(references) = &mut writer.references {
        references.push(id);
    }
    id.write(writer)
}

/// Writes the methods of `Value` that saves use.
macro_rules! stored {
    (|$value:pat_param, $writer:ident| $store:expr, |$source:ident| $restore:expr, $kind:expr) => {
        const VALUE_TYPE: TypeKind = $kind;

        #[inline]
        fn store_value($value: &Self, $writer: &mut Writer) -> Result {
            $store
        }

        #[inline]
        fn restore_value($source: &mut $crate::encoding::stored::Source<'_>) -> Result<Self> {
            $restore
        }
    };
    // For a type whose usual encoding is exact, and has no limit.
    (as_sent, $kind:expr) => {
        stored!(|value, writer| value.write(writer), |source| source.reader.read(), $kind);
    };
}
pub(crate) use stored;
