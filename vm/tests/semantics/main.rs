//! The edge rules of both machines that whole programs cannot show: the exact fault, the state
//! that it leaves, and what happens when the host halts a run.

mod p_machine;
mod q_library;
mod q_machine;
mod system_calls;

use pq_vm::{Fault, Halt, Host, Machine, MemoryHost, Program, Stop};

/// How a program ended.
struct Run {
    machine: Machine,
    host: MemoryHost,
    stop: Stop,
}

impl Run {
    /// Steps until the machine stops. If that is a fault, checks that it has changed nothing.
    fn new(program: impl Into<Program>, input: impl Into<Vec<u8>>) -> Run {
        let (program, mut host) = (program.into(), MemoryHost::new(input));
        let (mut before, mut replay) = (Machine::new(&program).unwrap(), host.clone());
        let mut machine = Machine::new(&program).unwrap();
        let stop = (0..10_000).find_map(|_| machine.step(&mut host).err()).unwrap_or(Stop::Paused);
        if let Stop::Fault(_) = stop {
            (0..machine.steps()).for_each(|_| before.step(&mut replay).unwrap());
            assert!(machine.is_same(&before), "{}\n{}", machine.dump(), before.dump());
        }
        Run { machine, host, stop }
    }

    /// What a program that has finished printed.
    #[track_caller]
    fn output(&self) -> String {
        assert_eq!(self.stop, Stop::Finished(0));
        String::from_utf8_lossy(&self.host.output).into_owned()
    }

    #[track_caller]
    fn fault(&self) -> Fault {
        let Stop::Fault(fault) = &self.stop else { panic!("no fault, but {:?}", self.stop) };
        fault.clone()
    }
}

/// A host that halts the run whenever it has no input, as one that is interrupted would.
struct Impatient(MemoryHost);

impl Host for Impatient {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.0.write(bytes)
    }

    fn peek(&mut self) -> Result<&[u8], Halt> {
        self.0.peek().ok().filter(|bytes| !bytes.is_empty()).ok_or(Halt)
    }

    fn consume(&mut self, count: usize) {
        self.0.consume(count);
    }
}
