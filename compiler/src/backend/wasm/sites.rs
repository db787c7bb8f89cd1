//! Debug info for WebAssembly: numbers the *sites* in the source where a program may fail.
//!
//! The host reads them as JSON, in the custom section `pq`. It also says how many pages of memory
//! the globals take, which a JavaScript host has no other way to learn:
//!
//! ```text
//! {"pages": 1, "files": [PATH, …], "lines": {"FILE:LINE": TEXT, …},
//!  "sites": [[FILE, LINE, COLUMN, WIDTH], …]}
//! ```

use std::collections::BTreeSet;
use std::fmt::Write;

use pq_asm::debug::{Note, Position};
use pq_source::{Sources, Span};
use rustc_hash::FxHashMap;

use super::text::{comment, json, quote};
use crate::backend::debug_info::DebugInfo;

pub struct Sites<'a> {
    notes: DebugInfo<'a>,
    files: Vec<String>,
    /// The text of each line seen, by its file and number.
    lines: FxHashMap<(u32, u32), String>,
    position: Position,
    sites: Vec<Position>,
    numbers: FxHashMap<Span, usize>,
}

impl<'a> Sites<'a> {
    pub fn new(sources: &'a Sources) -> Sites<'a> {
        Sites {
            notes: DebugInfo::new(sources),
            files: Vec::new(),
            lines: FxHashMap::default(),
            position: Position { file: 0, line: 1, column: 1, width: 0 },
            sites: Vec::new(),
            numbers: FxHashMap::default(),
        }
    }

    /// Records that code now comes from `span`. If that is on another line, gives a comment with
    /// it.
    pub fn visit(&mut self, span: Span) -> Option<String> {
        let mut quotation = None;
        for note in self.notes.at(Some(span)) {
            match note {
                Note::File(path) => self.files.push(path),
                Note::At(position) => self.position = position,
                Note::Source { file, line, text } => {
                    quotation = Some(format!(";; {line}: {}", comment(&text)));
                    self.lines.insert((file, line), text);
                }
                _ => {}
            }
        }
        quotation
    }

    /// The number of the span that was last visited.
    pub fn number(&mut self, span: Span) -> usize {
        *self.numbers.entry(span).or_insert_with(|| {
            self.sites.push(self.position);
            self.sites.len() - 1
        })
    }

    pub fn section(&self, pages: u64) -> String {
        let quoted: BTreeSet<_> = self.sites.iter().map(|site| (site.file, site.line)).collect();
        let files = self.files.iter().map(|path| json(path));
        let lines =
            quoted.iter().map(|key| format!("\"{}:{}\":{}", key.0, key.1, json(&self.lines[key])));
        let sites = self.sites.iter().map(|Position { file, line, column, width }| {
            format!("[{file},{line},{column},{width}]")
        });
        let mut section =
            String::from("\n  ;; For error reports: the place of each value of $pq:site.\n");
        section += "  (@custom \"pq\"\n";
        add_list(&mut section, &format!("{{\"pages\":{pages},\"files\":["), files);
        add_list(&mut section, "],\"lines\":{", lines);
        add_list(&mut section, "},\"sites\":[", sites);
        section + "    \"]}\")\n"
    }
}

/// Adds a string for `opening` and one for each item. The section is all its strings joined.
fn add_list(section: &mut String, opening: &str, items: impl Iterator<Item = String>) {
    _ = writeln!(section, "    {}", quote(opening.as_bytes()));
    let mut items = items.peekable();
    while let Some(mut item) = items.next() {
        item.extend(items.peek().map(|_| ','));
        _ = writeln!(section, "      {}", quote(item.as_bytes()));
    }
}
