//! Statements. The IR's control flow is structured as WebAssembly's is, so it carries over
//! directly.

use super::function::FunctionWriter;
use super::text::value_type;
use crate::ir::{Body, Expr, LabelId, Origin, Piece, Scalar, Stmt, StmtKind, SystemCall};

/// Fewer cases than this are tested one by one.
const FEW_CASES: usize = 3;

/// A table may have this many entries for each case.
const SPARSEST_TABLE: i128 = 4;

/// Engines refuse a `br_table` with many more entries.
const LARGEST_TABLE: i128 = 60_000;

impl FunctionWriter<'_, '_> {
    pub fn body(&mut self, body: &[Stmt]) {
        for stmt in body {
            let busy = self.busy.len();
            if let Some(span) = stmt.origin {
                self.quote(span);
            }
            self.statement(stmt);
            self.busy.truncate(busy);
        }
    }

    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Assign(place, value) => self.assign(place, value),
            StmtKind::Copy { to, from, count } => self.copy(to, Some(from), count),
            StmtKind::Clear { place, count } => self.copy(place, None, count),
            StmtKind::Discard(value) => {
                self.value(value);
                self.line("drop");
            }
            StmtKind::Call(callee, arguments, origin) => {
                self.call(*callee, arguments, *origin);
                if self.shared.module.function(*callee).result.is_some() {
                    self.line("drop");
                }
            }
            StmtKind::SystemCall(call, arguments, origin) => {
                self.system_call(*call, arguments, *origin)
            }
            StmtKind::Print(pieces) if self.shared.course.is_some() => self.print_lines(pieces),
            StmtKind::Print(pieces) => self.print(pieces, stmt.origin),
            StmtKind::If(condition, then, otherwise) => {
                self.conditional(condition, then, otherwise)
            }
            StmtKind::While(condition, body) => self.repeat(condition, body),
            StmtKind::Switch { selector, cases, default } => self.switch(selector, cases, default),
            StmtKind::Block(label, body) => {
                self.open(format_args!("block {}", block_name(*label)));
                self.body(body);
                self.close("end");
            }
            StmtKind::Leave(label) => self.line(format_args!("br {}", block_name(*label))),
            StmtKind::Return(value) => {
                value.iter().for_each(|value| self.value(value));
                self.leave_frame();
                self.line("return");
            }
            StmtKind::Fail(failure, values) => {
                let values = self.operands(&Vec::from_iter(values));
                self.set_site(stmt.origin);
                let values = Vec::from_iter(values.iter().map(String::as_str));
                self.raise(*failure, Scalar::Int, &values);
            }
            StmtKind::Exit => {
                self.is_unsupported |= self.shared.course.is_some();
                self.line("call $pq:exit");
                self.line("unreachable");
            }
        }
    }

    fn conditional(&mut self, condition: &Expr, then: &Body, otherwise: &Body) {
        if let Some(label) = only_leaves(then).filter(|_| otherwise.is_empty()) {
            return self.branch(condition, true, &label);
        }
        self.value(condition);
        self.open("if");
        self.body(then);
        if !otherwise.is_empty() {
            self.otherwise();
            self.body(otherwise);
        }
        self.close("end");
    }

    fn repeat(&mut self, condition: &Expr, body: &Body) {
        let done = self.new_label("done");
        let again = done.replace("done", "again");
        self.line(format_args!("block {done}"));
        self.open(format_args!("loop {again}"));
        self.branch(condition, false, &done);
        self.body(body);
        self.line(format_args!("br {again}"));
        self.close("end");
        self.line("end");
    }

    /// Each case has a block, all around the dispatch, and its code comes after that block's end.
    fn switch(&mut self, selector: &Expr, cases: &[(i64, Body)], default: &Body) {
        let operand = self.operand(selector);
        let end = self.new_label("switch");
        let (mut blocks, mut targets) = (Vec::new(), Vec::new());
        let mut target_of = |name: String, body| {
            only_leaves(body).unwrap_or_else(|| {
                blocks.push((name.clone(), body));
                name
            })
        };
        for (number, body) in cases {
            targets.push((*number, target_of(format!("{end}.case{number}"), body)));
        }
        let default = match default.is_empty() {
            true => end.clone(),
            false => target_of(format!("{end}.default"), default),
        };
        self.open(format_args!("block {end}"));
        blocks.iter().rev().for_each(|(name, _)| self.line(format_args!("block {name}")));
        self.depth += 1;
        self.dispatch(&operand, selector.ty, &targets, &default);
        for (name, body) in blocks {
            self.close(&format!("end {name}"));
            self.depth += 1;
            self.body(body);
            self.line(format_args!("br {end}"));
        }
        self.depth -= 1;
        self.close("end");
    }

    /// Branches to the target with the selector's number: by a table where the numbers are dense,
    /// and by halving where they are not.
    fn dispatch(
        &mut self,
        selector: &str,
        scalar: Scalar,
        targets: &[(i64, String)],
        default: &str,
    ) {
        let ty = value_type(scalar);
        if targets.len() < FEW_CASES {
            return self.test_each(selector, ty, targets, default);
        }
        let (low, high) = (targets[0].0, targets[targets.len() - 1].0);
        let entries = i128::from(high) - i128::from(low) + 1;
        if entries <= LARGEST_TABLE.min(SPARSEST_TABLE * targets.len() as i128) {
            let mut index = format!("({ty}.sub {selector} ({ty}.const {low}))");
            if scalar == Scalar::Long {
                self.line(format_args!(
                    "(br_if {default} (i64.ge_u {index} (i64.const {entries})))"
                ));
                index = format!("(i32.wrap_i64 {index})");
            }
            let mut table = vec![default; entries as usize];
            targets.iter().for_each(|(number, target)| table[(number - low) as usize] = target);
            self.line(index);
            return self.line(format_args!("br_table {} {default}", table.join(" ")));
        }
        let (lower, upper) = targets.split_at(targets.len() / 2);
        self.line(format_args!("({ty}.lt_s {selector} ({ty}.const {}))", upper[0].0));
        self.open("if");
        self.dispatch(selector, scalar, lower, default);
        self.close("end");
        self.dispatch(selector, scalar, upper, default);
    }

    fn test_each(&mut self, selector: &str, ty: &str, targets: &[(i64, String)], default: &str) {
        for (number, target) in targets {
            self.line(format_args!("(br_if {target} ({ty}.eq {selector} ({ty}.const {number})))"));
        }
        self.line(format_args!("br {default}"));
    }

    fn print(&mut self, pieces: &[Piece], origin: Origin) {
        let mut operands = self.piece_operands(pieces).into_iter();
        for piece in pieces {
            let (call, arguments) = match piece {
                Piece::Text(text) if text.len() == 1 => {
                    (SystemCall::PutByte, format!("(i32.const {})", text[0]))
                }
                Piece::Text(text) => {
                    let address = self.shared.text_address(text);
                    (
                        SystemCall::PutBytes,
                        format!("(i32.const {address}) (i32.const {})", text.len()),
                    )
                }
                Piece::Bytes(..) => {
                    (SystemCall::PutBytes, Vec::from_iter(operands.by_ref().take(2)).join(" "))
                }
                Piece::Value(_, value) => {
                    let mut operand = operands.next().unwrap_or_default();
                    if value.ty == Scalar::Float {
                        operand = format!("(f64.promote_f32 {operand})");
                    }
                    (piece.system_call(), operand)
                }
            };
            if call == SystemCall::PutChar {
                self.set_site(origin);
            }
            let name = self.import(call);
            self.line(format_args!("(call {name} {arguments})"));
        }
    }

    /// Prints for a course's host, which can only write a number on a line of its own.
    fn print_lines(&mut self, pieces: &[Piece]) {
        let operands = self.piece_operands(pieces);
        self.is_unsupported |= pieces.len() != 2 * operands.len();
        for (line, operand) in pieces.chunks(2).zip(operands) {
            match line {
                [value @ Piece::Value(..), Piece::Text(end)] if end == b"\n" => {
                    let name = self.import(value.system_call());
                    self.line(format_args!("(call {name} {operand})"));
                }
                _ => self.is_unsupported = true,
            }
        }
    }

    fn piece_operands(&mut self, pieces: &[Piece]) -> Vec<String> {
        self.operands(&Vec::from_iter(pieces.iter().flat_map(Piece::operands)))
    }
}

fn block_name(label: LabelId) -> String {
    format!("$block{}", label.0)
}

/// The block that a body leaves, if it does nothing else.
fn only_leaves(body: &Body) -> Option<String> {
    match body[..] {
        [Stmt { kind: StmtKind::Leave(label), .. }] => Some(block_name(label)),
        _ => None,
    }
}
