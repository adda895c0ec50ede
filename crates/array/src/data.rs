//! Flat numbers whose dtype is known at run time.

use std::ops::Range;

use bytemuck::Pod;

use crate::Number;
use deckle_runtime::simd;

/// A number type that a typed array can hold.
pub trait Element: Pod + Send + Sync + PartialOrd + Default {
    const DTYPE: DType;
    fn number(self) -> Number;
    /// Converts as assigning to a typed array does.
    fn from_number(number: Number) -> Self;
    fn data(values: &[Self]) -> Data<'_>;
    fn data_mut(values: &mut [Self]) -> DataMut<'_>;
    /// The values, if they are of this type.
    fn slice(data: Data<'_>) -> Option<&[Self]>;
}

macro_rules! convert {
    (Float, $type:ty, $number:expr) => {
        match $number {
            Number::Int(value) => value as $type,
            Number::Uint(value) => value as $type,
            Number::Float(value) => value as $type,
        }
    };
    ($integer:ident, $type:ty, $number:expr) => {
        $number.wrapped() as $type
    };
}

macro_rules! dtypes {
    ($($variant:ident $type:ident $kind:ident $name:literal),*) => {
        /// How numbers are stored. Booleans are `U8`; dates and the parts of complex numbers are `F64`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum DType { $($variant),* }

        #[derive(Clone, Copy, Debug)]
        pub enum Data<'a> { $($variant(&'a [$type])),* }

        #[derive(Debug)]
        pub enum DataMut<'a> { $($variant(&'a mut [$type])),* }

        impl DType {
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            pub fn size(self) -> usize {
                match self { $(Self::$variant => size_of::<$type>()),* }
            }
        }

        impl Data<'_> {
            #[inline]
            pub fn dtype(self) -> DType {
                match self { $(Self::$variant(_) => DType::$variant),* }
            }
        }

        impl<'a> DataMut<'a> {
            pub fn reborrow(&mut self) -> DataMut<'_> {
                match self { $(Self::$variant(values) => DataMut::$variant(values)),* }
            }

            pub fn freeze(self) -> Data<'a> {
                match self { $(Self::$variant(values) => Data::$variant(values)),* }
            }
        }

        $(impl Element for $type {
            const DTYPE: DType = DType::$variant;
            #[inline(always)]
            fn number(self) -> Number { Number::$kind(self.into()) }
            #[inline(always)]
            fn from_number(number: Number) -> Self { convert!($kind, $type, number) }
            #[inline]
            fn data(values: &[Self]) -> Data<'_> { Data::$variant(values) }
            #[inline]
            fn data_mut(values: &mut [Self]) -> DataMut<'_> { DataMut::$variant(values) }
            #[inline]
            fn slice(data: Data<'_>) -> Option<&[Self]> {
                if let Data::$variant(values) = data { Some(values) } else { None }
            }
        })*
    };
}

dtypes!(
    I8 i8 Int "int8", U8 u8 Int "uint8", I16 i16 Int "int16", U16 u16 Int "uint16",
    I32 i32 Int "int32", U32 u32 Int "uint32", I64 i64 Int "int64", U64 u64 Uint "uint64",
    F32 f32 Float "float32", F64 f64 Float "float64"
);

/// Runs one body for whichever slice a [`Data`] or [`DataMut`] holds.
#[macro_export]
macro_rules! with_data {
    ($enum:ident, $data:expr, $values:ident => $body:expr) => {
        $crate::with_data!(@ $enum, $data, $values, $body, I8 U8 I16 U16 I32 U32 I64 U64 F32 F64)
    };
    (@ $enum:ident, $data:expr, $values:ident, $body:expr, $($variant:ident)*) => {
        match $data { $($crate::$enum::$variant($values) => $body),* }
    };
}

/// Runs one body with `$T` naming the [`Element`] of a [`DType`].
#[macro_export]
macro_rules! with_dtype {
    ($dtype:expr, $T:ident => $body:expr) => {
        $crate::with_dtype!(@ $dtype, $T, $body,
            I8 i8 U8 u8 I16 i16 U16 u16 I32 i32 U32 u32 I64 i64 U64 u64 F32 f32 F64 f64)
    };
    (@ $dtype:expr, $T:ident, $body:expr, $($variant:ident $type:ident)*) => {
        match $dtype { $($crate::DType::$variant => { type $T = $type; $body })* }
    };
}

impl DType {
    #[inline]
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}

impl<'a> Data<'a> {
    #[inline]
    pub fn len(self) -> usize {
        with_data!(Data, self, values => values.len())
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(self, at: usize) -> Number {
        with_data!(Data, self, values => values[at].number())
    }

    #[inline]
    pub fn slice(self, range: Range<usize>) -> Self {
        with_data!(Data, self, values => Element::data(&values[range]))
    }

    #[inline]
    pub fn bytes(self) -> &'a [u8] {
        with_data!(Data, self, values => bytemuck::cast_slice(values))
    }

    /// Fills `out` with the values from `start` on, converted as assigning to a typed array does.
    pub fn load<T: Element>(self, start: usize, out: &mut [T]) {
        with_data!(Data, self, values => simd::map(&values[start..start + out.len()], out, |value| {
            T::from_number(value.number())
        }));
    }

    /// A range of the values as `T`: in place if they are `T` already, or else converted into `buffer`.
    #[inline]
    pub fn block<'b, T: Element>(self, range: Range<usize>, buffer: &'b mut [T]) -> &'b [T]
    where
        'a: 'b,
    {
        if let Some(values) = T::slice(self) {
            return &values[range];
        }
        let buffer = &mut buffer[..range.len()];
        self.load(range.start, buffer);
        buffer
    }
}

impl<'a> DataMut<'a> {
    pub fn into_bytes(self) -> &'a mut [u8] {
        with_data!(DataMut, self, values => bytemuck::cast_slice_mut(values))
    }
}
