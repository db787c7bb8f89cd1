//! The calls in progress, and lists that belong to each.

use super::marks::MarkId;

/// One run of a routine, numbered in order of their starts. So while a routine runs, the higher
/// numbers are those of the calls that it has made. 0 is nobody, and 1 the main program.
pub type Activation = u64;

const MAIN: Activation = 1;

/// A call in progress.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    /// The instruction that made it.
    pub site: usize,
    pub return_label: i32,
    /// R7 at the jump.
    pub entry_r7: u32,
    /// The *label slot*: the address at which the return label is kept.
    pub slot: Option<u32>,
    /// The mark that the return label carries.
    pub mark: Option<MarkId>,
    /// Whether the label was passed in R0, as it is to the library.
    pub is_linked_by_r0: bool,
}

pub struct CallStack {
    /// The outermost is first. Each comes with the activation that made it.
    calls: Vec<(Call, Activation)>,
    /// How many calls in progress each instruction has made.
    open: Vec<u32>,
    current: Activation,
    latest: Activation,
}

impl CallStack {
    pub fn new(instructions: usize) -> CallStack {
        CallStack { calls: Vec::new(), open: vec![0; instructions], current: MAIN, latest: MAIN }
    }

    #[inline]
    pub fn current(&self) -> Activation {
        self.current
    }

    pub fn depth(&self) -> usize {
        self.calls.len()
    }

    #[inline]
    pub fn innermost(&mut self) -> Option<&mut Call> {
        self.calls.last_mut().map(|(call, _)| call)
    }

    /// Whether a call that the instruction at `site` made is in progress.
    #[inline]
    pub fn is_open(&self, site: usize) -> bool {
        self.open[site] > 0
    }

    /// Whether an activation is waiting for a call to return.
    #[inline]
    pub fn is_waiting(&self, activation: Activation) -> bool {
        self.calls.last().is_some_and(|(_, caller)| *caller == activation)
            || activation < self.current
                && self.calls.binary_search_by_key(&activation, |(_, caller)| *caller).is_ok()
    }

    /// The instructions that made the calls, innermost first.
    pub fn sites(&self) -> impl Iterator<Item = usize> {
        self.calls.iter().rev().map(|(call, _)| call.site)
    }

    #[inline]
    pub fn push(&mut self, call: Call) {
        self.open[call.site] += 1;
        self.calls.push((call, self.current));
        self.latest += 1;
        self.current = self.latest;
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Call> {
        let (call, caller) = self.calls.pop()?;
        self.open[call.site] -= 1;
        self.current = caller;
        Some(call)
    }
}

/// A list for each activation in progress, all in one vector, so that a call allocates nothing.
pub struct PerActivation<T>(Vec<(Activation, T)>);

impl<T> Default for PerActivation<T> {
    fn default() -> Self {
        PerActivation(Vec::new())
    }
}

impl<T> PerActivation<T> {
    /// Adds an item to a list, which is nearly always the last one.
    #[inline]
    pub fn push(&mut self, owner: Activation, item: T) {
        let later = self.0.iter().rev().take_while(|(other, _)| *other > owner).count();
        self.0.insert(self.0.len() - later, (owner, item));
    }

    /// The list of the innermost activation, latest first.
    #[inline]
    pub fn of(&mut self, current: Activation) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut().rev().take_while(move |(owner, _)| *owner == current).map(|it| &mut it.1)
    }

    /// Takes an item from the list of an activation later than this one.
    #[inline]
    pub fn pop_after(&mut self, activation: Activation) -> Option<T> {
        self.0.pop_if(|(owner, _)| *owner > activation).map(|(_, item)| item)
    }

    /// Drops the lists of the activations later than this one.
    #[inline]
    pub fn drop_after(&mut self, activation: Activation) {
        while self.pop_after(activation).is_some() {}
    }
}
