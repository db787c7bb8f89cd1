//! Brackets, blocks, types and prefix operators may go 1,000 deep.

use crate::folder::Run;
use crate::languages::{EMERALD, JAJALANG, LANGUAGES, Language, NPP, SPACE};
use crate::{nest, numbered, q_program, run};

const LIMIT: usize = 1_000;
const FAR_PAST: usize = 100_000;

#[track_caller]
fn is_too_deep(run: Run) {
    run.refused_as("nesting-too-deep").says("limit of 1000");
}

/// Checks both sides of the limit, for statements of some depth that leave `answer` in `t`.
#[track_caller]
fn is_bounded(language: &Language, answer: usize, statements: impl Fn(usize) -> String) {
    language.works(&statements(LIMIT), answer);
    is_too_deep(language.run(&statements(LIMIT + 1)));
    // So many levels may meet the limit on operators first.
    language.run(&statements(FAR_PAST)).exits(65).says("the limit of");
}

#[test]
fn parentheses() {
    for language in &LANGUAGES {
        is_too_deep(language.run(&language.assign(&nest("(", "t", ")", FAR_PAST))));
        is_bounded(language, LIMIT + 1, |depth| language.assign(&nest("t + (", "t", ")", depth)));
    }
}

#[test]
fn calls() {
    for language in &LANGUAGES {
        is_bounded(language, 1, |depth| language.assign(&nest(language.call, "t", ")", depth)));
    }
}

#[test]
fn indexes() {
    let arrays = [
        (SPACE, "int[2] a; a[1] = 1;"),
        (NPP, "lista<entero>[2] a = {0, 1};"),
        (EMERALD, "a = [0, 1]\n"),
        (JAJALANG, "ent[] a = [0, 1];"),
    ];
    for (language, array) in &arrays {
        is_bounded(language, 1, |depth| {
            format!("{array}{}", language.assign(&nest("a[", "t", "]", depth)))
        });
    }
}

#[test]
fn prefix_operators() {
    for language in &LANGUAGES {
        is_bounded(language, 1, |depth| language.assign(&nest("- ", "t", "", depth)));
    }
}

#[test]
fn blocks() {
    for language in &LANGUAGES {
        for open in language.blocks {
            is_bounded(language, 2, |depth| {
                let depth = depth - language.open_blocks;
                nest(open, &language.assign("2"), language.close_block, depth)
            });
        }
    }
}

#[test]
fn written_types() {
    is_bounded(&SPACE, 1, |depth| format!("int{} a;", "[1]".repeat(depth)));
    is_bounded(&NPP, 1, |depth| format!("{} a;", nest("lista<", "entero", ">[1]", depth)));
    is_bounded(&NPP, 1, |depth| format!("entero{} a;", "*".repeat(depth)));
    is_bounded(&JAJALANG, 1, |depth| format!("{} a;", nest("vector(", "ent", ", 1)", depth)));
    is_bounded(&JAJALANG, 1, |depth| format!("ent{} a;", "@".repeat(depth)));
}

#[test]
fn types_that_are_built_one_level_at_a_time() {
    is_bounded(&NPP, 1, |depth| {
        let aliases = numbered(depth, |n| format!("alias T{} = lista<T{n}>[1];\n", n + 1));
        format!("alias T0 = entero; {aliases} T{depth} a;")
    });
    is_bounded(&JAJALANG, 1, |depth| {
        let records = numbered(depth, |n| format!("registro T{} {{ x: T{n} }}\n", n + 1));
        format!("incognito T0 = ent; {records} T{depth} a;")
    });
}

#[test]
fn unclosed_brackets_are_a_syntax_error_and_cause_no_backtracking() {
    for language in &LANGUAGES {
        for open in ["(", "t + (", language.call] {
            let unclosed = |depth| language.run(&language.assign(&nest(open, "t", "", depth)));
            unclosed(60).exits(65).says("`)`");
            is_too_deep(unclosed(FAR_PAST));
        }
        language.run(&language.blocks[0].repeat(60)).exits(65).says("--> ");
    }
}

#[test]
fn assembly_has_brackets_only_in_its_preprocessor() {
    let condition = |text: String| run("q.c", &q_program(&format!("#if {text}\n#endif"), ""));
    condition(nest("(", "1", ")", LIMIT)).exits(0);
    for depth in [LIMIT + 1, FAR_PAST] {
        condition(nest("(", "1", ")", depth)).refused_as("assembly-too-nested").says("1000");
    }
    condition(nest("(", "1", "", 60)).exits(65).says("a.q.c:1:");
    for value in [nest("(", "1", ")", FAR_PAST), nest("(", "1", "", 60)] {
        run("q.c", &q_program("", &format!("R1={value};"))).exits(65).says("a.q.c:3:4");
        run("p", &format!("ldc {value}; hlt;")).exits(65).says("a.p:1:5");
    }
}
