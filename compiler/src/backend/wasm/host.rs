//! pq's own host: what a module imports from it, and its source for node, which is `host.mjs`.
//!
//! The host's messages are not written twice. They are the machines' own, worded here with
//! recognisable stand-ins for their values, which then become the blanks of templates.

use pq_asm::{Expected, Failure, Fault, InputWarning, SystemCall, fault_message, warning_message};
use pq_source::{Locale, Message};

use super::text::{json, value_type};
use crate::ir::scalar_of_word;

const SOURCE: &str = include_str!("host.mjs");

/// What in the source is replaced by the settings for one module.
const PLACEHOLDER: &str = r#"{ module: "", messages: {} }"#;

const FIRST: i64 = 111_111;
const SECOND: i64 = 222_222;

/// The source of a script with which node runs the module in the file `module_name` beside it.
pub fn node_host(module_name: &str) -> String {
    let (module, messages) = (json(module_name), messages().join(""));
    SOURCE.replacen(
        PLACEHOLDER,
        &format!("{{\n  module: {module},\n  messages: {{\n{messages}  }},\n}}"),
        1,
    )
}

/// Whether a file that starts with these bytes was made by [`node_host`], of any version of pq.
pub fn is_node_host(start: &[u8]) -> bool {
    SOURCE.lines().next().is_some_and(|mark| start.starts_with(mark.as_bytes()))
}

/// The entries of the host's table of messages.
fn messages() -> Vec<String> {
    let text = || "{text}".to_owned();
    let raised =
        |failure: &Failure| (failure.code().to_string(), Fault::Raised(*failure, [FIRST, SECOND]));
    let mut faults: Vec<_> = Failure::ALL.iter().map(raised).collect();
    faults.push(("no_elements".into(), Fault::Raised(Failure::IndexOutOfRange, [FIRST, 0])));
    faults.push(("end_of_input".into(), Fault::EndOfInput));
    faults.push(("input_too_long".into(), Fault::InputTooLong(FIRST as usize)));
    let numbers = [Expected::Integer, Expected::SmallerInteger, Expected::Real];
    for (name, expected) in ["integer", "smaller_integer", "real"].into_iter().zip(numbers) {
        faults.push((format!("input_{name}"), Fault::BadInput(expected, text())));
        faults.push((format!("text_{name}"), Fault::BadNumber(expected, text())));
    }
    let warnings = [
        entry("no_number", &warning_message(&InputWarning::NoNumber(text()))),
        entry("text_ignored", &warning_message(&InputWarning::TextIgnored(text()))),
    ];
    faults.iter().map(|(key, fault)| entry(key, &fault_message(fault))).chain(warnings).collect()
}

fn entry(key: &str, message: &impl Message) -> String {
    let [english, spanish] = [Locale::English, Locale::Spanish].map(|locale| {
        let [words, help] = [message.word(locale), message.help(locale).unwrap_or_default()];
        format!("[{}, {}]", json(&words), json(&help))
            .replace(&FIRST.to_string(), "{first}")
            .replace(&SECOND.to_string(), "{second}")
            .replace(&(SECOND - 1).to_string(), "{last}")
    });
    let code = message.code();
    format!(
        "    {key}: {{\n      code: \"{code}\",\n      en: {english},\n      es: {spanish},\n    }},\n"
    )
}

/// The imports of a module that uses `system_calls` and whose data takes `pages`.
pub(super) fn imports(system_calls: &[SystemCall], pages: u64) -> String {
    let import = |call: &SystemCall| {
        let word = |word| value_type(scalar_of_word(word));
        let parameters = call.parameters().iter().map(|&ty| format!(" (param {})", word(ty)));
        let result = call.result().map(|ty| format!(" (result {})", word(ty)));
        let (name, signature) = (call.name(), String::from_iter(parameters.chain(result)));
        format!("  (import \"pq\" \"{name}\" (func $pq:{name}{signature}))\n")
    };
    String::from_iter(system_calls.iter().map(import))
        + "  (import \"pq\" \"exit\" (func $pq:exit))\n"
        + &format!("  (import \"pq\" \"memory\" (memory {pages}))\n")
}

pub(super) const EXPORTS: &str =
    "  (export \"main\" (func $pq:start))\n  (export \"site\" (global $pq:site))\n";
