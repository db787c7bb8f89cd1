//! The P-machine's checks, dump and input.

use pq_vm::p::Op::{self, *};
use pq_vm::p::Operand::*;
use pq_vm::p::{self, Cell, Instruction, Kind, Layout, Suffix};
use pq_vm::{Expected, Fault, Machine, MemoryHost, Stop};

use crate::{Impatient, Run};

pub fn plain(op: Op) -> Instruction {
    Instruction { op, suffix: None }
}

pub fn typed(op: Op, suffix: Suffix) -> Instruction {
    Instruction { op, suffix: Some(suffix) }
}

pub fn int(integer: i64) -> Op {
    Ldc(Cell::Integer(integer))
}

fn run(layout: Layout, code: &[Op]) -> Run {
    Run::new(p::Program::new(code.iter().copied().map(plain).collect(), layout), "")
}

fn classic(code: &[Op]) -> Run {
    run(Layout::Classic(100), code)
}

#[test]
fn instructions_have_the_stack_effects_in_the_table() {
    let height = |machine: &p::Machine| machine.registers().sp - machine.registers().mp + 1;
    let (cell, call) = (Constant(Cell::Undefined), Extra(pq_vm::SystemCall::AddLong));
    let candidates = [Number(1), Count(2), Target(0), Type(Suffix::Real), cell, call];
    let pairs = candidates.iter().flat_map(|&x| candidates.iter().map(move |&y| [x, y]));
    for row in Op::TABLE {
        let op = pairs.clone().find_map(|pair| (row.build)(&pair[..row.operands.len()])).unwrap();
        // One of these pairs of operands suits it.
        let (zero, real, truth) = (int(0), Ldc(Cell::Real(1.0)), Ldc(Cell::Boolean(true)));
        let heights = [[zero, int(1)], [real, zero], [real, real], [truth, truth]].map(|top| {
            let ran = classic(&[&[zero; 8][..], &top, &[Hlt]].concat());
            let Machine::P(mut machine) = ran.machine else { unreachable!() };
            let outcome = machine.execute(plain(op), &mut MemoryHost::new("1"));
            matches!(outcome, Ok(()) | Err(Stop::Finished(_))).then(|| height(&machine))
        });
        // Calls and returns end up in another frame.
        if !matches!(op, Cup(..) | Cupi(..) | Retf | Retp | Movd(_)) {
            let expected = op.stack_effect().height_after(10);
            assert_eq!(heights.into_iter().flatten().next(), expected, "{op:?}");
        }
    }
}

#[test]
fn a_stop_is_an_error_that_shows_its_fault() {
    let error: Box<dyn std::error::Error> = classic(&[int(9), Chk(1, 5)]).stop.into();
    assert_eq!(error.to_string(), "9 is outside the range 1 to 5");
}

#[test]
fn the_dump_shows_cells_above_the_top_except_in_compiled_code() {
    let code = [int(7), int(8), Pop, Stp];
    assert_eq!(classic(&code).output(), "PC=3 MP=0 SP=0 EP=-1\n0: 7\n1: 8\n");
    assert_eq!(run(Layout::Compiled(100), &code).output(), "PC=3 MP=0 SP=0 EP=-1\n0: 7\n");
    assert_eq!(classic(&[Stp, Out]).output(), "");
}

#[test]
fn compiled_code_never_sees_a_stale_cell() {
    let compiled = |code: &[Op]| run(Layout::Compiled(100), code);
    assert_eq!(compiled(&[int(7), Pop, Ssp(1), Stp]).output(), "PC=3 MP=0 SP=0 EP=-1\n");
    let above = [int(7), int(8), Pop, Pop, int(1), Movs(1), Stp];
    assert_eq!(compiled(&above).fault(), Fault::P(p::Fault::DeadAddress(1)));
    assert_eq!(classic(&above).stop, Stop::Finished(0));
}

