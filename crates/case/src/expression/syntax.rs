//! The grammar: text to a flat list of terms.

use std::ops::Range;

use winnow::ascii::{digit0, digit1};
use winnow::combinator::{alt, not, opt, terminated};
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::token::{one_of, take_while};

use super::operation::{FUNCTIONS, Operation};
use crate::error::{CaseError, Origin, Result};
use crate::names;

const MAX_NESTING: usize = 200;

/// Operands are indices of earlier terms, so that nothing after the parser needs to recurse.
#[derive(Clone, Debug)]
pub(super) enum Term {
    Number(f64),
    Name(Range<usize>),
    Apply(Operation, [usize; 3]),
}

/// Parses `text`, the content of the string at `origin`. The last term is the whole expression.
pub(super) fn parse(text: &str, origin: &Origin) -> Result<Vec<Term>> {
    let mut grammar = Grammar { text, origin, rest: text, terms: Vec::new(), nesting: 0 };
    grammar.expression(Binding::Or)?;
    if !grammar.rest.trim_start().is_empty() {
        return Err(grammar.unexpected("an operator"));
    }
    Ok(grammar.terms)
}

pub(crate) fn is_name(text: &str) -> bool {
    name.parse(text).is_ok() && !["and", "or", "not"].contains(&text.to_lowercase().as_str())
}

/// How tightly operators hold their operands, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
}

#[derive(Clone, Copy)]
struct Infix {
    operation: Operation,
    binding: Binding,
    /// `a > b` is kept as `b < a`.
    is_reversed: bool,
}

type Token<T> = winnow::Result<T, EmptyError>;

fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn name<'a>(input: &mut &'a str) -> Token<&'a str> {
    let first = one_of(|c: char| c.is_alphabetic() || c == '_');
    (first, take_while(0.., is_name_character)).take().parse_next(input)
}

fn keyword<'a>(word: &'static str) -> impl Parser<&'a str, &'a str, EmptyError> {
    name.verify(move |name: &str| name.eq_ignore_ascii_case(word))
}

fn number(input: &mut &str) -> Token<f64> {
    let mantissa = alt(((digit1, opt(('.', digit0))).void(), ('.', digit1).void()));
    let exponent = (one_of(['e', 'E', 'd', 'D']), opt(one_of(['+', '-'])), digit1);
    let value = |text: &str| text.replace(['d', 'D'], "e").parse().ok();
    (mantissa, opt(exponent)).take().verify_map(value).parse_next(input)
}

fn minus(input: &mut &str) -> Token<char> {
    one_of(['-', '−']).parse_next(input)
}

fn infix(input: &mut &str) -> Token<Infix> {
    use Operation::*;
    let plain = |operation, binding| Infix { operation, binding, is_reversed: false };
    let compare = |operation| plain(operation, Binding::Comparison);
    let reversed = |operation| Infix { is_reversed: true, ..compare(operation) };
    let comparison = alt((
        alt(("<=", "≤")).value(compare(LessOrEqual)),
        alt((">=", "≥")).value(reversed(LessOrEqual)),
        '<'.value(compare(Less)),
        '>'.value(reversed(Less)),
        "==".value(compare(Equal)),
        alt(("!=", "≠")).value(compare(NotEqual)),
    ));
    alt((
        alt(("**", "^")).value(plain(Power, Binding::Power)),
        one_of(['*', '×', '·']).value(plain(Multiply, Binding::Product)),
        '/'.value(plain(Divide, Binding::Product)),
        '+'.value(plain(Add, Binding::Sum)),
        minus.value(plain(Subtract, Binding::Sum)),
        comparison,
        alt((keyword("and"), "&&")).value(plain(And, Binding::And)),
        alt((keyword("or"), "||")).value(plain(Or, Binding::Or)),
    ))
    .parse_next(input)
}

struct Grammar<'a> {
    text: &'a str,
    origin: &'a Origin,
    rest: &'a str,
    terms: Vec<Term>,
    nesting: usize,
}

impl<'a> Grammar<'a> {
    /// Parses operands joined by operators that bind at least as tightly as `loosest`.
    fn expression(&mut self, loosest: Binding) -> Result<usize> {
        let mut left = self.operand()?;
        // The `x` of `0 < x < 1`, which reads as `0 < x and x < 1`.
        let mut compared = None;
        while let Some(infix) = self.take(infix.verify(|infix| infix.binding >= loosest)) {
            let right = match infix.binding {
                Binding::Or => self.expression(Binding::And),
                Binding::And => self.expression(Binding::Comparison),
                Binding::Comparison => self.expression(Binding::Sum),
                Binding::Sum => self.expression(Binding::Product),
                Binding::Product => self.expression(Binding::Power),
                Binding::Power => self.nested(Binding::Power),
            }?;
            let is_comparison = infix.binding == Binding::Comparison;
            let middle = compared.filter(|_| is_comparison);
            let first = middle.unwrap_or(left);
            let [a, b] = if infix.is_reversed { [right, first] } else { [first, right] };
            let joined = self.apply(infix.operation, a, b);
            left = if middle.is_some() { self.apply(Operation::And, left, joined) } else { joined };
            compared = is_comparison.then_some(right);
        }
        Ok(left)
    }

    fn nested(&mut self, loosest: Binding) -> Result<usize> {
        if self.nesting == MAX_NESTING {
            let message =
                format!("the expression is nested past the limit of {MAX_NESTING} levels");
            let help = "name its parts under [define]";
            return Err(self.error(self.offset()..self.offset(), message).with_help(help));
        }
        self.nesting += 1;
        let inner = self.expression(loosest);
        self.nesting -= 1;
        inner
    }

