//! Resolves the labels of parsed P-code and makes a program of it.

use std::collections::hash_map::Entry;

use pq_source::{Diagnostic, FileId, MAX_DIAGNOSTICS, Span, keep_first, nearest};
use pq_vm::p::{Instruction, Layout, Op, Program};
use rustc_hash::FxHashMap;

use super::errors::{Error, usage, wanted};
use super::parse::{Code, Mention, parse};
use super::syntax::retarget;
use crate::debug::DebugInfo;
use crate::slips::{CANDIDATES, Slip, did_you_mean, first_defined_here};
use crate::{Assembly, Header, Options};

pub(crate) fn load(
    file: FileId,
    text: &str,
    header: Option<Header>,
    options: &Options,
) -> Result<Assembly, Vec<Diagnostic>> {
    let mut code = parse(file, text, header.is_some())?;
    resolve(&mut code, &[])?;
    let Code { instructions, mut spans, definitions, .. } = code;
    let empty = || vec![Diagnostic::error(Span::new(file, 0, 0), Error::Empty)];
    spans.push(*spans.last().ok_or_else(empty)?);
    let layout = match (header, options.memory) {
        (Some(_), Some(cells)) => Layout::Compiled(cells),
        (Some(header), None) => Layout::Compiled(header.stack.saturating_add(header.heap)),
        (None, cells) => cells.map(Layout::Classic).unwrap_or_default(),
    };
    Ok(Assembly {
        program: Program::new(instructions, layout).into(),
        spans,
        labels: definitions.iter().map(|label| (label.name.to_owned(), label.index)).collect(),
        macros: Vec::new(),
        debug: DebugInfo::default(),
        warnings: Vec::new(),
    })
}

pub(crate) fn read_instruction(
    file: FileId,
    text: &str,
    within: &Assembly,
) -> Result<Instruction, Vec<Diagnostic>> {
    let mut code = parse(file, text, within.program.is_compiled())?;
    resolve(&mut code, &within.labels)?;
    match code.instructions[..] {
        [instruction] if code.definitions.is_empty() => Ok(instruction),
        _ => Err(vec![Diagnostic::error(Span::new(file, 0, text.len()), Slip::NotOneInstruction)]),
    }
}

/// Puts an address in place of each label, from the code itself or from `known`. The errors are
/// all of the file's, in its order.
fn resolve(code: &mut Code, known: &[(String, usize)]) -> Result<(), Vec<Diagnostic>> {
    let mut errors = std::mem::take(&mut code.errors);
    let mut labels: FxHashMap<&str, &Mention> = FxHashMap::default();
    labels.reserve(code.definitions.len());
    for label in &code.definitions {
        match labels.entry(label.name) {
            Entry::Vacant(entry) => _ = entry.insert(label),
            Entry::Occupied(first) if errors.len() <= MAX_DIAGNOSTICS => {
                let error = Slip::RepeatedLabel { label: label.name.to_owned() };
                let error = Diagnostic::error(label.span, error);
                errors.push(error.with_related(first.get().span, first_defined_here()));
            }
            Entry::Occupied(_) => break,
        }
    }
    for used in &code.uses {
        let outside = || known.iter().find(|(name, _)| name == used.name).map(|label| label.1);
        let instruction = code.instructions[used.index];
        match labels.get(used.name).map(|label| label.index).or_else(outside) {
            Some(address) => code.instructions[used.index] = retarget(instruction, address),
            None if errors.len() <= MAX_DIAGNOSTICS => errors.push(undefined(used, code)),
            None => break,
        }
    }
    errors.sort_by_key(Diagnostic::span);
    if errors.is_empty() { Ok(()) } else { Err(keep_first(errors)) }
}

fn undefined(used: &Mention, code: &Code) -> Diagnostic {
    let row = code.instructions[used.index].op.description();
    // With no semicolons, a missing operand makes the next mnemonic look like a label.
    let is_mnemonic = Op::TABLE.iter().any(|row| row.mnemonic == used.name);
    if let (true, Some(&(_, kind))) = (is_mnemonic, row.operands.last()) {
        let (mnemonic, wanted, usage) = (row.mnemonic, wanted(kind), usage(row));
        let missing = Error::MissingOperand { mnemonic, wanted, usage };
        return Diagnostic::error(code.spans[used.index], missing);
    }
    let constants = ["true", "false"].into_iter().filter(|_| row.mnemonic == "ldc");
    let labels = code.definitions.iter().take(CANDIDATES).map(|label| label.name);
    let error = Diagnostic::error(used.span, Error::UndefinedLabel { label: used.name.to_owned() });
    let mend = nearest(used.name, labels.chain(constants)).map(did_you_mean);
    error.with_help(mend)
}
