//! Numbers, which convert only if nothing is lost.

use crate::encoding::{Codec, Result, Shape, Zigzag, store_value};
use crate::{Reader, Writer};
use core::fmt;

#[derive(Clone, Copy, Debug)]
pub enum Number {
    Whole(i128),
    Float(f64),
}

pub fn is_number(shape: &Shape<'_>) -> bool {
    matches!(shape, Shape::Integer { .. } | Shape::F32 | Shape::F64)
}

impl Number {
    pub fn read(shape: &Shape<'_>, reader: &mut Reader<'_>) -> Result<Self> {
        Ok(match shape {
            Shape::Integer { signed: false, bytes: 1 } => Self::Whole(reader.read::<u8>()?.into()),
            Shape::Integer { signed: true, bytes: 1 } => Self::Whole(reader.read::<i8>()?.into()),
            Shape::Integer { signed: false, .. } => Self::Whole(reader.read_packed()?.into()),
            Shape::Integer { .. } => Self::Whole(Codec::<i64>::read(Zigzag, reader)?.into()),
            Shape::F32 => Self::Float(reader.read::<f32>()?.into()),
            _ => Self::Float(reader.read()?),
        })
    }

    /// `None` if the type cannot hold exactly this number.
    pub fn write(self, shape: &Shape<'_>, writer: &mut Writer) -> Option<()> {
        let written = match *shape {
            Shape::Integer { signed, bytes } => {
                let whole = self.whole()?;
                let count = 1_i128 << (8 * bytes);
                let least = if signed { -count / 2 } else { 0 };
                (least..least + count).contains(&whole).then_some(())?;
                match (bytes, signed) {
                    (1, _) => store_value(&(whole as u8), writer),
                    (_, true) => store_value(&(whole as i64), writer),
                    (_, false) => store_value(&(whole as u64), writer),
                }
            }
            Shape::F32 => {
                let is_exact = |&float: &f64| f64::from(float as f32) == float || float.is_nan();
                store_value(&(self.float().filter(is_exact)? as f32), writer)
            }
            _ => store_value(&self.float()?, writer),
        };
        written.ok()
    }

    fn whole(self) -> Option<i128> {
        match self {
            Self::Whole(whole) => Some(whole),
            Self::Float(float) => Some(float as i128).filter(|&whole| whole as f64 == float),
        }
    }

    fn float(self) -> Option<f64> {
        match self {
            Self::Whole(whole) => Some(whole as f64).filter(|&float| float as i128 == whole),
            Self::Float(float) => Some(float),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole(whole) => whole.fmt(f),
            Self::Float(float) => write!(f, "{float:?}"),
        }
    }
}
