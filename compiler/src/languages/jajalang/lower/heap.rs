//! Lowers heap allocation, freeing and dereferencing: `nuevo`, `liberar` and `@`.
//!
//! A type that is never freed just takes memory. One that is has a pool of blocks, which
//! `runtime/pools.ir` manages, each with a mark after its value that tells whether it is live.

use pq_source::Span;

use super::Lowerer;
use crate::ir::{self, Comparison, Expr, Failure, Place, Scalar};
use crate::languages::jajalang::aliasing::FreedCheck;
use crate::languages::jajalang::types::Type;
use crate::runtime;

#[derive(Clone)]
pub struct Pool {
    address: Expr,
    /// The record of a value and its mark.
    block: ir::Type,
}

impl Lowerer<'_> {
    fn pool(&mut self, target: Type) -> Pool {
        let class = self.types.class(target);
        if let Some(pool) = self.generated.pools.get(&class) {
            return pool.clone();
        }
        let label = self.label(class);
        let fields =
            vec![("value".into(), self.storage(class)), ("mark".into(), Scalar::Int.into())];
        let block = ir::Type::Record(self.module.add_record(format!("{label}_block"), fields));
        let record = runtime::record(&mut self.module, "Pool");
        let global = self.module.add_global(format!("{label}_pool"), record, None);
        let pool = Pool { address: self.module.place(global).address(), block };
        self.generated.pools.insert(class, pool.clone());
        pool
    }

    /// A pointer to a new zero value of type `target`.
    pub(super) fn new_block(&mut self, target: Type, span: Span) -> Expr {
        let storage = self.storage(target);
        let size = Expr::size_of(storage.clone());
        let (name, arguments) = if self.aliasing.is_freed(target) {
            ("pool_take", vec![self.pool(target).address, size])
        } else {
            ("reserve", vec![size])
        };
        let block = runtime::call(&mut self.module, name, arguments, Some(span));
        self.sequence(|this| {
            let block = this.save(block);
            this.zero(block.clone().target(storage), target);
            block
        })
    }

    pub(super) fn free_block(&mut self, pointer: Expr, target: Type, span: Span) {
        let (pointer, pool, storage) =
            (self.repeatable(pointer), self.pool(target).address, self.storage(target));
        let is_set =
            Expr::compare(Comparison::NotEqual, pointer.clone(), Expr::zero(Scalar::Pointer));
        self.emit_if(is_set, |this| {
            if matches!(this.aliasing.freed_check(target), FreedCheck::FindBlock) {
                this.emit_runtime(
                    "pool_check_block",
                    vec![pool.clone(), pointer.clone()],
                    Some(span),
                );
            }
            let arguments = vec![pool, pointer.clone(), Expr::size_of(storage.clone())];
            this.emit_runtime("pool_give", arguments, Some(span));
            if this.types.holds_arrays(target) {
                // A `&` parameter may still lead here, and must not find reclaimed arrays.
                this.release(pointer.clone().target(storage.clone()), target);
                this.zero(pointer.target(storage), target);
            }
        });
    }

    /// The target of `pointer`, after the checks for null and for use after free.
    pub(super) fn dereference(&mut self, pointer: Expr, target: Type, span: Span) -> Place {
        let origin = Some(span);
        let checked = match self.aliasing.freed_check(target) {
            FreedCheck::Unneeded => pointer.non_null(origin),
            FreedCheck::FindBlock => {
                let arguments = vec![pointer.non_null(origin)];
                runtime::call(&mut self.module, "pool_check_live", arguments, origin)
            }
            FreedCheck::ReadMark => self.sequence(|this| {
                let pointer = this.repeatable(pointer);
                let block = pointer.clone().non_null(origin).target(this.pool(target).block);
                let mark = block.field(1, &this.module).load();
                let is_freed = Expr::compare(Comparison::NotEqual, mark, Expr::int(0));
                this.fail_if(is_freed, Failure::UseAfterFree, Vec::new(), span);
                pointer
            }),
        };
        checked.target(self.storage(target))
    }

    /// `value` in a form that can be evaluated again, as long as nothing is assigned meanwhile.
    fn repeatable(&mut self, value: Expr) -> Expr {
        if value.as_local().is_some() { value } else { self.save(value) }
    }
}
