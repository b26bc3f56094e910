//! Text in whatever encoding it was saved.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use offcut_model::Files;

use crate::error::Refusal;
use crate::{Error, limits};

/// The bytes at the start of a file that tell UTF-16 without a byte-order mark.
const SAMPLE_BYTES: usize = 512;
/// How many entities the XML parser lets one entity refer to.
const NESTED_ENTITIES: usize = 255;

/// The text in `bytes`, without a byte-order mark and with `\n` for every kind of line end.
///
/// UTF-8, UTF-16 and UTF-32 are recognised. Anything else is taken for Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    decode_or(bytes, WINDOWS_1252)
}

/// Reads a text file of at most [`limits::FILE_BYTES`], and [`decode`]s it.
pub fn read(path: &Path) -> Result<String, Error> {
    read_from(&Files::on_disk(), path)
}

/// Like [`read`], from `files`.
pub fn read_from(files: &Files, path: &Path) -> Result<String, Error> {
    Ok(decode(&read_bytes(files, path)?).into_owned())
}

/// Reads an XML file in the encoding that it declares, and refuses entities that could exhaust the memory.
pub fn read_xml(path: &Path) -> Result<String, Error> {
    read_xml_from(&Files::on_disk(), path)
}

/// Like [`read_xml`], from `files`.
pub fn read_xml_from(files: &Files, path: &Path) -> Result<String, Error> {
    let bytes = read_bytes(files, path)?;
    decode_xml(&bytes, None).map(Cow::into_owned).map_err(|cause| Error::Invalid { file: path.into(), cause })
}

/// The text, which if it is not Unicode is in the `legacy` encoding, or else in the one that it declares.
pub(crate) fn decode_xml<'a>(bytes: &'a [u8], legacy: Option<&'static Encoding>) -> Result<Cow<'a, str>, Refusal> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(128)]);
    let label = start.split_once("encoding").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    let is_legacy = |encoding: &&'static Encoding| encoding.output_encoding() != encoding_rs::UTF_8;
    let declared = label.and_then(|label| Encoding::for_label(label.as_bytes())).filter(is_legacy);
    let text = decode_or(bytes, legacy.or(declared).unwrap_or(WINDOWS_1252));
    check_entities(&text)?;
    Ok(text)
}

/// Refuses entities that could expand to more than the largest file.
fn check_entities(text: &str) -> Result<(), Refusal> {
    let values = text.split("<!ENTITY").skip(1).filter_map(|declaration| {
        let (start, quote) = declaration.char_indices().find(|(_, letter)| matches!(letter, '"' | '\''))?;
        // A value that runs on past another declaration may be as long as the file.
        Some(declaration[start + 1..].split_once(quote).map_or(text, |(value, _)| value))
    });
    let (longest, nests) =
        values.fold((0, false), |(longest, nests), value| (longest.max(value.len()), nests || value.contains('&')));
    let expanded =
        longest.saturating_mul(if nests { NESTED_ENTITIES } else { 1 }).saturating_mul(text.matches('&').count());
    if expanded as u64 > limits::FILE_BYTES / 4 {
        return Err("its XML entities could expand past the limit on the size of a file".into());
    }
    Ok(())
}

/// Like [`decode`], with the encoding to assume if `bytes` are not Unicode.
pub(crate) fn decode_or<'a>(bytes: &'a [u8], legacy: &'static Encoding) -> Cow<'a, str> {
    let text = unicode(bytes).unwrap_or_else(|| legacy.decode_without_bom_handling(bytes).0);
    if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text
    }
}

/// The text in `bytes` if they are in a Unicode encoding, without the byte-order mark.
pub(crate) fn unicode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let utf32 = |rest: &[u8], number: fn([u8; 4]) -> u32| {
        let character = |&word| char::from_u32(number(word)).unwrap_or(char::REPLACEMENT_CHARACTER);
        Some(rest.as_chunks().0.iter().map(character).collect())
    };
    match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes),
        _ => match Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes)) {
            Some((encoding, mark)) => Some(encoding.decode_with_bom_removal(&bytes[mark..]).0),
            None => std::str::from_utf8(bytes).ok().map(Cow::Borrowed).or_else(|| damaged_utf8(bytes)),
        },
    }
}

/// The text, if it is UTF-8 but for a stray byte here and there. A code page is seldom valid UTF-8 by chance.
fn damaged_utf8(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let wide: usize =
        bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|letter| !letter.is_ascii()).count()).sum();
    let stray: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    (wide > 3 * stray).then(|| String::from_utf8_lossy(bytes))
}

/// Our formats are mostly ASCII, so in UTF-16 most of every second byte is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let pairs = bytes[..bytes.len().min(SAMPLE_BYTES)].as_chunks::<2>().0;
    let is_high =
        |side: usize| 3 * pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() > pairs.len();
    [(UTF_16BE, 0), (UTF_16LE, 1)].into_iter().find(|&(_, side)| is_high(side)).map(|(encoding, _)| (encoding, 0))
}

/// The content of a file of at most [`limits::FILE_BYTES`].
pub fn read_bytes(files: &Files, path: &Path) -> Result<Vec<u8>, Error> {
    let unreadable = |cause| Error::Unreadable { file: path.into(), cause };
    let file = files.open(path).map_err(unreadable)?;
    let stated = files.size(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    if stated <= limits::FILE_BYTES {
        bytes.reserve(stated as usize);
        // A pipe states no size, so the read is bounded too.
        file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if stated.max(bytes.len() as u64) > limits::FILE_BYTES {
        let cause = format!("the file is larger than the limit of {} MB", limits::FILE_BYTES >> 20);
        return Err(Error::Invalid { file: path.into(), cause });
    }
    Ok(bytes)
}
