//! The manual's tables say what the machines' own tables do.

use pq_asm::{Failure, SystemCall, Word};
use pq_vm::p::{Op, SuffixRule};

/// A page of the manual, unless this is a packaged crate, which goes without.
fn page(name: &str) -> Option<String> {
    let docs = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    docs.is_dir().then(|| std::fs::read_to_string(docs.join(name)).expect("the page exists"))
}

fn assert_has_rows(name: &str, rows: impl Iterator<Item = String>) {
    let Some(page) = page(name) else { return };
    let missing: Vec<_> = rows.filter(|row| !page.contains(row)).collect();
    assert!(missing.is_empty(), "docs/{name} lacks\n{}", missing.join("\n"));
}

#[test]
fn every_p_instruction_is_listed() {
    let rows = Op::TABLE.iter().map(|row| {
        let operands: String = row.operands.iter().map(|(name, _)| format!(" {name}")).collect();
        let suffix = match row.suffix {
            SuffixRule::Never => "",
            SuffixRule::Optional => " [T]",
            SuffixRule::Required => " T",
        };
        format!("| `{}{suffix}{operands}` | {} |", row.mnemonic, row.english)
    });
    assert_has_rows("machines/p-machine.md", rows);
}

#[test]
fn every_system_call_and_failure_is_listed() {
    let word = |word: &Word| format!("{word:?}").to_lowercase();
    let calls = SystemCall::ALL.iter().map(|call| {
        let parameters: Vec<_> = call.parameters().iter().map(word).collect();
        let result = call.result().map_or(String::new(), |result| format!(" -> {}", word(&result)));
        format!("| {} | `{}({}){result}` |", call.label(), call.name(), parameters.join(", "))
    });
    let failures =
        Failure::ALL.iter().map(|each| format!("| {} | `{}` |", each.code(), each.name()));
    assert_has_rows("built-assembly.md", calls.chain(failures));
}
