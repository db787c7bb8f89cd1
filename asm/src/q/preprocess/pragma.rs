//! `#pragma` and `_Pragma`. Those that are not for the preprocessor itself do nothing.

use pq_source::{Diagnostic, phrase};

use super::Preprocessor;
use super::errors::Error;
use crate::q::lex::{Kind, Token};

impl Preprocessor<'_> {
    /// Carries out the words that follow `#pragma`.
    pub(super) fn pragma(&mut self, line: &[Token]) -> Result<(), Diagnostic> {
        let words: Vec<String> = line.iter().take(4).map(|it| self.spelling(it).into()).collect();
        match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["once", ..] => _ = self.macros.read_once.insert(self.current.lexer.file),
            ["push_macro", "(", name, ")"] => self.macros.save(name.trim_matches('"')),
            ["pop_macro", "(", name, ")"] => self.macros.restore(name.trim_matches('"')),
            ["GCC", which @ ("poison" | "error" | "dependency"), ..] => {
                return Err(self.unsupported(&line[1], &format!("#pragma GCC {which}")));
            }
            _ => {}
        }
        Ok(())
    }

    /// Carries out `_Pragma("words")`, which lets a macro hold a pragma.
    pub(super) fn pragma_operator(
        &mut self,
        name: Token,
        argument: &[Token],
    ) -> Result<(), Diagnostic> {
        let [string @ Token { kind: Kind::Text, .. }] = argument else {
            let wanted = phrase!("one string in `_Pragma(…)`", "una única cadena en `_Pragma(…)`");
            return Err(self.error(&name, Error::Malformed { directive: "pragma".into(), wanted }));
        };
        let text = String::from_utf8_lossy(&self.literal_bytes(string)).into_owned();
        let line = self.make_all(&text, name);
        self.pragma(&line)
    }
}
