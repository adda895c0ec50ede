//! Parses tokens by JavaScript's precedence. Only nesting recurses, so a long sum is one level.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use deckle_runtime::{Code, Error, Result};

use super::aggregate::{REDUCERS, WINDOW_FUNCTIONS};
use super::functions::{Function, nearest};
use super::lexer::{Lexer, Token};
use super::script::{Author, Instruction, Span, encode, printable};

const MAX_LEVELS: usize = 256;
/// How tightly `<` and its kin bind.
const ORDERING: u8 = 5;

pub struct Parsed {
    /// What [`super::Script::new`] reads.
    pub words: Vec<u32>,
    /// The names of the variables, in order of first use.
    pub names: Vec<Vec<u16>>,
    /// The quoted strings, which the caller passes as operands after the variables.
    pub texts: Vec<Vec<u16>>,
    /// For each variable, whether its being null always makes the result null.
    pub strict: Vec<bool>,
}

pub type Instructions = Vec<(Instruction, Span)>;

/// A call of a reducer. In the code around it, it is a variable.
pub struct Reduction {
    pub name: &'static str,
    pub span: Span,
    pub arguments: Vec<Instructions>,
}

/// An expression before it is encoded.
pub struct Tree {
    pub code: Instructions,
    pub names: Vec<Vec<u16>>,
    pub texts: Vec<Vec<u16>>,
    pub reductions: Vec<Reduction>,
}

impl Tree {
    /// The name of the variable that stands for a reduction is this and its number.
    pub const REDUCTION: &str = "\0";
    /// A name with dots and no backticks starts with this.
    pub const PATH: &str = "\u{1}";
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token,
    span: Span,
    /// Where the token before this one ended.
    end: u32,
    levels: usize,
    code: Instructions,
    names: HashMap<Vec<u16>, u32>,
    texts: Vec<Vec<u16>>,
    /// Whether a reducer may be called here.
    may_reduce: bool,
    reductions: Vec<Reduction>,
}

/// What an expression is about, which decides what it may hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Arrays,
    Rows,
    Groups,
}

pub fn parse_tree(text: &[u16], subject: Subject) -> Result<Tree> {
    let (mut lexer, may_reduce) = (Lexer::new(text), subject == Subject::Groups);
    lexer.has_paths = subject != Subject::Arrays;
    let (token, span) = lexer.token()?;
    let (code, names, texts, reductions) = Default::default();
    let mut parser =
        Parser { lexer, token, span, end: 0, levels: 0, code, names, texts, may_reduce, reductions };
    parser.conditional()?;
    if !matches!(parser.token, Token::End) {
        return Err(parser.unexpected("an operator"));
    }
    parser.check_splits(&parser.code)?;
    let Parser { code, names, texts, reductions, .. } = parser;
    let mut names: Vec<_> = names.into_iter().collect();
    names.sort_unstable_by_key(|name| name.1);
    Ok(Tree { code, names: names.into_iter().map(|name| name.0).collect(), texts, reductions })
}

/// Parses an expression. `is_written` says that it is the user's own, so errors should point into it.
pub fn parse(text: &[u16], is_written: bool) -> Result<Parsed> {
    let Tree { code, names, texts, .. } = parse_tree(text, Subject::Arrays)?;
    let strict = strict_variables(&code);
    Ok(Parsed {
        words: encode(&code, text, names.len(), if is_written { Author::User } else { Author::Library }),
        strict: (0..names.len() as u32).map(|at| strict.contains(&at)).collect(),
        names,
        texts,
    })
}

pub fn strict_variables(code: &Instructions) -> BTreeSet<u32> {
    type Set = BTreeSet<u32>;
    let either = |a: Set, b: Set| {
        let (mut large, small) = if a.len() < b.len() { (b, a) } else { (a, b) };
        large.extend(small);
        large
    };
    let both = |a: Set, b: Set| &a & &b;
    let mut stack: Vec<Set> = Vec::new();
    for &(instruction, _) in code {
        let set = match instruction {
            Instruction::Branch(..) => continue,
            Instruction::Variable(index) => Set::from([index]),
            Instruction::EndChain => {
                stack.pop();
                continue;
            }
            Instruction::Link(_, count) => {
                let (right, left) = (stack.pop().unwrap_or_default(), stack.pop().unwrap_or_default());
                let own = either(left, right.clone());
                let chain = if count == 2 { own } else { both(stack.pop().unwrap_or_default(), own) };
                stack.push(chain);
                right
            }
            Instruction::Call(function, count) => {
                let mut rest = stack.drain(stack.len() - count as usize..);
                let first = rest.next().unwrap_or_default();
                match function {
                    Function::IsNull => Set::new(),
                    Function::MaskEqual | Function::IsIn => first,
                    Function::FillNull | Function::And | Function::Or => rest.fold(first, both),
                    Function::Where | Function::Select | Function::Choose => {
                        either(first, rest.reduce(both).unwrap_or_default())
                    }
                    _ => rest.fold(first, either),
                }
            }
            _ => Set::new(),
        };
        stack.push(set);
    }
    stack.pop().unwrap_or_default()
}

