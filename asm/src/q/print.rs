//! Writes Q code. Without a header it keeps to what the original interpreter, IQ, reads.

use std::collections::BTreeSet;

use pq_vm::SystemCall;
use pq_vm::q::{BinaryOp, COMPILED_Z, Declaration, Expr, Instruction, Type, UnaryOp, Value};

use super::syntax::{Item, LIBRARY_NAMES, register_name};
use crate::Format;
use crate::listing::Listing;
use crate::text::push_integer;

/// IQ takes the length of a string modulo 256, so a longer text is declared in pieces.
const LONGEST_CLASSIC_STRING: usize = 255;

/// The text of a Q file.
///
/// Q has no constant for NaN, so one may stand only as a whole expression or in a `DAT` of type `F`
/// or `D`.
pub fn print(items: &[Item]) -> String {
    let mut listing = Listing::new(Format::Q, items.len());
    let mut longest_string = LONGEST_CLASSIC_STRING;
    if let Some(Item::Header(header)) = items.iter().find(|item| matches!(item, Item::Header(_))) {
        listing.header(*header);
        longest_string = usize::MAX;
    }
    write_preamble(&mut listing.text, items);
    let (mut blocks, mut in_stat) = (0, false);
    for item in items {
        match item {
            Item::Declaration(_) if !in_stat => {
                listing.text.push_str(&format!("STAT({blocks})\n"));
                in_stat = true;
            }
            Item::Label(_) | Item::Instruction(_) | Item::Note(_) if in_stat => {
                listing.text.push_str(&format!("CODE({blocks})\n"));
                (blocks, in_stat) = (blocks + 1, false);
            }
            _ => {}
        }
        match item {
            Item::Header(_) => {}
            Item::Note(note) => listing.note(note),
            Item::Comment(comment) => listing.comment(comment),
            Item::Declaration(declaration) => declare(&mut listing, declaration, longest_string),
            Item::Label(label) => {
                listing.text.push_str("L ");
                push_integer(&mut listing.text, *label);
                listing.text.push_str(":\n");
            }
            Item::Instruction(instruction) => {
                listing.instruction(|out| write_instruction(out, *instruction, true));
            }
        }
    }
    listing.text + "END\n"
}

/// One instruction as text, such as `R1=I(R7+4)`. Labels are numbers, as a project may rename them.
pub fn show(instruction: Instruction) -> String {
    let mut out = String::new();
    write_instruction(&mut out, instruction, false);
    out
}

/// Includes the library's names and defines one for each system call that the code makes.
fn write_preamble(out: &mut String, items: &[Item]) {
    out.push_str("#include \"Q.h\"\n");
    let called = items.iter().filter_map(|item| match item {
        Item::Instruction(Instruction::Jump(_, Value::Int(label))) => system_call_at(*label),
        _ => None,
    });
    let calls: BTreeSet<_> = called.map(|call| (-call.label(), call.name())).collect();
    for (label, name) in calls {
        out.push_str(&format!("#define {name}_ -{label}\n"));
    }
    out.push_str("BEGIN\n");
}

fn system_call_at(label: i64) -> Option<SystemCall> {
    SystemCall::at_label(label.try_into().ok()?)
}

fn declare(listing: &mut Listing, declaration: &Declaration, longest_string: usize) {
    let mut line = |keyword: &str, address: i64, rest: String| {
        listing.statement(|out| {
            out.extend([keyword, "("]);
            write_address(out, address);
            out.extend([",", &rest, ")"]);
        });
    };
    match *declaration {
        Declaration::Reserve(address, size) => line("MEM", address, size.to_string()),
        Declaration::Fill(address, size, byte) => line("FIL", address, format!("{size},{byte}")),
        Declaration::Data(address, stored, value) => {
            let (stored, value) = writable_datum(stored, value);
            let mut rest = format!("{},", stored.symbol());
            write_value(&mut rest, value);
            line("DAT", address, rest);
        }
        Declaration::Text(mut address, ref bytes) => {
            // A string ends at its first zero. Each piece overwrites the zero that ends the last.
            for run in bytes.split(|&byte| byte == 0) {
                let empty = run.is_empty().then_some(run);
                for piece in run.chunks(longest_string).chain(empty) {
                    line("STR", address, string_literal(piece));
                    address += piece.len() as i64;
                }
                address += 1;
            }
        }
    }
}

