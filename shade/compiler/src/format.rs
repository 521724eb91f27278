//! The patterns of `printf` and `format`.

use crate::ir::Datum;
use crate::ir::program::Note;

/// The widest field, and the most digits, that a pattern can ask for.
const MAX_FIELD: usize = 200;

/// The letters by which C tells the size of an integer or a float.
const LENGTHS: [char; 3] = ['h', 'l', 'L'];

/// A value to put in a pattern.
#[derive(Clone, Copy, Debug)]
pub enum Argument<'a> {
    /// A string.
    Text(&'a str),
    /// The components of any other value.
    Numbers(&'a [f32]),
}

/// The text of a `printf` that a program has reached. `strings` is the program's table.
pub fn print(pattern: &str, note: &Note, values: &[Datum], strings: &[std::sync::Arc<str>]) -> String {
    let arguments =
        values.iter().zip(&note.are_strings).map(|(datum, &is_string)| match strings.get(datum.float() as usize) {
            Some(text) if is_string => Argument::Text(text),
            _ => Argument::Numbers(datum.floats()),
        });
    format(pattern, &arguments.collect::<Vec<_>>())
}

/// Fills in a pattern as C does, with `%p`, `%c` and `%m` for the components of points, colours and matrices.
/// A conversion with no value left stays as it is.
pub fn format(pattern: &str, arguments: &[Argument]) -> String {
    let (mut text, mut rest, mut arguments) = (String::new(), pattern, arguments.iter());
    let ends_field = |c: char| !"-+ #.0123456789".contains(c) && !LENGTHS.contains(&c);
    while let Some((plain, after)) = rest.split_once('%') {
        text.push_str(plain);
        let (field, tail) = after.split_at(after.find(ends_field).unwrap_or(after.len()));
        let conversion = tail.chars().next().unwrap_or('%');
        rest = tail.get(conversion.len_utf8()..).unwrap_or("");
        if conversion == '%' {
            text.push('%');
            continue;
        }
        let spec = Field::parse(field);
        match arguments.next() {
            Some(Argument::Text(string)) => {
                text.push_str(&spec.pad(&string.chars().take(spec.precision.unwrap_or(usize::MAX)).collect::<String>()))
            }
            Some(Argument::Numbers(floats)) => {
                let numbers: Vec<String> = floats.iter().map(|&float| spec.number(float, conversion)).collect();
                text.push_str(&numbers.join(" "));
            }
            None => text.extend(["%", field, &conversion.to_string()]),
        }
    }
    text + rest
}

struct Field<'a> {
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
}

/// A number's digits with so many after the point, and its power of ten.
fn scientific(float: f32, precision: usize) -> (String, i32) {
    let text = format!("{float:.precision$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (digits.to_owned(), exponent.parse().unwrap_or(0))
}

impl<'a> Field<'a> {
    fn parse(field: &'a str) -> Self {
        let (flags, sizes) = field.split_at(field.len() - field.trim_start_matches(['-', '+', ' ', '#', '0']).len());
        let size = |digits: &str| digits.trim_end_matches(LENGTHS).parse().unwrap_or(0).min(MAX_FIELD);
        let mut sizes = sizes.split('.').map(size);
        Self { flags, width: sizes.next().unwrap_or(0), precision: sizes.next() }
    }

    /// The digits of a number that is not negative.
    fn digits(&self, size: f32, conversion: char) -> String {
        let (whole, least, precision) = (size as u64, self.precision.unwrap_or(1), self.precision.unwrap_or(6));
        let trim = |digits: String| match digits.contains('.') && !self.flags.contains('#') {
            true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
            false => digits,
        };
        match conversion.to_ascii_lowercase() {
            _ if !size.is_finite() => size.to_string().to_lowercase(),
            'd' | 'i' | 'u' => format!("{:0least$.0}", size.trunc()),
            'x' if self.flags.contains('#') && whole > 0 => format!("0x{whole:0least$x}"),
            'x' => format!("{whole:0least$x}"),
            'o' => format!("{whole:0least$o}"),
            'e' => {
                let (digits, exponent) = scientific(size, precision);
                format!("{digits}e{exponent:+03}")
            }
            'g' => {
                let last = precision.saturating_sub(1);
                match scientific(size, last) {
                    (_, exponent) if (-4..=last as i32).contains(&exponent) => {
                        trim(format!("{size:.0$}", (last as i32 - exponent) as usize))
                    }
                    (digits, exponent) => format!("{}e{exponent:+03}", trim(digits)),
                }
            }
            _ => format!("{size:.precision$}"),
        }
    }

    fn number(&self, float: f32, conversion: char) -> String {
        let is_whole = "diuxXo".contains(conversion);
        let is_negative = if is_whole { float <= -1.0 } else { float.is_sign_negative() && !float.is_nan() };
        let sign = if is_negative { Some("-") } else { ["+", " "].into_iter().find(|sign| self.flags.contains(sign)) };
        let (sign, digits) = (sign.unwrap_or(""), self.digits(float.abs(), conversion));
        let digits = if conversion.is_ascii_uppercase() { digits.to_uppercase() } else { digits };
        let fills = float.is_finite()
            && self.flags.contains('0')
            && !self.flags.contains('-')
            && !(is_whole && self.precision.is_some());
        self.pad(&format!("{sign}{digits:0>0$}", if fills { self.width.saturating_sub(sign.len()) } else { 0 }))
    }

    fn pad(&self, text: &str) -> String {
        let width = self.width;
        if self.flags.contains('-') { format!("{text:<width$}") } else { format!("{text:>width$}") }
    }
}

#[cfg(test)]
mod tests {
    use super::Argument::{Numbers, Text};
    use super::*;

    #[test]
    fn fields_are_filled_as_in_c() {
        let arguments = [Text("map"), Numbers(&[-7.0]), Numbers(&[0.5]), Numbers(&[1.0, 2.0, 3.0])];
        assert_eq!(format("%s.%04d %5.2f%% %.0p %f", &arguments), "map.-007  0.50% 1 2 3 %f");
        // As coreutils' `printf` prints them.
        for (pattern, number, expected) in [
            ("%.4d", 7.0, "0007"),
            ("%ld", 7.0, "7"),
            ("%06.3d", -7.0, "  -007"),
            ("%X", 255.0, "FF"),
            ("%#x", 255.0, "0xff"),
            ("%05f", f32::INFINITY, "  inf"),
            ("%e", 150.0, "1.500000e+02"),
            ("% .1E", 0.00125, " 1.2E-03"),
            ("%g", 0.1, "0.1"),
            ("%g", 100.0, "100"),
            ("%.2g", 150.0, "1.5e+02"),
            ("%.3g", 12.345, "12.3"),
            ("%g", 0.00001, "1e-05"),
            ("%-+6.1lf|", 2.0, "+2.0  |"),
        ] {
            assert_eq!(format(pattern, &[Numbers(&[number])]), expected, "{pattern}");
        }
        assert_eq!(format("%4.2s", &[Text("map")]), "  ma");
    }
}
