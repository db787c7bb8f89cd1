//! Static data: where a declaration may lie, and putting the declarations in place.

use std::collections::BTreeMap;
use std::ops::Range;

use super::memory::Memory;
use super::{Declaration, Fault, Registers, Segments};

/// What is wrong with the place of a declaration.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Misplaced {
    /// This, its address, is negative.
    #[error("the address {0} is negative")]
    NegativeAddress(i64),
    /// This, its size, is negative.
    #[error("the size {0} is negative")]
    NegativeSize(i64),
    /// It does not end at or below Z.
    #[error("{size} bytes at {address:#x} go past Z, which is {z:#x}")]
    AboveZ {
        /// Where it starts.
        address: i64,
        /// How many bytes it takes.
        size: i64,
        /// Z.
        z: u32,
    },
    /// The stack cannot grow down to it, for this reason.
    #[error(transparent)]
    OutOfReach(Fault),
}

impl Declaration {
    /// Its address and its size.
    pub fn extent(&self) -> (i64, i64) {
        match *self {
            Declaration::Reserve(address, size) | Declaration::Fill(address, size, _) => {
                (address, size)
            }
            Declaration::Data(address, ty, _) => (address, ty.size().into()),
            Declaration::Text(address, ref text) => (address, text.len() as i64 + 1),
        }
    }
}

/// Checks where a declaration lies, and lowers the stack to under it.
pub(super) fn make_room(
    declaration: &Declaration,
    segments: &mut Segments,
    r7: &mut i32,
) -> Result<(), Misplaced> {
    let (address, size) = declaration.extent();
    if address < 0 {
        return Err(Misplaced::NegativeAddress(address));
    }
    if size < 0 {
        return Err(Misplaced::NegativeSize(size));
    }
    if address.saturating_add(size) > segments.z.into() {
        return Err(Misplaced::AboveZ { address, size, z: segments.z });
    }
    if address < i64::from(*r7) {
        *r7 = address as i32 / 4 * 4;
        segments.touch(*r7 as u32, 1, *r7).map_err(Misplaced::OutOfReach)?;
    }
    Ok(())
}

/// Puts checked declarations in place, a later one over an earlier one. They are taken last first,
/// each where nothing is yet, so that many large fills cost no more than one.
pub(super) fn install(declarations: &[Declaration], registers: &Registers, memory: &mut Memory) {
    let mut taken = Taken::default();
    for declaration in declarations.iter().rev() {
        let (address, size) = declaration.extent();
        let range = address as u32..(address + size) as u32;
        let bytes = match *declaration {
            Declaration::Reserve(..) => continue,
            Declaration::Fill(.., byte) => {
                taken.claim(range, |gap| memory.fill(gap.start, gap.len(), byte));
                continue;
            }
            Declaration::Text(_, ref text) => [text, &[0][..]].concat(),
            Declaration::Data(_, ty, value) => {
                let mut bytes = vec![0; range.len()];
                registers.value(value).encode(ty, &mut bytes);
                bytes.reverse();
                bytes
            }
        };
        taken.claim(range, |gap| {
            memory.write(gap.start, &bytes[(gap.start - address as u32) as usize..][..gap.len()]);
        });
    }
}

/// Ranges of addresses that do not touch each other, as the start of each by its end.
#[derive(Default)]
struct Taken(BTreeMap<u32, u32>);

impl Taken {
    /// Takes a range, and calls `free` with each part of it that was not yet taken.
    fn claim(&mut self, range: Range<u32>, mut free: impl FnMut(Range<u32>)) {
        let (mut joined, mut next) = (range.clone(), range.start);
        while let Some((&end, &start)) = self.0.range(range.start..).next()
            && start <= range.end
        {
            self.0.remove(&end);
            if next < start {
                free(next..start);
            }
            (joined, next) = (joined.start.min(start)..joined.end.max(end), end);
        }
        if next < range.end {
            free(next..range.end);
        }
        self.0.insert(joined.end, joined.start);
    }
}
