//! Draws diagnostics for a terminal, in the manner of rustc.
//!
//! `annotate-snippets` does the layout. It is given one prepared line for each place, so that
//! nothing from a user's file can steer the terminal or fill the screen.

use std::borrow::Cow;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Snippet};

use crate::{Diagnostic, LineColumn, Locale, Message, Severity, Sources, Span, escape};

/// How many bytes of a long line are shown before the mark, within it, and after it.
const CONTEXT: usize = 80;

/// How many bytes of a line of a message are shown. Only a quoted name or literal is ever longer.
const LONGEST_SENTENCE: usize = 600;

/// Turns diagnostics into text. Whatever it gives ends in a line feed.
#[derive(Clone, Copy, Debug)]
pub struct Renderer {
    locale: Locale,
    color: bool,
}

impl Renderer {
    /// A renderer that writes in `locale`, with ANSI colours if `color` is set.
    pub fn new(locale: Locale, color: bool) -> Renderer {
        Renderer { locale, color }
    }

    /// One diagnostic with its source lines.
    pub fn render(&self, diagnostic: &Diagnostic, sources: &Sources) -> String {
        let locale = self.locale;
        let related = diagnostic.related(locale).map(|(span, label)| (span, Some(label)));
        let places = std::iter::once((diagnostic.span(), None)).chain(related);
        let places: Vec<_> = places.map(|(span, label)| Place::new(sources, span, label)).collect();
        let mut group = self
            .title(diagnostic.severity(), diagnostic.code(), &diagnostic.message(locale))
            .elements(places.iter().map(Place::element));
        for note in diagnostic.notes(locale) {
            group = group.element(footer(Level::NOTE, locale.pick("note", "nota"), &note));
        }
        let text = self.finish(group, diagnostic.help(locale));
        places.iter().fold(text, |text, place| place.restore_column(text))
    }

    /// Several diagnostics, with a blank line between two.
    pub fn render_all(&self, diagnostics: &[Diagnostic], sources: &Sources) -> String {
        let parts: Vec<_> = diagnostics.iter().map(|one| self.render(one, sources)).collect();
        parts.join("\n")
    }

    /// An error that is about no place in a program, such as a file that cannot be read.
    pub fn render_message(&self, message: &dyn Message) -> String {
        let group = self.title(Severity::Error, message.code(), &message.word(self.locale));
        self.finish(group, message.help(self.locale))
    }

    fn title(&self, severity: Severity, code: &'static str, message: &str) -> Group<'static> {
        let level = match severity {
            Severity::Error => Level::ERROR,
            Severity::Warning | Severity::Lint => {
                Level::WARNING.with_name(self.locale.pick("warning", "aviso"))
            }
        };
        Group::with_title(level.primary_title(sentence(message)).id(code))
    }

    fn finish(&self, group: Group<'_>, help: Option<String>) -> String {
        let help = help.map(|help| footer(Level::HELP, self.locale.pick("help", "ayuda"), &help));
        let renderer = match self.color {
            true => annotate_snippets::Renderer::styled(),
            false => annotate_snippets::Renderer::plain(),
        };
        // Lines are already cut, so the renderer must not cut them again.
        renderer.term_width(4096).render(&[group.elements(help)]) + "\n"
    }
}

fn footer(level: Level<'static>, name: &'static str, text: &str) -> Element<'static> {
    let lines: Vec<_> = text.lines().map(sentence).collect();
    level.with_name(name).message(lines.join("\n")).into()
}

/// One line of a message, which may quote anything that a user wrote.
fn sentence(text: &str) -> String {
    if text.len() <= LONGEST_SENTENCE {
        return escape(text).into_owned();
    }
    let start = &text[..text.floor_char_boundary(LONGEST_SENTENCE / 4)];
    let end = &text[text.ceil_char_boundary(text.len() - LONGEST_SENTENCE / 4)..];
    format!("{}...{}", escape(start), escape(end))
}

/// A marked line. Only a related place has a label.
struct Place {
    path: String,
    start: LineColumn,
    /// The line as it is shown. An empty file has none.
    excerpt: Option<(String, Range<usize>)>,
    label: Option<String>,
}

impl Place {
    fn new(sources: &Sources, span: Span, label: Option<String>) -> Place {
        let file = sources.file(span.file);
        Place {
            path: escape(&file.path().to_string_lossy()).into_owned(),
            start: sources.start(span),
            excerpt: (!file.text().is_empty()).then(|| excerpt(file.text(), span)),
            label: label.as_deref().map(sentence),
        }
    }

