//! Lets serde read a tree that fits its schema. The wanted type says what a scalar means.
//!
//! Where the schema allows it, one value stands for a list of one, and a scalar for a map with
//! only its first key.

use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::Deref;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::value::{Error, MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeSeed, IntoDeserializer, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::{Node, Span, Value, boolean, integer};

/// A value, and how it was written.
#[derive(Clone, Debug, Default)]
pub(in crate::spec) struct At<T> {
    pub value: T,
    pub span: Span,
    /// How many faulty parts were reported and cut from it. What it lacks is then no news.
    pub flaws: u32,
    pub quoted: bool,
}

const AT: &str = "At";

impl<T> At<T> {
    /// A value from another file, as if it stood in quotes at `span`.
    pub fn quoted(value: T, span: Span) -> Self {
        Self { value, span, quoted: true, flaws: 0 }
    }
}

impl<T> Deref for At<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: fmt::Display> fmt::Display for At<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}

impl<T: PartialEq> PartialEq for At<T> {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl<T: Eq> Eq for At<T> {}

impl<T: Hash> Hash for At<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.value.hash(state);
    }
}

impl<T: JsonSchema> JsonSchema for At<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        T::json_schema(generator)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for At<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (start, end, flaws, quoted, value): (u32, u32, u32, u32, T) =
            deserializer.deserialize_newtype_struct(AT, Forward(PhantomData))?;
        Ok(Self { value, span: Span { start, end }, flaws, quoted: quoted != 0 })
    }
}

/// Reads a sequence as the tuple `T`.
struct Forward<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Forward<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value with its place")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, parts: A) -> Result<T, A::Error> {
        T::deserialize(de::value::SeqAccessDeserializer::new(parts))
    }
}

/// The parts of an [`At`]: its numbers, and then the node itself.
struct AtParts<'a>(std::array::IntoIter<u32, 4>, &'a Node);

impl<'de> SeqAccess<'de> for AtParts<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        match self.0.next() {
            Some(number) => seed.deserialize(number.into_deserializer()).map(Some),
            None => seed.deserialize(self.1).map(Some),
        }
    }
}

impl IntoDeserializer<'_> for &Node {
    type Deserializer = Self;
    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for &Node {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match &self.value {
            Value::Scalar { text, .. } => match (boolean(text), integer(text).map(u64::try_from)) {
                (Some(truth), _) => visitor.visit_bool(truth),
                (_, Some(Ok(number))) => visitor.visit_u64(number),
                _ => visitor.visit_str(text),
            },
            Value::List(items) => visitor.visit_seq(SeqDeserializer::new(items.iter())),
            Value::Map(entries) => {
                visitor.visit_map(MapDeserializer::new(entries.iter().map(|(k, v)| (k, v))))
            }
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_str(self.text())
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_some(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.value {
            Value::List(_) => self.deserialize_any(visitor),
            _ => visitor.visit_seq(SeqDeserializer::new([self].into_iter())),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        keys: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        match self.value {
            Value::Map(_) => self.deserialize_any(visitor),
            _ => visitor.visit_map(MapDeserializer::new(keys.iter().copied().zip([self]))),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        if name != AT {
            return visitor.visit_newtype_struct(self);
        }
        let quoted = matches!(self.value, Value::Scalar { quoted: true, .. });
        let numbers = [self.span.start, self.span.end, self.flaws, quoted.into()];
        visitor.visit_seq(AtParts(numbers.into_iter(), self))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_enum(self.text().into_deserializer())
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str bytes byte_buf unit unit_struct tuple
        tuple_struct map identifier ignored_any
    }
}
