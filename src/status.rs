//! The exit statuses. Those from 65 to 70 are the ones of BSD's `sysexits.h`.

/// How a command ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Status(pub u8);

impl Status {
    pub const SUCCESS: Status = Status(0);
    /// A test case failed, or there was none.
    pub const FAILED: Status = Status(1);
    pub const USAGE: Status = Status(2);
    /// The program has errors and was not run.
    pub const REFUSED: Status = Status(65);
    /// A file could not be read or written.
    pub const FILE: Status = Status(66);
    pub const RUN_TIME_ERROR: Status = Status(70);
    /// The program went past its step, time or output limit.
    pub const LIMIT: Status = Status(124);

    /// What a shell reports for a process that a signal ended: 130 after Ctrl-C.
    pub fn signalled(signal: u8) -> Status {
        Status(128 + signal)
    }
}

/// The result of a step of a command. An error has already been reported.
pub type Outcome<T = Status> = Result<T, Status>;
