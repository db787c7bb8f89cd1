//! The Q-machine's memory rules, static data and labels.

use pq_vm::q::IntRegister::{self, *};
use pq_vm::q::{
    self, COMPILED_Z, Declaration, Expr, Instruction, Layout, LoadError, Misplaced, Number, Parts,
    Register, Type, Value,
};
use pq_vm::{Fault, Machine, Stop};

use crate::Run;

pub const Z: i64 = Layout::Z;

pub fn register(register: IntRegister) -> Value {
    Value::Register(Register::Int(register))
}

pub fn set(register: IntRegister, value: i64) -> Instruction {
    Instruction::Assign(Register::Int(register), Expr::Value(Value::Int(value)))
}

pub fn jump(label: i64) -> Instruction {
    Instruction::Jump(None, Value::Int(label))
}

pub fn store(address: i64, value: i64) -> Instruction {
    Instruction::Store(Type::Int, Expr::Value(Value::Int(address)), Value::Int(value))
}

/// A program that ends after this code, and in which each instruction has its index as a label.
pub fn parts(code: &[Instruction]) -> Parts {
    let mut parts = Parts::default();
    parts.instructions = [code, &[jump(-2)]].concat();
    parts.labels = (0..).zip(0..=code.len()).collect();
    parts
}

pub fn run(parts: Parts, input: &str) -> Run {
    Run::new(q::Program::new(parts).unwrap(), input)
}

pub fn machine(run: &Run) -> &q::Machine {
    let Machine::Q(machine) = &run.machine else { unreachable!("these are Q programs") };
    machine
}

fn with_layout(layout: Layout, code: &[Instruction]) -> Run {
    let mut parts = parts(code);
    parts.layout = layout;
    run(parts, "")
}

#[test]
fn the_classic_stack_grows_towards_r7_in_steps_of_256() {
    let grown = run(parts(&[set(R7, Z - 4), store(Z - 256, 1)]), "");
    assert_eq!(i64::from(machine(&grown).segments().low), Z - 256);
    let bad = |address: i64| q::Fault::BadAddress { address: address as u32, size: 4 };
    let cases: [(&[_], _); 6] = [
        (&[set(R7, Z - 4), store(Z - 257, 1)], bad(Z - 257)),
        (&[set(R7, Z - 4), store(Z - 2, 1)], bad(Z - 2)),
        (&[store(-2, 1)], bad(-2)),
        (&[set(R7, Z - 65537), store(Z - 4, 1)], q::Fault::StackLeap(65792)),
        (&[set(R7, 9000), store(9000, 1), set(R7, -4), store(0, 1)], q::Fault::StackOverflow),
        (&[set(R1, 65537), jump(-11)], q::Fault::HeapLeap(65537)),
    ];
    for (code, fault) in cases {
        assert_eq!(run(parts(code), "").fault(), Fault::Q(fault));
    }
}

#[test]
fn flat_memory_is_all_usable_and_tells_overflow_from_a_wild_address() {
    let (layout, z) = (Layout::Compiled { stack: 1 << 20, heap: 1 << 20 }, i64::from(COMPILED_Z));
    let low = z - (1 << 20);
    let code = [store(low, 1), store(z - 2, 1), set(R1, 1 << 20), set(R0, 5), jump(-11)];
    assert_eq!(machine(&with_layout(layout, &code)).registers().integers[0], z as i32);
    let fault = |code: &[_]| with_layout(layout, code).fault();
    assert_eq!(fault(&[set(R7, low - 8), store(low - 8, 1)]), Fault::Q(q::Fault::StackOverflow));
    assert_eq!(fault(&[store(8, 1)]), Fault::Q(q::Fault::BadAddress { address: 8, size: 4 }));
}

#[test]
fn resized_memory_keeps_the_usual_addresses_in_reach() {
    let code = [set(R7, Z - 4), store(Z - 4, 1), store(4 << 20, 1)];
    assert_eq!(with_layout(Layout::Resized(16 << 20), &code).stop, Stop::Finished(0));
}

#[test]
fn static_data_is_big_endian_and_lowers_r7() {
    let mut parts = parts(&[]);
    parts.declarations = vec![
        Declaration::Fill(Z - 8, 8, 0xff),
        Declaration::Text(Z - 6, b"A".into()),
        Declaration::Data(Z - 10, Type::Short, Value::Int(0x1234)),
    ];
    let run = run(parts, "");
    assert_eq!(machine(&run).load(Type::Long, Z as u32 - 12), Some(Number::Int(0x1234_ffff_4100)));
    let dump = "PC=0 R0=0 R1=0 R2=0 R3=0 R4=0 R5=0 R6=0x0 R7=0x11ff4\n\
        RR0=0.0 RR1=0.0 RR2=0.0 RR3=0.0 HP=0x24000\n\
        0x00011ff4: 0x00001234 4660\n0x00011ff8: 0xffff4100 -48896\n0x00011ffc: 0xffffffff -1\n";
    assert_eq!(run.machine.dump().to_string(), dump);
}

#[test]
fn the_last_declaration_of_each_byte_wins() {
    let mut parts = parts(&[]);
    let mut expected = [0; 256];
    for count in 1..200 {
        let (start, size) = (count * 37 % 211, count * 11 % 41);
        parts.declarations.push(Declaration::Fill(
            Z - 256 + start as i64,
            size as i64,
            count as u8,
        ));
        expected[start..start + size].fill(count as i32);
    }
    let run = run(parts, "");
    let byte = |index| machine(&run).load(Type::Byte, (Z - 256) as u32 + index as u32).unwrap();
    assert_eq!(std::array::from_fn(|index| byte(index).to_int()), expected);
}

#[test]
fn a_misplaced_declaration_is_named() {
    let cases = [
        (-1, 1, Misplaced::NegativeAddress(-1)),
        (Z, -1, Misplaced::NegativeSize(-1)),
        (Z - 1, 2, Misplaced::AboveZ { address: Z - 1, size: 2, z: Z as u32 }),
        (0, 1, Misplaced::OutOfReach(q::Fault::StackLeap(Z - 256))),
    ];
    for (address, size, problem) in cases {
        let mut parts = parts(&[]);
        parts.declarations =
            vec![Declaration::Reserve(Z - 4, 4), Declaration::Reserve(address, size)];
        assert_eq!(q::Program::new(parts).err(), Some(LoadError::Declaration(1, problem)));
    }
    assert_eq!(q::Program::new(Parts::default()).err(), Some(LoadError::NoStart));
}

#[test]
fn labels_may_be_large_or_stand_before_the_end() {
    let mut large = parts(&[jump(i32::MAX.into())]);
    large.labels.push((i32::MAX, 2));
    assert_eq!(run(large, "").fault(), Fault::Q(q::Fault::ReachedEnd));
    for label in [7, -4, -15, -1013] {
        assert_eq!(
            run(parts(&[jump(label.into())]), "").fault(),
            Fault::Q(q::Fault::NoSuchLabel(label))
        );
    }
}
