//! Executable memory and trampolines: all of the JIT compiler's `unsafe` is here.
//!
//! Generated functions use Cranelift's own calling convention, so two small generated *trampolines*
//! join them to Rust: one to enter native code, and one for native code to call into the
//! interpreter. Both pass the machine's words through a [`Mailbox`].

#![allow(unsafe_code)]

use std::cell::Cell;
use std::mem::ManuallyDrop;

use cranelift_codegen::Context;
use cranelift_codegen::ir::{
    AbiParam, FuncRef, Function, InstBuilder, MemFlagsData, Signature, Type, UserFuncName, Value,
    types,
};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};
use rustc_hash::FxHashMap;

use super::side_exit::{Cause, INTERPRETER_EXIT, NO_RETURN, SideExit, outcome};

/// How much of the host's stack native calls may take, and how much they must leave to the host.
const STACK_ALLOWANCE: usize = 4 << 20;
const STACK_MARGIN: usize = 256 << 10;

/// The least fuel that a native call holds back, which is how their depth is bounded.
pub(super) const MIN_CALL_RESERVE: i64 = 192;

/// The most words that native functions hand to each other: as many as hosts pass in registers.
const MAX_WORDS: usize = 6;

/// The fuel, the memory's base, the frame's anchor, and what else the machine passes.
pub(super) type Words = [i64; MAX_WORDS];

/// How many operands native code can pass to a routine that writes.
pub(super) const PRINT_OPERANDS: usize = 4;

/// Integers, or the bits of reals.
pub(super) type Operands = [i64; PRINT_OPERANDS];

/// What native code asks of Rust while it runs.
pub(super) trait Runtime {
    /// Executes the instruction at an address, and says whether control came to the next one.
    fn interpret(&mut self, pc: usize, words: &mut Words) -> bool;

    /// Writes with the routine at a Q label, and says whether that worked.
    fn print(&mut self, label: i32, operands: Operands) -> bool;
}

type Callback<'a> = &'a mut dyn Runtime;

/// What generated code reads and writes at fixed addresses.
#[derive(Default)]
struct Mailbox {
    words: Cell<Words>,
    callback_pc: Cell<usize>,
    /// The address of the current run's [`Callback`].
    callback: Cell<usize>,
}

/// The addresses that regions are compiled against, and the exits that they have.
pub(super) struct Links {
    mailbox: Box<Mailbox>,
    /// For each instruction that is called or chained to, a cell with its native function or 0.
    entry_points: FxHashMap<usize, Box<Cell<usize>>>,
    /// The address of the trampoline to the interpreter.
    pub(super) interpreter_trampoline: usize,
    /// The host's own calling convention.
    rust_convention: CallConv,
    /// The machine's `Registers`.
    pub(super) registers: usize,
    /// By number. The first is [`INTERPRETER_EXIT`].
    pub(super) exits: Vec<SideExit>,
}

impl Links {
    pub(super) fn callback_pc_address(&self) -> usize {
        self.mailbox.callback_pc.as_ptr() as usize
    }

    /// The signature of [`print`], its address, and its first argument.
    pub(super) fn printer(&self) -> (Signature, [i64; 2]) {
        let mut signature = Signature::new(self.rust_convention);
        signature.params = vec![AbiParam::new(types::I64); 2 + PRINT_OPERANDS];
        signature.returns.push(AbiParam::new(types::I64));
        (signature, [print as *const () as i64, &raw const *self.mailbox as i64])
    }

    pub(super) fn entry_point_address(&mut self, pc: usize) -> usize {
        self.entry_points.entry(pc).or_default().as_ptr() as usize
    }

    pub(super) fn set_entry_point(&mut self, pc: usize, function: Option<Compiled>) {
        self.entry_points.entry(pc).or_default().set(function.map_or(0, |function| function.0));
    }
}

/// A region's native function.
#[derive(Clone, Copy)]
pub(super) struct Compiled(usize);

impl Compiled {
    pub(super) fn address(self) -> usize {
        self.0
    }
}

/// The generated code of one machine.
pub(super) struct NativeCode {
    pub(super) links: Links,
    module: ManuallyDrop<JITModule>,
    context: Context,
    scratch: FunctionBuilderContext,
    /// The signature of every region.
    signature: Signature,
    /// The address of the trampoline from Rust.
    entry_trampoline: usize,
    /// The name of the next function.
    next: FuncId,
    /// The most bytes of the host's stack that one function takes.
    largest_frame: u64,
}

