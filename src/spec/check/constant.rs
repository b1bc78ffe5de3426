//! Numbers of any width: integers, and Verilog's sized literals.

use num_bigint::BigUint;

use crate::spec::format::Scalar;
use crate::spec::limits::PORT_WIDTH;
use crate::spec::report::Report;
use crate::spec::yaml::{self, At, Span};
use crate::verilog::ParameterValue;

pub(super) struct Constant {
    /// The value fits it.
    pub size: Option<u32>,
    value: BigUint,
    span: Span,
}

impl Constant {
    pub fn read(written: &At<Scalar>, report: &mut Report) -> Option<Self> {
        let (text, span) = (&written.0, written.span);
        let Some((size, value)) = parse(text) else {
            let help = "write an unsigned number such as `3`, `0xff` or `8'hff`, with no x or z";
            return report.refuse(span, "invalid_number", format!("cannot read `{text}`"), help);
        };
        let constant = Self { size, value, span };
        size.map_or(Some(()), |size| constant.fits(size, "its size", report))?;
        Some(constant)
    }

    /// The value for `what`, which has `width` bits. The rightmost comes first.
    pub fn bits(&self, width: u32, what: &str, report: &mut Report) -> Option<Vec<bool>> {
        if let Some(size) = self.size.filter(|&size| size != width) {
            let message = format!("the value is {size} wide, but {what} is {width} wide");
            let help = format!("give it the size {width}, or none");
            return report.refuse(self.span, "width_mismatch", message, help);
        }
        self.fits(width, what, report)?;
        Some((0..width).map(|bit| self.value.bit(bit.into())).collect())
    }

    fn fits(&self, width: u32, what: &str, report: &mut Report) -> Option<()> {
        let needed = self.value.bits();
        if needed > width.into() {
            let message = format!("the value needs {needed} bits, but {what} has {width}");
            return report.refuse(self.span, "width_mismatch", message, "use a value that fits");
        }
        Some(())
    }
}

fn parse(text: &str) -> Option<(Option<u32>, BigUint)> {
    let (size, number) = match text.split_once('\'') {
        None => (None, text.to_owned()),
        Some((size, based)) => {
            let (base, digits) = based.split_at_checked(1)?;
            let prefix = match base {
                "b" | "B" => "0b",
                "o" | "O" => "0o",
                "d" | "D" if !digits.contains(char::is_alphabetic) => "",
                "h" | "H" => "0x",
                _ => return None,
            };
            let size = size.parse().ok().filter(|size| (1..=PORT_WIDTH).contains(size))?;
            (Some(size), format!("{prefix}{digits}"))
        }
    };
    let (radix, digits) = yaml::digits(&number)?;
    Some((size, BigUint::parse_bytes(digits.as_bytes(), radix)?))
}

pub(super) fn parameter(written: &At<Scalar>, report: &mut Report) -> Option<ParameterValue> {
    let text = &written.0;
    if text.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('\'') {
        let constant = Constant::read(written, report)?;
        return constant.bits(constant.size?, "its size", report).map(ParameterValue::Bits);
    }
    let number = yaml::integer(text).or(yaml::boolean(text).map(i128::from));
    let fraction = text.contains(|c: char| c.is_ascii_digit()) && text.parse::<f64>().is_ok();
    match number.map(i64::try_from) {
        _ if written.quoted => Some(ParameterValue::Text(text.clone())),
        Some(Ok(number)) => Some(ParameterValue::Integer(number)),
        None if !fraction && !yaml::is_null(text) => Some(ParameterValue::Text(text.clone())),
        _ => {
            let help = "use a signed 64-bit integer, a sized literal such as `72'hff`, or quotes";
            let message = format!("a parameter cannot be `{text}`");
            report.refuse(written.span, "invalid_number", message, help)
        }
    }
}
