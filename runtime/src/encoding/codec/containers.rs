//! Strings, vectors, sets, maps, options and arrays.

use super::{Codec, Fixed};
use crate::encoding::error::{Error, Result, check_len};
use crate::{ErrorKind, Map, Reader, Set, Value, Writer};
use alloc::string::String;
use alloc::vec::Vec;

/// A length prefix. Mirror's is one too high, which leaves zero for C#'s `null`.
#[derive(Clone, Copy, Debug)]
struct Length {
    max: usize,
    bias: u64,
}

impl Length {
    const fn at_most(self, max: usize) -> Self {
        Self { max: if max < self.max { max } else { self.max }, ..self }
    }

    #[inline]
    fn encode(self, len: usize) -> Result<u64> {
        check_len(len, self.max).map(|()| len as u64 + self.bias)
    }

    #[inline]
    fn decode(self, prefix: u64, reader: &Reader<'_>) -> Result<usize> {
        let len = prefix.saturating_sub(self.bias);
        check_len(usize::try_from(len).unwrap_or(usize::MAX), self.max)?;
        reader.check_count(len)
    }
}

/// A string: a 16-bit length, then UTF-8.
#[derive(Clone, Copy, Debug)]
pub struct Text(Length);

impl Text {
    /// UNET's form.
    pub const NATIVE: Self = Self(Length { max: 32_767, bias: 0 });
    /// Mirror's form.
    pub const MIRROR: Self = Self(Length { max: 65_534, bias: 1 });

    /// Lowers the limit, in bytes.
    #[must_use]
    pub const fn max_len(self, max: usize) -> Self {
        Self(self.0.at_most(max))
    }

    #[inline]
    pub(crate) fn write_str(self, text: &str, writer: &mut Writer) -> Result {
        Fixed.write(&(self.0.encode(text.len())? as u16), writer)?;
        writer.write_bytes(text.as_bytes());
        Ok(())
    }

    #[inline]
    pub(crate) fn read_str<'a>(self, reader: &mut Reader<'a>) -> Result<&'a str> {
        let len = self.0.decode(reader.read::<u16>()?.into(), reader)?;
        core::str::from_utf8(reader.read_bytes(len)?).map_err(|_| ErrorKind::InvalidUtf8.into())
    }
}

impl Codec<String> for Text {
    #[inline]
    fn write(self, value: &String, writer: &mut Writer) -> Result {
        self.write_str(value, writer)
    }

    #[inline(always)]
    fn read(self, reader: &mut Reader<'_>) -> Result<String> {
        // Only a copy of the reader is lent out, so the caller's can stay in registers.
        let mut rest = reader.clone();
        let text = self.read_str(&mut rest)?.into();
        *reader = rest;
        Ok(text)
    }
}

/// A vector, a set or a map: a packed count, then the elements. In a map the codec is the values'.
#[derive(Clone, Copy, Debug)]
pub struct Sequence<C>(Length, C);

impl<C: Copy> Sequence<C> {
    const MAX_LEN: usize = 1 << 24;

    /// The native form.
    pub const fn native(element: C) -> Self {
        Self(Length { max: Self::MAX_LEN, bias: 0 }, element)
    }

    /// Mirror's form.
    pub const fn mirror(element: C) -> Self {
        Self(Length { max: Self::MAX_LEN, bias: 1 }, element)
    }

    /// Lowers the limit, in elements.
    #[must_use]
    pub const fn max_len(self, max: usize) -> Self {
        Self(self.0.at_most(max), self.1)
    }
}

impl<T: Value, C: Codec<T>> Codec<Vec<T>> for Sequence<C> {
    fn write(self, value: &Vec<T>, writer: &mut Writer) -> Result {
        writer.write_packed(self.0.encode(value.len())?);
        value.iter().try_for_each(|item| self.1.write(item, writer))
    }

    fn read(self, reader: &mut Reader<'_>) -> Result<Vec<T>> {
        let len = self.0.decode(reader.read_packed()?, reader)?;
        // The count is only a claim, so reserve no more memory than the input has bytes.
        let mut items = Vec::with_capacity(len.min(reader.remaining() / size_of::<T>().max(1)));
        for _ in 0..len {
            items.push(self.1.read(reader)?);
        }
        Ok(items)
    }

    fn same(self, a: &Vec<T>, b: &Vec<T>) -> bool {
        same_items(self.1, a, b)
    }