/// The function of an infix operator, and how tightly it binds.
fn infix(symbol: &str) -> Option<(Function, u8)> {
    Some(match symbol {
        "??" => (Function::FillNull, 1),
        "||" => (Function::Or, 2),
        "&&" => (Function::And, 3),
        "==" | "===" => (Function::Equal, 4),
        "!=" | "!==" => (Function::NotEqual, 4),
        "<" => (Function::Less, ORDERING),
        "<=" => (Function::LessEqual, ORDERING),
        ">" => (Function::Greater, ORDERING),
        ">=" => (Function::GreaterEqual, ORDERING),
        "+" => (Function::Add, 6),
        "-" => (Function::Subtract, 6),
        "*" => (Function::Multiply, 7),
        "/" => (Function::Divide, 7),
        "%" => (Function::Remainder, 7),
        _ => return None,
    })
}

impl Parser<'_> {
    /// Moves past the token, and gives where it was.
    fn advance(&mut self) -> Result<Span> {
        let passed = self.span;
        (self.token, self.span) = self.lexer.token()?;
        self.end = passed.end;
        Ok(passed)
    }

    fn symbol(&self) -> &'static str {
        if let Token::Symbol(symbol) = self.token { symbol } else { "" }
    }

    fn eat(&mut self, symbol: &str) -> Result<bool> {
        Ok(self.symbol() == symbol && self.advance().map(|_| true)?)
    }

    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol)? { Ok(()) } else { Err(self.unexpected(&format!("'{symbol}'"))) }
    }

    fn unexpected(&self, expected: &str) -> Error {
        let (start, end) = (self.span.start as usize, self.span.end as usize);
        let found = printable(&self.lexer.text[start..end.min(start + 40)]);
        let hint = match found.as_str() {
            "and" => "; use && for and",
            "or" => "; use || for or",
            "[" => "; lists are only for select, choose and isIn",
            _ => "",
        };
        let found = if found.is_empty() { "the end".into() } else { format!("'{found}'") };
        self.lexer.error(start, &format!("expected {expected}, but found {found}{hint}"))
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Result<()>) -> Result<()> {
        if self.levels == MAX_LEVELS {
            let message = format!("the expression is nested more than {MAX_LEVELS} levels deep");
            return Err(Error { code: Code::Limit, ..self.lexer.error(self.span.start as usize, &message) });
        }
        self.levels += 1;
        parse(self)?;
        self.levels -= 1;
        Ok(())
    }

    fn emit(&mut self, function: Function, count: usize, start: u32, at: u32) {
        self.code.push((Instruction::Call(function, count as u32), Span { start, end: self.end, at }));
    }

    fn branch(&mut self, function: Function, before: usize, operator: Span) {
        if before > 0 && function.branches() {
            self.code.push((Instruction::Branch(function, before as u32), operator));
        }
    }

    fn conditional(&mut self) -> Result<()> {
        let start = self.span.start;
        self.binary(1)?;
        if self.symbol() == "?" {
            let operator = self.advance()?;
            self.branch(Function::Where, 1, operator);
            self.nested(Self::conditional)?;
            self.expect(":")?;
            self.branch(Function::Where, 2, operator);
            self.nested(Self::conditional)?;
            self.emit(Function::Where, 3, start, operator.at);
        }
        Ok(())
    }

    fn binary(&mut self, least: u8) -> Result<()> {
        let (start, left) = (self.span.start, self.code.len());
        self.unary()?;
        while let Some((function, power)) = infix(self.symbol()).filter(|&(_, power)| power >= least) {
            let operator = self.advance()?;
            self.branch(function, 1, operator);
            let right = self.code.len();
            self.binary(power + 1)?;
            if power == ORDERING && self.ordering().is_some() {
                self.chain(function, start, operator)?;
            } else if matches!(function, Function::Equal | Function::NotEqual)
                && self.drop_null_literal(left..right)
            {
                self.emit(Function::IsNull, 1, start, operator.at);
                if function == Function::NotEqual {
                    self.emit(Function::Not, 1, start, operator.at);
                }
            } else {
                self.emit(function, 2, start, operator.at);
            }
        }
        Ok(())
    }

    /// Takes out one of two operands if it is the literal `null`. The second follows `left`, and ends the code.
    fn drop_null_literal(&mut self, left: Range<usize>) -> bool {
        let is_null = |code: &Range<usize>| matches!(self.code[code.clone()], [(Instruction::Null, _)]);
        let found = [left.end..self.code.len(), left].into_iter().find(is_null);
        found.map(|code| self.code.remove(code.start)).is_some()
    }

    /// The function of the token, if that is one of `<`, `<=`, `>` and `>=`.
    fn ordering(&self) -> Option<Function> {
        infix(self.symbol()).filter(|&(_, power)| power == ORDERING).map(|(function, _)| function)
    }

    /// The rest of `a < b < c`, whose first two operands have been parsed.
    fn chain(&mut self, first: Function, start: u32, operator: Span) -> Result<()> {
        self.code.push((Instruction::Link(first, 2), Span { start, end: self.end, at: operator.at }));
        while let Some(function) = self.ordering() {
            let operator = self.advance()?;
            self.branch(Function::And, 2, operator);
            self.binary(ORDERING + 1)?;
            self.code.push((Instruction::Link(function, 3), Span { start, end: self.end, at: operator.at }));
        }
        self.code.push((Instruction::EndChain, operator));
        Ok(())
    }

    fn unary(&mut self) -> Result<()> {
        let start = self.span.start;
        let (function, count) = match self.symbol() {
            "-" => (Function::Negative, 1),
            "+" => (Function::Positive, 1),
            "!" => (Function::Not, 1),
            _ => {
                self.primary()?;
                if self.symbol() != "**" {
                    return Ok(());
                }
                (Function::Power, 2)
            }
        };
        let operator = self.advance()?;
        self.nested(Self::unary)?;
        self.emit(function, count, start, operator.at);
        Ok(())
    }

    fn primary(&mut self) -> Result<()> {
        let token = self.token.clone();
        if matches!(token, Token::End | Token::Symbol(_)) && self.symbol() != "(" {
            return Err(self.unexpected("a value"));
        }
        let span = self.advance()?;
        let instruction = match token {
            Token::Literal(literal) => literal,
            Token::Name(name) if self.symbol() == "(" => return self.call(&printable(&name), span),
            Token::Name(name) if name.contains(&u16::from(b'.')) => {
                self.variable(Tree::PATH.encode_utf16().chain(name).collect())
            }
            Token::Name(name) | Token::Quoted(name) => self.variable(name),
            Token::Text(text) => {
                self.texts.push(text);
                Instruction::Text(self.texts.len() as u32 - 1)
            }
            Token::Symbol(_) | Token::End => {
                self.nested(Self::conditional)?;
                return self.expect(")");
            }
        };
        self.code.push((instruction, span));
        Ok(())
    }

    /// The code of each expression up to `close`, taken out so that the caller can order them.
    fn items(&mut self, close: &str) -> Result<Vec<Instructions>> {
        let mut items = Vec::new();
        while self.symbol() != close {
            let start = self.code.len();
            self.nested(Self::conditional)?;
            items.push(self.code.split_off(start));
            if !self.eat(",")? {
                break;
            }
        }
        self.expect(close)?;
        Ok(items)
    }

    fn list(&mut self) -> Result<Vec<Instructions>> {
        self.expect("[")?;
        if self.symbol() == "]" { Err(self.unexpected("a value")) } else { self.items("]") }
    }

    /// Each condition, then its choice, and last the default.
    fn select_arguments(&mut self, name: Span) -> Result<Vec<Instructions>> {
        let conditions = self.list()?;
        self.expect(",")?;
        let choices = self.list()?;
        let mut rest = if self.eat(",")? { self.items(")")? } else { self.expect(")").map(|()| vec![])? };
        if conditions.len() != choices.len() || rest.len() > 1 {
            let message = "select takes a list of conditions, a list of as many choices, and a default";
            return Err(self.lexer.error(name.at as usize, message));
        }
        let otherwise = rest.pop().unwrap_or(vec![(Instruction::Number(0.0), name)]);
        Ok(conditions.into_iter().zip(choices).flat_map(<[_; 2]>::from).chain([otherwise]).collect())
    }

    /// A value, and then the items of a list.
    fn listed_arguments(&mut self, may_be_empty: bool) -> Result<Vec<Instructions>> {
        let start = self.code.len();
        self.nested(Self::conditional)?;
        let mut arguments = vec![self.code.split_off(start)];
        self.expect(",")?;
        arguments.extend(if may_be_empty {
            self.expect("[").and_then(|()| self.items("]"))
        } else {
            self.list()
        }?);
        self.expect(")")?;
        Ok(arguments)
    }

    /// A list in each lane fits no register, so `split` is the last thing done.
    fn check_splits(&self, code: &Instructions) -> Result<()> {
        match code.iter().rev().skip(1).find(|it| matches!(it.0, Instruction::Call(Function::Split, _))) {
            Some((_, span)) => {
                let message = "split gives lists, so it must be the whole expression, or be inside length; compute it first, and use the result in a second expression";
                Err(self.lexer.error(span.at as usize, message))
            }
            None => Ok(()),
        }
    }

    fn variable(&mut self, name: Vec<u16>) -> Instruction {
        let next = self.names.len() as u32;
        Instruction::Variable(*self.names.entry(name).or_insert(next))
    }

    fn reduction(&mut self, name: &'static str, start: Span) -> Result<()> {
        self.advance()?;
        self.may_reduce = false;
        let arguments = if self.symbol() == "*" { None } else { Some(self.items(")")?) };
        self.may_reduce = true;
        let (counts, form) = match name {
            "count" => (0..=1, ""),
            "quantile" => (2..=2, "x, 0.9"),
            "topK" => (2..=2, "x, 3"),
            "correlation" => (2..=2, "x, y"),
            "covariance" => (2..=3, "x, y"),
            "rowNumber" | "rank" => (0..=0, ""),
            "variance" | "std" | "lag" | "lead" => (1..=2, "x"),
            _ => (1..=1, "x"),
        };
        let Some(arguments) = arguments.filter(|it| counts.contains(&it.len())) else {
            let message = format!("{name} has the wrong arguments; write {name}({form})");
            return Err(self.lexer.error(start.at as usize, &message));
        };
        arguments.iter().try_for_each(|code| self.check_splits(code))?;
        let span = Span { end: self.end, ..start };
        let variable = format!("{}{}", Tree::REDUCTION, self.reductions.len());
        let instruction = self.variable(variable.encode_utf16().collect());
        self.code.push((instruction, span));
        self.reductions.push(Reduction { name, span, arguments });
        Ok(())
    }

    fn call(&mut self, name: &str, span: Span) -> Result<()> {
        let reducer = REDUCERS.into_iter().chain(WINDOW_FUNCTIONS).find(|&reducer| reducer == name);
        if let Some(reducer) = reducer.filter(|_| self.may_reduce) {
            return self.reduction(reducer, span);
        }
        let Some(function) = Function::named(name) else {
            let hint = match Function::suggest(name) {
                _ if WINDOW_FUNCTIONS.contains(&name) => {
                    "; it is a window function, which only window takes, and not inside an aggregate".into()
                }
                _ if reducer.is_some() && !matches!(name, "min" | "max") => {
                    "; it is an aggregate, which only group, pivot, window and Aggregator take, and not inside another"
                        .into()
                }
                near if self.may_reduce && self.reductions.is_empty() => {
                    let near = nearest(name, REDUCERS.into_iter(), 1).or(near);
                    let question = near.map_or("; the".into(), |name| format!("; did you mean '{name}'? The"));
                    format!("{question} reducers are {}", REDUCERS.join(", "))
                }
                Some(name) => format!("; did you mean '{name}'?"),
                None => String::new(),
            };
            let name: String = name.chars().take(40).collect();
            return Err(self.lexer.error(span.at as usize, &format!("unknown function '{name}'{hint}")));
        };
        self.advance()?;
        let arguments = match function {
            Function::Select => self.select_arguments(span)?,
            Function::Choose | Function::IsIn => self.listed_arguments(function == Function::IsIn)?,
            _ => self.items(")")?,
        };
        let (count, arity) = (arguments.len(), function.arity());
        if !arity.contains(&count)
            && !matches!(function, Function::Select | Function::Choose | Function::IsIn)
        {
            let wanted = match arity.into_inner() {
                (1, 1) => "1 argument".into(),
                (least, usize::MAX) => format!("{least} or more arguments"),
                (least, most) if least == most => format!("{least} arguments"),
                (least, most) => {
                    format!("{least} {} {most} arguments", if most == least + 1 { "or" } else { "to" })
                }
            };
            return Err(self
                .lexer
                .error(span.at as usize, &format!("{name} takes {wanted}, but is given {count}")));
        }
        if matches!(function, Function::Matches | Function::Extract)
            && let [(Instruction::Text(index), quoted)] = arguments[1][..]
        {
            self.texts[index as usize] = self.lexer.pattern(quoted)?;
        }
        for (before, argument) in arguments.into_iter().enumerate() {
            self.branch(function, before, span);
            self.code.extend(argument);
        }
        let is_split = |it: &mut (Instruction, Span)| matches!(it.0, Instruction::Call(Function::Split, _));
        if function == Function::Length && self.code.pop_if(is_split).is_some() {
            self.emit(Function::CountParts, 2, span.start, span.at);
        } else {
            self.emit(function, count, span.start, span.at);
        }
        Ok(())
    }
}