    fn element(&self) -> Element<'_> {
        let Some((line, mark)) = &self.excerpt else {
            return Origin::path(&self.path).line(1).char_column(1).into();
        };
        let kind = self.label.as_ref().map_or(AnnotationKind::Primary, |_| AnnotationKind::Context);
        let annotation = kind.span(mark.clone()).label(self.label.as_deref());
        let snippet = Snippet::source(line).path(&self.path).line_start(self.start.line as usize);
        snippet.annotation(annotation).into()
    }

    /// The layout counts the column in the excerpt, which is not the file's if the line was cut or
    /// escaped before the mark.
    fn restore_column(&self, text: String) -> String {
        let Some((line, mark)) = &self.excerpt else { return text };
        let heading = |column| format!("{}:{}:{column}\n", self.path, self.start.line);
        let counted = line[..mark.start].chars().count() as u32 + 1;
        text.replacen(&heading(counted), &heading(self.start.column), 1)
    }
}

/// The first line of `span`, escaped and cut to fit, and where the span lies in the result.
fn excerpt(text: &str, span: Span) -> (String, Range<usize>) {
    let start = text.floor_char_boundary(span.start as usize);
    let before = text[..start].rsplit('\n').next().unwrap_or_default();
    let rest = text[start..].split('\n').next().unwrap_or_default();
    let length = span.end.saturating_sub(span.start) as usize;
    let (marked, after) = rest.split_at(rest.ceil_char_boundary(length.min(CONTEXT)));

    let kept = before.ceil_char_boundary(before.len().saturating_sub(CONTEXT));
    let mut line = format!("{}{}", if kept > 0 { "..." } else { "" }, escape(&before[kept..]));
    let mark_start = line.len();
    // A mark at the end of a line needs something to stand under.
    line += &if rest.is_empty() { Cow::from(" ") } else { escape(marked) };
    let mark = mark_start..line.len();
    let kept = after.floor_char_boundary(CONTEXT);
    line += &escape(&after[..kept]);
    line += if kept < after.len() { "..." } else { "" };
    (line, mark)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::decode::NotText;
    use crate::phrase;

    fn error_at(text: &str, marked: &str) -> (Diagnostic, Sources) {
        let mut sources = Sources::default();
        let file = sources.add_text("a.luma", text.into());
        let start = text.rfind(marked).expect("the mark is in the text");
        (Diagnostic::error(Span::new(file, start, start + marked.len()), NotText::Binary), sources)
    }

    fn render(text: &str, marked: &str) -> String {
        let (error, sources) = error_at(text, marked);
        Renderer::new(Locale::English, false).render(&error, &sources)
    }

    #[test]
    fn every_place_is_named_and_marked_in_spanish() {
        let (error, sources) = error_at("uno\n\taño = dos\n", "dos");
        let first = Span::new(error.span().file, 0, 3);
        let error = error
            .with_related(first, phrase!("here", "aquí"))
            .with_note(phrase!("one\ntwo", "uno\ndos"))
            .with_help(phrase!("fix it", "arréglalo"));
        let expected = "\
error[binary-file]: este archivo es binario, no el texto de un programa
 --> a.luma:2:8
  |
2 |     año = dos
  |           ^^^
  |
 ::: a.luma:1:1
  |
1 | uno
  | --- aquí
  |
  = nota: uno
          dos
  = ayuda: arréglalo
";
        assert_eq!(Renderer::new(Locale::Spanish, false).render(&error, &sources), expected);
    }

    #[test]
    fn long_lines_are_cut_and_keep_their_column() {
        let (error, sources) = error_at(&format!("{0}here{0}", "é".repeat(50_000)), "here");
        for color in [false, true] {
            let text = Renderer::new(Locale::English, color).render(&error, &sources);
            assert!(text.contains("a.luma:1:50001") && text.len() < 800, "{text}");
        }
    }

    #[test]
    fn control_characters_are_escaped() {
        let text = render("a\x1b[2J\u{9b} b", "b");
        assert!(text.contains(r"a\u{1b}[2J\u{9b} b"), "{text}");
    }

    #[test]
    fn the_end_of_a_file_can_be_marked() {
        assert!(render("ab", "").contains("1 | ab \n  |   ^\n"), "{}", render("ab", ""));
        assert!(render("ab\n", "").contains("a.luma:2:1"));
    }
}
