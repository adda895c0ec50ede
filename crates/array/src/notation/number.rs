//! Decimal numbers, with either decimal mark and with marks between thousands.

/// Up to this many digits a float64 holds exactly, so that one division rounds correctly.
const EXACT_DIGITS: usize = 15;
const POWERS: [f64; EXACT_DIGITS + 1] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
/// With a plus sign, this many digits are a telephone number.
const DIALLED_DIGITS: usize = 7;
const NULL_MARKS: [&[u8]; 5] = [b"NA", b"N/A", b"#N/A", b"NULL", b"\\N"];
/// Four kinds of space, and two apostrophes.
const SPACES: [&str; 6] = [" ", "\u{a0}", "\u{202f}", "\u{2009}", "'", "\u{2019}"];

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Reading {
    Missing,
    /// A word such as NA, which is a missing value unless the caller has marks of their own.
    NullMark,
    /// NaN or an infinity.
    Special(f64),
    Number(Decimal),
    Other,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Decimal {
    pub value: f64,
    /// The exact value of bare digits, saturating.
    pub whole: Option<i128>,
    /// Whether it has a leading zero or a dialling prefix, as codes do and quantities do not.
    pub padded: bool,
    pub has_mark: bool,
    /// Whether the other decimal mark stands between its thousands.
    pub grouped: bool,
    /// Whether spaces do, as they do in a telephone number too.
    pub spaced: bool,
}

pub fn is_null_mark(cell: &[u8]) -> bool {
    NULL_MARKS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// A short number with no more than a minus sign and a decimal mark: nearly every one.
#[inline(always)]
pub fn plain(cell: &[u8], mark: u8) -> Option<Decimal> {
    let (negative, digits) = match cell {
        [b'-', rest @ ..] => (true, rest),
        _ => (false, cell),
    };
    let len = digits.len();
    if len == 0 || len > EXACT_DIGITS {
        return None;
    }
    let (mut value, mut point) = (0i64, len);
    for (at, &byte) in digits.iter().enumerate() {
        if byte.is_ascii_digit() {
            value = 10 * value + i64::from(byte - b'0');
        } else if byte == mark && point == len && len > 1 {
            point = at;
        } else {
            return None;
        }
    }
    let has_mark = point < len;
    let size = if has_mark { value as f64 / POWERS[len - point - 1] } else { value as f64 };
    Some(Decimal {
        value: if negative { -size } else { size },
        whole: (!has_mark).then_some(if negative { -value } else { value }.into()),
        padded: (point > 1) & (digits[0] == b'0'),
        has_mark,
        grouped: false,
        spaced: false,
    })
}

fn leading_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

/// Adds the groups that follow the first to `digits`, and gives the rest. Indian groups of two are allowed.
fn groups<'a>(mut rest: &'a [u8], mark: u8, digits: &mut Vec<u8>) -> Option<&'a [u8]> {
    let other = if mark == b'.' { "," } else { "." };
    let Some(separator) = SPACES.into_iter().chain([other]).find(|it| rest.starts_with(it.as_bytes())) else {
        return Some(rest);
    };
    let (first, mut sizes) = (digits.len(), Vec::new());
    while let Some(after) = rest.strip_prefix(separator.as_bytes()) {
        let group;
        (group, rest) = leading_digits(after);
        digits.extend_from_slice(group);
        sizes.push(group.len());
    }
    let all = |size| sizes[..sizes.len() - 1].iter().all(|&it| it == size);
    let is_regular = all(3) || (all(2) && first < 3 && separator == ",");
    ((1..=3).contains(&first) && digits[0] != b'0' && sizes.ends_with(&[3]) && is_regular).then_some(rest)
}

