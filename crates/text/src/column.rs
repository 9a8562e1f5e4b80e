//! Millions of mostly small numbers, which stay as compact in memory as they are in a file.

use serde::de::{DeserializeOwned, SeqAccess, Visitor};
use serde::ser::SerializeSeq;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::marker::PhantomData;

/// Stored as a `Vec<T>` is.
#[derive(Default)]
pub(super) struct Column<T> {
    varints: Vec<u8>,
    len: usize,
    of: PhantomData<T>,
}

impl<T: Serialize + DeserializeOwned> Column<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn push(&mut self, value: T) {
        let mut room = [0; 10];
        let varint = postcard::to_slice(&value, &mut room).expect("a number fits in ten bytes");
        self.varints.extend_from_slice(varint);
        self.len += 1;
    }

    pub fn values(&self) -> impl Iterator<Item = T> {
        let mut varints = postcard::Deserializer::from_bytes(&self.varints);
        std::iter::from_fn(move || T::deserialize(&mut varints).ok())
    }
}

impl<T: Serialize + DeserializeOwned> Serialize for Column<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut sequence = to.serialize_seq(Some(self.len))?;
        self.values().try_for_each(|value| sequence.serialize_element(&value))?;
        sequence.end()
    }
}

impl<'a, T: Serialize + DeserializeOwned + Default> Deserialize<'a> for Column<T> {
    fn deserialize<D: Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_seq(Self::default())
    }
}

impl<'a, T: Serialize + DeserializeOwned> Visitor<'a> for Column<T> {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("numbers")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut numbers: A) -> Result<Self, A::Error> {
        // Postcard gives no hint of more values than it has bytes left.
        let count = numbers.size_hint().unwrap_or(0);
        self.varints.reserve_exact(count + count / 8);
        while let Some(value) = numbers.next_element()? {
            self.push(value);
        }
        Ok(self)
    }
}
