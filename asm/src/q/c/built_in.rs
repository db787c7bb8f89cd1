//! Tells which routines of a `Qlib.c` are the stock ones or Emerald's, which the machine has built
//! in. Any other is run as C, so a mistake in that direction costs only speed.

use std::sync::Arc;

use pq_source::{FileId, Span};
use pq_vm::q::c::Code;
use pq_vm::q::{Declaration, Instruction, Machine, Number, Parts, Program, Registers, Type, Value};
use pq_vm::{MemoryHost, Stop};

use super::emit::Compiler;
use super::outline::Word;
use super::{binding, parse};
use crate::q::lex::{Kind, Lexer};

pub(super) const EXIT: i32 = -10;
pub(super) const NEW: i32 = -11;
const PUTF: i32 = -12;
const PUTS: i32 = -13;
const GET: i32 = -14;

/// What the stock routines do, in C.
const STOCK: [(i32, &str); 3] = [
    (EXIT, "exit(R0);"),
    (NEW, "int back = R0; IF (R1 < 0) GT(exit_); NH(R1); R0 = HP; GT(back);"),
    (PUTF, "char *text = inv_str(&U(R1)); printf(text, R2); reinv_str(text, &U(R1)); GT(R0);"),
];

/// Whether a routine compiles to the same code as the stock one at its label. Names, comments,
/// braces, layout and casts between pointers leave no trace in the code.
pub(super) fn is_stock(label: i32, routine: &[Word], library: &Compiler) -> bool {
    let code = |words: &[Word]| {
        let mut compiler = Compiler::new();
        compiler.statements(&parse::routine(words).ok()?).ok()?;
        compiler.finish();
        Some(compiler.code)
    };
    let Some((_, stock)) = STOCK.iter().find(|(stock_label, _)| *stock_label == label) else {
        return false;
    };
    let uses_helper = routine.iter().any(|word| library.helpers.contains_key(&word.text));
    !uses_helper && code(routine).is_some_and(|it| Some(it) == code(&words_of(stock)))
}

fn words_of(text: &str) -> Vec<Word> {
    let mut lexer = Lexer::new(FileId(0));
    let tokens = std::iter::from_fn(|| Some(lexer.next_token(text, false)));
    let word = |kind, span: Span| {
        let text = text[span.start as usize..span.end as usize].into();
        Word { kind, text, bytes: Vec::new(), span }
    };
    tokens.take_while(|token| token.kind != Kind::End).map(|it| word(it.kind, it.span)).collect()
}

/// Whether a routine has the name, the label and the type letters of one of Emerald's two, and no
/// letter that those do not know.
pub(super) fn looks_like_emerald(label: i32, name: &str, routine: &[Word]) -> bool {
    let characters = routine.iter().filter(|word| word.kind == Kind::Character);
    let mut letters: Vec<u8> = characters.flat_map(|word| word.bytes.clone()).collect();
    letters.retain(|&byte| byte.is_ascii_graphic() && !b"%E".contains(&byte));
    letters.sort_unstable();
    letters.dedup();
    matches!((label, name), (PUTS, "puts_") | (GET, "get_")) && letters == b"FIU"
}

/// Whether the routine at `entry` does what the built-in one at its label does, on a call for each
/// kind of value. Gives none if it does not get through them.
pub(super) fn acts_like_built_in(label: i32, code: &Code, entry: usize) -> Option<bool> {
    let text = b"a %I b %F c %U d %x %I\n\0";
    let values =
        [&7_i32.to_be_bytes()[..], b"q", &(-2.625_f32).to_be_bytes(), &(-81_i32).to_be_bytes()]
            .concat();
    let size = (8 + text.len() + values.len()) as i32;
    let frames = match label {
        PUTS => vec![[&size.to_be_bytes()[..], text, &values].concat()],
        _ => b"IFU?".map(|letter| vec![letter, 1, 2, 3, 4]).into(),
    };
    let mut is_same = true;
    for frame in frames {
        let mut own = Parts::default();
        (own.bindings, own.c_code) = (vec![binding(label, entry)], code.clone());
        is_same &= effects(own, label, &frame)? == effects(Parts::default(), label, &frame)?;
    }
    Some(is_same)
}

/// The streams, the registers and the frame after one call of a routine of `library`.
fn effects(
    mut library: Parts,
    label: i32,
    frame: &[u8],
) -> Option<(MemoryHost, Registers, Vec<Option<Number>>)> {
    const R7: u32 = 0x11f00;
    const MOST_STEPS: usize = 10_000;
    let frame = [&1_i32.to_be_bytes(), frame].concat();
    let addresses = R7..R7 + frame.len() as u32;
    library.declarations = vec![Declaration::Text(R7.into(), frame)];
    library.instructions =
        [label, -2].map(|it| Instruction::Jump(None, Value::Int(it.into()))).into();
    library.labels = vec![(0, 0), (1, 1)];
    let mut machine = Machine::new(Arc::new(Program::new(library).ok()?)).ok()?;
    let mut host = MemoryHost::new(" -12.75 x\nnext\n");
    let stop = (0..MOST_STEPS).find_map(|_| machine.step(&mut host).err())?;
    let frame = addresses.map(|address| machine.load(Type::Byte, address)).collect();
    matches!(stop, Stop::Finished(_)).then(|| (host, machine.registers(), frame))
}
