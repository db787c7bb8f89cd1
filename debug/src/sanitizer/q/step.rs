//! Follows one instruction on the shadow state: tags move as the values do, and the rules are asked
//! on the way.

use pq_vm::q::{BinaryOp, Expr, Instruction, Number, Type, UnaryOp, Value};

use super::Step;
use super::state::{Base, Byte, R7, Reg, Source, Tag, Usage, WIDEST};
use super::uses::Use;

impl Step<'_> {
    /// `reach` is the address of a load or store, or the label of a jump that was taken.
    #[inline]
    pub(super) fn instruction(&mut self, instruction: &Instruction, reach: Option<i32>) {
        match *instruction {
            Instruction::Assign(to, ref expr) => self.assign(to.into(), expr),
            Instruction::Load(to, ty, ref expr) => {
                if let Some(address) = self.access(expr, reach, ty) {
                    self.load_register(to.into(), ty, address);
                }
            }
            Instruction::Store(ty, ref expr, value) => {
                if let Some(address) = self.access(expr, reach, ty) {
                    self.store_value(address, ty, value);
                }
            }
            Instruction::Jump(ref condition, target) => {
                if let Some(condition) = condition {
                    let tag = self.expression(condition);
                    self.use_value(tag, Use::Condition);
                }
                if let Some(label) = reach {
                    self.jump(target, label);
                }
            }
        }
    }

    #[inline]
    fn assign(&mut self, to: Reg, expr: &Expr) {
        let mut tag = self.expression(expr);
        if to.is_real() {
            tag = self.make_real(tag, expr);
        }
        let source = match *expr {
            Expr::Value(Value::Register(from)) => self.copied_source(from.into(), to),
            Expr::Value(_) => Source::Constant,
            _ => Source::Computed,
        };
        if !self.failed {
            self.set_register(to, tag, source);
        }
    }

    #[inline]
    fn copied_source(&mut self, from: Reg, to: Reg) -> Source {
        let registers = &mut self.shadow.registers;
        match registers[from].source {
            Source::Unset => Source::Computed,
            source @ Source::Loaded { piece: Some(_), .. } => {
                *registers.pieces(to) = *registers.pieces(from);
                source
            }
            source => source,
        }
    }

    #[inline]
    pub(super) fn set_register(&mut self, register: Reg, mut tag: Tag, source: Source) {
        if register == R7 {
            self.use_value(tag, Use::StackPointer);
            tag = Tag::STACK;
        }
        self.note_overwritten(register);
        let (set_by, it) = (self.shadow.calls.current(), &mut self.shadow.registers[register]);
        (it.tag, it.source, it.usage) = (tag, source, Usage::Unread);
        (it.set_at, it.set_by) = (self.pc as u32, set_by);
    }

    #[inline]
    pub(super) fn read_register(&mut self, register: Reg) -> Tag {
        self.mark_if_unset(register);
        let register = &mut self.shadow.registers[register];
        register.usage = Usage::Read;
        register.tag
    }

    #[inline]
    pub(super) fn operand(&mut self, value: Value) -> Tag {
        let Value::Register(register) = value else {
            let array = self.shadow.statics.arrays.starting_at(self.number(value).to_address());
            return Tag::pointer(array.map_or(Base::Number, Base::Array));
        };
        self.read_register(register.into())
    }

    /// What an operand was before the step.
    #[inline]
    pub(super) fn number(&self, value: Value) -> Number {
        match value {
            Value::Register(register) => self.before.get(register),
            Value::Int(integer) => Number::Int(integer),
            Value::Real(real) => Number::Real(real),
        }
    }

    #[inline]
    fn expression(&mut self, expr: &Expr) -> Tag {
        match *expr {
            Expr::Value(x) | Expr::Unary(UnaryOp::Plus, x) => self.operand(x),
            Expr::Unary(_, x) => Tag::number(self.operand(x).mark),
            Expr::Binary(x, op, y) => {
                let (left, right) = (self.operand(x), self.operand(y));
                if left == Tag::CLEAN && right == Tag::CLEAN {
                    return Tag::CLEAN;
                }
                let tag = left.combine(op, right);
                match tag.mark {
                    Some(_) if self.ignores_marks((x, left), op, (y, right)) => Tag::CLEAN,
                    Some(_) => tag,
                    None => self.check_pointer_arithmetic((x, left), op, (y, right)).unwrap_or(tag),
                }
            }
        }
    }

    /// Whether the result is the same whatever the marked operand is, as in `x*0` and `x-x`.
    fn ignores_marks(&self, left: (Value, Tag), op: BinaryOp, right: (Value, Tag)) -> bool {
        let is_surely = |truth| {
            [left, right]
                .iter()
                .any(|it| it.1.mark.is_none() && self.number(it.0).is_true() == truth)
        };
        match op {
            BinaryOp::Multiply | BinaryOp::BitAnd | BinaryOp::And => is_surely(false),
            BinaryOp::Or => is_surely(true),
            BinaryOp::Subtract | BinaryOp::BitXor => left.0 == right.0,
            _ => false,
        }
    }

    /// Checks the address of a load or store, and returns it if the access took place.
    #[inline]
    fn access(&mut self, expr: &Expr, address: Option<i32>, ty: Type) -> Option<u32> {
        let (tag, address) = (self.expression(expr), address? as u32);
        self.check_frame_base(expr);
        self.use_address(tag, address, ty.size());
        (!self.failed).then_some(address)
    }

    #[inline]
    fn load_register(&mut self, to: Reg, ty: Type, address: u32) {
        let (tag, piece) = match self.load_exactly(address, ty) {
            Some(tag) => (tag, None),
            None => {
                let mut bytes = self.load_bytes(address, ty);
                let tag = self.judge_load(&mut bytes[..ty.size() as usize], ty);
                *self.shadow.registers.pieces(to) = bytes;
                (tag, Some(ty))
            }
        };
        self.set_register(to, tag, Source::Loaded { address, piece });
    }

    /// The tag of the value at an address.
    pub(super) fn load(&mut self, address: u32, ty: Type) -> Tag {
        self.load_exactly(address, ty).unwrap_or_else(|| {
            let mut bytes = self.load_bytes(address, ty);
            self.judge_load(&mut bytes[..ty.size() as usize], ty)
        })
    }

    /// The usual load: of what one store of the same type has left, or of zeros.
    #[inline]
    fn load_exactly(&mut self, address: u32, ty: Type) -> Option<Tag> {
        if self.shadow.rules.stack.read(address, ty.size()) {
            return None;
        }
        let bytes = self.shadow.memory.slice(address, ty.size())?;
        let are_zeros = || bytes.iter().all(|byte| byte.is_zero && byte.tag == Tag::CLEAN);
        (Byte::are_one_store(bytes, ty) || are_zeros()).then_some(bytes[0].tag)
    }

    fn load_bytes(&mut self, address: u32, ty: Type) -> [Byte; WIDEST] {
        let mut bytes = [Byte::default(); WIDEST];
        for (address, byte) in (address..address + ty.size()).zip(&mut bytes) {
            *byte = self.load_byte(address);
        }
        bytes
    }

    /// The record of a byte, with a mark if it is stale.
    #[inline]
    pub(super) fn load_byte(&mut self, address: u32) -> Byte {
        let mut byte = self.shadow.memory.get(address);
        if byte == Byte::default() && self.shadow.statics.filled.touching(address, 1).is_some() {
            let is_zero = self.machine.load(Type::Byte, address) == Some(Number::Int(0));
            byte = Byte::untyped(None, is_zero);
            self.shadow.memory.set(address, byte);
        }
        self.mark_if_stale(address, byte)
    }

    /// The mark of a byte that is read as plain text, whatever type it was stored with.
    pub(super) fn load_character(&mut self, address: u32) -> Tag {
        let mut bytes = [self.load_byte(address)];
        Tag::number(self.mark_unwritten(&mut bytes).or(bytes[0].tag.mark))
    }

    /// The tag for any other load. Of the marks that it may deserve, the first is the most telling.
    fn judge_load(&mut self, bytes: &mut [Byte], ty: Type) -> Tag {
        let carried = bytes.iter().find_map(|byte| byte.tag.mark);
        match self.mark_unwritten(bytes).or(carried) {
            None if Byte::are_one_store(bytes, ty) => bytes[0].tag,
            None => Tag::number(self.mark_for_mismatch(bytes, ty)),
            mark => Tag::number(mark),
        }
    }

    #[inline]
    fn store_value(&mut self, address: u32, ty: Type, value: Value) {
        let number = self.number(value);
        let Value::Register(register) = value else {
            let tag = self.operand(value);
            self.store(address, ty, tag, !number.is_true());
            return self.note_stored_constant(address, number.to_int());
        };
        let register = Reg::from(register);
        let was_unread = self.shadow.registers[register].usage == Usage::Unread;
        let mut tag = self.read_register(register);
        if was_unread {
            self.shadow.registers[register].usage = Usage::Saved { address, by: self.pc as u32 };
        }
        match self.shadow.registers[register].source {
            // A copy in other units, such as a double's word by word: the bytes keep their records.
            Source::Loaded { piece: Some(piece), .. }
                if (piece.size(), piece.is_real()) == (ty.size(), ty.is_real()) =>
            {
                let bytes = *self.shadow.registers.pieces(register);
                (address..address + ty.size())
                    .zip(bytes)
                    .for_each(|(at, it)| self.store_byte(at, it));
            }
            source => {
                if ty.is_real() {
                    tag = self.make_real(tag, &Expr::Value(value));
                }
                self.store(address, ty, tag, !number.is_true());
                if source == Source::Constant {
                    self.note_stored_constant(address, number.to_int());
                }
                self.note_saved_label(address, tag);
            }
        }
    }

    #[inline]
    pub(super) fn store(&mut self, address: u32, ty: Type, tag: Tag, is_zero: bool) {
        self.shadow.memory.store(address, Byte::stored(Some(self.pc), ty, tag, is_zero));
        self.note_stack_store(address, ty.size());
    }

    pub(super) fn store_byte(&mut self, address: u32, byte: Byte) {
        self.shadow.memory.set(address, byte);
        self.note_stack_store(address, 1);
    }
}
