//! What each reader takes and what it refuses.

use pq_asm::{Format, Typed, q};
use pq_source::{Locale, Renderer};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::{listing, load, q_program, refusals, try_load};

#[test]
fn p_layout_is_free() {
    let text = "{0}LDC{x}-007;;a:ldc a a \\\\ {\nldc\u{a0}b t ldc '}' ldc ''' ldc'\\n' t :ldc t r:ldc r ujp i i:";
    let expected = "ldc -7 ldc a 1 ldc b true ldc 125 ldc 39 ldc 10 ldc 6 ldc 7 ujp 9";
    assert_eq!(listing(&load(Format::P, text).0), expected);
}

#[test]
fn p_extras_need_the_header() {
    for code in ["ldc r 1.5", "add r", "conv i r", "sng", "sys put_int"] {
        assert_eq!(refusals(Format::P, code, &[]), ["p-compiled-only"]);
        let compiled = format!("\\\\ pq assembly 1, stack 8, heap 8\n{code}");
        assert_eq!(listing(&load(Format::P, &compiled).0), code);
    }
}

#[test]
fn q_constants_are_those_of_c() {
    for (written, value) in [
        ("017", "15"),
        ("0XffuL", "255"),
        ("0x1e+1", "30+1"),
        ("99999999999999999999", "9223372036854775807"),
        ("- 5+1", "-5+1"),
        ("7- -2", "7- -2"),
        ("09.5f", "9.5"),
        (".5+5.", "0.5+5.0"),
        ("1.5E-2", "0.015"),
        ("0x1.8p3", "12.0"),
        ("0x.1P-1070L", "5e-324"),
        ("'\\377'", "-1"),
        ("'\\x41'+'\\q'", "65+113"),
    ] {
        let program = q_program("", &format!("R1={written};"));
        assert_eq!(listing(&load(Format::Q, &program).0), format!("R1={value}"));
    }
}

#[test]
fn q_refuses_the_rest_of_c_with_one_error_each() {
    let refused = [
        "R1=-R2+1;",
        "R1=1+-R2;",
        "R1=!5+1;",
        "R1=1+2+3;",
        "R1=(5);",
        "R1++;",
        "--R1;",
        "R1+=1;",
        ";",
        "I(R7)=R1+1;",
        "R1=I(R7)+1;",
        "I(R7)=I(R6);",
        "I(R7)=-R1;",
        "IF(I(R7)) GT(0);",
        "GT(R1+1);",
        "GT(-R1);",
        "IF (R1) R2=1;",
        "R1=I(RR0);",
        "I(R7+.5)=1;",
        "MEM(4,4);",
        "L 0:",
        "L1:",
        "L-1:",
        "L 'a':",
        "L 2147483648:",
        "R1=7--2;",
        "R1=09;",
        "R1=1e;",
        "R1=5f;",
        "R1=0x;",
        "R1='';",
        "R1=x;",
        "R1=\"a\";",
        "R1=1",
        "END;",
        "CODE(0)",
        "STAT(1)",
        "STAT(0) STR(4,\"a\" \"b\");",
    ];
    for code in refused {
        assert_eq!(refusals(Format::Q, &q_program("", code), &[]).len(), 1, "{code}");
    }
}

#[test]
fn the_split_that_is_offered_is_valid_q() {
    for (code, split) in [
        ("I(R7)=R1+1;", "R2=R1+1; I(R7)=R2;"),
        ("R1=I(R7)+I(R7+4)*-2;", "R2=I(R7+4); R3=I(R7); R2=R2* -2; R1=R3+R2;"),
        ("I(R6-4)++;", "R1=I(R6-4); R1=R1+1; I(R6-4)=R1;"),
        ("R7-=4;", "R7=R7-4;"),
        ("IF (D(R7)<0.5) GT(P(R7+8));", "RR0=D(R7); R1=P(R7+8); IF (RR0<0.5) GT(R1);"),
    ] {
        let errors = try_load(Format::Q, &q_program("", code), &[]).0.unwrap_err();
        let help = errors[0].help(Default::default()).unwrap();
        assert_eq!(help.split('`').nth(1), Some(split));
        load(Format::Q, &q_program("", split));
    }
}

#[test]
fn a_typed_instruction_may_use_the_programs_names() {
    let (assembly, mut sources) = load(Format::P, "ldc 1; again: ujp again;");
    let Ok(Typed::P(jump)) = assembly.read_instruction("fjp again", &mut sources) else { panic!() };
    assert_eq!(pq_asm::p::show(jump), "fjp 1");
    let two = assembly.read_instruction("pop; pop", &mut sources).unwrap_err();
    let render = |locale| Renderer::new(locale, false).render(&two[0], &sources);
    insta::assert_snapshot!([Locale::English, Locale::Spanish].map(render).join("\n"));

    let program =
        q_program("#define SP R7\n#define BACK -4\n#define LOOP 9", "R1=1; L LOOP: GT(LOOP);");
    let (assembly, mut sources) = load(Format::Q, &program);
    assert_eq!(assembly.labels(), [("LOOP".to_owned(), 1)]);
    let Ok(Typed::Q(load)) = assembly.read_instruction("R3=I(SP+BACK);", &mut sources) else {
        panic!()
    };
    assert_eq!(q::show(load), "R3=I(R7+-4)");
    assert!(assembly.read_instruction("R1=1; R2=2", &mut sources).is_err());
}

const PIECES: &[&str] = &[
    " ",
    " ",
    "\n",
    "\n#define ",
    "\n#if ",
    "\n#else",
    "\n#endif",
    "\n#include ",
    "\n#error ",
    "#",
    "##",
    "A",
    "A(",
    "B",
    "(",
    ")",
    ",",
    "...",
    "__VA_ARGS__",
    "__LINE__",
    "defined",
    "\\",
    "\\\n",
    "\"",
    "'",
    "/*",
    "*/",
    "//",
    "{",
    "}",
    ";",
    ":",
    "?",
    "=",
    "-",
    "+",
    "0",
    "1.",
    "0x",
    "R1",
    "RR0",
    "I",
    "L ",
    "GT",
    "IF",
    "STAT",
    "CODE",
    "STR",
    "DAT",
    "END",
    "RET",
    "PRINT",
    "\"Q.h\"",
    "ñ",
    "“",
    "\0",
    "ldc",
    "cup",
    "conv",
    "i",
    "r",
];

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_loads_or_is_refused_with_a_place(pieces in vec(select(PIECES), 0..40)) {
        let (text, macros) = (pieces.concat(), "#define A(B,...) #B B##1 __VA_ARGS__ \\");
        let empty = q_program("", "");
        for (format, program, files) in [
            (Format::P, &text, &[][..]),
            (Format::Q, &text, &[]),
            (Format::Q, &q_program(&macros[..macros.len() - 1], &text), &[]),
            (Format::Q, &q_program(macros, &text), &[]),
            (Format::Q, &empty, &[("Qlib.bind", &*format!("L -20 RET(R0): {text}"))]),
        ] {
            if let (Err(errors), sources) = try_load(format, program, files) {
                let shown = pq_source::Renderer::new(Default::default(), false).render_all(&errors, &sources);
                prop_assert!(shown.contains("--> "), "{}", shown);
            }
        }
    }
}
