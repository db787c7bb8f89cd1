//! The rules about calls and returns.

use pq_source::{Phrase, phrase};
use pq_vm::p::Op;
use pq_vm::p::frame::{HEADER, RESULT};

use super::{Facts, Findings};
use crate::p::verify::flow_graph::Returns;
use crate::p::verify::nesting::Scope;
use crate::p::verify::state::MAIN;
use crate::p::verify::walk::{Call, Escape, Visit};
use crate::p::verify::warning::Warning;

/// A call disagrees with its own `mst`, with another call, or with its callee.
pub(super) fn call_mismatch(Facts { graph, walk, .. }: &Facts, findings: &mut Findings) {
    for routine in &walk.routines[MAIN + 1..] {
        let (returns, model) = (graph.returns(routine.entry), routine.model_call());
        for call in &routine.calls {
            if let Some((what, related)) = mismatch(call, model, returns) {
                findings.add(call.pc, Warning::CallMismatch { what }, related);
            }
        }
        // Some compilers open a procedure with one `ssp` for each argument, so the last one counts.
        let opening = (routine.entry..).zip(graph.ops_from(routine.entry));
        let opening = opening.take_while(|&(pc, _)| pc == routine.entry || !graph.is_entry(pc));
        let sizes = opening.map_while(|(pc, op)| match op {
            Op::Ssp(size) | Op::Ent(_, size) => Some((pc, size)),
            _ => None,
        });
        if let (Some((pc, size)), Some(call)) = (sizes.last(), model.filter(|_| returns.any())) {
            let needed = HEADER.saturating_add(call.declared);
            if (HEADER..needed).contains(&size) {
                let what = phrase!(
                    "this frame has {size} cells, and its header and arguments take {needed}",
                    "este marco tiene {size} celdas, y su cabecera y sus argumentos ocupan {needed}"
                );
                let related = (call.pc, phrase!("the call", "la llamada"));
                findings.add(pc, Warning::CallMismatch { what }, Some(related));
            }
        }
    }
}

/// What is wrong with a call, and another instruction that shows it.
fn mismatch(
    &Call { mst, declared, pushed, .. }: &Call,
    model: Option<&Call>,
    returns: Returns,
) -> Option<(Phrase, Option<(usize, Phrase)>)> {
    let Some(mst) = mst else {
        let what = phrase!(
            "no `mst` has opened a frame for this call",
            "ningún `mst` ha abierto un marco para esta llamada"
        );
        return Some((what, None));
    };
    // A wrong count does no harm if the callee never returns.
    if !returns.any() {
        return None;
    }
    if declared != pushed {
        let what = phrase!(
            "`cup` gives the arguments a size of {declared}, and what was pushed has a size of {pushed}",
            "`cup` da a los argumentos un tamaño de {declared}, y lo apilado tiene un tamaño de {pushed}"
        );
        return Some((
            what,
            Some((mst, phrase!("the call starts here", "la llamada empieza aquí"))),
        ));
    }
    if let Some(&Call { pc, declared: other, .. }) = model.filter(|it| it.declared != declared) {
        let what = phrase!(
            "the arguments have a size of {declared} in this call, and of {other} in another",
            "los argumentos tienen un tamaño de {declared} en esta llamada, y de {other} en otra"
        );
        return Some((what, Some((pc, phrase!("the other call", "la otra llamada")))));
    }
    (returns.retf && returns.retp).then(|| {
        let what = phrase!(
            "the callee leaves a result on some paths (`retf`), and none on others (`retp`)",
            "el llamado deja un resultado en unos caminos (`retf`), y ninguno en otros (`retp`)"
        );
        (what, None)
    })
}

/// A path leaves the code, enters another procedure without a call, or returns with no caller.
pub(super) fn runs_off_end(Facts { graph, walk, .. }: &Facts, findings: &mut Findings) {
    for &Escape { pc, into } in &walk.escapes {
        let what = match into {
            Some(_) => phrase!(
                "after this instruction the code runs into a procedure without calling it",
                "tras esta instrucción el código entra en un procedimiento sin llamarlo"
            ),
            None => phrase!(
                "after this instruction the program runs out of its code",
                "tras esta instrucción el programa se sale de su código"
            ),
        };
        let label = phrase!("the procedure starts here", "el procedimiento empieza aquí");
        findings.add(pc, Warning::RunsOffEnd { what }, into.zip(Some(label)));
    }
    for visit in walk.visits.iter().filter(|visit| visit.state.routine == MAIN) {
        if matches!(graph.op(visit.pc), Op::Retf | Op::Retp) {
            let what = phrase!(
                "the main program returns, and nothing has called it",
                "el programa principal retorna, y nada lo ha llamado"
            );
            findings.add(visit.pc, Warning::RunsOffEnd { what }, None);
        }
    }
}

/// A function returns a result that no instruction stores, to a caller that wants it.
pub(super) fn missing_result(facts: &Facts, findings: &mut Findings) {
    let Facts { graph, walk, .. } = facts;
    let may_store = may_store_result(facts);
    let keeps_result =
        |call: &&Call| !matches!(graph.ops_from(call.pc + 1).next(), Some(Op::Pop | Op::Ssp(_)));
    let users: Vec<_> = walk.routines.iter().map(|it| it.calls.iter().find(keeps_result)).collect();
    for &Visit { pc, ref state, .. } in &walk.visits {
        if graph.op(pc) == Op::Retf
            && !may_store[state.routine]
            && let Some(call) = users[state.routine]
        {
            let what = phrase!(
                "this function returns its cell 0, and never stores a result there",
                "esta función devuelve su celda 0, y nunca guarda en ella un resultado"
            );
            let label = phrase!("this call takes the result", "esta llamada recibe el resultado");
            findings.add(pc, Warning::MissingResult { what }, Some((call.pc, label)));
        }
    }
}

/// For each routine, whether it or one inside it names its cell 0, or has code that was not seen.
fn may_store_result(Facts { graph, walk, nesting }: &Facts) -> Vec<bool> {
    let mut may_store = vec![false; walk.routines.len()];
    for Visit { pc, state, .. } in &walk.visits {
        if let Op::Str(depth, RESULT) | Op::Lda(depth, RESULT) = graph.op(*pc)
            && let Scope::Routine(owner) = nesting.scope(state.routine, depth)
        {
            may_store[owner] = true;
        }
    }
    for (number, _) in walk.routines.iter().enumerate().filter(|(_, it)| !it.is_complete) {
        nesting.chain(number).for_each(|outer| may_store[outer] = true);
    }
    may_store
}
