//! Criterion benchmarks of each stage: the five compilers, the assembler, and each machine with
//! each engine. `cargo bench -- machines/fib` runs a part of them.

mod generate;

use criterion::{BatchSize, Criterion, Throughput};
use generate::{Generated, TEMPLATES};
use pq_driver::{Format, Language, Loader, MachineKind, NoFiles, Options, Program};
use pq_vm::{Engine, MemoryHost, Runner, Stop};

/// The length of the programs that are compiled and assembled.
const LINES: usize = 5000;

fn options(format: Format, machine: MachineKind) -> Options {
    let mut options = Options::default();
    (options.format, options.target) = (Some(format), Some(machine));
    options
}

fn compile(language: Language, text: &str, machine: MachineKind) -> String {
    let mut loader = Loader::new(options(Format::Source(language), machine));
    let code = loader.open("program", text).and_then(|file| loader.compile(file, &mut NoFiles));
    loader.sources.file(code.expect("the program is valid").id).text().into()
}

fn load(format: Format, text: &str, machine: MachineKind) -> Program {
    pq_driver::load("program", text, &mut NoFiles, &options(format, machine))
        .expect("the program is valid")
}

fn run(mut runner: Runner, input: &str) -> String {
    let mut host = MemoryHost::new(input);
    assert_eq!(runner.run(&mut host, u64::MAX), Stop::Finished(0));
    String::from_utf8(host.output).expect("the output is text")
}

fn generated(extension: &str) -> Generated {
    let template = TEMPLATES.iter().find(|template| template.extension == extension);
    template.expect("every format has a template").generate(LINES, 10)
}

fn check_answer(program: &Program, answer: &str) {
    let output = run(program.start(Engine::Interpreter).expect("there is memory"), "");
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
        for machine in MachineKind::ALL {
            let program = load(Format::Source(language), text, machine);
            for (name, engine) in [("interp", Engine::Interpreter), ("auto", Engine::Auto)] {
                group.bench_function(format!("{kernel}/{}/{name}", machine.name()), |bencher| {
                    let start = || program.start(engine).expect("there is memory");
                    bencher.iter_batched(
                        start,
                        |runner| run(runner, input),
                        BatchSize::PerIteration,
                    );
                });
            }
        }
    }
}

fn assembler(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("assembler");
    group.sample_size(20);
    for machine in MachineKind::ALL {
        let format = Format::Assembly(machine);
        let (written, source) = (generated(format.extension()), generated("em"));
        check_answer(&load(format, &written.text, machine), &written.answer);
        let compiled = compile(Language::Emerald, &source.text, machine);
        for (origin, code) in [("hand-written", written.text), ("compiled", compiled)] {
            group.throughput(Throughput::Bytes(code.len() as u64));
            group.bench_function(format!("{}/{origin}", machine.name()), |bencher| {
                bencher.iter(|| load(format, &code, machine));
            });
        }
    }
}

fn compilers(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compilers");
    group.sample_size(20).throughput(Throughput::Elements(LINES as u64));
    for &language in Language::ALL {
        let Generated { text, answer } = generated(language.extension());
        for machine in MachineKind::ALL {
            check_answer(&load(Format::Source(language), &text, machine), &answer);
            group.bench_function(format!("{}/{}", language.name(), machine.name()), |bencher| {
                bencher.iter(|| compile(language, &text, machine));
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
