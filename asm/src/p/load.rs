//! The assembler's second pass: builds the symbol table of labels, backpatches their uses, and
//! makes a program.

use std::borrow::Cow;

use pq_source::{Diagnostic, FileId, MAX_DIAGNOSTICS, Severity, Span, keep_first, nearest, phrase};
use pq_vm::p::{Dialect, Instruction, Layout, Op, Program};
use rustc_hash::FxHashMap;

use super::detect::detect;
use super::errors::{Error, undefined_label, usage, wanted};
use super::parse::{Code, LabelSite, parse};
use super::syntax::{Notation, retarget, row_named};
use crate::debug::DebugInfo;
use crate::errors::{AssemblyError, CANDIDATES, did_you_mean, first_defined_here};
use crate::{Assembly, Header, Options};

/// The target of a jump to an undefined label. No index of `ixj` brings it back into the code.
const NOWHERE: i64 = i64::MIN / 2;

pub(crate) fn load(
    file: FileId,
    text: &str,
    header: Option<Header>,
    options: &Options,
) -> Result<Assembly, Vec<Diagnostic>> {
    let notation = match (header, options.dialect) {
        (Some(_), _) => Notation { compiled: true, ..Notation::default() },
        (None, Some(dialect)) => Notation::of(dialect),
        (None, None) => detect(file, text).map_err(|error| vec![error])?,
    };
    let mut code = parse(file, text, notation)?;
    let undefined_labels = backpatch(&mut code, notation.dialect, &[])?;
    let Code { mut instructions, mut spans, definitions, mut warnings, .. } = code;
    // A Haifa program ends by running past its last line, which may be a label.
    if notation.dialect == Dialect::Haifa {
        let end = text.trim_end().len();
        instructions.push(Instruction { op: Op::Stp, suffix: None });
        spans.push(Span::new(file, end, end));
    }
    warnings.sort_by_key(Diagnostic::span);
    let empty = || vec![Diagnostic::error(Span::new(file, 0, 0), Error::Empty)];
    spans.push(*spans.last().ok_or_else(empty)?);
    let layout = match (header, options.memory) {
        (Some(_), Some(cells)) => Layout::Compiled(cells),
        (Some(header), None) => Layout::Compiled(header.stack.saturating_add(header.heap)),
        (None, cells) => cells.map(Layout::Classic).unwrap_or_default(),
    };
    Ok(Assembly {
        program: Program::in_dialect(instructions, layout, notation.dialect).into(),
        spans,
        labels: definitions.iter().map(|label| (label.name.to_owned(), label.index)).collect(),
        macros: Vec::new(),
        debug: DebugInfo::default(),
        warnings: keep_first(warnings),
        undefined_labels,
        unsupported_c: Vec::new(),
        main_program: Default::default(),
    })
}

pub(crate) fn read_instruction(
    file: FileId,
    text: &str,
    program: &Program,
    labels: &[(String, usize)],
) -> Result<Instruction, Vec<Diagnostic>> {
    let dialect = program.dialect();
    let notation = Notation { dialect, semicolon_comments: false, compiled: program.is_compiled() };
    let mut code = parse(file, text, notation)?;
    if !backpatch(&mut code, dialect, labels)?.is_empty() {
        return Err(code
            .uses
            .iter()
            .map(|used| undefined(used, &code, dialect, Severity::Error))
            .collect());
    }
    let whole = Span::new(file, 0, text.len());
    match code.instructions[..] {
        [instruction] if code.definitions.is_empty() => Ok(instruction),
        _ => Err(vec![Diagnostic::error(whole, AssemblyError::NotOneInstruction)]),
    }
}

