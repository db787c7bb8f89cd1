//! Lowers `selecciona`, whose arms fall through, to the IR, whose cases do not.
//!
//! An arm that control neither falls into nor out of is a case's body. Each of the others follows a
//! block around the dispatch, and its cases leave that block:
//!
//! ```text
//! block end {
//!     block second {
//!         block first { switch x { case 1 { leave first } case 2 { leave second } } leave end }
//!         …the first arm, which falls through…
//!     }
//!     …the second arm…
//! }
//! ```

use std::collections::BTreeMap;

use super::Lowerer;
use crate::ir::{self, Body, Comparison, LabelId, Origin, Scalar, StmtKind};
use crate::languages::npp::typed::{Arm, Expr};

impl Lowerer<'_> {
    pub(super) fn switch(&mut self, selector: &Expr, arms: &[Arm], origin: Origin, out: &mut Body) {
        let selector = self.value(selector);
        let labels: Vec<_> =
            arms.iter().flat_map(|arm| &arm.label).map(|label| self.value(label)).collect();
        let end = self.function.new_label();
        let leave = |label| StmtKind::Leave(label).at(origin);

        // What the dispatch runs to enter each arm, and the arms that lie after it.
        let (mut entries, mut outside) = (Vec::new(), Vec::<(LabelId, Body)>::new());
        let mut is_fallen_into = false;
        for (position, arm) in arms.iter().enumerate() {
            let mut body = self.body(&arm.body);
            let falls = !arm.stops && position + 1 < arms.len();
            if falls || is_fallen_into {
                if !falls && ir::completes(&body) {
                    body.push(leave(end));
                }
                // Labels in a row share one block.
                let shared = outside.pop_if(|(_, before)| is_fallen_into && before.is_empty());
                let label = shared.map_or_else(|| self.function.new_label(), |shared| shared.0);
                outside.push((label, body));
                body = vec![leave(label)];
            }
            entries.push(body);
            is_fallen_into = falls;
        }

        let default = if entries.len() > labels.len() { entries.pop() } else { None };
        let is_table =
            selector.ty != Scalar::Float && labels.iter().all(|label| label.as_integer().is_some());
        let cases = labels.into_iter().zip(entries);
        let mut code = if is_table {
            vec![table(selector, cases, default.unwrap_or_default()).at(origin)]
        } else {
            let mut tests = self.tests(selector, cases, end, origin);
            tests.extend(default.into_iter().flatten());
            tests
        };
        if is_table && outside.is_empty() {
            return out.append(&mut code);
        }
        if !outside.is_empty() {
            code.push(leave(end));
        }
        for (label, body) in outside {
            code = std::iter::once(StmtKind::Block(label, code).at(origin)).chain(body).collect();
        }
        out.push(StmtKind::Block(end, code).at(origin));
    }

    /// Compares the selector with each label in turn.
    fn tests(
        &mut self,
        selector: ir::Expr,
        cases: impl Iterator<Item = (ir::Expr, Body)>,
        end: LabelId,
        origin: Origin,
    ) -> Body {
        let saved = self.temporary(selector.ty.into());
        let mut tests = vec![saved.clone().assign(selector).at(origin)];
        for (label, mut entry) in cases {
            if ir::completes(&entry) {
                entry.push(StmtKind::Leave(end).at(origin));
            }
            let matches = ir::Expr::compare(Comparison::Equal, saved.clone().load(), label);
            tests.push(StmtKind::If(matches, entry, Vec::new()).at(origin));
        }
        tests
    }
}

/// The dispatch on constant labels. Of two equal ones the first wins.
fn table(
    selector: ir::Expr,
    cases: impl Iterator<Item = (ir::Expr, Body)>,
    default: Body,
) -> StmtKind {
    let mut sorted = BTreeMap::new();
    for (label, entry) in cases {
        sorted.entry(label.as_integer().unwrap_or_default()).or_insert(entry);
    }
    let (selector, cases) = (selector.convert(Scalar::Int), sorted.into_iter().collect());
    StmtKind::Switch { selector, cases, default }
}
