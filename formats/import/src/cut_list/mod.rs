//! Reads cut lists and orders, as spreadsheets and cabinet programs save them.
//!
//! A text file or a worksheet becomes rows of cells (`grid`, `workbook`). `table` finds the tables among them, by
//! the headings that `header` knows, and `row` reads each row. The drawings that rows name are opened by `order`.

mod grid;
mod header;
mod notes;
mod number;
mod row;
mod table;
mod words;
mod workbook;

use std::path::Path;

use encoding_rs::{Encoding, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use offcut_model::Diagnostic;

use self::grid::Cells;
pub(crate) use self::notes::Notes;
pub(crate) use self::row::Row;
use self::row::RowReader;
use self::table::Table;
pub(crate) use self::workbook::is_archive;
use crate::error::Refusal;
use crate::plausible::Scale;
use crate::{Options, limits, text};

/// In the order in which they are tried. A comma is last, since it may be a decimal mark.
const SEPARATORS: [u8; 4] = *b";\t|,";
/// The first of these in which the headings make sense is taken for a file that is not Unicode.
static CODE_PAGES: [&Encoding; 5] = [WINDOWS_1252, WINDOWS_1250, WINDOWS_1251, GBK, SHIFT_JIS];
/// The rows in which the header is looked for.
const MAX_TITLE_ROWS: usize = 50;
/// The rows that a total is compared with, which keeps a list of nothing but totals from taking quadratic time.
const MAX_SUMMED_ROWS: usize = 1000;

pub(crate) const NO_HEADER: &str = "no header names the two sides of the parts, or their drawings; start the list with a row such \
                         as \"name,length,width,quantity\" or \"file,quantity\"";

pub(crate) struct CutList {
    pub rows: Vec<Row>,
    /// They name no file yet.
    pub diagnostics: Vec<Diagnostic>,
    pub scale: Scale,
}

/// Reads a text file, or the `worksheets` of a workbook; without any named, its first that lists parts.
pub(crate) fn read(bytes: &[u8], options: &Options, worksheets: &[String]) -> Result<CutList, Refusal> {
    let list = if is_archive(bytes) { read_workbook(bytes, options, worksheets)? } else { read_text(bytes, options)? };
    if list.rows.len() > limits::ROWS {
        return Err(format!("the list is past the limit of {} rows", limits::ROWS));
    }
    if list.rows.is_empty() {
        let unused = list.diagnostics.iter().filter(|remark| remark.code == "unused-row");
        let reasons: String = unused.map(|remark| format!("; {}", remark.message)).collect();
        return Err(format!("the cut list has no parts under its header{reasons}"));
    }
    Ok(list)
}

/// Whether `cell` ends as the name of a drawing does.
pub(crate) fn is_drawing_name(cell: &str) -> bool {
    let extension = Path::new(cell).extension();
    extension.is_some_and(|extension| ["dxf", "svg", "dwg"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

fn read_text(bytes: &[u8], options: &Options) -> Result<CutList, Refusal> {
    if bytes.len() > 2 * limits::CELL_BYTES {
        return Err(format!("the list is past the limit of {} bytes of text", limits::CELL_BYTES));
    }
    let is_unicode = text::unicode(bytes).is_some();
    let guesses = match options.legacy_encoding() {
        Some(encoding) => vec![encoding],
        None => CODE_PAGES[..if is_unicode { 1 } else { CODE_PAGES.len() }].to_vec(),
    };
    let starts: Vec<(&'static Encoding, u8, Vec<Cells>)> = (guesses.into_iter())
        .flat_map(|encoding| {
            let text = text::decode_or(bytes, encoding);
            let start: String = text
                .lines()
                .filter(|line| line.contains(char::is_alphanumeric))
                .take(MAX_TITLE_ROWS)
                .flat_map(|line| [&line[..line.floor_char_boundary(1 << 16)], "\n"])
                .collect();
            SEPARATORS.map(|separator| (encoding, separator, grid::split(&start, separator).unwrap_or_default()))
        })
        .collect();
    let headed = starts.iter().filter_map(|start| {
        let (index, header) = table::first_header(&start.2)?;
        Some(((header.ambiguity(), start.2[index].record.len() == 1, index), start))
    });
    let headless = || {
        starts
            .iter()
            .filter(|start| table::without_header(&start.2, Some(start.1)).is_some())
            .min_by_key(|start| start.2[0].record.len() == 1)
    };
    let &(encoding, separator, _) =
        headed.min_by_key(|found| found.0).map(|found| found.1).or_else(headless).ok_or(NO_HEADER)?;
    let mut list = read_rows(grid::split(&text::decode_or(bytes, encoding), separator)?, Some(separator), options)?;
    if options.encoding.is_none() && !is_unicode {
        let name = encoding.name();
        let message = format!("the file is not Unicode, and is read as {name}; if names look wrong, pass --encoding");
        list.diagnostics.push(Diagnostic::new("encoding-guessed", message));
    }
    Ok(list)
}

fn read_workbook(bytes: &[u8], options: &Options, wanted: &[String]) -> Result<CutList, Refusal> {
    let mut sheets = workbook::read(bytes)?;
    sheets.retain(|sheet| !sheet.rows.is_empty());
    let names: Vec<String> = sheets.iter().map(|sheet| format!("{:?}", sheet.name)).collect();
    let is_named = |wanted: &String, sheet: &workbook::Worksheet| wanted.to_lowercase() == sheet.name.to_lowercase();
    if let Some(missing) = wanted.iter().find(|name| *name != "*" && !sheets.iter().any(|sheet| is_named(name, sheet)))
    {
        return Err(format!("no worksheet with rows is named {missing:?}; there are {}", names.join(", ")));
    }
    // Lower is likelier to hold the parts.
    let rank = |sheet: &workbook::Worksheet| {
        let headless = || table::without_header(&sheet.rows, None).map(|_| u8::MAX);
        let ambiguity = table::first_header(&sheet.rows).map(|(_, header)| header.ambiguity()).or_else(headless)?;
        Some((sheet.is_hidden, table::names_supplies(&sheet.name), ambiguity))
    };
    let ranks: Vec<_> = sheets.iter().map(rank).collect();
    let best = ranks.iter().enumerate().filter_map(|(index, rank)| Some(((*rank)?, index))).min().map(|best| best.1);
    let (mut whole, mut unused) = (None::<CutList>, Vec::new());
    for (index, sheet) in sheets.into_iter().enumerate() {
        let lists_parts = matches!(ranks[index], Some((false, false, _)));
        let is_wanted = wanted.iter().any(|name| is_named(name, &sheet) || (name == "*" && lists_parts));
        if !is_wanted && (!wanted.is_empty() || best != Some(index)) {
            unused.push(names[index].clone());
            continue;
        }
        let place = if names.len() > 1 { format!("worksheet {}: ", names[index]) } else { String::new() };
        let mut list = read_rows(sheet.rows, None, options).map_err(|cause| format!("{place}{cause}"))?;
        let mut notes = Notes::default();
        for row in list.rows.iter().filter(|row| sheet.hidden_lines.binary_search(&row.line).is_ok()) {
            let name = row.name.as_deref().or(row.file.as_deref()).unwrap_or_default();
            notes.add("hidden-row", "rows that are hidden or filtered out are read too", row.line, name);
        }
        list.diagnostics.extend(notes.diagnostics());
        list.diagnostics.iter_mut().for_each(|remark| remark.message.insert_str(0, &place));
        match &mut whole {
            Some(whole) => {
                whole.rows.append(&mut list.rows);
                whole.diagnostics.append(&mut list.diagnostics);
            }
            None => whole = Some(list),
        }
    }
    let mut list = whole.ok_or(NO_HEADER)?;
    if !unused.is_empty() {
        let advice = "choose with --worksheet NAME, or read all that list parts with --worksheet '*'";
        let message = format!("these worksheets are not used: {}; {advice}", unused.join(", "));
        list.diagnostics.push(Diagnostic::new("unused-worksheet", message));
    }
    Ok(list)
}

fn read_rows(rows: Vec<Cells>, separator: Option<u8>, options: &Options) -> Result<CutList, Refusal> {
    let mut notes = Notes::default();
    let (tables, mut diagnostics) = match table::first_header(&rows) {
        Some((start, _)) => (table::tables(rows, start, separator, &mut notes), Vec::new()),
        None => table::without_header(&rows, separator)
            .map(|(table, remark)| (vec![table], vec![remark]))
            .ok_or(NO_HEADER)?,
    };
    let mut rows = Vec::new();
    for (index, table) in tables.iter().enumerate() {
        if index > 0 {
            let remark =
                "another header starts a table that is read as parts too; if it lists stock, title it \"Stock\"";
            notes.add("second-table", remark, table.headings.line, table.headings.first());
        }
        let mut reader = RowReader { table, unit: options.units, notes: &mut notes, rows: Vec::new() };
        table.rows.iter().try_for_each(|row| reader.add(row).map_err(|cause| format!("line {}: {cause}", row.line)))?;
        rows.append(&mut reader.rows);
        diagnostics.extend(table.diagnostics());
    }
    if rows.iter().any(|row| row.details.material.name.is_some()) {
        for row in rows.iter().filter(|row| row.details.material.name.is_none()) {
            let name = row.name.as_deref().or(row.file.as_deref()).unwrap_or_default();
            notes.add("no-material", "the row names no material, though others do", row.line, name);
        }
    }
    diagnostics.extend(notes.diagnostics());
    let scale = match options.units {
        Some(_) => Scale::Given,
        None if tables.iter().any(Table::names_a_unit) => Scale::Declared(1.0),
        None => Scale::Assumed { may_be_inches: true },
    };
    Ok(CutList { rows, diagnostics, scale })
}
