//! Whatever is printed reads back the same, however hostile the text in it.

use pq_asm::debug::{Form, Home, Import, Note, Position, Scalar, Shape, ShapeId, Variable};
use pq_asm::q::{
    BinaryOp, Declaration, Expr, IntRegister, RealRegister, Register, Type, UnaryOp, Value,
};
use pq_asm::{Format, Header, SystemCall, Typed, assemble, p, q};
use pq_source::{NoFiles, Sources};
use pq_vm::p::{Cell, Op, Operand, OperandKind, Suffix, SuffixRule};
use pq_vm::q::Number;
use pq_vm::{Machine, Program};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::{load, q_instructions};

const HOSTILE: &[&str] = &[
    "%",
    "}",
    "{",
    "*/",
    "/*",
    "//",
    "\"",
    "'",
    "\\",
    "\\ ",
    "??/",
    "?",
    "\n",
    "\r",
    "\0",
    "\x1a",
    "\t",
    " ",
    "\\u{41}",
    "\\u{",
    "@",
    "@@1:1+1",
    "1|",
    "#",
    "ñ",
    "n\u{303}",
    "\u{a0}",
    "\u{feff}",
    "\u{2028}",
    "END",
    "stp;",
    "pq assembly 9",
    "true",
    "a",
    "7",
];

fn hostile() -> impl Strategy<Value = String> + Clone {
    vec(select(HOSTILE), 0..6).prop_map(|pieces| pieces.concat())
}

fn integer() -> impl Strategy<Value = i64> + Clone {
    let edges = [i64::MIN, -i64::MAX, i64::MAX, 0x3fff_fffe];
    prop_oneof![-20..20_i64, any::<i64>(), select(edges.to_vec())]
}

fn real() -> impl Strategy<Value = f64> + Clone {
    prop_oneof![any::<f64>(), select(vec![0.0, -0.0, 1e21, f64::INFINITY, f64::NEG_INFINITY])]
}

fn p_instruction() -> impl Strategy<Value = p::Instruction> {
    use Suffix::*;
    let suffix = || select(vec![Integer, Address, Character, Boolean, Real]);
    let cell = prop_oneof![
        integer().prop_map(Cell::Integer),
        any::<bool>().prop_map(Cell::Boolean),
        real().prop_map(Cell::Real),
    ];
    let parts = ([integer(), integer()], cell, suffix(), select(SystemCall::ALL));
    (select(Op::TABLE), proptest::option::of(suffix()), parts).prop_map(|(row, suffix, parts)| {
        let (numbers, cell, second, call) = parts;
        let operand = |(&(_, kind), number): (&(&str, OperandKind), i64)| match kind {
            OperandKind::Count => Operand::Count(number.saturating_abs()),
            OperandKind::Target => Operand::Target(number),
            OperandKind::Constant => Operand::Constant(cell),
            OperandKind::Type => Operand::Type(second),
            OperandKind::Extra => Operand::Extra(call),
            _ => Operand::Number(number),
        };
        let operands: Vec<_> = row.operands.iter().zip(numbers).map(operand).collect();
        let op = (row.build)(&operands).expect("the kinds are the row's");
        let suffix = match (op, row.suffix) {
            (Op::Ldc(Cell::Real(_)), _) => Some(Real),
            (Op::Ldc(_), _) => suffix.filter(|&suffix| suffix != Real),
            (_, SuffixRule::Never) => None,
            (_, SuffixRule::Optional) => suffix,
            (_, SuffixRule::Required) => suffix.or(Some(Integer)),
        };
        p::Instruction { op, suffix }
    })
}

fn expr(value: impl Strategy<Value = Value> + Clone) -> impl Strategy<Value = Expr> {
    prop_oneof![
        value.clone().prop_map(Expr::Value),
        (select(UnaryOp::ALL), value.clone()).prop_map(|(op, x)| Expr::Unary(op, x)),
        (value.clone(), select(BinaryOp::ALL), value).prop_map(|(x, op, y)| Expr::Binary(x, op, y)),
    ]
}

