//! On a host that refuses executable memory, every engine is the interpreter.

use std::ffi::{c_int, c_ulong};
use std::io::{self, ErrorKind};
use std::os::unix::process::CommandExt;

use crate::folder::{Folder, Run};

const SUM: &str =
    "s = 0\ni = 0\nmientras i menor 2000000:\ns = s + i modulo 7\ni = i + 1\nfin\nescribe s\n";

/// Has Linux refuse to make any memory of this process executable, as a hardened service does.
#[expect(unsafe_code)]
fn refuse_executable_memory() -> io::Result<()> {
    const PR_SET_MDWE: c_int = 65;
    const REFUSE_EXEC_GAIN: [c_ulong; 4] = [1, 0, 0, 0];
    unsafe extern "C" {
        fn prctl(option: c_int, ...) -> c_int;
    }
    let [flags, third, fourth, fifth] = REFUSE_EXEC_GAIN;
    // SAFETY: this option takes four numbers and touches no memory.
    match unsafe { prctl(PR_SET_MDWE, flags, third, fourth, fifth) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

fn count(run: &Run, name: &str) -> u64 {
    let line = run.stderr.lines().find_map(|line| line.strip_prefix(name));
    line.map_or(0, |number| number.trim().parse().unwrap())
}

#[test]
#[expect(unsafe_code)]
fn without_executable_memory_a_program_is_interpreted() {
    let folder = Folder::with(&[("sum.luma", SUM)]);
    for flags in ["--target p", "--target q", "--engine jit"] {
        let line = format!("run --stats {flags} sum.luma");
        let usual = folder.pq(&line).exits(0).prints("5999995");
        assert_eq!(count(&usual, "in native code:") > 0, cfg!(feature = "jit"));

        let mut command = folder.command(&line);
        // SAFETY: the function makes one system call, which is allowed after a fork.
        let child = match unsafe { command.pre_exec(refuse_executable_memory) }.spawn() {
            Err(error) if error.kind() == ErrorKind::InvalidInput => {
                return eprintln!("not tried: it takes Linux 6.3 to refuse executable memory");
            }
            child => child.unwrap(),
        };
        let confined = Run::of(child).exits(0).prints("5999995");
        assert_eq!(count(&confined, "in native code:"), 0);
        assert_eq!(count(&confined, "instructions:"), count(&usual, "instructions:"));
    }
}
