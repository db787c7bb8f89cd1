//! Other courses' P-code through each command.

use crate::folder::Folder;

/// At Antwerp this prints 7, and in Madrid -7.
const TWO_WAYS: &str = "ldc i 7\n;neg i\nout i\nhlt\n";

#[test]
fn each_course_is_told_under_any_name() {
    let files = [
        ("antwerp.txt", "ldc r 2.5 ; escribe 2.5\nout r\nhlt\n", "2.5"),
        ("namur.pcode", "; ent x = 4; escribirEnt(x);\nldc i 4\nprin\nstp\n", "4\n"),
        ("haifa", "LDC 7\r\nLDC 2\r\nDIV\r\nPRINT", "3.5\n"),
    ];
    for (name, code, output) in files {
        Folder::with(&[(name, code)]).pq(name).exits(0).prints(output).says_nothing();
    }
}

#[test]
fn every_command_takes_a_dialect() {
    let folder = Folder::with(&[("a.p", TWO_WAYS), ("a.out", "-7"), ("b.p", "ldc 1\nprint\n")]);
    folder.pq("run a.p").exits(0).prints("7");
    folder.pq("run a.p --dialect madrid").exits(0).prints("-7");
    folder.pq("test a.p").exits(1);
    folder.pq("test a.p --dialect Madrid").exits(0);
    folder.feed("debug a.p --dialect madrid", "run\n").shows("-7");
    folder.pq("check b.p").exits(0).says_nothing();
    folder.pq("check b.p --dialect namur").exits(65).says("did you mean `prin`?");
    folder.pq("bench b.p --rounds 1 --dialect namur").exits(65);
}

#[cfg(feature = "jit")]
#[test]
fn hot_loops_run_as_native_code_in_every_dialect() {
    let loops = [
        // A real in the heap, with each conversion.
        "ssp 6/ldc a 5/ldc i 1/new/ldc r 0.0/sro r -1/top:/ldo a 5/dpl a/ind r/inc r 1/sto r\
         /ldo r -1/conv r i/dpl i/conv i c/pop/ldc i 20000/geq i/fjp top/hlt",
        "ssp 1/ldc i 0/str i 0 0/define @1/lod i 0 0/inc i 1/dpl i/str i 0 0/dpl i/prin\
         /ldc i 20000/geq i/fjp @1/stp",
        "ldc 5/ldc 0/sto/top:/ldc 5/ldc 5/ind/ldc 0.5/add/sto/ldc 5/ind/print\
         /ldc 5/ind/ldc 10000/sub/not/fjp top",
        "ssp 6/ldc 5/ldc 0.5/sto/top:/ldc 5/ldc 5/ind/ldc 3/ldc 2/div/add/sto\
         /ldc 5/ind/ldc 20000/grt/fjp top",
    ];
    for code in loops {
        let folder = Folder::with(&[("loop.txt", &code.replace('/', "\n"))]);
        let report = folder.pq("run loop.txt --engine jit --stats").exits(0).stderr;
        let count = |name: &str| -> u64 {
            let line = report.lines().find_map(|line| line.strip_prefix(name));
            line.expect("the report has the line").trim().parse().unwrap()
        };
        assert!(10 * count("in native code:") > 9 * count("instructions:"), "{code}\n{report}");
    }
}