fn general(cell: &[u8], mark: u8) -> Option<Reading> {
    let (sign, body) = match cell {
        [b'-', rest @ ..] | [0xE2, 0x88, 0x92, rest @ ..] => (-1, rest),
        [b'+', rest @ ..] => (1, rest),
        _ => (1, cell),
    };
    if !body.first().is_some_and(|&byte| byte.is_ascii_digit() || byte == mark) {
        let is = |word: &[u8]| word.eq_ignore_ascii_case(body);
        let special = if is(b"nan") { f64::NAN } else { f64::from(sign) * f64::INFINITY };
        return (is(b"nan") || is(b"inf") || is(b"infinity")).then_some(Reading::Special(special));
    }
    let (first, after) = leading_digits(body);
    // The shortest text of most floats is too long for `plain`, and needs no rewriting.
    if mark == b'.'
        && after.first() == Some(&mark)
        && let Ok(size) = fast_float2::parse::<f64, _>(body)
    {
        let (value, padded) = (f64::from(sign) * size, first.len() > 1 && first[0] == b'0');
        let number = Decimal { value, whole: None, padded, has_mark: true, grouped: false, spaced: false };
        return size.is_finite().then_some(Reading::Number(number));
    }
    let mut digits = Vec::with_capacity(body.len());
    digits.extend_from_slice(first);
    let rest = groups(after, mark, &mut digits)?;
    let whole = rest.is_empty().then(|| {
        let add = |sum: i128, digit: &u8| sum.saturating_mul(10).saturating_add((digit - b'0').into());
        i128::from(sign) * digits.iter().fold(0, add)
    });
    let dialled = cell[0] == b'+' && whole.is_some() && digits.len() >= DIALLED_DIGITS;
    let is_parted = rest.len() < after.len();
    let has_mark = rest.first() == Some(&mark);
    let tail = &rest[usize::from(has_mark)..];
    if tail.contains(&b'.') {
        return None;
    }
    digits.push(b'.');
    digits.extend_from_slice(tail);
    let size: f64 = fast_float2::parse(&digits).ok()?;
    size.is_finite().then_some(Reading::Number(Decimal {
        value: f64::from(sign) * size,
        whole,
        padded: dialled || (first.len() > 1 && first[0] == b'0'),
        has_mark,
        grouped: is_parted && matches!(after[0], b'.' | b','),
        spaced: is_parted && SPACES[..4].iter().any(|space| after.starts_with(space.as_bytes())),
    }))
}

#[inline(never)]
fn unusual(cell: &[u8], mark: u8) -> Reading {
    let cell = cell.trim_ascii();
    general(cell, mark).unwrap_or_else(|| match cell {
        [] => Reading::Missing,
        _ if is_null_mark(cell) => Reading::NullMark,
        _ => Reading::Other,
    })
}

/// A cell as a number whose decimal mark is `mark`.
#[inline(always)]
pub fn read(cell: &[u8], mark: u8) -> Reading {
    plain(cell, mark).map_or_else(|| unusual(cell, mark), Reading::Number)
}

impl Decimal {
    /// Whether it is an integer past those that float64 can count through.
    #[inline(always)]
    pub fn is_big(&self) -> bool {
        self.whole.is_some_and(|whole| whole.unsigned_abs() > 1 << 53)
    }

    /// Whether float64 changes an integer.
    pub fn is_rounded(&self) -> bool {
        self.whole.is_some_and(|whole| whole != self.value as i128 || whole.abs() == i128::MAX)
    }

    /// The value if it is an integer, however it was written.
    pub fn integer(&self) -> Option<i128> {
        self.whole
            .or((self.value.fract() == 0.0 && self.value.abs() < 2f64.powi(53)).then_some(self.value as i128))
    }
}

#[cfg(test)]
mod tests {
    use super::{Reading, read};

    fn value(cell: &str, mark: u8) -> Option<f64> {
        if let Reading::Number(number) = read(cell.as_bytes(), mark) { Some(number.value) } else { None }
    }

    #[test]
    fn short_numbers_round_as_the_standard_parser_does() {
        let mut state = 1u64;
        for _ in 0..100_000 {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            let mut cell = (state >> (1 + state % 60)).to_string();
            cell.insert((state >> 32) as usize % cell.len(), '.');
            assert_eq!(value(&cell, b'.'), cell.parse().ok(), "{cell}");
        }
    }

    #[test]
    fn marks_between_thousands_must_be_regular() {
        assert_eq!(value("1.234.567,5", b','), Some(1234567.5));
        assert_eq!(value("12,34,567", b'.'), Some(1234567.0));
        for cell in ["1,23", "0,123", "1234,567", "1,234 567", "1,", ".", "-", "1e", "1e999", "0x10", "1.2.3"]
        {
            assert_eq!(value(cell, b'.'), None, "{cell}");
        }
    }
}
