//! The flags that several commands share, and the kinds of value that they take.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, ValueHint};
use pq_driver::{Format, MachineKind};
use pq_vm::Engine;
use pq_vm::p::Dialect;

/// How to read a program.
#[derive(Args, Clone, Debug, Default)]
pub struct Reading {
    /// The program's language [default: from the extension, else from the content]
    #[arg(long, value_parser = one_of(Format::all(), Format::name))]
    pub lang: Option<Format>,

    #[command(flatten)]
    pub course: Course,

    /// Refuse includes and imports from outside DIR
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub confine: Vec<PathBuf>,

    /// Where `pq test` had a compiler write the program, which `--confine` leaves open.
    #[arg(long, hide = true)]
    pub scratch: Option<PathBuf>,
}

/// Whose P-code a file is.
#[derive(Args, Clone, Copy, Debug, Default)]
pub struct Course {
    /// The course that P-code comes from [default: from the content]
    #[arg(long, value_parser = one_of(Dialect::ALL.iter().copied(), Dialect::name), ignore_case = true)]
    pub dialect: Option<Dialect>,
}

/// Whether to optimise.
#[derive(Args, Clone, Copy, Debug, Default)]
pub struct Optimisation {
    /// -O0 gives the plain textbook translation, -O1 optimises [default: 1; in `debug`, 0]
    #[arg(short = 'O', value_parser = clap::value_parser!(u8).range(0..=1))]
    pub level: Option<u8>,
}

impl Optimisation {
    pub fn is_on(self) -> bool {
        self.level != Some(0)
    }
}

/// How to turn a program into a machine that is ready to run.
#[derive(Args, Clone, Copy, Debug, Default)]
pub struct Preparation {
    /// The machine to compile for [default: p for Space, else q]
    #[arg(long, value_parser = one_of(MachineKind::ALL, MachineKind::name), ignore_case = true)]
    pub target: Option<MachineKind>,

    #[command(flatten)]
    pub optimisation: Optimisation,

    /// The machine's whole memory: bytes on Q, cells on P. K, M and G are powers of 1024
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub memory: Option<u64>,
}

/// The limits for a program that is not trusted.
#[derive(Args, Clone, Copy, Debug, Default)]
pub struct Limits {
    /// Stop after N instructions
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_steps: Option<u64>,

    /// Stop after this long, even while waiting for input
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    pub timeout: Option<Duration>,

    /// Stop a program that writes more than SIZE bytes
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    pub max_output: Option<u64>,
}

/// What executes the instructions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum EngineChoice {
    #[default]
    Auto,
    Interp,
    Jit,
}

impl EngineChoice {
    pub fn engine(self) -> Engine {
        match self {
            EngineChoice::Auto => Engine::Auto,
            EngineChoice::Interp => Engine::Interpreter,
            EngineChoice::Jit => Engine::Native,
        }
    }
}

/// The form of a command's result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Presentation {
    #[default]
    Text,
    Json,
}

/// A flag's value as it is typed.
pub fn spelling(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// Reads the name of one of some values.
fn one_of<T: Copy + Send + Sync + 'static>(
    values: impl IntoIterator<Item = T>,
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    let values: Vec<T> = values.into_iter().collect();
    PossibleValuesParser::new(values.iter().copied().map(name)).try_map(move |typed| {
        let mut all = values.iter().copied();
        all.find(|&value| name(value).eq_ignore_ascii_case(&typed)).ok_or("no such value")
    })
}

fn size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a whole number, or one with K, M or G, such as 64M";
    let (digits, unit) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let scale: u64 = match unit.to_ascii_uppercase().as_str() {
        "" => 1,
        "K" | "KB" | "KIB" => 1 << 10,
        "M" | "MB" | "MIB" => 1 << 20,
        "G" | "GB" | "GIB" => 1 << 30,
        _ => return Err(EXPECTED),
    };
    digits.parse::<u64>().map_err(|_| EXPECTED)?.checked_mul(scale).ok_or("it is too large")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|it| !it.is_zero()).ok_or("expected a number of seconds above 0, such as 2.5")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_powers_of_1024() {
        assert_eq!(["100", "2k", "1MiB"].map(size), [Ok(100), Ok(2048), Ok(1 << 20)]);
        for text in ["", "M", "-1", "1.5M", "1T", "99999999999999G"] {
            assert!(size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn times_are_positive_and_finite() {
        assert_eq!(seconds("0.25"), Ok(Duration::from_millis(250)));
        for text in ["0", "-1", "inf", "nan", "1e300", "soon"] {
            assert!(seconds(text).is_err(), "{text}");
        }
    }
}
