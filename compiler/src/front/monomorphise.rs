//! Monomorphisation: a routine whose parameters have no declared types is checked and compiled once
//! for each list of argument types. Messages call this *specialisation*.
//!
//! `twice(1)` and `twice(0.5)` make two *instances* of `twice`. Each instance remembers the call
//! that first asked for it. A type error inside a routine is often that call's fault, so the error
//! shows both.

use std::hash::Hash;
use std::ops::{Index, IndexMut};

use pq_source::{Diagnostic, Span, messages, phrase};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{At, Name};

/// The most instances in one program.
const LIMIT: usize = 10_000;
/// The most expressions in all the instances, not counting the first instance of each routine.
const COPIED_LIMIT: usize = 4_000_000;
/// How many calls an error shows of the chain that led to its instance.
const CALLS_SHOWN: usize = 3;

messages! {
    enum LimitError {
        Specialisations { limit: usize } = "too-many-specialisations" {
            en: "this call passes the limit of {limit} specialisations in one program",
            es: "esta llamada supera el límite de {limit} especializaciones en un programa",
            help: {
                en: "a routine is compiled once for each list of argument types; use fewer routines or fewer combinations",
                es: "cada rutina se compila una vez por cada lista de tipos de sus argumentos; usa menos rutinas o menos combinaciones",
            },
        }
        Copies { limit: usize } = "specialisations-too-large" {
            en: "with this call, specialising routines passes the limit of {limit} copied expressions",
            es: "con esta llamada, especializar las rutinas supera el límite de {limit} expresiones copiadas",
            help: {
                en: "a routine is compiled once for each list of argument types; call the long ones with fewer combinations",
                es: "cada rutina se compila una vez por cada lista de tipos de sus argumentos; llama a las largas con menos combinaciones",
            },
        }
    }
}

/// The outcome of type inference: a type, or why there is none.
pub type Inferred<T> = Result<T, Untyped>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Untyped {
    /// It depends on a type that is not known yet.
    Pending,
    /// It depends on an error, which has been reported already.
    Invalid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InstanceId(usize);

impl InstanceId {
    /// The main program.
    pub const MAIN: InstanceId = InstanceId(0);
}

/// A routine with the types of its parameters, and what type inference has found in it.
pub struct Instance<T, F> {
    /// The routine's position in the program, or nothing for the main program.
    pub routine: Option<usize>,
    pub arguments: Vec<T>,
    pub typing: F,
    first_call: Option<Call>,
}

/// A call, and the instance that it is in.
#[derive(Clone, Copy)]
pub struct Call {
    pub caller: InstanceId,
    pub span: Span,
}

/// The instances so far. `T` is a language's types.
pub struct Instances<T, F> {
    all: Vec<Instance<T, F>>,
    known: FxHashMap<(usize, Vec<T>), InstanceId>,
    /// The routines that have an instance.
    routines: FxHashSet<usize>,
    copied: usize,
}

impl<T: Copy + Eq + Hash, F> Instances<T, F> {
    /// The main program alone.
    pub fn new(typing: F) -> Instances<T, F> {
        let main = Instance { routine: None, arguments: Vec::new(), typing, first_call: None };
        Instances {
            all: vec![main],
            known: FxHashMap::default(),
            routines: FxHashSet::default(),
            copied: 0,
        }
    }

    /// The instance that a call needs. A new one starts from what the closure returns, and its
    /// number of `expressions` counts towards the limit.
    pub fn request(
        &mut self,
        routine: usize,
        expressions: usize,
        arguments: Vec<T>,
        call: Call,
        typing: impl FnOnce(&[T]) -> F,
    ) -> Result<InstanceId, Diagnostic> {
        let key = (routine, arguments);
        if let Some(&id) = self.known.get(&key) {
            return Ok(id);
        }
        if self.all.len() > LIMIT {
            return Err(LimitError::Specialisations { limit: LIMIT }.at(call.span));
        }
        self.copied += if self.routines.insert(routine) { 0 } else { expressions };
        if self.copied > COPIED_LIMIT {
            return Err(LimitError::Copies { limit: COPIED_LIMIT }.at(call.span));
        }
        let id = InstanceId(self.all.len());
        let (typing, arguments) = (typing(&key.1), key.1.clone());
        self.all.push(Instance {
            routine: Some(routine),
            arguments,
            typing,
            first_call: Some(call),
        });
        self.known.insert(key, id);
        Ok(id)
    }

    /// Every instance, in the order of their first calls.
    pub fn ids(&self) -> impl Iterator<Item = InstanceId> + use<T, F> {
        (0..self.all.len()).map(InstanceId)
    }

    /// Adds to an error in an instance the calls that fixed the types of its parameters.
    pub fn explain<'a>(
        &self,
        mut error: Diagnostic,
        mut id: InstanceId,
        parameter: impl Fn(usize, usize) -> &'a Name,
        spell: impl Fn(T) -> String,
    ) -> Diagnostic {
        for _ in 0..CALLS_SHOWN {
            let Instance { routine, arguments, first_call, .. } = &self[id];
            let (Some(routine), Some(call), false) = (routine, first_call, arguments.is_empty())
            else {
                break;
            };
            let list = |is: &str| {
                let types = arguments.iter().enumerate().map(|(position, &ty)| {
                    format!("`{}` {is} `{}`", parameter(*routine, position).text, spell(ty))
                });
                types.collect::<Vec<_>>().join(", ")
            };
            let (english, spanish) = (list("is"), list("es"));
            let label = phrase!("in this call {english}", "en esta llamada {spanish}");
            error = error.with_related(call.span, label);
            id = call.caller;
        }
        error
    }
}

impl<T, F> Index<InstanceId> for Instances<T, F> {
    type Output = Instance<T, F>;

    fn index(&self, id: InstanceId) -> &Instance<T, F> {
        &self.all[id.0]
    }
}

impl<T, F> IndexMut<InstanceId> for Instances<T, F> {
    fn index_mut(&mut self, id: InstanceId) -> &mut Instance<T, F> {
        &mut self.all[id.0]
    }
}

/// Checks a callee while its caller is being checked, growing the host's stack if need be: a chain
/// of 10,000 calls, each deep inside an expression, would overflow any fixed stack.
pub fn with_more_stack<R>(check: impl FnOnce() -> R) -> R {
    const ROOM_FOR_ONE_ROUTINE: usize = 64 << 20;
    stacker::maybe_grow(ROOM_FOR_ONE_ROUTINE, 4 * ROOM_FOR_ONE_ROUTINE, check)
}
