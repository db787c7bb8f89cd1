//! The rules about the depths and offsets that name the cells of frames.

use pq_source::{Phrase, phrase};
use pq_vm::p::Op;
use pq_vm::p::frame::{DYNAMIC_LINK, HEADER, RETURN_ADDRESS, SAVED_EP, STATIC_LINK};

use super::{Facts, Findings};
use crate::p::verify::nesting::{Scope, variable};
use crate::p::verify::state::MAIN;
use crate::p::verify::walk::Visit;
use crate::p::verify::warning::Warning;

/// An offset names no cell of its frame, or `ssp` leaves no room for a procedure's header.
pub(super) fn outside_frame(facts: &Facts, findings: &mut Findings) {
    let sizes = frame_sizes(facts);
    for &Visit { pc, ref state, .. } in &facts.walk.visits {
        let op = facts.graph.op(pc);
        if let Op::Ssp(size @ ..HEADER) | Op::Ent(_, size @ ..HEADER) = op
            && state.routine != MAIN
        {
            let what = phrase!(
                "a frame of size {size} has no room for the {HEADER} cells of its header",
                "en un marco de tamaño {size} no caben las {HEADER} celdas de su cabecera"
            );
            findings.add(pc, Warning::OutsideFrame { what }, None);
        }
        let Some((depth, offset)) = variable(op) else { continue };
        let size = match facts.nesting.scope(state.routine, depth) {
            // A push may make a variable, so operands count, but for the one that `str` pops.
            _ if depth == 0 => {
                state.height_without_operands(op, &facts.walk.lists).max(state.floor)
            }
            Scope::Routine(outer) => sizes[outer],
            _ => continue,
        };
        // An array whose first index is above 0 may have its element 0 below the frame.
        if offset >= size || offset < 0 && !matches!(op, Op::Lda(..)) {
            let what = phrase!(
                "offset {offset} is outside its frame, whose size is {size}",
                "el desplazamiento {offset} queda fuera de su marco, cuyo tamaño es {size}"
            );
            findings.add(pc, Warning::OutsideFrame { what }, None);
        }
    }
}

/// For each routine, how many cells of its frame the procedures inside it may use.
fn frame_sizes(Facts { graph, walk, .. }: &Facts) -> Vec<i64> {
    let mut sizes = vec![0; walk.routines.len()];
    for Visit { pc, state, .. } in &walk.visits {
        let size = match graph.op(*pc) {
            Op::Ssp(size) | Op::Ent(_, size) => size,
            Op::Mst(_) | Op::Mstf(..) => state.height,
            _ => continue,
        };
        sizes[state.routine] = size.max(sizes[state.routine]);
    }
    sizes
}

/// `lod` or `str` names one of the cells that a procedure needs in order to return.
pub(super) fn link_cell_access(Facts { graph, walk, nesting }: &Facts, findings: &mut Findings) {
    for &Visit { pc, ref state, .. } in &walk.visits {
        let (Op::Lod(depth, offset) | Op::Str(depth, offset)) = graph.op(pc) else { continue };
        if (STATIC_LINK..HEADER).contains(&offset)
            && let Scope::Routine(owner) = nesting.scope(state.routine, depth)
            && owner != MAIN
            && graph.returns(walk.routines[owner].entry).any()
        {
            let (english, spanish) = match offset {
                DYNAMIC_LINK => ("dynamic link", "el enlace dinámico"),
                SAVED_EP => ("saved EP", "el EP guardado"),
                RETURN_ADDRESS => ("return address", "la dirección de retorno"),
                _ => ("static link", "el enlace estático"),
            };
            let what = phrase!(
                "offset {offset} is the frame's {english}, and not a variable",
                "el desplazamiento {offset} es {spanish} del marco, y no una variable"
            );
            findings.add(pc, Warning::LinkCellAccess { what }, None);
        }
    }
}

/// A depth goes past the main program, or two calls disagree on what encloses a procedure.
pub(super) fn wrong_depth(Facts { graph, walk, nesting }: &Facts, findings: &mut Findings) {
    for &Visit { pc, ref state, .. } in &walk.visits {
        if let Some((depth, _)) = variable(graph.op(pc))
            && let Scope::PastMain(level) = nesting.scope(state.routine, depth)
        {
            findings.add(pc, Warning::WrongDepth { what: past_main(depth, level) }, None);
        }
    }
    let is_followed = nesting.followed_links(walk);
    for (routine, _) in
        walk.routines.iter().zip(is_followed).filter(|&(_, is_followed)| is_followed)
    {
        let Some(first) = routine.calls.first() else { continue };
        for call in &routine.calls {
            let (Some(mst), Some(depth)) = (call.mst, nesting.depth(call)) else { continue };
            match (nesting.static_link(call), nesting.static_link(first)) {
                (Scope::PastMain(level), _) => {
                    findings.add(mst, Warning::WrongDepth { what: past_main(depth, level) }, None);
                }
                (Scope::Routine(parent), Scope::Routine(expected)) if parent != expected => {
                    let what = phrase!(
                        "this call and another disagree on which routine encloses the callee",
                        "esta llamada y otra discrepan sobre qué rutina contiene a la llamada"
                    );
                    let other = first.mst.zip(Some(phrase!("the other call", "la otra llamada")));
                    findings.add(mst, Warning::WrongDepth { what }, other);
                }
                _ => {}
            }
        }
    }
}

fn past_main(depth: i64, level: i64) -> Phrase {
    phrase!(
        "depth {depth} goes past the main program, which is at depth {level} from here",
        "la profundidad {depth} va más allá del programa principal, que desde aquí está a profundidad {level}"
    )
}
