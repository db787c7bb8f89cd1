//! The small host interfaces of the original compilers, for `--classic`.
//!
//! Such a host prints and reads integers, and is told of an error by a number alone. It runs the
//! program by instantiating the module.

use crate::course_host::CourseHost;
use crate::ir::{Failure, SystemCall};

/// The pages of memory that the original modules define.
const PAGES: u64 = 2000;

/// The code for running out of stack or heap.
const OUT_OF_MEMORY: i32 = 3;

/// The code for a bad index.
const BAD_INDEX: i32 = 1;

impl CourseHost {
    /// Whether such a host has an import for a system call. Those that print also end the line.
    pub(super) fn supplies(call: SystemCall) -> bool {
        use SystemCall::{Fail, PutInt, PutShortest, WordInt, WordIntOrZero};
        matches!(call, Fail | PutInt | PutShortest | WordInt | WordIntOrZero)
    }

    /// The first and last fields of a module whose data takes `pages` and that uses `system_calls`.
    pub(super) fn interface(&self, system_calls: &[SystemCall], pages: u64) -> (String, String) {
        let import = |name: &str, id: &str, signature: &str| {
            format!("  (import \"runtime\" \"{name}\" (func $pq:{id} {signature}))\n")
        };
        let reads_zero = system_calls.contains(&SystemCall::WordIntOrZero);
        let reader = if reads_zero { SystemCall::WordIntOrZero } else { SystemCall::WordInt };
        let mut first = import("exceptionHandler", "exception", "(param i32)")
            + &import("print", SystemCall::PutInt.name(), "(param i32)")
            + &import(self.read, reader.name(), "(result i32)");
        if system_calls.contains(&SystemCall::PutShortest) {
            first += &import("printFloat", SystemCall::PutShortest.name(), "(param f32)");
        }
        first += &format!("  (memory {})\n", PAGES.max(pages));
        let mut last = self.failure_function() + "\n  (start $pq:start)\n";
        if self.exports {
            last += "  (export \"init\" (func $pq:start))\n  (export \"memory\" (memory 0))\n";
        }
        (first, last)
    }

    /// The function that turns one of pq's failures into one of the host's codes.
    fn failure_function(&self) -> String {
        let is = |failure: Failure| {
            format!("(i32.eq (local.get $failure) (i32.const {}))", failure.code())
        };
        let (index, zero) = (is(Failure::IndexOutOfRange), is(Failure::DivisionByZero));
        let (heap, stack) = (is(Failure::HeapExhausted), is(Failure::StackExhausted));
        let negative = self.negative_index;
        let other = match self.other_error {
            Some(code) => format!("(call $pq:exception (i32.const {code}))"),
            None => {
                format!("(if {zero}\n      (then (drop (i32.div_s (i32.const 1) (i32.const 0)))))")
            }
        };
        format!(
            "
  (func $pq:fail (param $failure i32) (param $value i32) (param $limit i32)
    (if {index}
      (then
        (select (i32.const {negative}) (i32.const {BAD_INDEX}) (i32.lt_s (local.get $value) (i32.const 0)))
        call $pq:exception
        return))
    (if (i32.or {heap} {stack})
      (then (call $pq:exception (i32.const {OUT_OF_MEMORY})) return))
    {other})
"
        )
    }
}