fn q_instruction() -> impl Strategy<Value = q::Instruction> {
    use q::Instruction::*;
    let whole = select(IntRegister::ALL.to_vec()).prop_map(Register::Int);
    let register =
        prop_oneof![whole.clone(), select(RealRegister::ALL.to_vec()).prop_map(Register::Real)];
    let part = prop_oneof![whole.prop_map(Value::Register), integer().prop_map(Value::Int)];
    let value = prop_oneof![
        register.clone().prop_map(Value::Register),
        prop_oneof![integer(), -1060..-1000_i64].prop_map(Value::Int),
        real().prop_map(Value::Real),
    ];
    prop_oneof![
        (register.clone(), expr(value.clone())).prop_map(|(to, from)| Assign(to, from)),
        (register, select(Type::ALL), expr(part.clone())).prop_map(|(to, ty, at)| Load(to, ty, at)),
        (select(Type::ALL), expr(part), value.clone())
            .prop_map(|(ty, at, from)| Store(ty, at, from)),
        (proptest::option::of(expr(value.clone())), value).prop_map(|(test, to)| Jump(test, to)),
    ]
}

fn shape() -> impl Strategy<Value = Shape> {
    let id = || any::<u32>().prop_map(ShapeId);
    let scalar = || select(vec![Scalar::Bool, Scalar::Byte, Scalar::Long, Scalar::Pointer]);
    let form = prop_oneof![
        scalar().prop_map(Form::Number),
        scalar().prop_map(Form::Character),
        (scalar(), vec(hostile(), 0..3)).prop_map(|(scalar, names)| Form::Named(scalar, names)),
        id().prop_map(Form::Pointer),
        id().prop_map(Form::Reference),
        id().prop_map(Form::Vector),
        (id(), any::<u32>()).prop_map(|(element, length)| Form::Array(element, length)),
        vec((hostile(), id()), 0..3).prop_map(Form::Record),
    ];
    (hostile(), form).prop_map(|(name, form)| Shape { name, form })
}

fn variable() -> impl Strategy<Value = Variable> {
    let home = prop_oneof![
        integer().prop_map(Home::Address),
        integer().prop_map(Home::Frame),
        Just(Home::Register(Register::Real(RealRegister::RR2))),
        Just(Home::Optimised),
    ];
    (hostile(), home, any::<(u32, bool, (u32, u32))>()).prop_map(|(name, home, rest)| Variable {
        name,
        home,
        shape: ShapeId(rest.0),
        parameter: rest.1,
        lines: rest.2,
    })
}

fn header() -> Header {
    Header::new(4096, 4096)
}

/// A program of one instruction after a comment and some debug info.
fn annotated(format: Format, comment: &str, notes: &[Note]) -> String {
    let (comment, notes) = (comment.to_owned(), notes.iter().cloned());
    match format {
        Format::P => {
            let stop = p::Item::Instruction(p::Instruction { op: Op::Hlt, suffix: None });
            let start = [p::Item::Header(header()), p::Item::Comment(comment)].into_iter();
            p::print(&start.chain(notes.map(p::Item::Note)).chain([stop]).collect::<Vec<_>>())
        }
        Format::Q => {
            let stop = q::Item::Instruction(q::Instruction::Jump(None, Value::Int(-2)));
            let start = [q::Item::Header(header()), q::Item::Label(0), q::Item::Comment(comment)];
            let items = start.into_iter().chain(notes.map(q::Item::Note)).chain([stop]);
            q::print(&items.collect::<Vec<_>>())
        }
    }
}

