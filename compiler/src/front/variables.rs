//! Definite assignment analysis, for languages in which the first assignment declares a variable.
//!
//! Such a variable holds zero until an assignment runs, but needs code to clear it only if a read
//! may come first. In `if c then x = 1 end; puts x` one may: the read is outside the branch that
//! declares `x`.

use std::ops::{Index, IndexMut};

use pq_source::{Diagnostic, Span, phrase};

use super::{Diagnostics, Name};

/// A variable, by its position among the globals or among the locals of its routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Local(usize),
    Global(usize),
}

#[derive(Debug)]
pub struct Variable {
    /// Its name where it is declared.
    pub name: Name,
    /// The part of the source in which it is in scope.
    pub scope: Span,
    pub is_read: bool,
    /// Whether a read may come before any assignment has run.
    pub may_be_unset: bool,
    /// Whether it is assigned anywhere but where it is declared.
    pub is_reassigned: bool,
    /// For a global, whether a routine assigns it, so that any call may change it.
    pub changes_in_calls: bool,
    branch: usize,
}

impl Variable {
    /// Whether the assignment at `target` declares it and runs at most once, so that there is no
    /// old value to release.
    pub fn starts_at(&self, target: Span) -> bool {
        self.branch == 0 && self.name.span == target && !self.may_be_unset
    }

    /// Adds to an error about its type the place that gave it that type.
    pub fn explain_type(&self, error: Diagnostic, origin: Span, ty: &str) -> Diagnostic {
        let name = &self.name.text;
        let label =
            phrase!("`{name}` gets the type `{ty}` here", "`{name}` toma aquí el tipo `{ty}`");
        error.with_related(origin, label)
    }
}

/// The globals of a program, or the locals of a routine with its parameters first.
#[derive(Debug, Default)]
pub struct Variables {
    all: Vec<Variable>,
    /// Whether the walk has left each branch. Branches count from 1, as 0 is the body itself.
    ended: Vec<bool>,
    open: Vec<usize>,
}

impl Variables {
    /// Adds a variable that is in scope from here to the end of `within`.
    pub fn declare(&mut self, name: &Name, within: Span) -> usize {
        self.all.push(Variable {
            name: name.clone(),
            scope: name.span.to(within),
            is_read: false,
            may_be_unset: false,
            is_reassigned: false,
            changes_in_calls: false,
            branch: self.open.last().copied().unwrap_or(0),
        });
        self.all.len() - 1
    }

    /// Records a read at the current point of the walk.
    pub fn read(&mut self, position: usize) {
        let variable = &mut self.all[position];
        variable.is_read = true;
        variable.may_be_unset |= variable.branch > 0 && self.ended[variable.branch - 1];
    }

    /// Enters code that may be skipped or repeated.
    pub fn enter_branch(&mut self) {
        self.ended.push(false);
        self.open.push(self.ended.len());
    }

    pub fn leave_branch(&mut self) {
        if let Some(branch) = self.open.pop() {
            self.ended[branch - 1] = true;
        }
    }

    pub fn in_branch(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn all(&self) -> &[Variable] {
        &self.all
    }

    /// Warns of the variables that are never read, except for the first `parameters`.
    pub fn report_unused(&self, parameters: usize, diagnostics: &mut Diagnostics) {
        for variable in self.all.iter().skip(parameters).filter(|variable| !variable.is_read) {
            diagnostics.unused(&variable.name.text, variable.name.span);
        }
    }
}

impl Index<usize> for Variables {
    type Output = Variable;

    fn index(&self, position: usize) -> &Variable {
        &self.all[position]
    }
}

impl IndexMut<usize> for Variables {
    fn index_mut(&mut self, position: usize) -> &mut Variable {
        &mut self.all[position]
    }
}