impl NativeCode {
    /// Sets up for a machine that passes these `words` and keeps its `registers` at this address.
    /// Fails on a host that Cranelift does not know, or that refuses executable memory.
    pub(super) fn new(words: &[Type], registers: usize) -> Option<NativeCode> {
        let mut flags = settings::builder();
        let verify = if cfg!(debug_assertions) { "true" } else { "false" };
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_verifier", verify),
            // The translation forwards stores to loads itself, knowing what can overlap.
            ("enable_alias_analysis", "false"),
            // Tail calls need them.
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
            ("is_pic", "false"),
        ] {
            flags.set(name, value).ok()?;
        }
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        if isa.pointer_type() != types::I64 || cfg!(target_endian = "big") {
            return None;
        }
        let module = JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()));

        let words: Vec<AbiParam> = words.iter().map(|&word| AbiParam::new(word)).collect();
        let mut signature = Signature::new(CallConv::Tail);
        signature.returns = [vec![AbiParam::new(types::I64)], swap_order(&words)].concat();
        signature.params = words;
        let mut code = NativeCode {
            links: Links {
                mailbox: Box::default(),
                entry_points: FxHashMap::default(),
                interpreter_trampoline: 0,
                rust_convention: module.target_config().default_call_conv,
                registers,
                exits: vec![SideExit::new(0, Cause::NotCompiled, 0, Vec::new())],
            },
            context: module.make_context(),
            module: ManuallyDrop::new(module),
            scratch: FunctionBuilderContext::new(),
            signature,
            entry_trampoline: 0,
            next: FuncId::from_u32(0),
            largest_frame: 0,
        };
        code.entry_trampoline = code.build_entry_trampoline()?;
        code.links.interpreter_trampoline = code.build_interpreter_trampoline()?;
        Some(code)
    }

    /// Has `translate` build a function's Cranelift IR, which [`NativeCode::compile`] may compile.
    /// Its signature is that of a region, unless another is given.
    pub(super) fn draft<'a, R>(
        &'a mut self,
        signature: Option<Signature>,
        translate: impl FnOnce(FunctionBuilder<'a>, &'a mut Links, FuncRef) -> (FunctionBuilder<'a>, R),
    ) -> Option<R> {
        let signature = signature.unwrap_or_else(|| self.signature.clone());
        self.context.clear();
        self.next = self.module.declare_anonymous_function(&signature).ok()?;
        self.context.func = Function::with_name_signature(UserFuncName::default(), signature);
        let itself = self.module.declare_func_in_func(self.next, &mut self.context.func);
        let builder = FunctionBuilder::new(&mut self.context.func, &mut self.scratch);
        let (mut builder, result) = translate(builder, &mut self.links, itself);
        builder.seal_all_blocks();
        builder.finalize(self.module.target_config());
        Some(result)
    }

    /// The last draft.
    pub(super) fn function(&mut self) -> &mut Function {
        &mut self.context.func
    }

    /// Compiles the last draft.
    pub(super) fn compile(&mut self) -> Option<Compiled> {
        let id = self.next;
        self.stagger(id)?;
        let defined = self.module.define_function(id, &mut self.context);
        debug_assert!(defined.is_ok(), "{defined:?}\n{}", self.context.func);
        defined.ok()?;
        // The return address and the saved frame pointer come on top.
        let frame = self.context.compiled_code()?.buffer.frame_layout()?.frame_to_fp_offset + 16;
        self.largest_frame = self.largest_frame.max(frame.into());
        self.module.finalize_definitions().ok()?;
        Some(Compiled(self.module.get_finalized_function(id) as usize))
    }

    /// Each function gets a page of its own. Were all to start at the same place in theirs, they
    /// would compete for the same few lines of the processor's cache.
    fn stagger(&mut self, id: FuncId) -> Option<()> {
        let filler = self.module.declare_anonymous_function(&self.signature).ok()?;
        let length = 64 * (1 + id.as_u32() as usize * 7 % 47);
        self.module.define_function_bytes(filler, 1, &vec![0; length], &[]).ok()
    }

    /// The most fuel with which native calls cannot overflow the host's stack.
    pub(super) fn max_fuel(&self) -> u64 {
        let left = stacker::remaining_stack().unwrap_or(2 * STACK_MARGIN);
        let room = left.saturating_sub(STACK_MARGIN).min(STACK_ALLOWANCE) as u64;
        room / self.largest_frame * MIN_CALL_RESERVE as u64
    }

    /// Runs `function` on `words`, with at most [`Self::max_fuel`], and returns its outcome.
    pub(super) fn run(&self, function: Compiled, words: &mut Words, mut callback: Callback) -> i64 {
        let mailbox = &self.links.mailbox;
        mailbox.callback.set((&raw mut callback) as usize);
        mailbox.words.set(*words);
        // SAFETY: the trampoline was compiled with this signature, and `function` with the one that
        // it calls; the module that holds both lives as long as `self`. The code touches the
        // mailbox, the entry points, the analysis, and its machine's registers and memory, which
        // the runner keeps in place. Each access to that memory follows a test of its range.
        let outcome = unsafe {
            let entry_trampoline =
                std::mem::transmute::<usize, extern "C" fn(usize) -> i64>(self.entry_trampoline);
            entry_trampoline(function.0)
        };
        *words = mailbox.words.get();
        outcome
    }

    /// The signature of a Rust function from one word to another.
    fn rust_signature(&self) -> Signature {
        let mut signature = self.module.make_signature();
        signature.params.push(AbiParam::new(types::I64));
        signature.returns.push(AbiParam::new(types::I64));
        signature
    }

    fn build_entry_trampoline(&mut self) -> Option<usize> {
        let region = self.signature.clone();
        self.draft(Some(self.rust_signature()), |mut builder, links, _| {
            let function = begin(&mut builder)[0];
            let words = load_words(&mut builder, links, &word_types(&region));
            let region = builder.import_signature(region);
            let call = builder.ins().call_indirect(region, function, &words);
            let results = builder.inst_results(call).to_vec();
            store_words(&mut builder, links, &swap_order(&results[1..]));
            builder.ins().return_(&results[..1]);
            (builder, ())
        })?;
        Some(self.compile()?.0)
    }

    fn build_interpreter_trampoline(&mut self) -> Option<usize> {
        let (rust, region) = (self.rust_signature(), self.signature.clone());
        self.draft(None, |mut builder, links, _| {
            let words = begin(&mut builder);
            store_words(&mut builder, links, &words);
            let rust = builder.import_signature(rust);
            let function = builder.ins().iconst(types::I64, call_interpreter as *const () as i64);
            let mailbox = builder.ins().iconst(types::I64, &raw const *links.mailbox as i64);
            let call = builder.ins().call_indirect(rust, function, &[mailbox]);
            let mut results = builder.inst_results(call).to_vec();
            results.extend(swap_order(&load_words(&mut builder, links, &word_types(&region))));
            builder.ins().return_(&results);
            (builder, ())
        })?;
        Some(self.compile()?.0)
    }
}

