//! Octave's text format, which its `save` writes when given no option.
//!
//! A variable is `# name:` and `# type:` lines, further `# key: value` lines, and then its values.
//! Cells, structures and closures hold their members in the same form, with no end marker.

use std::io::{self, BufRead, Read};

use crate::variable::{MAX_DIMENSIONS, Variable};
use favest_io::{Budget, Error, Result, element_count, fail, quoted};

/// The longest header line or number that is kept.
const LONGEST: u64 = 1024;
/// What an entry of a sparse matrix takes in Octave's memory. It has a line to itself, so a file
/// with more lines than such entries would fit in memory is refused, and not read for minutes.
const BYTES_PER_LINE: u64 = 16;

pub(super) fn read(source: &mut dyn BufRead, mut budget: Budget) -> Result<Vec<Variable>> {
    let mut text = Text(source);
    let mut variables = Vec::new();
    let mut members_to_come: usize = 0;
    let mut name = String::new();
    let mut kind = String::new();
    let (mut line_count, most_lines) = (0, budget.0 / BYTES_PER_LINE);
    while let Some(line) = text.line()? {
        line_count += 1;
        if line_count > most_lines {
            fail!(
                "it has over {most_lines} lines beside its full matrices, which is too many for \
                 the memory that is free; save only the variables that are needed"
            );
        }
        let mut members = 0;
        match keyword(&line) {
            Some(("name", value)) => value.clone_into(&mut name),
            Some(("type", value)) => {
                value.trim_start_matches("global ").clone_into(&mut kind);
                let is_member = members_to_come > 0;
                members_to_come = members_to_come.saturating_sub(1);
                let place = |e: Error| e.at(format_args!("variable {}", quoted(&name)));
                if kind == "cell" {
                    members = element_count(&text.shape().map_err(place)?.0)?;
                } else if kind.ends_with("string") {
                    text.skip_string().map_err(place)?;
                } else if !is_member {
                    variables.extend(text.numeric(&name, &kind, &mut budget).map_err(place)?);
                }
            }
            Some(("length", value)) => members = whole_number(value)?,
            _ => {}
        }
        members_to_come = members_to_come.saturating_add(members);
    }
    if kind.is_empty() {
        fail!(
            "this text has no \"# name:\" and \"# type:\" lines, so Octave's save did not write it"
        );
    }
    Ok(variables)
}

fn keyword(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.strip_prefix('#')?.split_once(':')?;
    Some((key.trim(), value.trim()))
}

fn whole_number(text: &str) -> Result<usize> {
    text.parse().map_err(|_| Error::new(format!("{} is not a valid size", quoted(text))))
}

fn real_number(text: &str) -> Result<f64> {
    match text.parse() {
        Ok(value) => Ok(value),
        Err(_) if text == "NA" => Ok(f64::NAN),
        Err(_) => fail!("{} stands where a number should; the file is damaged", quoted(text)),
    }
}

struct Text<'a>(&'a mut dyn BufRead);

