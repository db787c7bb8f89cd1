//! The limits on how many operators, specialisations and diagnostics there may be.

use crate::languages::{EMERALD, JAJALANG, LANGUAGES, LUMA, Language, NPP};
use crate::{numbered, q_program, run};

fn sum(operators: usize) -> String {
    format!("t{}", "+t".repeat(operators))
}

#[test]
fn an_expression_may_have_ten_thousand_operators() {
    for language in &LANGUAGES {
        language.works(&language.assign(&sum(10_000)), 10_001);
        for operators in [10_001, 500_000] {
            let run = language.run(&language.assign(&sum(operators)));
            run.refused_as("too-many-operators").says("limit of 10000");
        }
    }
}

#[test]
fn brackets_do_not_start_the_count_again() {
    for language in &LANGUAGES {
        let run = language.run(&language.assign(&format!("({0})+({0})", sum(5_000))));
        run.refused_as("too-many-operators");
    }
}

#[test]
fn operators_that_group_to_the_right_are_counted_too() {
    for operator in ["^t", "==0 ? 0 : t"] {
        let chain = |length| JAJALANG.assign(&format!("t{}", operator.repeat(length)));
        JAJALANG.works(&chain(3_000), 1);
        JAJALANG.run(&chain(100_000)).refused_as("too-many-operators");
    }
}

#[test]
fn a_long_sum_is_no_instruction() {
    let sum = "+1".repeat(500_000);
    run("p", &format!("ldc 1{sum}; hlt;")).exits(65).says("a.p:1:6");
    run("q.c", &q_program("", &format!("R1=1{sum};"))).exits(65).says("a.q.c:3:7");
}

#[test]
fn a_program_may_have_ten_thousand_specialisations() {
    let routines = [(LUMA, "g{n}(x):\ndevuelve x\nfin\n"), (EMERALD, "def g{n}(x)\nx\nend\n")];
    for (language, routine) in routines {
        // The identity function is one more.
        let program = |count: usize| {
            let definitions = numbered(count - 1, |n| routine.replace("{n}", &n.to_string()));
            let calls = numbered(count - 1, |n| language.assign(&format!("g{n}(t)")));
            run(language.extension, &(definitions + &language.program(&calls)))
        };
        program(10_000).answers(1);
        program(10_001).refused_as("too-many-specialisations").says("limit of 10000");
    }
}

#[test]
fn a_file_shows_a_hundred_diagnostics_and_says_if_there_are_more() {
    for errors in [100, 101, 5_000] {
        let unknown = |language: &Language| {
            language.run(&numbered(errors, |n| language.assign(&format!("unknown{n}"))))
        };
        let assembly = [
            run("p", &"oops;\n".repeat(errors)),
            run("p", &"ujp away;\n".repeat(errors)),
            run("q.c", &q_program("", &"R9=1;\n".repeat(errors))),
        ];
        // Space and JajaLANG report only their first error.
        for run in [LUMA, NPP, EMERALD].iter().map(unknown).chain(assembly) {
            let stderr = run.exits(65).stderr;
            assert_eq!(stderr.matches("error[").count(), 100, "{stderr}");
            assert_eq!(stderr.contains("at most 100 diagnostics"), errors > 100, "{stderr}");
        }
    }
}

#[test]
fn a_directive_or_the_use_of_a_macro_may_have_a_million_tokens() {
    let defining =
        |tokens| run("q.c", &q_program(&format!("#define A {}", ";".repeat(tokens)), ""));
    defining(999_998).exits(0);
    defining(999_999).refused_as("too-many-tokens").says("limit of 1000000");
    run("q.c", &q_program(&format!("# remark {}", ";".repeat(1_000_000)), "")).exits(0);
    let call = format!("F({})", ";".repeat(1_000_001));
    run("q.c", &q_program("#define F(x)", &call)).refused_as("too-many-tokens");
}

#[test]
#[ignore = "takes 2 GiB, and minutes without --release"]
fn assembly_may_have_fifteen_million_instructions_and_labels() {
    let p = |items| run("p", &"hlt ".repeat(items));
    p(15_000_000).exits(0);
    p(15_000_001).refused_as("assembly-too-long").says("limit of 15000000");
    let q = |items: usize| run("q.c", &q_program("", &"R1=1;".repeat(items - 2)));
    q(15_000_000).exits(0);
    q(15_000_001).refused_as("assembly-too-long");
}
