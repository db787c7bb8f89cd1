  ;; The exponent is not negative.
  (func $pq:power (param $base i64) (param $exponent i64) (result i64)
    (local $power i64)
    (local.set $power (i64.const 1))
    loop $again
      (if (i32.wrap_i64 (i64.and (local.get $exponent) (i64.const 1)))
        (then (local.set $power (i64.mul (local.get $power) (local.get $base)))))
      (local.set $base (i64.mul (local.get $base) (local.get $base)))
      (local.set $exponent (i64.shr_u (local.get $exponent) (i64.const 1)))
      (br_if $again (i64.ne (local.get $exponent) (i64.const 0)))
    end
    local.get $power)

  ;; Division that rounds down. The divisor is not zero.
  (func $pq:floor_divide (param $a i64) (param $b i64) (result i64)
    (local $quotient i64)
    (if (i64.eq (local.get $b) (i64.const -1))
      (then (return (i64.sub (i64.const 0) (local.get $a)))))
    (local.tee $quotient (i64.div_s (local.get $a) (local.get $b)))
    (i64.ne (i64.mul (local.get $quotient) (local.get $b)) (local.get $a))
    (i64.lt_s (i64.xor (local.get $a) (local.get $b)) (i64.const 0))
    i32.and
    i64.extend_i32_u
    i64.sub)
