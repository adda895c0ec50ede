//! Exact sums of decimals, by group.

use std::sync::Arc;

use arrow_array::{Array as _, Decimal128Array, Decimal256Array};
use arrow_buffer::i256;
use arrow_schema::DataType;
use deckle_runtime::{Result, error, fail};

use super::spelling::integers;
use crate::Column;

pub struct DecimalSum {
    scale: i8,
    is_wide: bool,
    sums: Vec<i256>,
}

fn scale_of(column: &Column) -> Option<(i8, bool)> {
    use DataType::{Decimal32, Decimal64, Decimal128, Decimal256};
    let Column::Stored(array) = column else { return None };
    match *array.data_type() {
        Decimal32(_, scale) | Decimal64(_, scale) | Decimal128(_, scale) => Some((scale, false)),
        Decimal256(_, scale) => Some((scale, true)),
        _ => None,
    }
}

fn add(sum: &mut i256, value: i256) -> Result<()> {
    *sum = sum.checked_add(value).ok_or_else(|| error!(Range, "a sum of decimals passes 76 digits"))?;
    Ok(())
}

impl DecimalSum {
    /// `None` unless the column holds decimals.
    pub fn new(column: &Column) -> Option<Self> {
        scale_of(column).map(|(scale, is_wide)| Self { scale, is_wide, sums: Vec::new() })
    }

    /// Whether a column can be added.
    pub fn takes(&self, column: &Column) -> bool {
        scale_of(column).is_some_and(|(scale, _)| scale == self.scale)
    }

    pub fn add(&mut self, column: &Column, ids: &[i32], groups: usize) -> Result<()> {
        let Column::Stored(array) = column else { fail!(Internal, "expected decimals") };
        self.sums.resize(groups, i256::ZERO);
        let mut rows =
            integers(array).into_iter().zip(ids).enumerate().filter(|&(row, _)| array.is_valid(row));
        rows.try_for_each(|(_, (value, &id))| add(&mut self.sums[id as usize], value))
    }

    /// The sums of `count` rows, where group `i` is part of row `targets[i]`.
    pub fn finish(&self, targets: &[i32], count: usize) -> Result<Column> {
        let mut sums = vec![i256::ZERO; count];
        self.sums.iter().zip(targets).try_for_each(|(&sum, &row)| add(&mut sums[row as usize], sum))?;
        let narrow =
            |sum: &i256| sum.to_i128().filter(|it| !self.is_wide && it.unsigned_abs() < 10u128.pow(38));
        Ok(Column::Stored(match sums.iter().map(narrow).collect::<Option<Vec<_>>>() {
            Some(sums) => {
                Arc::new(Decimal128Array::from(sums).with_data_type(DataType::Decimal128(38, self.scale)))
            }
            None => {
                Arc::new(Decimal256Array::from(sums).with_data_type(DataType::Decimal256(76, self.scale)))
            }
        }))
    }
}
