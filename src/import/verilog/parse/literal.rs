//! Numbers and strings.

use num_bigint::BigInt;

use super::{Parsed, Parser};
use crate::import::verilog::lexer::{Kind, Token};
use crate::import::verilog::limits;
use crate::import::verilog::syntax::Form;
use crate::import::verilog::value::{Shape, Value};

impl Parser<'_> {
    pub(super) fn number(&mut self) -> Parsed<Form> {
        let first = self.take();
        let has_size = first.kind == Kind::Number;
        if has_size && self.tokens.get(self.at).is_none_or(|next| next.kind != Kind::Based) {
            let number = digits(first.text(), 10, first)?;
            let width = (number.bits() as u32 + 1).max(32);
            return Ok(Form::Literal(Shape { width, signed: true }.wrap(number)));
        }
        let based = if has_size { self.take() } else { first }.text()[1..].to_ascii_lowercase();
        let signed = based.starts_with('s');
        let (base, text) = based[usize::from(signed)..].split_at(1);
        let radix = match base {
            "b" => 2,
            "o" => 8,
            "d" => 10,
            "h" => 16,
            _ if has_size => return Err(first.expected("a number with a base")),
            _ => return Ok(Form::Fill(digits(base, 2, first)?.bit(0))),
        };
        // The digits are a token apart when a macro gives them.
        let text = if text.is_empty() { self.take().text() } else { text.trim_start() };
        let number = digits(text, radix, first)?;
        let width =
            if has_size { digits(first.text(), 10, first)? } else { number.bits().max(32).into() };
        match u32::try_from(width) {
            Ok(0) => Err(first.expected("a size of at least one bit")),
            Ok(width @ ..=limits::WIDTH) => Ok(Form::Literal(Shape { width, signed }.wrap(number))),
            _ => Err(limits::too_wide().at(first.location())),
        }
    }

    pub(super) fn string(&mut self) -> Parsed<Form> {
        let token = self.take();
        let Some(text) = token.text()[1..].strip_suffix('"') else {
            return Err(token.expected("a string that ends on its line"));
        };
        let (mut bytes, mut rest) = (Vec::new(), text.bytes().peekable());
        while let Some(byte) = rest.next() {
            let Some(escape) = rest.next_if(|_| byte == b'\\') else {
                bytes.push(byte);
                continue;
            };
            let mut code = |start: u8, radix: u32| {
                let digit = |byte: &u8| char::from(*byte).to_digit(radix);
                let digits = std::iter::from_fn(|| digit(&rest.next_if(|b| digit(b).is_some())?));
                digits.take(2).fold(u32::from(start), |sum, digit| sum * radix + digit) as u8
            };
            bytes.push(match escape {
                b'\n' => continue,
                b'0'..=b'7' => code(escape - b'0', 8),
                b'x' => code(0, 16),
                b'a' => 7,
                b't' => 9,
                b'n' => 10,
                b'v' => 11,
                b'f' => 12,
                other => other,
            });
        }
        Ok(Form::Literal(Value::of_text(&bytes)))
    }
}

fn digits(text: &str, radix: u32, at: &Token) -> Parsed<BigInt> {
    let text = text.replace('_', "");
    let longest = if radix == 10 { limits::DECIMAL_DIGITS } else { limits::WIDTH as usize };
    if text.len() > longest {
        return Err(limits::exceeded(format!("this number has more than {longest} digits"))
            .at(at.location())
            .help("write it in hexadecimal, or split it"));
    }
    BigInt::parse_bytes(text.as_bytes(), radix).ok_or_else(|| {
        at.error("not_constant", format!("`{text:.40}` is not a whole number of base {radix}"))
            .help("the range of a port cannot depend on reals, times, `x` or `z`")
    })
}
