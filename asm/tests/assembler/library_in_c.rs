//! A project's `Qlib.c`: which routines are run as C, what may be wrong with it, and its steps.

use pq_asm::{Assembly, Format};
use pq_vm::{Fault, Machine, MemoryHost, Stop};

use crate::{q_program, refusals, run, try_load};

const STOCK_PUTF: &str = "L putf_: { unsigned char *p = inv_str(&U(R1));
    printf((char *)p, R2); reinv_str(p, &U(R1)); GT(R0); }";

const EMERALD: &str = include_str!("../../../tests/cases/q-machine/emerald-in-c/Qlib.c");

fn program(code: &str) -> String {
    q_program("#include \"Q.h\"", code)
}

fn library(helpers: &str, routines: &str) -> String {
    format!("#include \"Q.h\"\n{helpers}\nBEGINLIB\n{routines}\nENDLIB\n")
}

fn load(code: &str, library: &str) -> Assembly {
    let loaded = try_load(Format::Q, &program(code), &[("project/Qlib.c", library)]).0;
    loaded.unwrap_or_else(|errors| panic!("{errors:?}"))
}

fn refused(code: &str, library: &str) -> Vec<&'static str> {
    refusals(Format::Q, &program(code), &[("project/Qlib.c", library)])
}

/// Whether a library has the machine run any routine as C.
fn runs_c(library: &str) -> bool {
    format!("{:?}", load("", library).program()).contains("RunC")
}

#[test]
fn stock_routines_stay_built_in_however_they_are_worded() {
    let new = "L -11: { int r=R0; if (R1<0) { GT(-10); } NH(R1); R0=HP; GT(r); };";
    assert!(!runs_c(&library("", &format!("L exit_: exit(R0); {new} {STOCK_PUTF}"))));
    assert!(runs_c(&library("", &new.replace("R1<0", "R1<=0"))));
    assert!(runs_c(&library("", &STOCK_PUTF.replace("R2", "R3"))));
    assert!(runs_c(&library("", &STOCK_PUTF.replace("GT(R0)", "GT(R5)"))));
    assert!(runs_c(&library("int printf(char *p, int n) { return 0; }", STOCK_PUTF)));
}

#[test]
fn emeralds_routines_stay_built_in_unless_they_are_changed() {
    let unchanged = EMERALD.replace("%.2f", "%f");
    assert!(!runs_c(&unchanged));
    assert!(load("", &unchanged).warnings().is_empty());
    assert!(runs_c(EMERALD));
    assert!(runs_c(&unchanged.replace("atoi(line)", "atoi(line) + 1")));
    assert!(runs_c(&unchanged.replace("default:", "case 'B': break; default:")));
}

#[test]
fn unsupported_c_matters_only_where_the_program_may_lead() {
    let routines =
        "L -20: exit(0); L -21: R1 = 1; L -22: asm(\"nop\"); L -23: IF (R1) GT(-22); GT(R0);";
    let library =
        library("union { int i; } both; int *(*odd)[2]; char *file = __FILE__;", routines);
    assert!(refused("R1=-22; GT(-20);", &library).is_empty());
    for label in [-21, -22, -23] {
        assert_eq!(refused(&format!("GT({label});"), &library), ["q-library-syntax"]);
    }
    let own_macros = "#define L case\nvoid all(int n) { switch (n) { L -12: exit(1); } }";
    assert_eq!(refused("GT(putf_);", own_macros), ["q-library-unsupported"]);
    assert!(refused("GT(-2);", "/* never closed").is_empty());
    assert_eq!(refused("GT(putf_);", "/* never closed"), ["assembly-unclosed-comment"]);
}

#[test]
fn an_unreadable_helper_still_hides_the_standard_function() {
    for helper in ["int pow(a, b) int a, b; { return 1; }", "int pow(int a, int b) { return a.b; }"]
    {
        let library = library(helper, "L -20: R1 = pow(2, 3); GT(R0);");
        assert_eq!(refused("GT(-20);", &library), ["q-library-syntax"]);
    }
}

