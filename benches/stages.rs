//! Criterion benchmarks of each stage: the five compilers, the assembler, and each machine with
//! each engine. `cargo bench -- machines/fib` runs a part of them.

mod generate;

use criterion::{BatchSize, Criterion, Throughput};
use generate::{Generated, TEMPLATES};
use pq_asm::{Assembly, Format};
use pq_compiler::{Language, Options, Target};
use pq_source::{NoFiles, Sources};
use pq_vm::{Engine, Machine, MemoryHost, Runner, Stop};

const MACHINES: [(&str, Target, Format); 2] =
    [("p", Target::P, Format::P), ("q", Target::Q, Format::Q)];

/// The length of the programs that are compiled and assembled.
const LINES: usize = 5000;

fn compile(language: Language, text: &str, target: Target) -> String {
    let mut sources = Sources::default();
    let file = sources.add_text("program", text.into());
    let options = Options::new(target);
    let compiled = pq_compiler::compile(language, file, &mut sources, &mut NoFiles, &options);
    compiled.expect("the program is valid").text
}

fn assemble(format: Format, text: &str) -> Assembly {
    let mut sources = Sources::default();
    let file = sources.add_text("program", text.into());
    pq_asm::assemble(format, file, &mut sources, &mut NoFiles, &pq_asm::Options::default())
        .expect("the code is valid")
}

fn run(machine: Machine, engine: Engine, input: &str) -> String {
    let mut host = MemoryHost::new(input);
    assert_eq!(Runner::new(machine, engine).run(&mut host, u64::MAX), Stop::Finished(0));
    String::from_utf8(host.output).expect("the output is text")
}

fn boot(assembly: &Assembly) -> Machine {
    Machine::new(assembly.program()).expect("there is memory")
}

fn generated(extension: &str) -> Generated {
    let template = TEMPLATES.iter().find(|template| template.extension == extension);
    template.expect("every format has a template").generate(LINES, 10)
}

fn check_answer(format: Format, code: &str, answer: &str) {
    let output = run(boot(&assemble(format, code)), Engine::Interpreter, "");
    assert_eq!(output.split_whitespace().last(), Some(answer));
}

fn machines(criterion: &mut Criterion) {
    let kernels = [
        ("fib", Language::Luma, include_str!("kernels/fib.luma"), "35\n"),
        ("sieve", Language::Emerald, include_str!("kernels/sieve.em"), "200000\n60\n"),
    ];
    let mut group = criterion.benchmark_group("machines");
    group.sample_size(10);
    for (kernel, language, text, input) in kernels {
        for (machine, target, format) in MACHINES {
            let assembly = assemble(format, &compile(language, text, target));
            for (name, engine) in [("interp", Engine::Interpreter), ("auto", Engine::Auto)] {
                group.bench_function(format!("{kernel}/{machine}/{name}"), |bencher| {
                    let run = |machine| run(machine, engine, input);
                    bencher.iter_batched(|| boot(&assembly), run, BatchSize::PerIteration);
                });
            }
        }
    }
}

fn assembler(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("assembler");
    group.sample_size(20);
    for ((machine, target, format), extension) in MACHINES.into_iter().zip(["p", "q.c"]) {
        let (written, source) = (generated(extension), generated("em"));
        check_answer(format, &written.text, &written.answer);
        let compiled = compile(Language::Emerald, &source.text, target);
        for (origin, code) in [("hand-written", written.text), ("compiled", compiled)] {
            group.throughput(Throughput::Bytes(code.len() as u64));
            group.bench_function(format!("{machine}/{origin}"), |bencher| {
                bencher.iter(|| assemble(format, &code));
            });
        }
    }
}

fn compilers(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compilers");
    group.sample_size(20).throughput(Throughput::Elements(LINES as u64));
    for &language in Language::ALL {
        let Generated { text, answer } = generated(language.extension());
        for (machine, target, format) in MACHINES {
            check_answer(format, &compile(language, &text, target), &answer);
            group.bench_function(format!("{}/{machine}", language.name()), |bencher| {
                bencher.iter(|| compile(language, &text, target));
            });
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for stage in [machines, assembler, compilers] {
        stage(&mut criterion);
    }
    criterion.final_summary();
}
