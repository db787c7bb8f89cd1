//! Runs a module under `wasmi`. Its system calls are carried out by a P-machine that has one `sys`
//! instruction for each, so they are the machines' own.

use std::sync::Arc;

use libtest_mimic::Failed;
use pq_source::InputDecoder;
use pq_vm::p::{self, Cell};
use pq_vm::{Failure, Fault, Machine, MemoryHost, Stop, SystemCall, Word};
use wasmi::{
    Caller, Config, Engine, Error, ExternType, Linker, Memory, MemoryType, Module, Store, TrapCode,
    Val,
};

const PAGE_BYTES: u64 = 1 << 16;

const DEEPEST_RECURSION: usize = 500_000;

struct Host {
    machine: Machine,
    streams: MemoryHost,
    memory: Option<Memory>,
    /// The length of the text that waits in the machine.
    waiting: usize,
    fault: Option<Fault>,
}

/// How a run ended.
pub struct Run {
    pub output: Vec<u8>,
    /// Its run-time error, with the line and the column.
    pub error: Option<(Fault, [u64; 2])>,
}

/// Validates a module.
pub fn load(bytes: &[u8]) -> Result<Module, Failed> {
    let mut config = Config::default();
    config.set_max_recursion_depth(DEEPEST_RECURSION).set_max_stack_height(256 << 20);
    Ok(Module::new(&Engine::new(config.consume_fuel(true)), bytes)?)
}

/// Runs a module for at most about `fuel` instructions.
pub fn run(module: &Module, input: &[u8], memory_size: u64, fuel: u64) -> Result<Run, Failed> {
    let mut store = Store::new(module.engine(), Host::new(input));
    store.set_fuel(fuel)?;
    let mut linker = Linker::new(module.engine());
    for import in module.imports() {
        let system_call =
            SystemCall::ALL.iter().position(|system_call| system_call.name() == import.name());
        match (import.ty().clone(), system_call) {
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
    let site = &places["sites"][site.ok_or("no site")? as usize];
    let place = [1, 2].map(|field| site[field].as_u64().unwrap_or_default());
    let Host { streams, fault, .. } = store.into_data();
    Ok(Run { output: streams.output, error: fault.map(|fault| (fault, place)) })
}

impl Host {
    fn new(raw_input: &[u8]) -> Host {
        let (mut decoder, mut input) = (InputDecoder::default(), Vec::new());
        decoder.decode(raw_input, &mut input);
        decoder.decode(&[], &mut input);
        let code = SystemCall::ALL
            .iter()
            .map(|&system_call| p::Instruction { op: p::Op::Sys(system_call), suffix: None })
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

/// Carries out a system call. Any text that it is about lies under its arguments, from cell 1 on.
fn serve(
    mut caller: Caller<Host>,
    position: usize,
    arguments: &[Val],
    results: &mut [Val],
) -> Result<(), Error> {
    let system_call = SystemCall::ALL[position];
    let memory = caller.data().memory.expect("the module imports its memory");
    let (bytes, host) = memory.data_and_store_mut(&mut caller);
    let number = |at: usize| arguments.get(at).and_then(Val::i32).map(|value| value as usize);
    let has_text = system_call.parameters().first() == Some(&Word::Address);
    let text = match number(0).filter(|_| has_text) {
        Some(start) => &mut bytes[start..start + number(1).unwrap_or(host.waiting)],
        None => &mut [],
    };
    let mut stack = vec![Cell::Undefined];
    stack.extend(text.iter().map(|&byte| Cell::Integer(byte.into())));
    stack.extend(arguments.iter().zip(system_call.parameters()).map(|pair| match pair {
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
    match system_call {
        SystemCall::ReadLine | SystemCall::ReadText | SystemCall::FormatFixed => {
            if let Some(Cell::Integer(length)) = host.cells().cell(1) {
                host.waiting = length as usize;
            }
        }
        SystemCall::TakeText => {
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