impl Text<'_> {
    /// The start of the next line. The rest, which may be a whole matrix row, is passed over.
    fn line(&mut self) -> Result<Option<String>> {
        let mut line = Vec::new();
        if self.0.take(LONGEST).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        if line.last() != Some(&b'\n') {
            self.0.skip_until(b'\n')?;
        }
        Ok(Some(String::from_utf8_lossy(&line).into_owned()))
    }

    /// The next header line, which must have one of `keys` and a whole number.
    fn size(&mut self, keys: &[&'static str]) -> Result<(&'static str, usize)> {
        let line = self.line()?.ok_or_else(Error::truncated)?;
        let found = keyword(&line)
            .and_then(|(key, value)| Some((*keys.iter().find(|&&k| k == key)?, value)));
        match found {
            Some((key, value)) => Ok((key, whole_number(value)?)),
            None => fail!("{} stands where \"# {}:\" should", quoted(line.trim()), keys[0]),
        }
    }

    /// The next word. It must be followed by white space, or it may have been cut short.
    fn word(&mut self) -> Result<String> {
        let mut word = Vec::new();
        for byte in self.0.bytes() {
            match byte? {
                space if space.is_ascii_whitespace() && word.is_empty() => {}
                space if space.is_ascii_whitespace() => {
                    return Ok(String::from_utf8_lossy(&word).into_owned());
                }
                _ if word.len() as u64 == LONGEST => fail!("a number is absurdly long"),
                byte => word.push(byte),
            }
        }
        Err(Error::truncated())
    }

    fn dimensions(&mut self, count: usize) -> Result<Vec<usize>> {
        let line = self.line()?.ok_or_else(Error::truncated)?;
        let shape = line.split_whitespace().map(whole_number).collect::<Result<Vec<_>>>()?;
        if shape.len() != count || !(2..=MAX_DIMENSIONS).contains(&count) {
            fail!("its dimensions are not valid; the file is damaged");
        }
        Ok(shape)
    }

    /// The shape, and whether the values come row by row.
    fn shape(&mut self) -> Result<(Vec<usize>, bool)> {
        match self.size(&["rows", "ndims"])? {
            ("rows", rows) => Ok((vec![rows, self.size(&["columns"])?.1], true)),
            (_, count) => Ok((self.dimensions(count)?, false)),
        }
    }

    /// Strings are raw bytes, which may look like header lines.
    fn skip_string(&mut self) -> Result<()> {
        match self.size(&["elements", "ndims", "length"])? {
            ("elements", rows) => (0..rows).try_for_each(|_| {
                let length = self.size(&["length"])?.1;
                self.skip_raw_line(length)
            }),
            ("ndims", count) => {
                let length = element_count(&self.dimensions(count)?)?;
                self.skip_raw_line(length)
            }
            (_, length) => self.skip_raw_line(length),
        }
    }

    fn skip_raw_line(&mut self, length: usize) -> Result<()> {
        if io::copy(&mut self.0.take(length as u64), &mut io::sink())? < length as u64 {
            return Err(Error::truncated());
        }
        self.line().map(drop)
    }

    /// Reads the variable if `kind` is a full numeric type.
    fn numeric(&mut self, name: &str, kind: &str, budget: &mut Budget) -> Result<Option<Variable>> {
        let words: Vec<&str> = kind.split(' ').collect();
        let special = ["sparse", "diagonal", "permutation"].iter().any(|w| words.contains(w));
        let (shape, by_rows) = match words[..] {
            ["range" | "double_range"] => return self.range(name, budget).map(Some),
            [.., "scalar" | "bool"] => (vec![1, 1], false),
            [.., "matrix"] if !special => self.shape()?,
            _ => return Ok(None),
        };
        let mut variable = Variable::reserve(name, shape, words.contains(&"complex"), budget)?;
        for _ in 0..element_count(&variable.shape)? {
            let word = self.word()?;
            let pair = word.strip_prefix('(').and_then(|w| w.strip_suffix(')')?.split_once(','));
            let (re, im) = pair.filter(|_| variable.im.is_some()).unwrap_or((&word, "0"));
            variable.re.push(real_number(re)?);
            if let Some(values) = &mut variable.im {
                values.push(real_number(im)?);
            }
        }
        for part in [Some(&mut variable.re), variable.im.as_mut()].into_iter().flatten() {
            if by_rows {
                let (rows, columns) = (variable.shape[0], variable.shape[1]);
                let mut by_columns = Budget(budget.0).reserve(&variable.shape)?;
                by_columns.extend((0..part.len()).map(|k| part[k % rows * columns + k / rows]));
                *part = by_columns;
            }
            if words[0] == "float" {
                part.iter_mut().for_each(|value| *value = f64::from(*value as f32));
            }
        }
        Ok(Some(variable))
    }

    /// A range such as `0:2.5:357.5`, which Octave saves as its three numbers.
    fn range(&mut self, name: &str, budget: &mut Budget) -> Result<Variable> {
        let legend = self.line()?.ok_or_else(Error::truncated)?;
        let mut number = || real_number(&self.word()?);
        let (base, limit, step) = (number()?, number()?, number()?);
        // With a step of 0, the second number is the length.
        let length = match step == 0.0 && legend.contains("length") {
            true => limit,
            false => ((limit - base) / step * (1.0 + 4.0 * f64::EPSILON) + 1e-10).floor() + 1.0,
        };
        if !length.is_finite() {
            fail!("the range {base}:{step}:{limit} has no end");
        }
        let mut variable = Variable::reserve(name, vec![1, length as usize], false, budget)?;
        variable.re.extend((0..length as usize).map(|k| base + k as f64 * step));
        if let Some(last) = variable.re.last_mut().filter(|last| (**last - limit) * step > 0.0) {
            *last = limit;
        }
        if legend.contains("reverse") && self.word()? != "0" {
            variable.re.reverse();
        }
        Ok(variable)
    }
}
