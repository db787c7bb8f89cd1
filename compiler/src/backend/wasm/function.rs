//! Writes one function: its heading, its frame, and the lines that all its code is made of.
//!
//! Code is written an instruction to a line. A check is a few lines in the folded notation, on
//! *operands*: short texts such as `(local.get $i)` that push a value and can be repeated.

use std::fmt::{Display, Write};

use pq_source::{Diagnostic, Span};

use super::storage::{self, Location};
use super::text::{Names, access, constant, value_type};
use super::{Refusal, Shared};
use crate::ir::{self, Expr, ExprKind, Failure, Function, FunctionId, Origin, Scalar, SystemCall};

/// Engines refuse a function with more parameters.
const MOST_PARAMETERS: usize = 1_000;

/// Engines refuse a function with 50,000 locals, so the variables past these go in its frame.
const MOST_LOCALS: usize = 30_000;

/// Deeper code is indented no further, which keeps the text linear in size.
const DEEPEST_INDENT: usize = 24;

pub struct FunctionWriter<'a, 'm> {
    pub shared: &'a mut Shared<'m>,
    pub function: &'m Function,
    pub locals: Vec<Location>,
    frame_size: u64,
    code: String,
    pub depth: usize,
    /// How many labels the back end has made.
    labels: u32,
    /// For each value type, how many temporaries there are.
    temporaries: Vec<(&'static str, usize)>,
    /// The types of the temporaries that are in use, innermost last, each with its number.
    pub busy: Vec<(&'static str, usize)>,
    /// Whether some error is reported at this function's call, after the site may have changed.
    needs_caller: bool,
    /// Whether the code asks for something that the host lacks.
    pub is_unsupported: bool,
}

impl<'a, 'm> FunctionWriter<'a, 'm> {
    pub fn write(shared: &'a mut Shared<'m>, id: FunctionId) -> Result<String, Diagnostic> {
        let function = shared.module.function(id);
        if function.parameters > MOST_PARAMETERS {
            return Err(Refusal::TooManyParameters { limit: MOST_PARAMETERS }.at(function));
        }
        let mut writer = FunctionWriter {
            shared,
            function,
            locals: Vec::new(),
            frame_size: 0,
            code: String::new(),
            depth: 2,
            labels: 0,
            temporaries: Vec::new(),
            busy: Vec::new(),
            needs_caller: false,
            is_unsupported: false,
        };
        let mut text = String::from("\n");
        if let Some(quotation) = function.origin.and_then(|span| writer.shared.sites.visit(span)) {
            _ = writeln!(text, "  {quotation}");
        }
        if writer.shared.module.entry == Some(id) {
            writer.set_site(function.origin);
        }
        text += &writer.heading(id);
        writer.body(&function.body);
        match function.result {
            Some(_) => writer.line("unreachable"),
            None => writer.leave_frame(),
        }
        if writer.is_unsupported {
            return Err(Refusal::NoCourseHost.at(function));
        }
        for &(ty, count) in &writer.temporaries {
            (0..count).for_each(|number| _ = writeln!(text, "    (local $:{ty}.{number} {ty})"));
        }
        if writer.needs_caller {
            text += "    (local $:caller i32)\n    (local.set $:caller (global.get $pq:site))\n";
        }
        Ok(text + writer.code.trim_end() + "\n  )\n")
    }

    /// Gives each variable its location, and writes the prologue.
    fn heading(&mut self, id: FunctionId) -> String {
        let function = self.function;
        let mut in_frame: Vec<_> = (0..function.locals.len()).map(|at| at >= MOST_LOCALS).collect();
        storage::each_addressed(&function.body, |root| {
            if let ir::PlaceKind::Local(local) = root {
                in_frame[local.0 as usize] = true;
            }
        });
        let mut heading = format!("  (func {}", self.shared.functions[id.0 as usize]);
        let (mut names, mut locals, mut copied) = (Names::default(), String::new(), Vec::new());
        for (position, (local, in_frame)) in function.locals.iter().zip(in_frame).enumerate() {
            let (name, offset) = (names.unique(&local.name), self.frame_size);
            match local.ty.scalar() {
                Some(scalar) if position < function.parameters => {
                    _ = write!(heading, " (param {name} {})", value_type(scalar));
                    copied.extend(in_frame.then(|| (name.clone(), scalar, offset)));
                }
                Some(scalar) if !in_frame => {
                    _ = writeln!(locals, "    (local {name} {})", value_type(scalar));
                }
                _ => {}
            }
            if in_frame || local.ty.scalar().is_none() {
                let size = self.shared.layout.size(&local.ty);
                _ = writeln!(locals, "    ;; {name}: {size} bytes at $:frame + {offset}");
                self.frame_size += size.max(1).next_multiple_of(storage::ALIGNMENT);
                self.locals.push(Location::Frame(offset));
            } else {
                self.locals.push(Location::Local(name));
            }
        }
        if let Some(result) = function.result {
            _ = write!(heading, " (result {})", value_type(result));
        }
        if self.frame_size > 0 {
            locals += "    (local $:frame i32)\n";
            self.enter_frame(&copied);
        }
        heading + "\n" + &locals
    }

    /// Makes the frame, and copies into it the parameters that live there.
    fn enter_frame(&mut self, copied: &[(String, Scalar, u64)]) {
        let size = format!("(i32.const {})", self.frame_size.min(u32::MAX.into()));
        self.line("(local.set $:frame (global.get $pq:stack))");
        self.open(format_args!("(if (i32.gt_u {size} {ROOM}) (then"));
        self.raise(Failure::StackExhausted, Scalar::Int, &[]);
        self.close("))");
        self.line(format_args!("(global.set $pq:stack (i32.add (local.get $:frame) {size}))"));
        for (name, scalar, offset) in copied {
            let store = access("store", *scalar, *offset);
            self.line(format_args!("({store} (local.get $:frame) (local.get {name}))"));
        }
    }

    pub fn leave_frame(&mut self) {
        if self.frame_size > 0 {
            self.line("(global.set $pq:stack (local.get $:frame))");
        }
    }

    pub fn line(&mut self, line: impl Display) {
        self.code.extend(std::iter::repeat_n("  ", self.depth.min(DEEPEST_INDENT)));
        _ = writeln!(self.code, "{line}");
    }

    /// Writes a line and indents those after it.
    pub fn open(&mut self, line: impl Display) {
        self.line(line);
        self.depth += 1;
    }

    pub fn close(&mut self, line: &str) {
        self.depth -= 1;
        self.line(line);
    }

    /// Goes on to the second branch of an `if`.
    pub fn otherwise(&mut self) {
        self.close("else");
        self.depth += 1;
    }

    pub fn new_label(&mut self, what: &str) -> String {
        self.labels += 1;
        format!("${what}{}", self.labels)
    }

    /// Pops a value into a temporary, which is busy until the enclosing expression or statement
    /// has been written, and gives it as an operand.
    pub fn save(&mut self, scalar: Scalar) -> String {
        let ty = value_type(scalar);
        let number = self.busy.iter().rfind(|busy| busy.0 == ty).map_or(0, |busy| busy.1 + 1);
        self.busy.push((ty, number));
        match self.temporaries.iter_mut().find(|counted| counted.0 == ty) {
            Some(counted) => counted.1 = counted.1.max(number + 1),
            None => self.temporaries.push((ty, 1)),
        }
        self.line(format_args!("local.set $:{ty}.{number}"));
        format!("(local.get $:{ty}.{number})")
    }

    /// Evaluates expressions in order, and gives them as operands.
    pub fn operands(&mut self, values: &[&Expr]) -> Vec<String> {
        // A variable stands for itself only if nothing that might assign it comes later.
        let last_complex = values.iter().rposition(|value| self.plain_operand(value).is_none());
        let operand = |(position, value): (usize, &&Expr)| {
            let is_stable = value.as_constant().is_some() || last_complex < Some(position);
            self.plain_operand(value).filter(|_| is_stable).unwrap_or_else(|| {
                self.value(value);
                self.save(value.ty)
            })
        };
        values.iter().enumerate().map(operand).collect()
    }

    pub fn operand(&mut self, value: &Expr) -> String {
        self.operands(&[value]).remove(0)
    }

    pub fn operand_pair(&mut self, first: &Expr, second: &Expr) -> [String; 2] {
        self.operands(&[first, second]).try_into().expect("there is an operand for each value")
    }

    fn plain_operand(&self, value: &Expr) -> Option<String> {
        if let ExprKind::Constant(value_of) = value.kind {
            return Some(format!("({})", constant(value.ty, value_of)));
        }
        match &self.locals[value.as_local()?.0 as usize] {
            Location::Local(name) => Some(format!("(local.get {name})")),
            _ => None,
        }
    }

    /// Quotes the line of `span`, unless the last code came from it too.
    pub fn quote(&mut self, span: Span) {
        if let Some(quotation) = self.shared.sites.visit(span) {
            self.line(quotation);
        }
    }

    /// Tells the host where to report an error in what comes next.
    pub fn set_site(&mut self, origin: Origin) {
        match origin {
            // A course's host shows no places.
            _ if self.shared.course.is_some() => {}
            Some(span) => {
                self.quote(span);
                let site = self.shared.sites.number(span);
                self.line(format_args!("(global.set $pq:site (i32.const {site}))"));
            }
            // The runtime leaves the site as its caller set it.
            None if self.function.origin.is_none() => {}
            None => {
                self.needs_caller = true;
                self.line("(global.set $pq:site (local.get $:caller))");
            }
        }
    }

    /// Fails if a folded `condition` holds. `about` has the operands that the message shows, and
    /// their type.
    pub fn fail_if(
        &mut self,
        condition: &str,
        failure: Failure,
        about: (Scalar, &[&str]),
        origin: Origin,
    ) {
        self.open(format_args!("(if {condition} (then"));
        self.set_site(origin);
        self.raise(failure, about.0, about.1);
        self.close("))");
    }

    /// Fails at the site that has been set.
    pub fn raise(&mut self, failure: Failure, ty: Scalar, values: &[&str]) {
        let call = if ty == Scalar::Long { SystemCall::FailLong } else { SystemCall::Fail };
        let zero = if ty == Scalar::Long { "(i64.const 0)" } else { "(i32.const 0)" };
        let [first, second] = [0, 1].map(|at| values.get(at).copied().unwrap_or(zero));
        let (fail, code, name) = (self.import(call), failure.code(), failure.name());
        self.line(format_args!("(call {fail} (i32.const {code}) {first} {second}) ;; {name}"));
        self.line("unreachable");
    }

    /// The name of the function that carries out a system call.
    pub fn import(&mut self, call: SystemCall) -> String {
        self.is_unsupported |= self.shared.course.is_some() && !super::CourseHost::supplies(call);
        self.shared.import(call)
    }
}

/// The bytes that are free between the stack and the heap.
pub const ROOM: &str = "(i32.sub (global.get $pq:heap) (global.get $pq:stack))";
