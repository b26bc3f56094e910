//! The code and value pairs of a text or binary DXF.
//!
//! A value is only interpreted when it is asked for, so a code that is unknown or misused costs nothing.

use dxf::ExpectedType;

use super::BINARY_MARK;
use crate::error::Refusal;

const COMMENT: i32 = 999;
/// The codes of a text and of the application in extended data.
const EXTENDED_TEXT: i32 = 1000;
const APPLICATION: i32 = 1001;
const EXTENDED_CHUNK: i32 = 1004;

/// One code and its value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Group<'a> {
    pub code: i32,
    value: Value<'a>,
    /// The line of the value, or in a binary file its byte.
    place: usize,
}

#[derive(Clone, Copy, Debug)]
enum Value<'a> {
    Text(&'a [u8]),
    Number(f64),
}

impl<'a> Group<'a> {
    pub fn text(&self) -> &'a [u8] {
        match self.value {
            Value::Text(text) => text,
            Value::Number(_) => &[],
        }
    }

    /// The value as a finite number. A decimal comma is taken for a point, as some programs write one.
    pub fn number(&self) -> Result<f64, Refusal> {
        let text = match self.value {
            Value::Number(number) if number.is_finite() => return Ok(number),
            Value::Number(number) => return Err(format!("byte {}: {number} is not a finite number", self.place)),
            Value::Text(text) => std::str::from_utf8(text).unwrap_or_default(),
        };
        let number = text.parse::<f64>().or_else(|_| text.replace(',', ".").parse()).ok();
        number.filter(|number| number.is_finite()).ok_or_else(|| {
            let shown: String = text.chars().take(40).collect();
            format!("line {}: {shown:?} under group code {} is not a finite number", self.place, self.code)
        })
    }
}

/// The groups from one code 0 up to the next: an entity, a table entry, or the header.
#[derive(Clone, Copy)]
pub(super) struct Record<'r, 'a> {
    pub kind: &'a [u8],
    pub groups: &'r [Group<'a>],
}

impl<'a> Record<'_, 'a> {
    pub fn is(&self, kind: &str) -> bool {
        self.kind.eq_ignore_ascii_case(kind.as_bytes())
    }

    pub fn find(&self, code: i32) -> Option<&Group<'a>> {
        self.groups.iter().find(|group| group.code == code)
    }

    pub fn text(&self, code: i32) -> &'a [u8] {
        self.find(code).map_or(&[], Group::text)
    }

    pub fn number(&self, code: i32, default: f64) -> Result<f64, Refusal> {
        self.find(code).map_or(Ok(default), Group::number)
    }

    pub fn numbers(&self, code: i32) -> Result<Vec<f64>, Refusal> {
        self.groups.iter().filter(|group| group.code == code).map(Group::number).collect()
    }

    /// A whole number that shapes nothing, such as a colour. It is absent if it cannot be read.
    pub fn hint(&self, code: i32) -> Option<i64> {
        self.find(code)?.number().ok().map(|number| number as i64)
    }

    /// The texts in the extended data of `application`.
    pub fn extended(&self, application: &str) -> impl Iterator<Item = &'a [u8]> {
        let start =
            self.groups.iter().rposition(|group| group.code == APPLICATION && group.text() == application.as_bytes());
        let rest = start.map_or(&[][..], |start| &self.groups[start + 1..]);
        rest.iter().take_while(|group| group.code == EXTENDED_TEXT).map(Group::text)
    }

    pub fn flags(&self, code: i32) -> Result<i64, Refusal> {
        Ok(self.number(code, 0.0)? as i64)
    }
}

