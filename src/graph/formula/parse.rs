//! Formula text to terms in postfix order.

use crate::graph::limits;
use landloom_core::declare::Span;
use landloom_core::formula::Function;
use landloom_core::{Error as CoreError, Result, text};
use unicode_ident::{is_xid_continue, is_xid_start};

/// A node, a node's output, a param or a built-in.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub name: &'a str,
    pub port: Option<&'a str>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Term<'a> {
    Number(f64),
    Name(Name<'a>),
    Apply(Function),
}

/// Binary operators and how tightly they bind, the longer symbols first.
const OPERATORS: [(&str, Function, u8); 12] = [
    ("<=", Function::AtMost, COMPARISON),
    (">=", Function::AtLeast, COMPARISON),
    ("==", Function::Equal, COMPARISON),
    ("!=", Function::Unequal, COMPARISON),
    ("<", Function::Less, COMPARISON),
    (">", Function::Greater, COMPARISON),
    ("+", Function::Add, 2),
    ("-", Function::Subtract, 2),
    ("*", Function::Multiply, 3),
    ("/", Function::Divide, 3),
    ("%", Function::Modulo, 3),
    ("^", Function::Pow, POWER),
];
const COMPARISON: u8 = 1;
/// A sign binds less tightly than this, so that `-a^2` is `-(a^2)`.
const POWER: u8 = 4;

/// Other languages' functions, and what does their job here.
const EQUIVALENTS: [(&str, &str); 15] = [
    ("log", "ln"),
    ("lerp", "mix"),
    ("frac", "fract"),
    ("clamp01", "saturate"),
    ("length", "hypot"),
    ("select where", "if"),
    ("mod fmod", "a % b"),
    ("log2", "ln(a) / ln(2)"),
    ("log10", "ln(a) / ln(10)"),
    ("exp2", "2 ^ a"),
    ("trunc int", "sign(a) * floor(abs(a))"),
    ("asin", "atan2(a, sqrt(1 - a^2))"),
    ("acos", "atan2(sqrt(1 - a^2), a)"),
    ("tanh", "2 * sigmoid(2 * a) - 1"),
    ("remap fit", "mix(new_low, new_high, (a - low) / (high - low))"),
];

/// The functions that are called by name.
pub fn functions() -> impl Iterator<Item = Function> {
    Function::ALL.iter().copied().filter(|function| function.name().starts_with(char::is_alphabetic))
}

/// `span` is the string in the source, quotes included.
pub fn parse<'a>(formula: &'a str, span: Span, warnings: &mut Vec<CoreError>) -> Result<Vec<Term<'a>>> {
    let mut parser = FormulaParser { formula, span, at: 0, terms: Vec::new(), chained: None };
    parser.expression(0, 0)?;
    parser.check_size(0)?;
    warnings.extend(parser.chained.take());
    if parser.rest().is_empty() { Ok(parser.terms) } else { Err(parser.unexpected("an operator")) }
}

struct FormulaParser<'a> {
    formula: &'a str,
    span: Span,
    at: usize,
    terms: Vec<Term<'a>>,
    /// The warning for its first chained comparison.
    chained: Option<CoreError>,
}