    fn round(self, value: &mut Vec<T>) {
        round_items(self.1, value);
    }
}

impl<T: Value + Ord, C: Codec<T>> Codec<Set<T>> for Sequence<C> {
    fn write(self, value: &Set<T>, writer: &mut Writer) -> Result {
        writer.write_packed(self.0.encode(value.len())?);
        value.iter().try_for_each(|item| self.1.write(item, writer))
    }

    fn read(self, reader: &mut Reader<'_>) -> Result<Set<T>> {
        let mut set = Set::new();
        for _ in 0..self.0.decode(reader.read_packed()?, reader)? {
            if !set.insert(self.1.read(reader)?) {
                return Err(Error::key_twice());
            }
        }
        Ok(set)
    }

    fn same(self, a: &Set<T>, b: &Set<T>) -> bool {
        a == b
    }

    fn round(self, _: &mut Set<T>) {}
}

impl<K: Value + Ord, V: Value, C: Codec<V>> Codec<Map<K, V>> for Sequence<C> {
    fn write(self, value: &Map<K, V>, writer: &mut Writer) -> Result {
        writer.write_packed(self.0.encode(value.len())?);
        value.iter().try_for_each(|(key, item)| {
            key.write(writer)?;
            self.1.write(item, writer)
        })
    }

    fn read(self, reader: &mut Reader<'_>) -> Result<Map<K, V>> {
        let mut map = Map::new();
        for _ in 0..self.0.decode(reader.read_packed()?, reader)? {
            if map.insert(reader.read()?, self.1.read(reader)?).is_some() {
                return Err(Error::key_twice());
            }
        }
        Ok(map)
    }

    fn same(self, a: &Map<K, V>, b: &Map<K, V>) -> bool {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.0 == b.0 && self.1.same(a.1, b.1))
    }

    fn round(self, value: &mut Map<K, V>) {
        for item in value.values_mut() {
            self.1.round(item);
        }
    }
}

/// An option or an array, whose contents use the inner codec.
#[derive(Clone, Copy, Debug)]
pub struct Each<C>(pub C);

impl<T: Value, C: Codec<T>> Codec<Option<T>> for Each<C> {
    #[inline]
    fn write(self, value: &Option<T>, writer: &mut Writer) -> Result {
        writer.write_byte(value.is_some().into());
        value.iter().try_for_each(|item| self.0.write(item, writer))
    }

    #[inline]
    fn read(self, reader: &mut Reader<'_>) -> Result<Option<T>> {
        reader.read::<bool>()?.then(|| self.0.read(reader)).transpose()
    }

    #[inline]
    fn same(self, a: &Option<T>, b: &Option<T>) -> bool {
        same_items(self.0, a.as_slice(), b.as_slice())
    }

    fn round(self, value: &mut Option<T>) {
        round_items(self.0, value.as_mut_slice());
    }
}

impl<T: Value, C: Codec<T>, const N: usize> Codec<[T; N]> for Each<C> {
    fn write(self, value: &[T; N], writer: &mut Writer) -> Result {
        value.iter().try_for_each(|item| self.0.write(item, writer))
    }

    fn read(self, reader: &mut Reader<'_>) -> Result<[T; N]> {
        // Safe Rust cannot stop building an array half way, so the first element fills the rest.
        if N == 0 {
            return Vec::new().try_into().map_err(|_| ErrorKind::Overflow.into());
        }
        let first = self.0.read(reader)?;
        if first.heap_bytes() > 0 {
            // Copies of a large first element would be out of proportion to the input.
            let rest = (1..N).map(|_| self.0.read(reader));
            let items: Vec<T> = core::iter::once(Ok(first)).chain(rest).collect::<Result<_>>()?;
            return items.try_into().map_err(|_| ErrorKind::Overflow.into());
        }
        let mut items: [T; N] = core::array::from_fn(|_| first.clone());
        for item in &mut items[1..] {
            *item = self.0.read(reader)?;
        }
        Ok(items)
    }

    fn same(self, a: &[T; N], b: &[T; N]) -> bool {
        same_items(self.0, a, b)
    }

    fn round(self, value: &mut [T; N]) {
        round_items(self.0, value);
    }
}

#[inline]
fn same_items<T: Value>(codec: impl Codec<T>, a: &[T], b: &[T]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| codec.same(a, b))
}

fn round_items<T: Value>(codec: impl Codec<T>, items: &mut [T]) {
    for item in items {
        codec.round(item);
    }
}
