//! Runs a module under `wasmi`. Its services are carried out by a P-machine that has one `sys`
//! instruction for each, so they are the machines' own.

use std::sync::Arc;

use libtest_mimic::Failed;
use pq_source::InputDecoder;
use pq_vm::p::{self, Cell};
use pq_vm::{Failure, Fault, Machine, MemoryHost, Service, Stop, Word};
use wasmi::{
    Caller, Config, Engine, Error, ExternType, Linker, Memory, MemoryType, Module, Store, TrapCode,
    Val,
};

use crate::case::{Case, Ending, build, same};

const PAGE_BYTES: u64 = 1 << 16;

/// `wasmi` clears all of a memory at once, so a case gets more only after running out.
const MEMORY_SIZES: [u64; 3] = [1 << 20, 16 << 20, 320 << 20];

const DEEPEST_RECURSION: usize = 500_000;

struct Host {
    machine: Machine,
    streams: MemoryHost,
    memory: Option<Memory>,
    /// The length of the text that waits in the machine.
    waiting: usize,
    fault: Option<Fault>,
}

pub fn check(case: &Case, level: &str) -> Result<(), Failed> {
    let module = load(&build(&case.program, &[level])?)?;
    let mut verdict = Ok(());
    for size in case.memory().map_or(MEMORY_SIZES.to_vec(), |size| vec![size]) {
        let (ending, fault) = run(&module, &case.input(), size)?;
        verdict = same(ending, case.expected());
        let ran_out = matches!(
            fault,
            Some(Fault::Raised(Failure::HeapExhausted | Failure::StackExhausted, _))
        );
        if verdict.is_ok() || !ran_out {
            break;
        }
    }
    verdict
}

/// Validates the module that was built in `folder`.
pub fn load(folder: &tempfile::TempDir) -> Result<Module, Failed> {
    let mut config = Config::default();
    config.set_max_recursion_depth(DEEPEST_RECURSION).set_max_stack_height(256 << 20);
    Ok(Module::new(&Engine::new(&config), std::fs::read(folder.path().join("a.wasm"))?)?)
}

fn run(module: &Module, input: &[u8], memory_size: u64) -> Result<(Ending, Option<Fault>), Failed> {
    let mut store = Store::new(module.engine(), Host::new(input));
    let mut linker = Linker::new(module.engine());
    for import in module.imports() {
        let service = Service::ALL.iter().position(|service| service.name() == import.name());
        match (import.ty().clone(), service) {
            (ExternType::Memory(ty), _) => {
                let pages = ty.minimum() + memory_size.div_ceil(PAGE_BYTES);
                let memory = Memory::new(&mut store, MemoryType::new(pages.try_into()?, None))?;
                store.data_mut().memory = Some(memory);
                linker.define("pq", "memory", memory)?
            }
            (ExternType::Func(ty), Some(position)) => {
                let call = move |caller: Caller<Host>, arguments: &[Val], results: &mut [Val]| {
                    serve(caller, position, arguments, results)
                };
                linker.func_new("pq", import.name(), ty, call)?
            }
            _ => linker.func_wrap("pq", "exit", || Err::<(), _>(Error::i32_exit(0)))?,
        };
    }
    let instance = linker.instantiate_and_start(&mut store, module)?;
    if let Err(error) = instance.get_typed_func::<(), ()>(&store, "main")?.call(&mut store, ()) {
        if error.as_trap_code() == Some(TrapCode::StackOverflow) {
            store.data_mut().fault = Some(Fault::Raised(Failure::StackExhausted, [0, 0]));
        } else if error.i32_exit_status().is_none() {
            return Err(error.into());
        }
    }
    let site = instance.get_global(&store, "site").and_then(|site| site.get(&store).i32());
    let section = module.custom_sections().find(|section| section.name() == "pq");
    let places: serde_json::Value = serde_json::from_slice(section.ok_or("no places")?.data())?;
    let line = places["sites"][site.ok_or("no site")? as usize][1].as_u64();
    let Host { streams, fault, .. } = store.into_data();
    Ok((Ending::new(&streams.output, line.filter(|_| fault.is_some())), fault))
}

impl Host {
    fn new(raw_input: &[u8]) -> Host {
        let (mut decoder, mut input) = (InputDecoder::default(), Vec::new());
        decoder.decode(raw_input, &mut input);
        decoder.decode(&[], &mut input);
        let code = Service::ALL
            .iter()
            .map(|&service| p::Instruction { op: p::Op::Sys(service), suffix: None })
            .collect();
        let program = Arc::new(p::Program::new(code, p::Layout::Compiled(8 << 20)));
        let machine = Machine::P(p::Machine::new(program).expect("the store is small"));
        Host { machine, streams: MemoryHost::new(input), memory: None, waiting: 0, fault: None }
    }

    fn cells(&mut self) -> &mut p::Machine {
        let Machine::P(machine) = &mut self.machine else { unreachable!("it is a P-machine") };
        machine
    }

    /// Runs the instruction at `position` with these cells on the stack, and gives the top one.
    fn step(&mut self, position: usize, stack: &[Cell]) -> Result<Option<Cell>, Error> {
        let machine = self.cells();
        let mut registers = machine.registers();
        registers.sp = stack.len() as i64 - 1;
        machine.set_registers(registers).expect("the text fits the store");
        (0..)
            .zip(stack)
            .for_each(|(at, &cell)| machine.set_cell(at, cell).expect("the cell is live"));
        self.machine.set_pc(position);
        if let Err(Stop::Fault(fault)) = self.machine.step(&mut self.streams) {
            self.fault = Some(fault);
            return Err(Error::i32_exit(70));
        }
        let machine = self.cells();
        Ok(machine.cell(machine.registers().sp))
    }
}

/// Carries out a service. Any text that it is about lies under its arguments, from cell 1 on.
fn serve(
    mut caller: Caller<Host>,
    position: usize,
    arguments: &[Val],
    results: &mut [Val],
) -> Result<(), Error> {
    let service = Service::ALL[position];
    let memory = caller.data().memory.expect("the module imports its memory");
    let (bytes, host) = memory.data_and_store_mut(&mut caller);
    let number = |at: usize| arguments.get(at).and_then(Val::i32).map(|value| value as usize);
    let has_text = service.parameters().first() == Some(&Word::Address);
    let text = match number(0).filter(|_| has_text) {
        Some(start) => &mut bytes[start..start + number(1).unwrap_or(host.waiting)],
        None => &mut [],
    };
    let mut stack = vec![Cell::Undefined];
    stack.extend(text.iter().map(|&byte| Cell::Integer(byte.into())));
    stack.extend(arguments.iter().zip(service.parameters()).map(|pair| match pair {
        (_, Word::Address) => Cell::Integer(1),
        (Val::F64(real), _) => Cell::Real((*real).into()),
        (integer, _) => {
            Cell::Integer(integer.i64().or(integer.i32().map(i64::from)).unwrap_or_default())
        }
    }));
    match (host.step(position, &stack)?, results) {
        (Some(Cell::Integer(value)), [result]) => *result = Val::I32(value as i32),
        (Some(Cell::Real(value)), [result]) => *result = Val::F64(value.into()),
        _ => {}
    }
    match service {
        Service::ReadLine | Service::ReadText | Service::FormatFixed => {
            if let Some(Cell::Integer(length)) = host.cells().cell(1) {
                host.waiting = length as usize;
            }
        }
        Service::TakeText => {
            for (address, byte) in (1..).zip(text) {
                if let Some(Cell::Integer(value)) = host.cells().cell(address) {
                    *byte = value as u8;
                }
            }
        }
        _ => {}
    }
    Ok(())
}