#[test]
fn an_entry_of_qlib_bind_wins() {
    let library = library("", "L -20: R1 = 1; L -21: asm(\"nop\");");
    let files = [("project/Qlib.c", &*library), ("Qlib.bind", "L -21 RET(-10): R0=R1+4;")];
    let assembly = try_load(Format::Q, &program("GT(-20);"), &files).0.unwrap();
    assert_eq!(run(&assembly).1, Stop::Finished(5));
}

#[test]
fn compiled_code_reads_no_library() {
    let header = pq_asm::Header::new(1 << 20, 1 << 20);
    let jump = pq_asm::q::Instruction::Jump(None, pq_asm::q::Value::Int(-10));
    let items = [
        pq_asm::q::Item::Header(header),
        pq_asm::q::Item::Label(0),
        pq_asm::q::Item::Instruction(jump),
    ];
    let files = [("project/Qlib.c", "BEGINLIB L -10: exit(9); ENDLIB")];
    let assembly = try_load(Format::Q, &pq_asm::q::print(&items), &files).0.unwrap();
    assert_eq!(run(&assembly).1, Stop::Finished(0));
}

#[test]
fn nesting_is_bounded_and_takes_linear_time() {
    let shapes = [
        ("(", "1", ")"),
        ("(int)", "1", ""),
        ("abs(", "1", ")"),
        ("- ", "1", ""),
        ("1?", "1", ":1"),
        ("1+", "1", ""),
        ("R1=", "1", ""),
        ("{", "1;", "}"),
        ("if(1)", "1", ""),
        ("if(0) do; while(0); else ", "1", ""),
    ];
    for (open, middle, close) in shapes {
        let nested = |depth, middle: &str| {
            let (open, close) = (open.repeat(depth), close.repeat(depth));
            refused("GT(-20);", &library("", &format!("L -20: {open}{middle}{close}; GT(R0);")))
        };
        let deepest = if open.len() > 3 { 100 } else { 490 };
        assert!(nested(deepest, middle).is_empty(), "{open}");
        assert_eq!(nested(deepest, "@"), ["q-library-syntax"], "{open}");
        assert_eq!(nested(5000, middle), ["assembly-too-nested"], "{open}");
    }
    for (open, close) in [("(", ")"), ("{", "}"), ("abs(", ")"), ("I(", ")"), ("!", "")] {
        let deepest = format!("L -20: {}1{}; GT(R0);", open.repeat(995), close.repeat(995));
        let expected: &[&str] = if open == "{" { &["q-library-syntax"] } else { &[] };
        assert_eq!(refused("GT(-20);", &library("", &deepest)), expected, "{open}");
    }
}

/// Loops, calls, and writes to each kind of memory. It divides by zero at last.
fn busy() -> Assembly {
    let helpers =
        "int total; int share(int n) { int *p = malloc(4); *p = ++total; I(R7) += *p; free(p);
        malloc(1); R2++; return 6 / n; }";
    let routine = "L -20: for (int n = 3; ; n--) R1 = R1 * 2 + share(n);";
    load("R7=R7-4; R1=1; GT(-20);", &library(helpers, routine))
}

fn after(assembly: &Assembly, steps: u64) -> Machine {
    let mut machine = Machine::new(assembly.program()).unwrap();
    (0..steps).for_each(|_| machine.step(&mut MemoryHost::default()).unwrap());
    machine
}

#[test]
fn a_step_that_fails_inside_a_routine_changes_nothing() {
    let assembly = busy();
    let (machine, stop) = run(&assembly);
    assert_eq!(stop, Stop::Fault(Fault::DivisionByZero));
    assert!(machine.is_in_library());
    assert!(machine.is_same(&after(&assembly, machine.steps())));
}

#[test]
fn each_step_of_a_routine_can_be_undone() {
    let assembly = busy();
    let (mut machine, mut undos) = (after(&assembly, 0), Vec::new());
    machine.checkpoint();
    while machine.step(&mut MemoryHost::default()).is_ok() {
        undos.push(machine.checkpoint());
    }
    assert!(undos.len() > 10);
    for undo in undos.iter().rev() {
        machine.undo(undo);
        assert!(machine.is_same(&after(&assembly, undo.steps())));
    }
}
