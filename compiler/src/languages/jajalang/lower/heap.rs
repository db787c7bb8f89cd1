//! `nuevo`, `liberar` and `@`.
//!
//! A type that is never freed just takes memory. One that is has a pool of blocks, which
//! `runtime/pools.ir` manages, each with a mark after its value that tells whether it is live.

use pq_source::Span;

use super::Lowerer;
use crate::ir::{self, Comparison, Expr, Failure, Place, Scalar};
use crate::languages::jajalang::aliasing::Liveness;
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
        if let Some(pool) = self.made.pools.get(&class) {
            return pool.clone();
        }
        let label = self.label(class);
        let fields =
            vec![("value".into(), self.storage(class)), ("mark".into(), Scalar::Int.into())];
        let block = ir::Type::Record(self.module.add_record(format!("{label}_block"), fields));
        let record = runtime::record(&mut self.module, "Pool");
        let global = self.module.add_global(format!("{label}_pool"), record, None);
        let pool = Pool { address: self.module.place(global).address(), block };
        self.made.pools.insert(class, pool.clone());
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
            let block = this.keep(block);
            this.zero(block.clone().target(storage), target);
            block
        })
    }

    pub(super) fn free_block(&mut self, pointer: Expr, target: Type, span: Span) {
        let (pointer, pool, storage) =
            (self.repeatable(pointer), self.pool(target).address, self.storage(target));
        self.emit_if(
            Expr::compare(Comparison::NotEqual, pointer.clone(), Expr::zero(Scalar::Pointer)),
            |this| {
                if matches!(this.aliasing.liveness(target), Liveness::Searched) {
                    let check = runtime::run(
                        &mut this.module,
                        "pool_check_block",
                        vec![pool.clone(), pointer.clone()],
                        Some(span),
                    );
                    this.emit(check);
                }
                let arguments = vec![pool, pointer.clone(), Expr::size_of(storage.clone())];
                let give = runtime::run(&mut this.module, "pool_give", arguments, Some(span));
                this.emit(give);
                if this.types.holds_arrays(target) {
                    // A `&` parameter may still lead here, and must not find reclaimed arrays.
                    this.release(pointer.clone().target(storage.clone()), target);
                    this.zero(pointer.target(storage), target);
                }
            },
        );
    }

    /// What `pointer` points to, once it is known to be there.
    pub(super) fn follow(&mut self, pointer: Expr, target: Type, span: Span) -> Place {
        let origin = Some(span);
        let checked = match self.aliasing.liveness(target) {
            Liveness::Certain => pointer.non_null(origin),
            Liveness::Searched => runtime::call(
                &mut self.module,
                "pool_check_live",
                vec![pointer.non_null(origin)],
                origin,
            ),
            Liveness::Marked => self.sequence(|this| {
                let pointer = this.repeatable(pointer);
                let block = pointer.clone().non_null(origin).target(this.pool(target).block);
                let is_freed = Expr::compare(
                    Comparison::NotEqual,
                    block.field(1, &this.module).load(),
                    Expr::int(0),
                );
                this.fail_if(is_freed, Failure::UseAfterFree, Vec::new(), span);
                pointer
            }),
        };
        checked.target(self.storage(target))
    }

    /// `value` in a form that can be evaluated again, as long as nothing is assigned meanwhile.
    fn repeatable(&mut self, value: Expr) -> Expr {
        if value.as_local().is_some() { value } else { self.keep(value) }
    }
}