/// The same bytes, from a constant that exists and is of its type's own kind, as IQ demands.
fn writable_datum(stored: Type, value: Value) -> (Type, Value) {
    match (stored, value) {
        (Type::Float, Value::Real(real)) if real.is_nan() => (Type::Int, Value::Int(0x7fc0_0000)),
        (Type::Double, Value::Real(real)) if real.is_nan() => {
            (Type::Long, Value::Int(0x7ff8 << 48))
        }
        (_, Value::Int(number)) if stored.is_real() => (stored, Value::Real(number as f64)),
        _ => (stored, value),
    }
}

fn string_literal(bytes: &[u8]) -> String {
    let mut out = String::from('"');
    let octal = |out: &mut String, bytes: &[u8]| {
        out.extend(bytes.iter().map(|byte| format!("\\{byte:03o}")));
    };
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\n' => out.push_str("\\n"),
                '\t' => out.push_str("\\t"),
                '"' | '\\' => out.extend(['\\', character]),
                '?' if out.ends_with('?') => out.push_str("\\?"),
                ' '..='~' | '¡' | '¿' | 'À'..='ÿ' => out.push(character),
                _ => octal(&mut out, character.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        octal(&mut out, chunk.invalid());
    }
    out + "\""
}

fn write_instruction(out: &mut String, instruction: Instruction, with_names: bool) {
    match instruction {
        Instruction::Assign(register, expr) => {
            out.extend([register_name(register), "="]);
            write_expr(out, expr);
        }
        Instruction::Load(register, loaded, address) => {
            out.extend([register_name(register), "="]);
            write_memory(out, loaded, address);
        }
        Instruction::Store(stored, address, value) => {
            write_memory(out, stored, address);
            out.push('=');
            write_value(out, value);
        }
        Instruction::Jump(condition, target) => {
            if let Some(condition) = condition {
                out.push_str("IF (");
                write_expr(out, condition);
                out.push_str(") ");
            }
            out.push_str("GT(");
            match target {
                Value::Int(label @ ..0) if with_names => write_library_label(out, label),
                _ => write_value(out, target),
            }
            out.push(')');
        }
    }
}

fn write_library_label(out: &mut String, label: i64) {
    if let Some((name, _)) = LIBRARY_NAMES.iter().find(|(_, each)| i64::from(*each) == label) {
        out.push_str(name);
    } else if let Some(call) = system_call_at(label) {
        out.extend([call.name(), "_"]);
    } else {
        push_integer(out, label);
    }
}

fn write_memory(out: &mut String, stored: Type, address: Expr) {
    out.extend([stored.symbol(), "("]);
    match address {
        Expr::Value(Value::Int(address)) => write_address(out, address),
        _ => write_expr(out, address),
    }
    out.push(')');
}

fn write_expr(out: &mut String, expr: Expr) {
    match expr {
        Expr::Value(Value::Real(real)) if real.is_nan() => out.push_str("0.0/0.0"),
        Expr::Value(value) => write_value(out, value),
        Expr::Unary(op, value) => {
            out.push_str(op.symbol());
            // A sign just before a constant would become part of it.
            if matches!(op, UnaryOp::Plus | UnaryOp::Negate) && !matches!(value, Value::Register(_))
            {
                out.push_str(if is_negative(value) { " " } else { " +" });
            }
            write_value(out, value);
        }
        Expr::Binary(left, op, right) => {
            write_value(out, left);
            // To C, `0x1e+1` is one malformed number and `--` one operator.
            let is_sign = matches!(op, BinaryOp::Add | BinaryOp::Subtract);
            if is_sign && out.ends_with('e') {
                out.push(' ');
            }
            out.push_str(op.symbol());
            if op == BinaryOp::Subtract && is_negative(right) {
                out.push(' ');
            }
            write_value(out, right);
        }
    }
}

fn is_negative(value: Value) -> bool {
    match value {
        Value::Register(_) => false,
        Value::Int(number) => number < 0,
        Value::Real(real) => real.is_sign_negative(),
    }
}

pub(super) fn write_value(out: &mut String, value: Value) {
    // A number just below the top of compiled code's static data is all but surely an address.
    let static_data = i64::from(COMPILED_Z) - (1 << 26)..i64::from(COMPILED_Z);
    match value {
        Value::Register(register) => out.push_str(register_name(register)),
        Value::Int(number) if static_data.contains(&number) => write_address(out, number),
        Value::Int(number) => push_integer(out, number),
        Value::Real(real) if real.is_infinite() => {
            out.push_str(if real < 0.0 { "-1e999" } else { "1e999" });
        }
        Value::Real(real) => out.push_str(&format!("{real:?}")),
    }
}

fn write_address(out: &mut String, address: i64) {
    match address {
        ..10 => push_integer(out, address),
        _ => out.push_str(&format!("{address:#x}")),
    }
}
