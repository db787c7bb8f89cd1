//! Q's preprocessor follows C's rules.

use pq_asm::Format;

use crate::{listing, load, q_program, refusals, try_load};

#[track_caller]
fn expands(directives: &str, code: &str, expected: &str) {
    assert_eq!(listing(&load(Format::Q, &q_program(directives, code)).0), expected);
}

#[test]
fn arguments_are_expanded_unless_pasted() {
    let macros = "#define N 3\n#define CAT(a,b) a##b\n#define JOIN(a,b) CAT(a,b)\n#define RN R5";
    expands(macros, "CAT(R,N)=JOIN(R,N);", "R5=R3");
    expands(macros, "R1=CAT(,1)CAT(<,<)CAT(2,)CAT(,);", "R1=1<<2");
    expands("#define CAT3(a,b,c) a##b##c", "R1=CAT3(1,,3)+CAT3(,,7);", "R1=13+7");
}

#[test]
fn rescanning_reaches_past_the_macro_but_never_into_itself() {
    expands("#define GO JUMP\n#define JUMP(l) GT(l)", "GO\n(7);", "GT(7)");
    expands("#define R1 R2\n#define R2 R1\n#define SAME(x) x", "R1=SAME(R2);", "R1=R2");
    expands("#define I(a) I(R7+a)", "R1=I(4);", "R1=I(R7+4)");
    expands("#define R1(x) 5", "R1=R1(0);", "R1=5");
    expands("#define SAME(x) x", "R1=SAME(SAME(SAME(2)));", "R1=2");
}

#[test]
fn variadic_macros_take_what_is_left() {
    let macros = "#define SET(r,v) r=v;\n#define CALL(f,...) f(__VA_ARGS__)\n#define NONE() R0=0;";
    expands(macros, "CALL(SET,R1,2) CALL(NONE)", "R1=2 R0=0");
    let comma = "#define ONE(a) R1=a;\n#define ALL(a,rest...) ONE(a,##rest)";
    expands(comma, "ALL(4)", "R1=4");
}

#[test]
fn a_backslash_joins_lines_anywhere() {
    expands("#def\\\nine X 1\\\n2", "R\\\n1=X<\\ \n<'\\\na';", "R1=12<<97");
    expands("", "R1=1; // and so is \\\nR1=2;\n/\\\n* R1=3; *\\\n/", "R1=1");
}

#[test]
fn other_lines_with_a_hash_are_comments() {
    expands(
        "# don't\n#pragma once\n#\n# 12 \"x\"\n## if",
        "R1=1; # define R2 R3\nR2='#';",
        "R1=1 R2=35",
    );
    expands("#define X 5 # five", "R1=X;", "R1=5");
}

#[test]
fn conditions_are_c_expressions() {
    for (condition, holds) in [
        ("1 + 2 * 3 == 7 && -1 < 0", true),
        ("(1 << 4 | 1) % 10 != 7", false),
        ("UNKNOWN || !defined TWO || defined(UNKNOWN)", false),
        ("TWO > 1 ? 0 ? 0 : 'a' == 97 : 1 / 0", true),
        ("1 ? 0 : 0 ? 1 : 1", false),
        ("0 && 1 / 0", false),
        ("8 - 4 - 4", false),
        ("__LINE__ == 2", true),
        ("-1 < 0u", false),
        ("-1 / 2u > 0 && -1u >> 63 == 1 && -1 >> 63u == -1", true),
        ("(1 ? -1 : 1u / 0) < 0", false),
        ("(0u < 1) - 2 < 0 && !0u - 2 < 0", true),
        ("0xffffffffffffffff == -1 && 9223372036854775808 > 0 && 0b101 == 5", true),
        ("1 << 64 == 0 && -1 >> 70 == -1 && 8 << -2 == 2 && 1 >> -3 == 8", true),
        (r"'\377' < 0 && '\e' == 27", true),
        ("__STDC__ && __STDC_HOSTED__ && __STDC_VERSION__ >= 199901L && __GNUC__", true),
        ("defined __FILE__ && defined(__DATE__) && defined __has_include && __linux__", true),
        ("__INT_MAX__ == 0x7fffffff && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__", true),
        ("defined __cplusplus || defined _WIN32 || defined __INT_STACK_H__", false),
        ("__has_include(\"Q.h\") && !__has_include(\"none.h\")", true),
    ] {
        let directives =
            format!("#define TWO 2\n#if {condition}\n#define X 1\n#else\n#define X 0\n#endif");
        expands(&directives, "R1=X;", if holds { "R1=1" } else { "R1=0" });
    }
    let skipped =
        "#if 0\n#if (\n#error no\n#else\n'\n#endif\n#elif 1\n#define X 1\n#elif 1/0\n#endif";
    expands(skipped, "R1=X;", "R1=1");
}

#[test]
fn conditions_have_gccs_other_forms() {
    let chain = "#define A\n#if 0\n#elifndef A\n#elifdef B\n#elifdef A\n#define X 1\n#else\n#endif";
    expands(chain, "R1=X;", "R1=1");
    expands("#define A 0\n#define HAS defined(A)\n#if HAS\n#define X 1\n#endif", "R1=X;", "R1=1");
    expands("%:if 0\n%:else\n%:define CAT(a,b) a%:%:b\n%:endif", "R1=CAT(1,2);", "R1=12");
}

