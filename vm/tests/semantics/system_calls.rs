//! System calls. They are written once, so the P-machine stands for both.

use pq_vm::SystemCall::{self, *};
use pq_vm::p::{self, Cell, Op};
use pq_vm::{Expected, Failure, Fault, InputWarning};

use crate::Run;
use crate::p_machine::{int, plain};

fn run(code: &[Op], input: &[u8]) -> Run {
    let code = code.iter().copied().chain([Op::Hlt]).map(plain).collect();
    Run::new(p::Program::new(code, p::Layout::Compiled(1000)), input)
}

/// Reads with one system call and prints with another, `times` times, with a bar after each.
fn echo(read: SystemCall, print: SystemCall, times: usize, input: &str) -> Run {
    let once = [Op::Sys(read), Op::Sys(print), int('|' as i64), Op::Sys(PutByte)];
    run(&once.repeat(times), input.as_bytes())
}

#[test]
fn a_line_gives_the_number_that_it_starts_with_and_warns_of_the_rest() {
    let run = echo(LineInt, PutInt, 4, " -7 \r\n4.99\n\n4294967298");
    assert_eq!(run.output(), "-7|4|0|2|");
    let warnings =
        [(4, InputWarning::TextIgnored("4.99".into())), (8, InputWarning::NoNumber("".into()))];
    assert_eq!(run.host.warnings, warnings);
    assert_eq!(
        echo(LineReal, PutFixed, 3, "1e2\n3,5\ninf\n").output(),
        "100.000000|3.000000|0.000000|"
    );
    assert_eq!(echo(LineByte, PutInt, 2, " a\n\r\n").output(), "32|10|");
    assert_eq!(echo(LineInt, PutInt, 2, "1\n").fault(), Fault::EndOfInput);
}

#[test]
fn a_word_must_be_a_number_and_takes_one_closing_byte() {
    assert_eq!(echo(WordReal, PutShortest, 3, ".5 -2.\r\n7").output(), "0.5|-2.0|7.0|");
    assert_eq!(echo(WordIntOrZero, PutInt, 2, "4294967297 ").output(), "1|0|");
    assert_eq!(
        echo(WordReal, PutFixed, 1, "1e3").fault(),
        Fault::BadInput(Expected::Real, "1e3".into())
    );
    assert_eq!(
        echo(WordInt, PutInt, 1, "2.5").fault(),
        Fault::BadInput(Expected::Integer, "2.5".into())
    );
    assert_eq!(run(&[WordInt, ReadLine, PutInt].map(Op::Sys), b"1\r\nabc\r\n").output(), "3");
}

#[test]
fn text_waits_in_the_buffer_until_it_is_taken() {
    let print = |read| {
        let take =
            [Op::Ssp(9), int(0), Op::Sys(read), int(0), Op::Sys(TakeText), Op::Sys(PutBytes)];
        run(&take, b"a\xffb\n").host.output
    };
    assert_eq!(print(ReadLine), b"a\xffb");
    assert_eq!(print(ReadText), "a\u{fffd}b".as_bytes());
}

#[test]
fn a_text_converts_apart_from_its_blanks() {
    let parse = |text: &str| {
        let bytes = text.bytes().map(|byte| int(byte.into()));
        let call = [int(0), int(text.len() as i64), Op::Sys(ParseInt), Op::Sys(PutInt)];
        run(&bytes.chain(call).collect::<Vec<_>>(), b"")
    };
    assert_eq!(parse("\t-12 ").output(), "-12");
    assert_eq!(parse("").fault(), Fault::BadNumber(Expected::Integer, "".into()));
}

#[test]
fn a_line_without_end_is_refused() {
    assert_eq!(
        run(&[Op::Sys(ReadLine)], &vec![b'x'; 17 << 20]).fault(),
        Fault::InputTooLong(16 << 20)
    );
}

#[test]
fn blocks_may_overlap_or_be_empty_but_must_be_live() {
    let fill = [int(3), int(1), Op::Ldc(Cell::Boolean(true)), Op::Sys(Fill)];
    let copy = [int(1), int(0), int(2), Op::Sys(Copy), int(-5), int(500), int(0), Op::Sys(Copy)];
    let dump =
        run(&[&[1, 2, 3, 4].map(int)[..], &fill, &copy].concat(), b"").machine.dump().to_string();
    assert_eq!(dump, "PC=16 MP=0 SP=3 EP=-1\n0: 1\n1: 1\n2: 2\n3: true\n");
    let fault = |count| run(&[int(0), int(count), int(0), Op::Sys(Fill)], b"").fault();
    assert_eq!(fault(-1), Fault::NegativeSize(-1));
    assert_eq!(fault(1000), Fault::P(p::Fault::DeadAddress(3)));
}

#[test]
fn errors_carry_their_values() {
    let fail = |code| run(&[int(code), int(5), int(3), Op::Sys(Fail)], b"").fault();
    assert_eq!(fail(1), Fault::Raised(Failure::IndexOutOfRange, [5, 3]));
    assert_eq!(fail(99), Fault::UnknownFailure(99));
    assert_eq!(run(&[int(0xd800), Op::Sys(PutChar)], b"").fault(), Fault::NotACharacter(0xd800));
    assert_eq!(run(&[int(1), int(0), Op::Sys(ModuloLong)], b"").fault(), Fault::DivisionByZero);
}