fn setting(name: &str) -> Option<u32> {
    Some(std::env::var(name).ok()?.parse().expect("it is set to a number"))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: setting("PQ_CASES").unwrap_or(256),
        rng_seed: RngSeed::Fixed(setting("PQ_SEED").unwrap_or(1).into()),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn p_instructions(code in vec(p_instruction(), 1..40)) {
        let items = code.iter().copied().map(p::Item::Instruction);
        let items: Vec<_> = [p::Item::Header(header())].into_iter().chain(items).collect();
        let (assembly, mut sources) = load(Format::P, &p::print(&items));
        let Program::P(program) = assembly.program() else { panic!("it is P-code") };
        prop_assert_eq!(program.instructions(), &code[..]);
        let typed = assembly.read_instruction(&p::show(code[0]), &mut sources);
        prop_assert_eq!(typed.ok(), Some(Typed::P(code[0])));
    }

    #[test]
    fn p_labels(name in hostile().prop_filter("a label has a name", |name| !name.is_empty())) {
        let plain = |op| p::Instruction { op, suffix: None };
        let items = [
            p::Item::Labelled(plain(Op::Ldc(Cell::Integer(0))), name.clone()),
            p::Item::Label(name.clone()),
            p::Item::Labelled(plain(Op::Cup(2, 0)), name),
        ];
        prop_assert_eq!(p::print_classic(&items), "{0} ldc 1;\n{1} cup 2 1;\n");
        let listing = crate::listing(&load(Format::P, &p::print(&items)).0);
        prop_assert_eq!(listing.replace("ldc a", "ldc"), "ldc 1 cup 2 1");
    }

    #[test]
    fn q_code(code in vec(q_instruction(), 1..40)) {
        let items = code.iter().copied().map(q::Item::Instruction);
        let start = [q::Item::Header(header()), q::Item::Label(0)];
        let text = q::print(&start.into_iter().chain(items).collect::<Vec<_>>());
        let (assembly, mut sources) = load(Format::Q, &text);
        // As text, zero and negative zero differ.
        prop_assert_eq!(format!("{:?}", q_instructions(&assembly)), format!("{code:?}"));
        let typed = assembly.read_instruction(&q::show(code[0]), &mut sources);
        prop_assert_eq!(typed.ok(), Some(Typed::Q(code[0])));
    }

    #[test]
    fn q_strings(text in hostile(), raw in vec(any::<u8>(), 0..8), length in 0..600_usize) {
        let bytes = [text.as_bytes(), &raw, &vec![b'x'; length], text.as_bytes(), &[0]].concat();
        let items = [
            q::Item::Declaration(Declaration::Fill(0x11000, 1000, 1)),
            q::Item::Declaration(Declaration::Text(0x11000, bytes[..bytes.len() - 1].to_vec())),
            q::Item::Label(0),
        ];
        let machine = Machine::new(load(Format::Q, &q::print(&items)).0.program());
        let Ok(Machine::Q(machine)) = machine else { panic!("it is Q code") };
        for (address, byte) in (0x11000..).zip(bytes.into_iter().chain([1])) {
            prop_assert_eq!(machine.load(Type::Byte, address), Some(Number::Int(byte.into())));
        }
    }

    #[test]
    fn notes(
        format in select(vec![Format::P, Format::Q]),
        [comment, path, name, text] in [hostile(), hostile(), hostile(), hostile()],
        shape in shape(),
        [global, local] in [variable(), variable()],
        (line, column, width) in (1..50_u32, any::<u32>(), any::<u32>()),
    ) {
        let text = text.replace('\n', "");
        let position = Position { file: 1, line, column, width };
        let import = Import { importer: 0, file: 1, namespace: Some(name.clone()) };
        let printed = annotated(format, &comment, &[
            Note::File("first".into()),
            Note::File(path.clone()),
            Note::Shape(shape.clone()),
            Note::Import(import.clone()),
            Note::Variable(global.clone()),
            Note::Routine { name: name.clone(), user: true },
            Note::VariablesOf(1),
            Note::Variable(local.clone()),
            Note::Result { shape: ShapeId(0), home: Home::Frame(0) },
            Note::Source { file: 1, line, text: text.clone() },
            Note::Statement(position),
            Note::Frame { size: 8, link: Home::Frame(-4) },
            Note::At(Position { width: 1, ..position }),
        ]);
        let mut sources = Sources::default();
        let file = sources.add("built", printed.into_bytes()).expect("it is text");
        let assembly = assemble(format, file, &mut sources, &mut NoFiles, &Default::default());
        let assembly = assembly.expect("it reads back");
        let debug = assembly.debug();
        let (source, routine) = (sources.file(debug.files()[1]), &debug.routines()[0]);

        prop_assert_eq!(assembly.program().size(), 1);
        prop_assert_eq!((source.path().to_str(), source.line(line)), (Some(&*path), Some(&*text)));
        prop_assert_eq!((debug.shape(ShapeId(0)), debug.globals()), (Some(&shape), &[global][..]));
        prop_assert_eq!((&routine.name, &routine.variables[..]), (&name, &[local][..]));
        prop_assert_eq!((debug.global_files(), &routine.variable_files[..]), (&[None][..], &[Some(1)][..]));
        prop_assert_eq!((debug.imports(), routine.result), (&[import][..], Some((ShapeId(0), Home::Frame(0)))));
        prop_assert_eq!(debug.statements(), [(0, position)]);
        prop_assert_eq!(debug.position(0), Some(Position { width: 1, ..position }));
        prop_assert_eq!(assembly.source_span(0, &sources).map(|span| sources.start(span).line), Some(line));
    }
}