impl<'a> FormulaParser<'a> {
    /// What is left, after any space.
    fn rest(&mut self) -> &'a str {
        let rest = self.formula[self.at..].trim_start();
        self.at = self.formula.len() - rest.len();
        rest
    }

    fn take(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol);
        self.at += if found { symbol.len() } else { 0 };
        found
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.formula[self.at..];
        let taken = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    /// The place of part of the formula. Escapes shift it unknowably, so then it is the whole string.
    fn place(&self, start: usize, end: usize) -> Span {
        let plain = self.span.end - self.span.start == self.formula.len() + 2;
        if plain {
            Span { start: self.span.start + 1 + start, end: self.span.start + 1 + end, ..self.span }
        } else {
            self.span
        }
    }

    fn unexpected(&mut self, expected: &str) -> CoreError {
        let found = self.rest().chars().next();
        let between_digits = self.formula[..self.at].ends_with(|c: char| c.is_ascii_digit())
            && self.rest().chars().nth(1).is_some_and(|c| c.is_ascii_digit());
        let error = match found {
            None => CoreError::new(format!("the formula ends where {expected} should be")).hint("complete it"),
            Some(',') if between_digits => {
                CoreError::new("a decimal comma").hint("write the number with a point, as in 0.5")
            }
            Some(found) => {
                CoreError::new(format!("expected {expected} in the formula, found `{found}`")).hint(match found {
                    '*' => "powers are written `a ^ b`",
                    '=' => "equality is written `a == b`",
                    '&' | '|' => "use `a * b` for and, and `max(a, b)` for or",
                    '?' => "use `if(condition, then, otherwise)`",
                    '−' | '–' | '—' => "use the minus sign `-`",
                    '×' | '·' => "multiply with `*`",
                    _ if expected == "an operator" && (found == '(' || is_xid_start(found)) => {
                        "write `*` to multiply; numbers take no unit"
                    }
                    '#' => "a colour cannot go in a formula or a field slot",
                    _ => "a formula is numbers, names and calls, joined by `+ - * / % ^` and comparisons",
                })
            }
        };
        error.at(self.place(self.at, self.at + found.map_or(1, char::len_utf8)))
    }

    fn check_size(&self, depth: usize) -> Result {
        let nesting = limits::FORMULA_NESTING;
        let terms = limits::FORMULA_TERMS;
        if depth > nesting || self.terms.len() > terms {
            let message = format!("the formula nests more than {nesting} deep, or has more than {terms} terms");
            return Err(CoreError::new(message).hint("split it into several nodes").at(self.span));
        }
        Ok(())
    }

    /// Reads operands and operators for as long as those bind at least as tightly as `tightness`.
    fn expression(&mut self, tightness: u8, depth: usize) -> Result {
        self.check_size(depth)?;
        let start = self.at;
        self.operand(depth)?;
        // Where the right side of the last comparison starts.
        let mut compared = None;
        loop {
            let rest = self.rest();
            let operator = self.at;
            let next = OPERATORS.into_iter().find(|(symbol, ..)| rest.starts_with(symbol));
            let Some((symbol, function, binds)) = next.filter(|&(.., binds)| binds >= tightness) else { return Ok(()) };
            self.at += symbol.len();
            let right = self.at;
            self.expression(POWER.min(binds + 1), depth + 1)?;
            if binds == COMPARISON
                && let Some(middle) = compared.replace(right)
                && self.chained.is_none()
            {
                let [first, second] = [start..operator, middle..self.at].map(|range| self.formula[range].trim());
                let warning = CoreError::new(format!(
                    "comparisons do not chain: this one compares the 0 or 1 that `{first}` gives"
                ));
                let hint = format!("for both to hold, write `({first}) * ({second})`");
                self.chained = Some(warning.hint(hint).at(self.place(operator, right)));
            }
            self.terms.push(Term::Apply(function));
        }
    }

    fn operand(&mut self, depth: usize) -> Result {
        if self.take("-") {
            self.expression(POWER, depth + 1)?;
            self.terms.extend([Term::Number(-1.0), Term::Apply(Function::Multiply)]);
        } else if self.take("+") {
            self.expression(POWER, depth + 1)?;
        } else if self.take("(") {
            self.expression(0, depth + 1)?;
            self.close()?;
        } else if self.rest().starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            self.number()?;
        } else if self.rest().starts_with(|c| is_xid_start(c) || c == '_') {
            self.name(depth)?;
        } else {
            return Err(self.unexpected("a number or a name"));
        }
        Ok(())
    }

    fn close(&mut self) -> Result {
        if self.take(")") { Ok(()) } else { Err(self.unexpected("`)`")) }
    }

    fn number(&mut self) -> Result {
        let start = self.at;
        self.take_while(|c| c.is_ascii_digit() || c == '.' || c == '_');
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] =
            self.formula.as_bytes()[self.at..]
        {
            self.at += 2;
            self.take_while(|c| c.is_ascii_digit());
        }
        let digits = &self.formula[start..self.at];
        let number = digits.replace('_', "").parse().ok().filter(|number: &f64| number.is_finite());
        let invalid =
            || CoreError::new(format!("`{digits}` is not a finite number")).hint("write numbers as in 0.5 or 1e-3");
        self.terms.push(Term::Number(number.ok_or_else(|| invalid().at(self.place(start, self.at)))?));
        Ok(())
    }

    fn name(&mut self, depth: usize) -> Result {
        let start = self.at;
        let name = self.take_while(is_xid_continue);
        let port = self.formula[self.at..].starts_with('.').then(|| {
            self.at += 1;
            self.take_while(is_xid_continue)
        });
        let span = self.place(start, self.at);
        if port.is_some() || !self.take("(") {
            self.terms.push(Term::Name(Name { name, port, span }));
            return Ok(());
        }
        let function = functions().find(|function| function.name() == name).ok_or_else(|| {
            let names: Vec<_> = functions().map(Function::name).collect();
            let hint = match EQUIVALENTS.iter().find(|(known, _)| known.split(' ').any(|known| known == name)) {
                Some((_, meant)) if !names.contains(meant) => format!("write `{meant}`"),
                found => text::suggest(found.map_or(name, |(_, meant)| meant), &names),
            };
            CoreError::new(format!("unknown function `{name}`")).hint(hint).at(span)
        })?;
        // `min` and `max` take any number of arguments from two up.
        let chained = matches!(function, Function::Min | Function::Max);
        let mut given = 0;
        while !self.rest().starts_with(')') && (given == 0 || self.take(",")) {
            self.expression(0, depth + 1)?;
            given += 1;
            if chained && given > 2 {
                self.terms.push(Term::Apply(function));
            }
        }
        self.close()?;
        let arguments = function.arguments();
        if given != arguments.len() && !(chained && given > 2) {
            let message = format!(
                "`{name}` takes {} argument{}, not {given}",
                arguments.len(),
                if arguments.len() == 1 { "" } else { "s" }
            );
            return Err(CoreError::new(message).hint(format!("write `{name}({})`", arguments.join(", "))).at(span));
        }
        self.terms.push(Term::Apply(function));
        Ok(())
    }
}