/// Backpatching: replaces the placeholder in each use of a label with its address, from the code or
/// from `known`. Returns the jumps to undefined labels if the dialect allows those, and otherwise
/// all the file's errors, in order.
fn backpatch(
    code: &mut Code,
    dialect: Dialect,
    known: &[(String, usize)],
) -> Result<Vec<(usize, String)>, Vec<Diagnostic>> {
    let mut findings = std::mem::take(&mut code.errors);
    let mut labels = addresses(code, dialect, &mut findings);
    labels.extend(known.iter().map(|(name, address)| (key(name, dialect), *address)));
    let (mut undefined_labels, mut counts) = (Vec::new(), [0; 2]);
    for used in &code.uses {
        let instruction = code.instructions[used.index];
        let address = match labels.get(&key(used.name, dialect)) {
            Some(&address) => address as i64,
            None if used.is_optional => continue,
            None => {
                // Antwerp's and Namur's machines look a label up only when they jump to it.
                let is_lazy = matches!(dialect, Dialect::Antwerp | Dialect::Namur)
                    && !matches!(instruction.op, Op::Ldc(_));
                let severity = if is_lazy { Severity::Lint } else { Severity::Error };
                let reported = &mut counts[usize::from(is_lazy)];
                if *reported <= MAX_DIAGNOSTICS {
                    *reported += 1;
                    findings.push(undefined(used, code, dialect, severity));
                }
                undefined_labels.push((used.index, used.name.to_owned()));
                NOWHERE
            }
        };
        code.instructions[used.index] = retarget(instruction, address);
    }
    findings.sort_by_key(Diagnostic::span);
    let (errors, lints): (Vec<_>, _) =
        findings.into_iter().partition(|it| it.severity() == Severity::Error);
    code.warnings.extend(lints);
    if errors.is_empty() { Ok(undefined_labels) } else { Err(keep_first(errors)) }
}

/// The address of each label. Only Namur lets one be defined again, and then the last wins.
fn addresses<'text>(
    code: &Code<'text>,
    dialect: Dialect,
    findings: &mut Vec<Diagnostic>,
) -> FxHashMap<Cow<'text, str>, usize> {
    let mut labels =
        FxHashMap::with_capacity_and_hasher(code.definitions.len(), Default::default());
    for (number, label) in code.definitions.iter().enumerate() {
        let earlier = labels.insert(key(label.name, dialect), number);
        if let Some(earlier) = earlier.filter(|_| findings.len() <= MAX_DIAGNOSTICS) {
            let is_allowed = dialect == Dialect::Namur;
            let severity = if is_allowed { Severity::Lint } else { Severity::Error };
            let message = AssemblyError::RepeatedLabel { label: label.name.to_owned() };
            let note = is_allowed.then(|| {
                phrase!(
                    "every jump goes to the last definition",
                    "todos los saltos van a la última definición"
                )
            });
            let finding = Diagnostic::new(severity, label.span, message).with_note(note);
            findings
                .push(finding.with_related(code.definitions[earlier].span, first_defined_here()));
        }
    }
    labels.values_mut().for_each(|number| *number = code.definitions[*number].index);
    labels
}

/// A label's key in the symbol table. Haifa ignores letter case.
fn key(name: &str, dialect: Dialect) -> Cow<'_, str> {
    if dialect == Dialect::Haifa { name.to_lowercase().into() } else { name.into() }
}

fn undefined(used: &LabelSite, code: &Code, dialect: Dialect, severity: Severity) -> Diagnostic {
    let row = code.instructions[used.index].op.description();
    // With no semicolons, a missing operand makes the next mnemonic look like a label.
    let is_mnemonic = row_named(used.name).is_some_and(|it| Notation::of(dialect).has(it));
    if let (true, Some(&(_, kind))) =
        (is_mnemonic && (used.starts_line || dialect == Dialect::Madrid), row.operands.last())
    {
        let (mnemonic, wanted, usage) = (row.mnemonic, wanted(kind), usage(row));
        let missing = Error::MissingOperand { mnemonic, wanted, usage };
        return Diagnostic::error(code.spans[used.index], missing);
    }
    let constants = ["true", "false"].into_iter().filter(|_| row.mnemonic == "ldc");
    let labels = code.definitions.iter().take(CANDIDATES).map(|label| label.name);
    let fix = nearest(used.name, labels.chain(constants)).map(did_you_mean);
    Diagnostic::new(severity, used.span, undefined_label(used.name, dialect)).with_help(fix)
}
