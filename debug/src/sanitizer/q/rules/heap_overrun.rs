//! `heap-overrun`: a pointer from `new_` is used outside its block, or after the block was freed.
//!
//! Q's heap is a second stack: a block is taken by lowering `HP`, and freed by raising it.

use std::ops::Range;

use pq_source::{Phrase, phrase};

use crate::sanitizer::q::Step;
use crate::sanitizer::q::state::{Base, Tag};
use crate::sanitizer::{Code, Finding};

/// The most that the classic heap gives at once. A larger block is asked for in pieces.
const LARGEST_PIECE: u32 = 1 << 16;

#[derive(Default)]
pub struct Heap {
    /// The blocks in use, oldest first.
    blocks: Vec<Block>,
    next_number: u32,
    /// The size of the last request.
    last_size: u32,
    /// The call that last freed anything, if any has.
    freed_at: Option<usize>,
}

struct Block {
    number: u32,
    addresses: Range<u32>,
    /// The call that made it.
    made_at: usize,
}

impl Heap {
    /// The tag of a pointer to the newest block.
    pub fn newest(&self) -> Tag {
        Tag::pointer(self.blocks.last().map_or(Base::Number, |block| Base::Block(block.number)))
    }

    #[inline]
    fn block(&self, number: u32) -> Option<&Block> {
        // Until something is freed, a block's number is its index.
        self.blocks.get(number as usize).filter(|block| block.number == number).or_else(|| {
            Some(&self.blocks[self.blocks.binary_search_by_key(&number, |it| it.number).ok()?])
        })
    }
}

impl Step<'_> {
    /// `HP` has gone down by `size`, to `hp`.
    pub fn note_allocation(&mut self, hp: u32, size: i64) {
        let heap = &mut self.shadow.rules.heap;
        let Ok(size) = u32::try_from(size) else {
            while heap.blocks.pop_if(|block| block.addresses.end <= hp).is_some() {}
            heap.blocks.last_mut().into_iter().for_each(|block| block.addresses.start = hp);
            (heap.freed_at, heap.last_size) = (Some(self.pc), 0);
            return;
        };
        match heap.blocks.last_mut() {
            // Sharing a number keeps the list short when a loop asks for nothing.
            Some(last) if last.addresses.is_empty() && size == 0 => {}
            Some(last) if heap.last_size == LARGEST_PIECE || heap.next_number == Tag::BASES => {
                last.addresses.start = hp;
            }
            _ => {
                let number = heap.next_number.min(Tag::BASES - 1);
                heap.blocks.push(Block { number, addresses: hp..hp + size, made_at: self.pc });
                heap.next_number = number + 1;
            }
        }
        heap.last_size = size;
        if heap.freed_at.is_some() {
            self.shadow.memory.forget(hp, size);
        }
    }

    #[inline]
    pub fn check_heap_access(&mut self, number: u32, address: u32, size: u32) {
        let heap = &self.shadow.rules.heap;
        match heap.block(number).map(|block| (block.addresses.clone(), block.made_at)) {
            Some((block, _)) if block.start <= address && address.saturating_add(size) <= block.end => {}
            Some((block, made_at)) => self.report(Code::HeapOverrun, |pc| {
                let (offset, length) = (address.wrapping_sub(block.start) as i32, block.len());
                let message = phrase!(
                    "this {size}-byte access is at offset {offset} of a heap block of {length} bytes",
                    "este acceso de tamaño {size} cae en el desplazamiento {offset} de un bloque del montón de {length} bytes"
                );
                let made = phrase!("the block was made here", "el bloque se creó aquí");
                Finding::new(Code::HeapOverrun, pc, message, size_help()).with_origin(made_at, made)
            }),
            None => {
                let freed_at = heap.freed_at.unwrap_or(self.pc);
                self.report(Code::HeapOverrun, |pc| after_free(pc, freed_at));
            }
        }
    }
}

fn size_help() -> Phrase {
    phrase!(
        "`new_` takes a size in bytes, which must count a text's final zero; or an index or a field's offset is wrong",
        "`new_` recibe un tamaño en bytes, que debe contar el cero final de un texto; o está mal un índice o el desplazamiento de un campo"
    )
}

fn after_free(pc: usize, freed_at: usize) -> Finding {
    let message = phrase!(
        "this uses a heap block that has been freed",
        "aquí se usa un bloque del montón ya liberado"
    );
    let help = phrase!(
        "a negative size frees the newest bytes of the heap, whichever block they belong to",
        "un tamaño negativo libera los bytes más recientes del montón, sean del bloque que sean"
    );
    let freed = phrase!("the latest free was here", "la última liberación fue aquí");
    Finding::new(Code::HeapOverrun, pc, message, help).with_origin(freed_at, freed)
}
