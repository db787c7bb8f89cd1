//! Calls and returns of [inlined](crate::native::inlining) routines, which are plain jumps.
//!
//! A program may overwrite its return address, so each return is guarded. But the call has usually
//! left the address cached as a constant, and then the guard folds away.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Emitter, Translate};
use crate::native::region::Point;

impl<T: Translate> Emitter<'_, T> {
    /// The call at which the current routine is inlined, if it is.
    pub(in crate::native) fn inlined_at(&self) -> Option<Point> {
        self.job.region.caller_of(self.state.context)
    }

    /// How far from the anchor the frame of an inlining context starts.
    pub(in crate::native) fn frame_of(&self, context: usize) -> i64 {
        self.frames.get(&context).copied().unwrap_or(0)
    }

    /// How far from the anchor the current routine's frame starts.
    pub(in crate::native) fn frame_start(&self) -> i64 {
        self.frame_of(self.state.context)
    }

    /// Jumps to the callee's copy, if the current call is inlined. Its frame starts at `frame`.
    pub(in crate::native) fn enter_inlined(&mut self, target: usize, frame: i64) -> bool {
        let Some(context) = self.job.region.callee_of(self.point(self.pc)) else { return false };
        self.frames.insert(context, frame);
        self.jump_to_context(Point { context, pc: target });
        true
    }

    /// Ends an instruction that goes to another routine within the region.
    pub(in crate::native) fn jump_to_context(&mut self, target: Point) {
        self.state.context = target.context;
        self.state.pending_fuel += 1;
        self.follow_edge(target.pc);
    }

    /// Whether a call here should be a side exit. With virtual frames it has to be. In an inlined
    /// routine, one that has not been seen to run is an *uncommon trap*: otherwise nothing would be
    /// known of the frames where its path joins the common one.
    pub(super) fn must_escape(&self) -> bool {
        let profile = self.job.profile;
        let is_uncommon = profile.count(self.pc) == 0 && profile.count(self.entry()) > 0;
        let may_trap = self.inlined_at().is_some() && !profile.site(self.entry()).no_escapes;
        self.private().is_some() || is_uncommon && may_trap
    }

    /// Guards that two integers are equal, unless that is plain to see.
    pub(in crate::native) fn guard_equal(&mut self, x: Value, y: Value) {
        if self.split(x) != self.split(y) {
            let differ = self.ins().icmp(IntCC::NotEqual, x, y);
            self.guard(differ);
        }
    }
}
