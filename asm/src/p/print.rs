//! Writes P-code: with labels and debug info for pq, or numbered for the original machine.

use pq_source::Locale;
use pq_vm::p::{Cell, Dialect, Instruction, Op, Operand, Suffix};
use rustc_hash::FxHashMap;

use super::syntax::{Item, retarget, suffix_name};
use crate::Format;
use crate::listing::Listing;
use crate::text::push_integer;

/// The text of a P-code file. A label may be any text: what P-code forbids in one is spelled out.
pub fn print(items: &[Item]) -> String {
    let mut listing = Listing::new(Format::P, items.len());
    for item in items {
        match item {
            Item::Header(header) => listing.header(*header),
            Item::Note(note) => listing.note(note),
            Item::Comment(comment) => listing.comment(comment),
            Item::Label(name) => {
                write_label(&mut listing.text, name);
                listing.text.push_str(":\n");
            }
            Item::Instruction(instruction) => {
                listing.instruction(|out| write_instruction(out, *instruction, None));
            }
            Item::Labelled(instruction, label) => {
                listing.instruction(|out| write_instruction(out, *instruction, Some(label)));
            }
        }
    }
    listing.text
}

/// The instructions alone, as numbered `{n} instr;` lines with numbers in place of labels.
pub fn print_classic(items: &[Item]) -> String {
    let mut addresses = FxHashMap::default();
    let mut code = Vec::new();
    for item in items {
        match item {
            Item::Label(name) => _ = addresses.insert(name, code.len() as i64),
            Item::Instruction(instruction) => code.push((*instruction, None)),
            Item::Labelled(instruction, label) => code.push((*instruction, Some(label))),
            Item::Header(_) | Item::Note(_) | Item::Comment(_) => {}
        }
    }
    let mut out = String::new();
    for (number, (instruction, label)) in code.into_iter().enumerate() {
        out.push('{');
        push_integer(&mut out, number as i64);
        out.push_str("} ");
        match label.and_then(|label| addresses.get(label)) {
            Some(&address) => write_instruction(&mut out, retarget(instruction, address), None),
            None => write_instruction(&mut out, instruction, label.map(String::as_str)),
        }
        out.push_str(";\n");
    }
    out
}

/// One instruction as text, such as `lod 0 5`.
pub fn show(instruction: Instruction) -> String {
    let mut out = String::new();
    write_instruction(&mut out, instruction, None);
    out
}

/// The same in a dialect, and with the name of a label that has no address in place of its target.
pub(crate) fn show_as_written(
    instruction: Instruction,
    dialect: Dialect,
    label: Option<&str>,
) -> String {
    let text = show(instruction);
    match (instruction.op, label, text.rsplit_once(' ')) {
        (_, Some(label), Some((start, _))) => format!("{start} {label}"),
        (Op::Ldc(Cell::Real(real)), ..) if dialect == Dialect::Haifa => format!("ldc {real:?}"),
        _ => text,
    }
}

/// The content of a cell as text, such as `-4`, `true` or `undefined`.
pub fn show_cell(cell: Cell) -> String {
    let mut out = String::new();
    write_cell(&mut out, cell);
    out
}

/// The same in the user's language.
pub fn word_cell(cell: Cell, locale: Locale) -> String {
    match cell {
        Cell::Undefined => locale.pick("undefined", "indefinida").into(),
        _ => show_cell(cell),
    }
}

fn write_instruction(out: &mut String, instruction: Instruction, label: Option<&str>) {
    out.push_str(instruction.op.description().mnemonic);
    let suffix = match (instruction.op, label) {
        (Op::Ldc(Cell::Real(_)), None) => Some(Suffix::Real),
        // Straight after `ldc`, a label such as `a` would be taken for the suffix.
        (Op::Ldc(_), Some(label)) if label.len() == 1 => Some(Suffix::Address),
        _ => instruction.suffix,
    };
    if let Some(suffix) = suffix {
        out.extend([" ", suffix_name(suffix)]);
    }
    for operand in instruction.op.operands() {
        out.push(' ');
        match (operand, label) {
            (Operand::Target(_) | Operand::Constant(_), Some(label)) => write_label(out, label),
            (Operand::Number(number) | Operand::Count(number) | Operand::Target(number), _) => {
                push_integer(out, number);
            }
            (Operand::Constant(cell), _) => write_cell(out, cell),
            (Operand::Type(suffix), _) => out.push_str(suffix_name(suffix)),
            (Operand::Extra(call), _) => out.push_str(call.name()),
            _ => out.push('?'),
        }
    }
}

fn write_cell(out: &mut String, cell: Cell) {
    match cell {
        Cell::Integer(number) => push_integer(out, number),
        Cell::Boolean(truth) => out.push_str(if truth { "true" } else { "false" }),
        Cell::Real(real) => out.push_str(&format!("{real:?}")),
        _ => out.push_str("undefined"),
    }
}

fn write_label(out: &mut String, name: &str) {
    let is_constant = name.eq_ignore_ascii_case("true") || name.eq_ignore_ascii_case("false");
    for (at, character) in name.char_indices() {
        let allowed = character.is_ascii_alphanumeric() || character == '_';
        if allowed && !(at == 0 && (is_constant || character.is_ascii_digit())) {
            out.push(character);
        } else {
            out.push_str(&format!("_u{:x}_", u32::from(character)));
        }
    }
}
