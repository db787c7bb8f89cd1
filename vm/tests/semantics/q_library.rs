//! The Q-machine's library: `printf`'s formats, `scanf`'s, and how routines return.

use pq_vm::q::IntRegister::*;
use pq_vm::q::{
    self, Action, Binding, Declaration, Expr, Format, Operand, Register, Source, Type, Value,
};
use pq_vm::{Fault, Stop};

use crate::Run;
use crate::q_machine::{Z, jump, machine, parts, register, run, set};

const TEXT: i64 = Z - 16;

/// Calls a bound routine once. The string "hola" is at `TEXT`.
fn call(actions: Vec<Action>, input: &str) -> Run {
    let mut parts = parts(&[jump(-20)]);
    parts.declarations = vec![Declaration::Text(TEXT, b"hola".into())];
    let actions = actions.into_iter().map(|action| (None, action)).collect();
    parts.bindings =
        vec![Binding { label: -20, returns_to: Operand::Value(Value::Int(1)), actions }];
    run(parts, input)
}

fn print(format: &str, value: Value) -> Action {
    Action::Print(Format::Literal(format.into()), Some(Operand::Value(value)))
}

fn printf(format: &str, value: Value) -> String {
    call(vec![print(format, value)], "").output()
}

#[test]
fn integers_print_as_in_c() {
    let cases = [
        ("%d|%5d|%-5d|%05d|%+d|% d|%.4d|%06.3d", 42, "42|   42|42   |00042|+42| 42|0042|   042"),
        ("%u|%x|%#X|%o|%05i|%ld", -1, "4294967295|ffffffff|0XFFFFFFFF|37777777777|-0001|-1"),
        ("%.0d|%#x|%#o|%#.0o|%+.0d|%3c", 0, "|0|0|0|+|  \0"),
        ("%hd|%hhd|%hhu|%#o|%#08x", 0x1_80ff, "-32513|-1|255|0300377|0x0180ff"),
        ("%c|%.1f|%%|%5%|%y|%-3k|%", 65, "A|65.0|%|%|%y|%-3k|"),
        (
            "%zu|%zd|%jd|%td|%qx|%Zu|%'d|%Id|%1$3d|%b|%#B",
            10,
            "10|10|10|10|a|10|10|10| 10|1010|0B1010",
        ),
        ("%s|%6s|%-6.2s|", TEXT, "hola|  hola|ho    |"),
    ];
    for (format, value, text) in cases {
        assert_eq!(printf(format, Value::Int(value)), text);
    }
}

#[test]
fn reals_print_as_in_c() {
    let cases = [
        ("%f|%.0f|%#.0f|%+08.2f|%e|%d", 2.5, "2.500000|2|2.|+0002.50|2.500000e+00|2"),
        ("%g|%G|%.2g|%#g|%.0e", 1234567.0, "1.23457e+06|1.23457E+06|1.2e+06|1.23457e+06|1e+06"),
        ("%g|%#g|%.0g|%E", 0.0001, "0.0001|0.000100000|0.0001|1.000000E-04"),
        ("%g|%.7g", 999999.5, "1e+06|999999.5"),
        ("%g|%#.3g|%f", -0.0, "-0|-0.00|-0.000000"),
        ("%g|%g", 1e-100, "1e-100|1e-100"),
        ("%f|%06f|%+E", f64::INFINITY, "inf|   inf|+INF"),
        (
            "%F|%a|%A|%.0a|%#.0a|%+012.2a",
            12.0,
            "12.000000|0x1.8p+3|0X1.8P+3|0x2p+3|0x2.p+3|+0x001.80p+3",
        ),
        ("%a|%.3a|%.15a", 0.1, "0x1.999999999999ap-4|0x1.99ap-4|0x1.999999999999a00p-4"),
        ("%a|%.1a", -0.0, "-0x0p+0|-0x0.0p+0"),
        ("%a", 5e-324, "0x0.0000000000001p-1022"),
        ("%F|%a", f64::NEG_INFINITY, "-INF|-inf"),
        ("%f|%G", f64::NAN, "-nan|-NAN"),
    ];
    for (format, value, text) in cases {
        assert_eq!(printf(format, Value::Real(value)), text);
    }
}