/// Reads a file record by record.
pub(super) struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
    line: usize,
    /// The bytes in a code, if the file is binary.
    code_size: Option<usize>,
    /// The code 0 that ended the last record.
    next: Option<Group<'a>>,
    groups: Vec<Group<'a>>,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        // The first code is 0. Up to R12 it takes one byte, and "SECTION" follows at once.
        let code_size = bytes.strip_prefix(BINARY_MARK).map(|rest| if rest.get(1) == Some(&0) { 2 } else { 1 });
        let position = code_size.map_or(0, |_| BINARY_MARK.len());
        Self { bytes, position, line: 0, code_size, next: None, groups: Vec::new() }
    }

    /// The next record, and the line or byte at which it starts.
    pub fn record(&mut self) -> Result<Option<(Record<'_, 'a>, usize)>, Refusal> {
        self.groups.clear();
        let mut head = self.next.take();
        // Whatever follows the end of the file is not looked at.
        while !head.is_some_and(|head| head.text().eq_ignore_ascii_case(b"EOF")) {
            match if let Some(size) = self.code_size { self.binary_group(size)? } else { self.text_group()? } {
                Some(group) if group.code == 0 && head.is_none() => head = Some(group),
                Some(group) if group.code != 0 => {
                    self.groups.extend((group.code != COMMENT && group.code <= APPLICATION).then_some(group))
                }
                end => {
                    self.next = end;
                    break;
                }
            }
            crate::limits::check_segments(self.groups.len() / 4)?;
        }
        Ok(head.map(|head| (Record { kind: head.text(), groups: &self.groups }, head.place)))
    }

    fn line(&mut self) -> Option<&'a [u8]> {
        let rest = self.bytes.get(self.position..).filter(|rest| !rest.is_empty())?;
        let length = rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len());
        self.position += length + 1;
        self.line += 1;
        Some(rest[..length].trim_ascii())
    }

    /// Whether the next line that is not empty is a value. It is a code, after an empty value, if it is a whole number.
    fn has_value_next(&self) -> bool {
        let lines = self.bytes.get(self.position..).unwrap_or_default().split(|&byte| byte == b'\n');
        lines.take(4).map(<[u8]>::trim_ascii).find(|line| !line.is_empty()).is_some_and(|line| line.contains(&b'.'))
    }

    fn text_group(&mut self) -> Result<Option<Group<'a>>, Refusal> {
        while let Some(line) = self.line() {
            match std::str::from_utf8(line).ok().and_then(|code| code.parse().ok()) {
                Some(code) => {
                    // The name of an entity and a number are never empty, so an empty line there is a stray one.
                    let is_text = || code != 0 && matches!(ExpectedType::new(code), Some(ExpectedType::Str) | None);
                    let mut text = self.line();
                    while text == Some(&[]) && !is_text() && (code == 0 || self.has_value_next()) {
                        text = self.line();
                    }
                    return Ok(text.map(|text| Group { code, value: Value::Text(text), place: self.line }));
                }
                // An empty line, the end-of-file mark of DOS, or the rest of a text with a line break in it.
                None if matches!(line, [] | [0x1a])
                    || self.groups.last().is_some_and(|last| matches!(last.code, 1 | 3)) => {}
                None if line.starts_with(b"version https://git-lfs") => {
                    return Err("this is a Git LFS pointer and not the drawing; run `git lfs pull`".into());
                }
                None => {
                    let shown = String::from_utf8_lossy(&line[..line.len().min(40)]);
                    return Err(format!("line {}: expected a DXF group code, but found {shown:?}", self.line));
                }
            }
        }
        Ok(None)
    }

    fn take<const COUNT: usize>(&mut self) -> Option<[u8; COUNT]> {
        let bytes = self.bytes.get(self.position..)?.first_chunk()?;
        self.position += COUNT;
        Some(*bytes)
    }

    fn binary_group(&mut self, code_size: usize) -> Result<Option<Group<'a>>, Refusal> {
        let place = self.position;
        let short =
            if code_size == 1 { self.take().map(u8::from_le_bytes).filter(|&code| code != u8::MAX) } else { None };
        let Some(code) = short.map(i32::from).or_else(|| self.take().map(i16::from_le_bytes).map(i32::from)) else {
            return Ok(None);
        };
        if !(0..=1071).contains(&code) {
            return Err(format!("byte {place}: {code} is not a DXF group code"));
        }
        Ok(self.binary_value(code).map(|value| Group { code, value, place }))
    }

    fn binary_value(&mut self, code: i32) -> Option<Value<'a>> {
        // The `dxf` crate has the binary chunks of extended data down as text.
        let kind = if code == EXTENDED_CHUNK { Some(ExpectedType::Binary) } else { ExpectedType::new(code) };
        Some(Value::Number(match kind {
            Some(ExpectedType::Double) => f64::from_le_bytes(self.take()?),
            Some(ExpectedType::Short) => i16::from_le_bytes(self.take()?).into(),
            Some(ExpectedType::Integer) => i32::from_le_bytes(self.take()?).into(),
            Some(ExpectedType::Long) => i64::from_le_bytes(self.take()?) as f64,
            Some(ExpectedType::Boolean) => u8::from_le_bytes(self.take()?).into(),
            Some(ExpectedType::Binary) => {
                self.position += usize::from(u8::from_le_bytes(self.take()?));
                0.0
            }
            Some(ExpectedType::Str) | None => {
                let rest = self.bytes.get(self.position..)?;
                let length = rest.iter().position(|&byte| byte == 0)?;
                self.position += length + 1;
                return Some(Value::Text(rest[..length].trim_ascii()));
            }
        }))
    }
}