#[test]
fn each_check_gives_its_fault() {
    let wrong_kind =
        p::Fault::WrongKind { expected: Kind::Boolean, found: Cell::Integer(1), address: 0 };
    let cases: [(&[Op], _); 13] = [
        (&[int(1), Not], wrong_kind),
        (&[Ldo(0)], p::Fault::DeadAddress(0)),
        (&[int(100), Ind], p::Fault::OutsideStore(100)),
        (&[Ujp(1)], p::Fault::BadCodeAddress(1)),
        (&[int(4), Chk(0, 3)], p::Fault::OutOfRange { value: 4, low: 0, high: 3 }),
        (&[Ssp(100), int(1)], p::Fault::StackOverflow(100)),
        (&[Ssp(5), Sep(i64::MAX)], p::Fault::StackOverflow(i64::MAX)),
        (&[Ent(99, 5)], p::Fault::StackOverflow(103)),
        (&[int(0), int(99), New], p::Fault::HeapOverflow(99)),
        (&[int(1), Add], p::Fault::StackUnderflow),
        (&[Ssp(-1)], p::Fault::StackUnderflow),
        (&[int(98), Movs(3)], p::Fault::OutsideStore(100)),
        (&[int(1)], p::Fault::NoStop),
    ];
    for (code, fault) in cases {
        assert_eq!(classic(code).fault(), Fault::P(fault), "{code:?}");
    }
}

#[test]
fn links_that_run_in_a_circle_are_followed_at_once() {
    // Frame 0 links to 2, and 2, 4 and 6 to each other.
    let mut code = [0, 2, 0, 4, 0, 6, 0, 2].map(int).to_vec();
    code.extend([Lda(3_000_000_000_000_000_002, 0), Stp]);
    assert!(classic(&code).output().ends_with("8: 4\n"));
}

#[test]
fn a_finished_machine_takes_no_more_steps() {
    let Run { mut machine, mut host, .. } = classic(&[Stp]);
    let printed = host.output.len();
    assert_eq!(machine.step(&mut host), Err(Stop::Finished(0)));
    assert_eq!((machine.pc(), machine.steps(), host.output.len()), (0, 1, printed));
}

#[test]
fn a_store_that_cannot_be_had_is_an_error() {
    let program = p::Program::new(vec![plain(Stp)], Layout::Classic(1 << 60)).into();
    assert_eq!(Machine::new(&program).err().map(|error| error.size), Some(1 << 60));
}

fn echo(suffixes: &[Suffix]) -> p::Program {
    let code = suffixes.iter().flat_map(|&suffix| [typed(In, suffix), typed(Out, suffix)]);
    p::Program::new(code.chain([plain(Hlt)]).collect(), Layout::Classic(100))
}

#[test]
fn input_stops_at_the_first_byte_that_it_does_not_need() {
    use Suffix::{Boolean, Character, Integer};
    let program = echo(&[Integer, Character, Boolean, Character, Character]);
    assert_eq!(Run::new(program, *b" +12\xc3\xb1\r\ntrue \xf1x").output(), "12ñtñx");
    let fault = |input| Run::new(echo(&[Integer]), input).fault();
    assert_eq!(fault(" \n"), Fault::EndOfInput);
    assert_eq!(fault("-x1 2"), Fault::BadInput(Expected::Integer, "-x1".into()));
    assert_eq!(fault("2147483648"), Fault::BadInput(Expected::SmallerInteger, "2147483648".into()));
}

#[test]
fn a_read_that_is_halted_loses_no_input() {
    let mut machine = Machine::new(&echo(&[Suffix::Integer]).into()).unwrap();
    let mut host = Impatient(MemoryHost::new("12"));
    assert_eq!((machine.step(&mut host), machine.steps()), (Err(Stop::Halted), 0));
    host.0.input.extend(b"34\n");
    assert_eq!([(); 2].map(|()| machine.step(&mut host)), [Ok(()), Ok(())]);
    assert_eq!(host.0.output, b"1234");
}