#[test]
fn huge_fields_print_or_are_refused() {
    assert_eq!(printf("%.70000f", Value::Real(0.5)), "0.5".to_owned() + &"0".repeat(69_999));
    let fault = |format| call(vec![print(format, Value::Int(1))], "").fault();
    assert_eq!(fault("%99999999999999999999d"), Fault::Q(q::Fault::FieldTooWide(1 << 24)));
    assert_eq!(fault("%.*d"), Fault::Q(q::Fault::BadPrintFormat('*')));
}

#[test]
fn scanning_leaves_the_first_unused_byte() {
    let real = Register::Real(q::RealRegister::RR0);
    let echo = |format: &str| {
        let scan = Action::Assign(real, Source::Scan(Format::Literal(format.into())));
        [scan, print("%.9g|", Value::Register(real))]
    };
    let actions = ["%d", "%c", "%i", "%f", "%lf", "%c", " %c"].iter().flat_map(|it| echo(it));
    let run = call(actions.collect(), " 010,0x10 0.1 1e-1\r\n a");
    assert_eq!(run.output(), "10|44|16|0.100000001|0.1|10|97|");

    let dropped = Action::Scan(Format::Literal("%d".into()));
    assert_eq!(call([&[dropped][..], &echo("%c")].concat(), "x").output(), "120|");
    assert_eq!(
        call(echo("%s").into(), "x").fault(),
        Fault::Q(q::Fault::BadScanFormat("%s".into()))
    );
}

#[test]
fn scanning_gives_what_c_gives() {
    let real = Register::Real(q::RealRegister::RR0);
    for (format, input, text) in [
        // Each is just above the tie between two singles, and rounds to that tie as a double.
        ("%f", "1.00000005960464477539062500001", "1.00000012"),
        ("%a", "0x1.000001000000001p0", "1.00000012"),
        ("%f", "nan", "nan"),
        ("%lg", "NaN", "nan"),
        ("%le", "-nan", "-nan"),
        ("%x", "0x1F", "31"),
        ("%o", "17", "15"),
        ("%zu", "017", "17"),
    ] {
        let scan = Action::Assign(real, Source::Scan(Format::Literal(format.into())));
        let run = call(vec![scan, print("%.9g", Value::Register(real))], input);
        assert_eq!(run.output(), text, "{format} of {input}");
    }
}

#[test]
fn a_routine_that_fails_takes_back_what_it_did() {
    let constant = |value| Operand::Value(Value::Int(value));
    let actions = vec![
        Action::Assign(Register::Int(R3), Source::Heap(constant(8))),
        Action::Store(
            Type::Int,
            Expr::Value(constant(TEXT)),
            Source::Expr(Expr::Value(Operand::Value(register(R3)))),
        ),
        Action::Assign(Register::Int(R3), Source::Heap(constant(-9))),
    ];
    let run = call(actions, "");
    assert_eq!(run.fault(), Fault::Q(q::Fault::FreedTooMuch { size: 9, used: 8 }));
    assert_eq!(machine(&run).load(Type::Byte, TEXT as u32), Some(i32::from(b'h').into()));
}

#[test]
fn each_return_into_a_routine_is_a_step() {
    let mut parts = parts(&[set(R0, -12), set(R1, TEXT), jump(-12)]);
    parts.declarations = vec![Declaration::Text(TEXT, b"x".into())];
    let run = run(parts, "");
    assert_eq!((&run.stop, run.machine.pc()), (&Stop::Paused, 2));
    assert_eq!(run.host.output.len() as u64, run.machine.steps() - 2);
}

#[test]
fn a_routine_may_end_the_program_but_not_return_to_the_breakpoint() {
    let new = |label, size| run(parts(&[set(R0, label), set(R1, size), jump(-11)]), "").stop;
    assert_eq!(new(-2, 4), Stop::Finished(0));
    assert_eq!(new(263, -1), Stop::Finished(7));
    assert_eq!(new(-3, 4), q::Fault::Aborted.into());
    assert_eq!(new(-1, 4), q::Fault::NoSuchReturn(-1).into());
}
