//! The functions that an expression can call.

use std::ops::RangeInclusive;

/// The kind of work that a function does.
#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    /// Arithmetic, comparing and selecting.
    Numbers,
    Texts,
    Dates,
    Conversions,
}

macro_rules! functions {
    ($($family:ident: [$($variant:ident $name:literal $least:literal $(to $most:expr)?),* $(,)?]),* $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Function { $($($variant,)*)* }

        impl Function {
            pub const ALL: &[Self] = &[$($(Self::$variant,)*)*];

            pub fn name(self) -> &'static str {
                match self { $($(Self::$variant => $name,)*)* }
            }

            /// How many arguments a call writes. A list counts as one.
            pub fn arity(self) -> RangeInclusive<usize> {
                match self { $($(Self::$variant => $least..=[$($most,)? $least][0],)*)* }
            }

            pub fn family(self) -> Family {
                match self { $($(Self::$variant)|* => Family::$family),* }
            }
        }
    };
}

functions!(Numbers: [
    Add "add" 2, Subtract "subtract" 2, Multiply "multiply" 2, Divide "divide" 2,
    FloorDivide "floorDivide" 2, Mod "mod" 2, Remainder "%" 2, Power "power" 2,
    Minimum "minimum" 2, Maximum "maximum" 2, Hypot "hypot" 2, Atan2 "atan2" 2,
    Positive "unary +" 1, Negative "negative" 1, Abs "abs" 1, Sign "sign" 1, Sqrt "sqrt" 1,
    Exp "exp" 1, Expm1 "expm1" 1, Log "log" 1, Log1p "log1p" 1, Log2 "log2" 1, Log10 "log10" 1,
    Sin "sin" 1, Cos "cos" 1, Tan "tan" 1, Asin "asin" 1, Acos "acos" 1, Atan "atan" 1,
    Sinh "sinh" 1, Cosh "cosh" 1, Tanh "tanh" 1,
    Asinh "asinh" 1, Acosh "acosh" 1, Atanh "atanh" 1, Erf "erf" 1,
    Floor "floor" 1, Ceil "ceil" 1, Round "round" 1 to 2, Trunc "trunc" 1, Clip "clip" 2 to 3,
    IsNaN "isNaN" 1, IsFinite "isFinite" 1,
    Equal "equal" 2, NotEqual "notEqual" 2, Less "less" 2, LessEqual "lessEqual" 2,
    Greater "greater" 2, GreaterEqual "greaterEqual" 2, And "and" 2, Or "or" 2, Not "not" 1,
    Conj "conj" 1, Real "real" 1, Imag "imag" 1,
    Where "where" 3, Select "select" 3, Choose "choose" 2,
    IsNull "isNull" 1, FillNull "fillNull" 2, MaskWhere "maskWhere" 2, MaskEqual "maskEqual" 2,
    BitAnd "bitAnd" 2, BitOr "bitOr" 2, BitXor "bitXor" 2, ShiftLeft "shiftLeft" 2, ShiftRight "shiftRight" 2,
    IsIn "isIn" 2,
], Texts: [
    Lower "lower" 1, Upper "upper" 1, Trim "trim" 1, Length "length" 1, Normalize "normalize" 1 to 2,
    StartsWith "startsWith" 2, EndsWith "endsWith" 2, Includes "includes" 2,
    Slice "slice" 2 to 3, ReplaceAll "replaceAll" 3, Concat "concat" 1 to usize::MAX,
    Split "split" 2, CountParts "length of split" 2, Matches "matches" 2, Extract "extract" 2 to 3,
], Dates: [
    Year "year" 1 to 2, Month "month" 1 to 2, Day "day" 1 to 2, Weekday "weekday" 1 to 2,
    Hour "hour" 1 to 2, Minute "minute" 1 to 2, Second "second" 1 to 2,
    DateTrunc "dateTrunc" 2 to 3, MakeDate "makeDate" 3 to 4,
], Conversions: [
    ToNumber "number" 1, TryNumber "tryNumber" 1, ToText "string" 1 to 3,
    ToDate "date" 1 to 3, TryDate "tryDate" 1 to 3,
]);

/// What other languages call our functions, where the spelling is too far off to be guessed.
const ALIASES: [(&str, &str); 27] = [
    ("min", "minimum"),
    ("max", "maximum"),
    ("pow", "power"),
    ("ln", "log"),
    ("if", "where"),
    ("clamp", "clip"),
    ("rint", "round"),
    ("absolute", "abs"),
    ("coalesce", "fillNull"),
    ("arcsin", "asin"),
    ("arccos", "acos"),
    ("arctan", "atan"),
    ("arctan2", "atan2"),
    ("toLowerCase", "lower"),
    ("toUpperCase", "upper"),
    ("strip", "trim"),
    ("len", "length"),
    ("contains", "includes"),
    ("substr", "slice"),
    ("substring", "slice"),
    ("replace", "replaceAll"),
    ("like", "matches"),
    ("str", "string"),
    ("strftime", "string"),
    ("strptime", "date"),
    ("parseFloat", "number"),
    ("dayOfWeek", "weekday"),
];

impl Function {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|function| function.name() == name)
    }

    /// The function that an unknown name most likely means.
    pub fn suggest(name: &str) -> Option<&'static str> {
        let alias = ALIASES.iter().find(|alias| alias.0 == name).map(|alias| alias.1);
        let names = Self::ALL
            .iter()
            .filter(|&&function| !matches!(function, Self::Remainder | Self::Positive | Self::CountParts));
        alias.or_else(|| nearest(name, names.map(|function| function.name()), (name.len() / 3).max(1)))
    }

    /// Whether the earlier arguments decide where a later one counts.
    pub fn branches(self) -> bool {
        matches!(self, Self::Where | Self::Select | Self::Choose | Self::And | Self::Or | Self::FillNull)
    }
}

/// The candidate that is fewest edits away, letter case aside, if they are no more than `most`.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>, most: usize) -> Option<&'a str> {
    // Comparing takes quadratic time, and a long name is told apart by its start.
    let start = |name: &str| name.chars().take(64).collect::<String>().to_lowercase();
    let name = start(name);
    let edits = candidates.map(|candidate| (strsim::osa_distance(&name, &start(candidate)), candidate));
    let best = edits.min_by_key(|&(edits, _)| edits)?;
    (best.0 <= most.min(name.chars().count().div_ceil(2))).then_some(best.1)
}
