//! The integer operations that both machines have and the host lacks.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::{Emitter, Translate, block_arguments};

impl<T: Translate> Emitter<'_, T> {
    /// The quotient rounded down, or the remainder that goes with it.
    pub(in crate::native) fn divide_down(
        &mut self,
        x: Value,
        y: Value,
        wants_quotient: bool,
    ) -> Value {
        let positive = self.constant(y).filter(|&divisor| divisor > 0);
        if let Some(divisor) = positive.filter(|&divisor| divisor.count_ones() == 1) {
            return match wants_quotient {
                true => self.ins().sshr_imm_u(x, i64::from(divisor.trailing_zeros())),
                false => self.ins().band_imm_s(x, divisor - 1),
            };
        }
        let (natural, signed) = (self.builder.create_block(), self.cold_block());
        let done = self.builder.create_block();
        let signs = if positive.is_some() { x } else { self.ins().bor(x, y) };
        let is_signed = self.ins().icmp_imm_s(IntCC::SignedLessThan, signs, 0);
        self.ins().brif(is_signed, signed, &[], natural, &[]);

        self.builder.switch_to_block(natural);
        let result = if wants_quotient { self.ins().udiv(x, y) } else { self.ins().urem(x, y) };
        self.ins().jump(done, &block_arguments(&[result]));
        self.builder.switch_to_block(signed);
        let result = self.divide_signed(x, y, wants_quotient);
        self.ins().jump(done, &block_arguments(&[result]));
        self.builder.switch_to_block(done);
        self.builder.append_block_param(done, types::I64)
    }

    fn divide_signed(&mut self, x: Value, y: Value, wants_quotient: bool) -> Value {
        let quotient = self.ins().sdiv(x, y);
        let product = self.ins().imul(quotient, y);
        let remainder = self.ins().isub(x, product);
        // Truncation rounded up if the remainder is not zero and its sign is not the divisor's.
        let differing = self.ins().bxor(remainder, y);
        let signs = self.ins().select(remainder, differing, remainder);
        let rounded_up = self.ins().sshr_imm_u(signs, 63);
        if wants_quotient {
            return self.ins().iadd(quotient, rounded_up);
        }
        let correction = self.ins().band(y, rounded_up);
        self.ins().iadd(remainder, correction)
    }

    /// Powers by squaring.
    pub(in crate::native) fn power(&mut self, base: Value, exponent: Value) -> Value {
        let negative = self.ins().icmp_imm_s(IntCC::SignedLessThan, exponent, 0);
        self.guard(negative);
        let (value_type, one) = (self.type_of(base), self.constant_like(base, 1));
        let (iteration, done) = (self.builder.create_block(), self.builder.create_block());
        self.ins().jump(iteration, &block_arguments(&[one, base, exponent]));

        let [power, base, exponent] =
            [(); 3].map(|()| self.builder.append_block_param(iteration, value_type));
        self.builder.switch_to_block(iteration);
        let (is_odd, product) = (self.ins().band_imm_u(exponent, 1), self.ins().imul(power, base));
        let power = self.ins().select(is_odd, product, power);
        let (square, half) = (self.ins().imul(base, base), self.ins().ushr_imm_u(exponent, 1));
        self.ins().brif(half, iteration, &block_arguments(&[power, square, half]), done, &[]);
        self.builder.switch_to_block(done);
        power
    }
}