    fn operand(&mut self) -> Result<usize> {
        if let Some(value) = self.take(number) {
            Ok(self.push(Term::Number(value)))
        } else if self.take(minus).is_some() {
            let operand = self.nested(Binding::Power)?;
            Ok(self.apply(Operation::Negate, operand, operand))
        } else if self.take('+').is_some() {
            self.nested(Binding::Power)
        } else if self.take(alt((keyword("not"), terminated("!", not('='))))).is_some() {
            let operand = self.nested(Binding::Comparison)?;
            Ok(self.apply(Operation::Not, operand, operand))
        } else if self.take('(').is_some() {
            let inner = self.nested(Binding::Or)?;
            self.take(')').map(|_| inner).ok_or_else(|| self.unexpected("`)`"))
        } else if let Some(name) = self.take(name.verify(is_name)) {
            let span = self.offset() - name.len()..self.offset();
            match self.take('(') {
                Some(_) => self.call(span),
                None => Ok(self.push(Term::Name(span))),
            }
        } else {
            Err(self.unexpected("a number, a name or `(`"))
        }
    }

    fn call(&mut self, span: Range<usize>) -> Result<usize> {
        let operation = self.function(span.clone())?;
        let mut arguments = vec![self.nested(Binding::Or)?];
        while self.take(',').is_some() {
            arguments.push(self.nested(Binding::Or)?);
        }
        self.take(')').ok_or_else(|| self.unexpected("`,` or `)`"))?;
        self.check_count(operation, arguments.len(), span)?;
        Ok(match (operation, &arguments[..]) {
            (Operation::If | Operation::Hypot, &[a, b, c]) => {
                self.push(Term::Apply(operation, [a, b, c]))
            }
            (Operation::Hypot, &[a, b]) => {
                let zero = self.push(Term::Number(0.0));
                self.push(Term::Apply(operation, [a, b, zero]))
            }
            (_, &[a]) => self.apply(operation, a, a),
            _ => arguments[1..].iter().fold(arguments[0], |a, &b| self.apply(operation, a, b)),
        })
    }

    fn function(&self, span: Range<usize>) -> Result<Operation> {
        let name = &self.text[span.clone()];
        // NumPy's spellings, such as `arctan`, mean the same.
        let wanted = name.to_lowercase().replace("arc", "a");
        let found = FUNCTIONS.iter().find(|(known, _)| *known == wanted);
        found.map(|(_, operation)| *operation).ok_or_else(|| {
            let known: Vec<&str> = FUNCTIONS.iter().map(|(name, _)| *name).collect();
            let help = match names::nearest(name, &known) {
                Some(nearest) => format!("did you mean `{nearest}`?"),
                None => format!(
                    "to multiply, write `{name}*(...)`; the functions are {}",
                    known.join(" ")
                ),
            };
            self.error(span, format!("unknown function `{name}`")).with_help(help)
        })
    }

    fn check_count(&self, operation: Operation, count: usize, span: Range<usize>) -> Result<()> {
        let expected = match operation.arguments() {
            (fewest, most) if (fewest..=most).contains(&count) => return Ok(()),
            (1, 1) => "1 argument".to_owned(),
            (fewest, usize::MAX) => format!("at least {fewest} arguments"),
            (fewest, most) if fewest == most => format!("{most} arguments"),
            (fewest, most) => format!("{fewest} or {most} arguments"),
        };
        let help = match operation {
            Operation::If => "write if(condition, value if true, value if false)",
            _ => "commas separate arguments; decimals take a point",
        };
        let message = format!("`{}` takes {expected}, not {count}", &self.text[span.clone()]);
        Err(self.error(span, message).with_help(help))
    }

    /// Consumes the next token if it matches.
    fn take<T>(&mut self, token: impl Parser<&'a str, T, EmptyError>) -> Option<T> {
        self.rest = self.rest.trim_start();
        opt(token).parse_next(&mut self.rest).ok().flatten()
    }

    fn apply(&mut self, operation: Operation, a: usize, b: usize) -> usize {
        self.push(Term::Apply(operation, [a, b, b]))
    }

    fn push(&mut self, term: Term) -> usize {
        self.terms.push(term);
        self.terms.len() - 1
    }

    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn error(&self, span: Range<usize>, message: String) -> CaseError {
        self.origin.inside_string(self.text, span).error(message)
    }

    fn unexpected(&self, expected: &str) -> CaseError {
        let start = self.offset();
        let Some(found) = self.rest.chars().next() else {
            let message = format!("the expression ends where {expected} should follow");
            return self.error(start..start, message).with_help("complete the expression");
        };
        let help = match found {
            '=' => "compare with `==`, `<=` or `>=`",
            ',' => "decimals take a point, as in 0.5",
            '%' => "write mod(a, b)",
            '&' | '|' => "write `and`, `or` or abs(a)",
            '?' | ':' => "write if(condition, value if true, value if false)",
            '[' | ']' | '{' | '}' => "group with round brackets",
            ')' => "check that the brackets pair up and that no operand is missing",
            c if (c == '(' || c.is_alphanumeric()) && !expected.contains("a name") => {
                "a product needs its `*`, as in 2*x, and a function its brackets, as in sin(x)"
            }
            _ => "the operators are + - * / ^ < <= > >= == != and or not",
        };
        let message = format!("expected {expected}, found `{}`", found.escape_debug());
        self.error(start..start + found.len_utf8(), message).with_help(help)
    }
}
