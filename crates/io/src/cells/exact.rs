//! Numbers with all their digits, however many those are.

use super::number::{self, Reading};

/// A decimal as `0.digits` times ten to the `exponent`, with no zeros at either end of the digits.
pub struct Digits {
    pub is_negative: bool,
    pub digits: Vec<u8>,
    pub exponent: i32,
}

impl Digits {
    /// The digits of a cell that is a finite number.
    pub fn read(cell: &[u8], mark: u8) -> Option<Self> {
        let Reading::Number(number) = number::read(cell, mark) else { return None };
        let mut parts = cell.trim_ascii().splitn(2, |byte| byte.eq_ignore_ascii_case(&b'e'));
        let mantissa = parts.next()?;
        let power: i32 = parts.next().map_or(Some(0), |it| str::from_utf8(it).ok()?.parse().ok())?;
        let whole =
            mantissa.iter().take_while(|&&byte| byte != mark).filter(|byte| byte.is_ascii_digit()).count();
        let mut digits: Vec<u8> = mantissa.iter().copied().filter(u8::is_ascii_digit).collect();
        let zeros = digits.iter().take_while(|&&digit| digit == b'0').count();
        digits.drain(..zeros);
        while digits.pop_if(|digit| *digit == b'0').is_some() {}
        let exponent = if digits.is_empty() { 0 } else { power.saturating_add(whole as i32 - zeros as i32) };
        Some(Self { is_negative: number.value.is_sign_negative() && !digits.is_empty(), digits, exponent })
    }

    /// Adds one spelling for each value.
    pub fn push_text(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(if self.is_negative { b"-0." } else { b"0." });
        out.extend_from_slice(&self.digits);
        out.push(b'e');
        out.extend_from_slice(itoa::Buffer::new().format(self.exponent).as_bytes());
    }

    /// Adds bytes that order as the values do. They start with 1, 2 or 3.
    pub fn push_ordered(&self, out: &mut Vec<u8>) {
        if self.digits.is_empty() {
            return out.push(2);
        }
        let flip = if self.is_negative { u8::MAX } else { 0 };
        out.push(if self.is_negative { 1 } else { 3 });
        let exponent = (self.exponent as u32 ^ 1 << 31).to_be_bytes();
        out.extend(exponent.iter().chain(&self.digits).chain(&[0]).map(|byte| byte ^ flip));
    }
}

#[cfg(test)]
mod tests {
    use super::Digits;

    #[test]
    fn the_bytes_of_decimals_order_as_their_values() {
        let ascending = [
            "-1e30",
            "-10.5",
            "-10",
            "-0.011",
            "-0.01",
            "-0.0",
            "1e-9",
            "9.5",
            "10.333333333333333333",
            "10.333333333333333334",
            "1,000",
        ];
        let bytes = ascending.map(|cell| {
            let mut out = Vec::new();
            Digits::read(cell.as_bytes(), b'.').unwrap().push_ordered(&mut out);
            out
        });
        assert!(bytes.is_sorted_by(|a, b| a < b));
    }
}
