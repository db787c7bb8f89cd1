//! Stack frame layout, and *shrink wrapping*: the prologue runs only on the paths that need a
//! frame, so the base case of a recursion opens none.
//!
//! From R7 upward a frame holds the return label, the scalars, and then whatever a pointer may
//! reach. Saving the return label at the lowest address also detects a stack overflow at once.

use pq_asm::q::COMPILED_Z;

use super::control_flow::Flow;
use super::quad::{Op, Operand, Quad, SlotId, Temp, Uses};
use super::routine::{Block, BlockId, Routine};

/// The bytes that the return label takes.
const LINK_SIZE: u64 = 4;

pub struct Frame {
    /// It saturates at a size that no stack can hold.
    pub size: u32,
    offsets: Vec<u32>,
    /// Whether R0 may be overwritten, so that the return label has to be loaded again.
    pub loses_link: bool,
}

impl Frame {
    pub fn offset(&self, slot: SlotId) -> u32 {
        self.offsets[slot.0 as usize]
    }
}

/// Lays out the frame and marks where it is opened: if `lazily`, as late as possible.
pub fn place(routine: &mut Routine, is_entry: bool, lazily: bool) -> Frame {
    let mut order: Vec<usize> = (0..routine.slots.len()).collect();
    order.sort_by_key(|&slot| (routine.slots[slot].addressed, routine.slots[slot].size));
    let mut offsets = vec![0; order.len()];
    let mut size = LINK_SIZE;
    for slot in order {
        offsets[slot] = size as u32;
        let taken = routine.slots[slot].size.min(COMPILED_Z.into()).next_multiple_of(4);
        size = (size + taken).min(COMPILED_Z.into());
    }
    // Nothing returns from the entry, so R0 is a register like any other there.
    let clobbers_link = |block: &Block| !is_entry && block.quads.iter().any(writes_link);
    let loses_link = routine.blocks.iter().any(clobbers_link);
    let has_slots = size > LINK_SIZE;
    let needy = (0..routine.blocks.len()).filter(|&id| match &routine.blocks[id] {
        _ if is_entry || !lazily => id == 0 && (has_slots || loses_link),
        block => clobbers_link(block) || uses_slots(block),
    });
    open_for(needy.collect(), routine);
    Frame { size: size as u32, offsets, loses_link }
}

fn writes_link(quad: &Quad) -> bool {
    matches!(quad.op, Op::Call(_)) || quad.op.target() == Some(Temp::LINK)
}

fn uses_slots(block: &Block) -> bool {
    let mut found = false;
    let mut look = |operand| found |= operand == Operand::Frame;
    block.quads.iter().for_each(|quad| quad.op.operands(&mut look));
    block.end.operands(&mut look);
    found
}

/// Makes sure that the frame is open at the end of these blocks. Once open it stays open, and all
/// the edges into a block must agree.
fn open_for(mut pending: Vec<BlockId>, routine: &mut Routine) {
    let flow = Flow::new(&routine.blocks);
    let mut ends_open = vec![false; routine.blocks.len()];
    while let Some(block) = pending.pop() {
        if std::mem::replace(&mut ends_open[block], true) {
            continue;
        }
        for next in routine.blocks[block].end.successors().collect::<Vec<_>>() {
            if !std::mem::replace(&mut routine.blocks[next].framed, true) {
                pending.extend(flow.predecessors(next).chain([next]));
            }
        }
    }
    for (block, ends_open) in routine.blocks.iter_mut().zip(ends_open) {
        if ends_open && !block.framed {
            block.quads.insert(0, Quad { op: Op::OpenFrame, origin: None });
        }
    }
}
