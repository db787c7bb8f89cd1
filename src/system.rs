//! What the standard library does not offer: waiting on a stream, and ending a tree of processes.
//!
//! Outside Unix a stream counts as always ready, and only the child itself is ended.

pub use implementation::{end_group, read_stdin, ready, start_group, write_stdout};

/// One of the running program's streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Input,
    Output,
}

/// How many bytes a pipe that is ready takes without blocking.
pub const PIPE_CHUNK: usize = if cfg!(target_os = "linux") { 4096 } else { 512 };

#[cfg(unix)]
mod implementation {
    use std::io;
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command};
    use std::time::Duration;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::process::{Pid, Signal, kill_process_group};

    use super::Stream;

    /// Waits until `stream` can be used without blocking. A signal cuts the wait short.
    pub fn ready(stream: Stream, at_most: Duration) -> bool {
        let (stdin, stdout) = (io::stdin(), io::stdout());
        let mut watched = [match stream {
            Stream::Input => PollFd::new(&stdin, PollFlags::IN),
            Stream::Output => PollFd::new(&stdout, PollFlags::OUT),
        }];
        let result = poll(&mut watched, Timespec::try_from(at_most).ok().as_ref());
        !matches!(result, Ok(0) | Err(rustix::io::Errno::INTR))
    }

    /// Reads with no buffer in between, which would hide input from [`ready`].
    pub fn read_stdin(buffer: &mut [u8]) -> io::Result<usize> {
        Ok(rustix::io::read(io::stdin(), buffer)?)
    }

    pub fn write_stdout(bytes: &[u8]) -> io::Result<usize> {
        Ok(rustix::io::write(io::stdout(), bytes)?)
    }

    /// Starts a process in a group of its own, which its children inherit.
    pub fn start_group(command: &mut Command) -> io::Result<Child> {
        command.process_group(0).spawn()
    }

    /// Ends whatever is left of a group that [`start_group`] started.
    pub fn end_group(child: &mut Child) {
        let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
        let _ = child.kill();
    }
}

#[cfg(not(unix))]
mod implementation {
    use std::io::{self, Read, Write};
    use std::process::{Child, Command};
    use std::time::Duration;

    pub fn ready(_: super::Stream, _: Duration) -> bool {
        true
    }

    pub fn read_stdin(buffer: &mut [u8]) -> io::Result<usize> {
        io::stdin().read(buffer)
    }

    pub fn write_stdout(bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write_all(bytes)?;
        io::stdout().flush().map(|()| bytes.len())
    }

    pub fn start_group(command: &mut Command) -> io::Result<Child> {
        command.spawn()
    }

    pub fn end_group(child: &mut Child) {
        let _ = child.kill();
    }
}