impl Drop for NativeCode {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and none of its functions is running, because
        // `run` borrows `self` for as long as one does.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}

/// What the trampoline to the interpreter calls. The outcome is 0 if native code may go on.
extern "C" fn call_interpreter(mailbox: &Mailbox) -> i64 {
    // SAFETY: native code only runs inside `NativeCode::run`, which has put here the address of its
    // `Callback` and does not touch it meanwhile.
    let callback = unsafe { &mut *(mailbox.callback.get() as *mut Callback) };
    // SAFETY: the callback runs no native code, so nothing else uses the words until it returns.
    let words = unsafe { &mut *mailbox.words.as_ptr() };
    let goes_on = callback.interpret(mailbox.callback_pc.get(), words);
    if goes_on { 0 } else { outcome(INTERPRETER_EXIT, NO_RETURN) }
}

/// What native code calls to write. The result is 0 if it may go on.
extern "C" fn print(mailbox: &Mailbox, label: i64, a: i64, b: i64, c: i64, d: i64) -> i64 {
    // SAFETY: as in `call_interpreter`.
    let callback = unsafe { &mut *(mailbox.callback.get() as *mut Callback) };
    i64::from(!callback.print(label as i32, [a, b, c, d]))
}

fn begin(builder: &mut FunctionBuilder) -> Vec<Value> {
    let block = builder.create_block();
    builder.append_block_params_for_function_params(block);
    builder.switch_to_block(block);
    builder.block_params(block).to_vec()
}

/// Turns the order in which words are passed into that in which they are returned, or back. On
/// x86-64 this keeps each word in the same register both ways.
pub(super) fn swap_order<T: Copy>(words: &[T]) -> Vec<T> {
    let mut words = words.to_vec();
    words[..4].reverse();
    words
}

fn word_types(region: &Signature) -> Vec<Type> {
    region.params.iter().map(|word| word.value_type).collect()
}

/// Loads the first words of the mailbox.
pub(super) fn load_words(
    builder: &mut FunctionBuilder,
    links: &Links,
    types: &[Type],
) -> Vec<Value> {
    let address = builder.ins().iconst(types::I64, links.mailbox.words.as_ptr() as i64);
    let load = |(index, &word): (i32, _)| {
        builder.ins().load(word, MemFlagsData::trusted(), address, 8 * index)
    };
    (0..).zip(types).map(load).collect()
}

/// A word narrower than 64 bits fills the low part of its place, and the rest means nothing.
pub(super) fn store_word(builder: &mut FunctionBuilder, links: &Links, index: i32, word: Value) {
    let address = builder.ins().iconst(types::I64, links.mailbox.words.as_ptr() as i64);
    builder.ins().store(MemFlagsData::trusted(), word, address, 8 * index);
}

fn store_words(builder: &mut FunctionBuilder, links: &Links, words: &[Value]) {
    for (index, &word) in (0..).zip(words) {
        store_word(builder, links, index, word);
    }
}