#[test]
fn line_renumbers_what_follows_it() {
    expands("#line 100", "R1=__LINE__;", "R1=101");
    expands("#define N 010\n#line N \"a.c\" /*\n*/", "R1=__LINE__;", "R1=11");
    expands("# 9 \"a.c\"\n# 1 \"b.h\" 1\n# 50 \"a.c\" 2\n# 70 \"a.c\" 2", "R1=__LINE__;", "R1=52");
    expands("# 50 ways\n#line up", "R1=__LINE__;", "R1=4");
    let files = [("project/a.h", "#line 70\nR1=__LINE__+__INCLUDE_LEVEL__;")];
    let program = q_program("", "#include \"a.h\"\nR2=__LINE__+__INCLUDE_LEVEL__;");
    assert_eq!(listing(&try_load(Format::Q, &program, &files).0.unwrap()), "R1=70+1 R2=4+0");
}

#[test]
fn the_counter_counts_each_expansion() {
    expands("#define TWICE(n) R1=n+n;", "TWICE(__COUNTER__) R2=__COUNTER__;", "R1=0+0 R2=1");
}

#[test]
fn optional_parts_need_variable_arguments() {
    let macros = "#define NONE\n#define SET(r,...) r=1 __VA_OPT__(+ __VA_ARGS__);";
    expands(macros, "SET(R1) SET(R2,) SET(R3,NONE) SET(R4,5)", "R1=1 R2=1 R3=1 R4=1+5");
}

#[test]
fn pragmas_act_in_both_spellings() {
    let saved = "#define X 1\n#pragma push_macro(\"X\")\n#undef X\n#define X 2";
    expands(saved, r#"R1=X; _Pragma("pop_macro(\"X\")") R2=X; _Pragma("other")"#, "R1=2 R2=1");
    for once in ["#pragma once\nR1=1;", "_Pragma(\"once\") R1=1;"] {
        let program = q_program("", "#include \"a.h\"\n#include \"a.h\"");
        let assembly = try_load(Format::Q, &program, &[("project/a.h", once)]).0;
        assert_eq!(listing(&assembly.unwrap()), "R1=1");
    }
}

#[test]
fn what_cannot_be_done_as_gcc_does_is_refused() {
    for (directive, code) in [
        ("#include_next \"a.h\"", "q-unsupported-preprocessing"),
        ("#import \"a.h\"", "q-unsupported-preprocessing"),
        ("#pragma GCC poison R1", "q-unsupported-preprocessing"),
        ("#if __has_builtin(x)\n#endif", "q-unsupported-preprocessing"),
        ("#define F(a,...) a ## __VA_OPT__(1)", "q-unsupported-preprocessing"),
        ("#define F(...) __VA_OPT__(", "q-bad-directive"),
        ("#if 'ab'\n#endif", "q-bad-directive"),
        ("#if defined(\n#endif", "q-bad-directive"),
        ("#if __has_include(<stdio.h>)\n#endif", "q-system-include"),
        ("#ifdef __SSE2__\n#endif", "q-unknowable-macro"),
        ("#if __DBL_DIG__ > 1\n#endif", "q-unknowable-macro"),
        ("__TIME__", "q-unknowable-macro"),
    ] {
        assert_eq!(refusals(Format::Q, &q_program(directive, ""), &[]), [code], "{directive}");
    }
}

#[test]
fn includes_look_beside_the_including_file_first() {
    let files = [
        ("project/lib/a.h", "#include \"b.h\"\n#include \"c.h\""),
        ("project/lib/b.h", "#define B 1"),
        ("b.h", "#define B 2"),
        ("c.h", "#define C 3"),
    ];
    let program = q_program("#define NAME \"lib/a.h\"\n#include NAME", "R1=B+C;");
    assert_eq!(listing(&try_load(Format::Q, &program, &files).0.unwrap()), "R1=1+3");
}

#[test]
fn a_projects_library_replaces_the_names_except_under_the_header() {
    let files = [
        ("project/Q.h", "#error never"),
        ("project/Qlib.h", "#include \"Q.h\"\n#define putf_ -20"),
    ];
    let program = q_program("#include \"../include/Q.h\"", "GT(putf_);");
    assert_eq!(listing(&try_load(Format::Q, &program, &files).0.unwrap()), "GT(-20)");
    let compiled = format!("// pq assembly 1, stack 64, heap 64\n{program}");
    assert_eq!(listing(&try_load(Format::Q, &compiled, &files).0.unwrap()), "GT(-12)");
    let other_name = program.replace("putf_", "new_");
    assert_eq!(refusals(Format::Q, &other_name, &files), ["q-unknown-name"]);
}

#[test]
fn bindings_see_the_librarys_macros_and_not_the_programs() {
    let files = [
        ("project/Qlib.h", "#pragma once\n#define mine -20"),
        ("Qlib.bind", "L mine RET(R0): PRINT(R1);"),
    ];
    let program = q_program("#include \"Q.h\"\n#define PRINT 7", "R1=PRINT;");
    assert!(refusals(Format::Q, &program, &files).is_empty());
}
