//! Gives variables their room and their first values.

use pq_source::{Span, phrase};
use pq_vm::q::BinaryOp;
use pq_vm::q::Number;
use pq_vm::q::c::{self, Function, MEMORY_LIMIT, Op, Scalar};

use super::Compiled;
use super::ast::{Expr, Initialiser, Kind, Name, Variable};
use super::emit::Compiler;
use super::errors::unsupported;
use super::expressions::{mismatch, scalar};
use super::types::Type;

/// Where the first values of a variable go.
#[derive(Clone, Copy)]
enum Destination {
    /// Into the static data from this offset on, before the program starts.
    Data(usize),
    /// To the address that this pushes, each time that control passes the declaration.
    Stores(Op),
}

impl Compiler {
    pub(super) fn declare(&mut self, variable: &Variable, is_static: bool) -> Compiled<()> {
        let (ty, span) = (self.declared_type(variable)?, variable.name.span);
        let start = self.code.data.len();
        let address = self.allocate(&ty, is_static, span)?;
        self.bind(&variable.name, address, &ty);
        let Some(initialiser) = &variable.initialiser else { return Ok(()) };
        if is_static {
            return self.initialise(Destination::Data(start), 0, &ty, initialiser, span);
        }
        if let (Type::Array(..), Some(memset)) = (&ty, Function::named("memset")) {
            // The elements that the initialiser leaves out are zero.
            self.emit_all([Op::Push(Number::Int(ty.size() as i64)), Op::Push(0.into()), address]);
            self.emit_all([Op::Standard(memset, 3), Op::Drop]);
        }
        self.initialise(Destination::Stores(address), 0, &ty, initialiser, span)
    }

    pub(super) fn bind(&mut self, name: &Name, address: Op, ty: &Type) {
        let scope = self.scopes.last_mut().expect("the outermost scope is never left");
        scope.insert(name.text.clone(), (address, ty.clone()));
    }

    /// Makes room for a value, and gives the operation that pushes its address.
    pub(super) fn allocate(&mut self, ty: &Type, is_static: bool, span: Span) -> Compiled<Op> {
        // With gcc's padding, `char c; scanf("%s", &c);` gets away with a short word. So it does here.
        let size = ty.size().checked_next_multiple_of(8).unwrap_or(usize::MAX);
        if is_static || self.body.result.is_none() {
            return Ok(Op::Push(Number::Int(c::static_address(self.reserve(size, span)?))));
        }
        let offset = self.body.frame_size;
        self.body.frame_size = grown(offset, size, span)?;
        Ok(Op::Local(offset as u32))
    }

    /// Adds so many zeros to the static data, and gives the offset of the first.
    pub(super) fn reserve(&mut self, size: usize, span: Span) -> Compiled<usize> {
        let start = self.code.data.len();
        self.code.data.resize(grown(start, size, span)?, 0);
        Ok(start)
    }

    fn declared_type(&mut self, variable: &Variable) -> Compiled<Type> {
        let (mut ty, span) = (variable.element.clone(), variable.name.span);
        for (index, dimension) in variable.dimensions.iter().enumerate().rev() {
            let length = match (dimension, &variable.initialiser) {
                (Some(length), _) => {
                    usize::try_from(self.constant(length, &Type::INT)?.to_int()).ok()
                }
                (None, Some(Initialiser::List(items))) if index == 0 => Some(items.len()),
                (None, Some(Initialiser::Value(value))) if let Kind::Text(text) = &*value.kind => {
                    Some(text.len() + 1)
                }
                _ => None,
            };
            ty = Type::Array(ty.into(), length.ok_or_else(|| mismatch(span))?);
        }
        Ok(ty)
    }

    /// Gives its first value to the part of a variable that has this offset and type.
    fn initialise(
        &mut self,
        to: Destination,
        offset: usize,
        ty: &Type,
        with: &Initialiser,
        span: Span,
    ) -> Compiled<()> {
        match (ty, with) {
            (Type::Array(element, length), Initialiser::List(items)) => {
                for (index, item) in items.iter().take(*length).enumerate() {
                    self.initialise(to, offset + index * element.size(), element, item, span)?;
                }
                Ok(())
            }
            (Type::Array(element, length), Initialiser::Value(value))
                if let (Kind::Text(text), 1) = (&*value.kind, element.size()) =>
            {
                text.iter().take(*length).enumerate().try_for_each(|(index, &byte)| {
                    self.set(to, offset + index, element, &Expr::int(byte.into(), span))
                })
            }
            (_, Initialiser::Value(value)) => self.set(to, offset, ty, value),
            (_, Initialiser::List(items)) if let [item] = &items[..] => {
                self.initialise(to, offset, ty, item, span)
            }
            _ => Err(mismatch(span)),
        }
    }

    fn set(&mut self, to: Destination, offset: usize, ty: &Type, value: &Expr) -> Compiled<()> {
        // As in `int table[2][2] = {0}`, a value in the place of an array is its first element.
        if let (Type::Array(element, 1..), 0, Kind::Number(Number::Int(0), _)) =
            (ty, offset, &*value.kind)
        {
            return self.set(to, offset, element, value);
        }
        let stored = scalar(ty, value.span)?;
        match to {
            Destination::Data(start) => {
                let number = self.constant(value, ty)?;
                stored.encode(number, &mut self.code.data[start + offset..][..stored.size()]);
            }
            Destination::Stores(address) => {
                let offset = Op::Push(Number::Int(offset as i64));
                self.emit_all([address, offset, Op::Binary(BinaryOp::Add, Scalar::Long)]);
                self.value_as(value, ty)?;
                self.emit_all([Op::Store(stored), Op::Drop]);
            }
        }
        Ok(())
    }
}

/// The size of the static data or a frame after so many more bytes.
fn grown(size: usize, more: usize, span: Span) -> Compiled<usize> {
    size.checked_add(more).filter(|&size| size <= MEMORY_LIMIT).ok_or_else(|| {
        unsupported(span, phrase!("variables of more than 16 MiB", "variables de más de 16 MiB"))
    })
}
