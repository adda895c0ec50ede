//! The functions that an expression can call.

macro_rules! functions {
    ($($variant:ident $name:literal $arity:literal),* $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Function { $($variant),* }

        impl Function {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            /// How many arguments a call writes. A list counts as one.
            pub fn arity(self) -> usize {
                match self { $(Self::$variant => $arity),* }
            }
        }
    };
}

functions!(
    Add "add" 2, Subtract "subtract" 2, Multiply "multiply" 2, Divide "divide" 2,
    FloorDivide "floorDivide" 2, Mod "mod" 2, Remainder "%" 2, Power "power" 2,
    Minimum "minimum" 2, Maximum "maximum" 2, Hypot "hypot" 2, Atan2 "atan2" 2,
    Positive "unary +" 1, Negative "negative" 1, Abs "abs" 1, Sign "sign" 1, Sqrt "sqrt" 1,
    Exp "exp" 1, Expm1 "expm1" 1, Log "log" 1, Log1p "log1p" 1, Log2 "log2" 1, Log10 "log10" 1,
    Sin "sin" 1, Cos "cos" 1, Tan "tan" 1, Asin "asin" 1, Acos "acos" 1, Atan "atan" 1,
    Sinh "sinh" 1, Cosh "cosh" 1, Tanh "tanh" 1,
    Floor "floor" 1, Ceil "ceil" 1, Round "round" 1, Trunc "trunc" 1, Clip "clip" 3,
    IsNaN "isNaN" 1, IsFinite "isFinite" 1,
    Equal "equal" 2, NotEqual "notEqual" 2, Less "less" 2, LessEqual "lessEqual" 2,
    Greater "greater" 2, GreaterEqual "greaterEqual" 2, And "and" 2, Or "or" 2, Not "not" 1,
    Conj "conj" 1, Real "real" 1, Imag "imag" 1,
    Where "where" 3, Select "select" 3, Choose "choose" 2,
    IsNull "isNull" 1, FillNull "fillNull" 2, MaskWhere "maskWhere" 2, MaskEqual "maskEqual" 2,
);

/// What other languages call our functions, where the spelling is too far off to be guessed.
const ALIASES: [(&str, &str); 13] = [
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
];

impl Function {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|function| function.name() == name)
    }

    /// The function that an unknown name most likely means.
    pub fn suggest(name: &str) -> Option<&'static str> {
        let alias = ALIASES.iter().find(|alias| alias.0 == name).map(|alias| alias.1);
        let names =
            Self::ALL.iter().filter(|&&function| !matches!(function, Self::Remainder | Self::Positive));
        alias.or_else(|| nearest(name, names.map(|function| function.name())))
    }

    /// Whether the earlier arguments decide where a later one counts.
    pub fn branches(self) -> bool {
        matches!(self, Self::Where | Self::Select | Self::Choose | Self::And | Self::Or | Self::FillNull)
    }
}

/// The candidate that is fewest edits away, letter case aside, if about half of the name is left.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    // Comparing takes quadratic time, and a long name is told apart by its start.
    let start = |name: &str| name.chars().take(64).collect::<String>().to_lowercase();
    let name = start(name);
    let edits = candidates.map(|candidate| (strsim::osa_distance(&name, &start(candidate)), candidate));
    let best = edits.min_by_key(|&(edits, _)| edits)?;
    (best.0 <= name.chars().count().div_ceil(2)).then_some(best.1)
}
