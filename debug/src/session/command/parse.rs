//! Reads a line into a [`Command`].

use pq_source::{compose, is_pasted_blank, phrase};
use pq_vm::p::Op;
use pq_vm::q::Type;

use super::table::{COMMANDS, Entry, Verb};
use super::{Action, Command, Content, Layout, Movement, Subject};
use crate::error::{Error, Result, suggest};
use crate::expression::{self, Expression};
use crate::{Access, Direction, Location, Radix};

/// What `info` can list. Any start of a name will do, and the first that fits is taken.
pub(crate) const SUBJECTS: [(&str, Subject); 9] = [
    ("breakpoints", Subject::Breakpoints),
    ("watchpoints", Subject::Breakpoints),
    ("registers", Subject::Registers),
    ("locals", Subject::Locals),
    ("args", Subject::Arguments),
    ("globals", Subject::Globals),
    ("display", Subject::Displays),
    ("frame", Subject::Frame),
    ("history", Subject::History),
];

pub(crate) fn parse(line: &str) -> Result<Command> {
    let line = compose(line).replace(is_pasted_blank, " ");
    let line = line.trim();
    if line.is_empty() {
        return Ok(Command::Repeat);
    } else if line.starts_with('#') {
        return Ok(Command::Comment);
    }
    let (word, rest) = first_word(line);
    // A Q file may call a register `c`, and then `c=1;` is an instruction.
    match Entry::named(word).filter(|_| !rest.starts_with('=')) {
        Some(entry) => Operands { entry, text: rest }.command(word),
        None if may_be_instruction(word, rest) => Ok(Command::Act(Action::Execute(line.into()))),
        None => Err(unknown_command(if word.is_empty() { line } else { word })),
    }
}

pub(crate) fn unknown_command(word: &str) -> Error {
    let otherwise = phrase!("`help` lists the commands", "`help` enumera las órdenes");
    let advice = suggest(word, COMMANDS.iter().map(|entry| entry.names[0]), otherwise);
    Error::UnknownCommand { word: word.into(), advice }
}

/// The word that a line starts with, and the rest.
pub(crate) fn first_word(line: &str) -> (&str, &str) {
    let end = line.find(|it: char| !it.is_alphanumeric() && !matches!(it, '-' | '_'));
    let (word, rest) = line.split_at(end.unwrap_or(line.len()));
    (word, rest.trim_start())
}

fn may_be_instruction(word: &str, rest: &str) -> bool {
    Op::TABLE.iter().any(|row| row.mnemonic.eq_ignore_ascii_case(word))
        || matches!(word, "GT" | "IF")
        || rest.starts_with(['=', '(', '[', '.']) && rest.contains('=')
}

/// What follows the name of a command.
#[derive(Clone, Copy)]
struct Operands<'a> {
    entry: &'static Entry,
    text: &'a str,
}

impl<'a> Operands<'a> {
    fn command(self, word: &str) -> Result<Command> {
        let text = self.text;
        Ok(match self.entry.verb {
            Verb::Help => Command::Help(text.into()),
            Verb::Quit => self.nothing(Command::Quit { ask: word == "q" })?,
            // As in gdb, `f` with a number or with nothing is about frames.
            Verb::File if word == "f" && text.bytes().all(|byte| byte.is_ascii_digit()) => {
                Command::Act(self.action(Verb::Frame)?)
            }
            Verb::File => Command::File((!text.is_empty()).then(|| unquote(text).into())),
            verb => Command::Act(self.action(verb)?),
        })
    }

    fn action(self, verb: Verb) -> Result<Action> {
        use Direction::{Backward, Forward};
        let times = || match self.number()? {
            Some(0) => Err(self.usage_error()),
            count => Ok(count.unwrap_or(1)),
        };
        let go = |motion, direction| Ok(Action::Move(motion, direction, times()?));
        let up = |sign| Ok(Action::Up(sign * times()?.min(u32::MAX.into()) as i64));
        match verb {
            Verb::Run => self.nothing(Action::Run),
            Verb::Restart => self.nothing(Action::Restart),
            Verb::Continue => go(Movement::Continue, Forward),
            Verb::Step => go(Movement::Step, Forward),
            Verb::Next => go(Movement::Next, Forward),
            Verb::Stepi => go(Movement::Stepi, Forward),
            Verb::Nexti => go(Movement::Nexti, Forward),
            Verb::Finish => self.nothing(Action::Move(Movement::Finish, Forward, 1)),
            Verb::Until => self.location().map(Action::Until),
            Verb::ReverseContinue => go(Movement::Continue, Backward),
            Verb::ReverseStep => go(Movement::Step, Backward),
            Verb::ReverseNext => go(Movement::Next, Backward),
            Verb::ReverseStepi => go(Movement::Stepi, Backward),
            Verb::ReverseNexti => go(Movement::Nexti, Backward),
            Verb::ReverseFinish => self.nothing(Action::Move(Movement::Finish, Backward, 1)),
            Verb::Break | Verb::TemporaryBreak => self.breakpoint(verb == Verb::TemporaryBreak),
            Verb::Watch => self.watchpoint(Access::Change),
            Verb::ReadWatch => self.watchpoint(Access::Read),
            Verb::AccessWatch => self.watchpoint(Access::ReadOrChange),
            Verb::Condition => self.condition(),
            Verb::Ignore => match self.numbers()?[..] {
                [id, count] => Ok(Action::Ignore(id, count)),
                _ => Err(self.usage_error()),
            },
            Verb::Delete => self.numbers().map(Action::Delete),
            Verb::Disable | Verb::Enable => {
                Ok(Action::Enable(self.numbers()?, verb == Verb::Enable))
            }
            Verb::Print => self.formatted().map(|(it, radix)| Action::Print(it, radix)),
            Verb::Why => self.expression().map(Action::Why),
            Verb::Origin => times().map(Action::Origin),
            Verb::Whatis => self.expression().map(Action::Whatis),
            Verb::Display if self.text.is_empty() => Ok(Action::Info(Subject::Displays)),
            Verb::Display => self.formatted().map(|(it, radix)| Action::Display(it, radix)),
            Verb::Undisplay => self.numbers().map(Action::Undisplay),
            Verb::Info => self.subject().map(Action::Info),
            Verb::Backtrace => self.backtrace(),
            Verb::Frame => Ok(self.number()?.map_or(Action::Info(Subject::Frame), Action::Frame)),
            Verb::Up => up(1),
            Verb::Down => up(-1),
            Verb::List => self.list(),
            Verb::Disassemble => self.location().map(Action::Disassemble),
            Verb::Examine => self.examine(),
            Verb::Stack => self.number().map(Action::Stack),
            Verb::ListFile => self.nothing(Action::ListFile),
            Verb::ListCode => self.nothing(Action::ListCode),
            Verb::ViewRegisters => self.nothing(Action::Info(Subject::Registers)),
            Verb::ViewMemory | Verb::View => {
                self.nothing(Action::View { registers: verb == Verb::View })
            }
            Verb::Set => self.assignment(),
            Verb::Jump => self.location()?.map(Action::Jump).ok_or_else(|| self.usage_error()),
            Verb::Execute => self.something().map(|text| Action::Execute(text.into())),
            Verb::File | Verb::Help | Verb::Quit => unreachable!("these need no program"),
        }
    }

    fn usage_error(self) -> Error {
        Error::Usage { verb: self.entry.names[0], usage: self.entry.usage() }
    }

    fn with(self, text: &'a str) -> Operands<'a> {
        Operands { text: text.trim(), ..self }
    }

    fn nothing<T>(self, meaning: T) -> Result<T> {
        if self.text.is_empty() { Ok(meaning) } else { Err(self.usage_error()) }
    }

    fn something(self) -> Result<&'a str> {
        if self.text.is_empty() { Err(self.usage_error()) } else { Ok(self.text) }
    }

    fn numbers(self) -> Result<Vec<u64>> {
        self.text.split_whitespace().map(|it| it.parse().map_err(|_| self.usage_error())).collect()
    }

    fn number(self) -> Result<Option<u64>> {
        match self.numbers()?[..] {
            [] => Ok(None),
            [number] => Ok(Some(number)),
            _ => Err(self.usage_error()),
        }
    }

    fn expression(self) -> Result<Expression> {
        expression::parse(self.something()?)
    }

    /// What comes before the word `if`, and the condition after it.
    fn conditional(self) -> Result<(Operands<'a>, Option<Expression>)> {
        let text = self.text;
        let is_word = |&at: &usize| {
            text[..at].chars().next_back().is_none_or(char::is_whitespace)
                && first_word(&text[at..]).0 == "if"
        };
        match text.match_indices("if").map(|(at, _)| at).find(is_word) {
            Some(at) => {
                Ok((self.with(&text[..at]), Some(self.with(&text[at + 2..]).expression()?)))
            }
            None => Ok((self, None)),
        }
    }

    fn breakpoint(self, temporary: bool) -> Result<Action> {
        let (location, condition) = self.conditional()?;
        Ok(Action::Break { location: location.location()?, condition, temporary })
    }

    fn watchpoint(self, access: Access) -> Result<Action> {
        let (place, condition) = self.conditional()?;
        Ok(Action::Watch(place.expression()?, access, condition))
    }

    fn condition(self) -> Result<Action> {
        let (id, rest) = first_word(self.text);
        let id = id.parse().map_err(|_| self.usage_error())?;
        // `condition 1 if n > 2` is a common mistake, and can mean nothing else.
        let rest =
            if let ("if", after) = first_word(rest) { self.with(after).something()? } else { rest };
        Ok(Action::Condition(id, (!rest.is_empty()).then(|| expression::parse(rest)).transpose()?))
    }

    /// As in gdb, `full` or `-full` may come before the number or after it.
    fn backtrace(self) -> Result<Action> {
        let (full, rest): (Vec<_>, Vec<_>) =
            self.text.split_whitespace().partition(|word| matches!(*word, "full" | "-full"));
        let limit = Operands { entry: self.entry, text: &rest.join(" ") }.number()?;
        Ok(Action::Backtrace { limit, full: !full.is_empty() })
    }

    fn location(self) -> Result<Option<Location>> {
        let text = self.text;
        let line = |text: &str| text.trim().parse::<u32>().ok();
        Ok(Some(if text.is_empty() {
            return Ok(None);
        } else if let Some(address) = text.strip_prefix('*') {
            Location::Address(self.with(address).expression()?)
        } else if let Some(number) = line(text) {
            Location::Line(None, number)
        } else if let Some((path, number)) = text.rsplit_once(':')
            && let Some(number) = line(number)
        {
            Location::Line(Some(unquote(path).into()), number)
        } else if text.starts_with(|it: char| it.is_alphabetic() || matches!(it, '_' | '@')) {
            Location::Name(text.strip_suffix(':').unwrap_or(text).into())
        } else {
            return Err(self.usage_error());
        }))
    }

    fn list(self) -> Result<Action> {
        let Some((first, last)) = self.text.split_once(',') else {
            return Ok(Action::List(self.location()?, None));
        };
        match (self.with(first).location()?, last.trim().parse()) {
            (first @ Some(_), Ok(last)) => Ok(Action::List(first, Some(last))),
            _ => Err(self.usage_error()),
        }
    }

    fn subject(self) -> Result<Subject> {
        let found = SUBJECTS.iter().find(|(name, _)| name.starts_with(self.text));
        found.map(|(_, subject)| *subject).ok_or_else(|| {
            let names = SUBJECTS.map(|(name, _)| name);
            let all = names.join("`, `");
            let otherwise = phrase!("choose one of `{all}`", "elige entre `{all}`");
            Error::UnknownTopic {
                word: self.text.into(),
                advice: suggest(self.text, names, otherwise),
            }
        })
    }

    fn assignment(self) -> Result<Action> {
        let text = match first_word(self.something()?) {
            ("var" | "variable", rest) if !rest.starts_with(['=', '[', '.']) => rest,
            _ => self.text,
        };
        let (place, value) =
            expression::parse_assignment(text)?.ok_or_else(|| self.usage_error())?;
        Ok(Action::Set(place, value))
    }

    fn formatted(self) -> Result<(Expression, Option<Radix>)> {
        match self.layout()? {
            (Layout { count: None, radix, unit: None, content: Content::Integers }, rest) => {
                Ok((rest.expression()?, radix))
            }
            _ => Err(self.usage_error()),
        }
    }

    fn examine(self) -> Result<Action> {
        let (layout, rest) = self.layout()?;
        let (address, count) = expression::parse_with_count(rest.something()?)?;
        Ok(Action::Examine(address, Layout { count: count.or(layout.count), ..layout }))
    }

    /// The count and the letters after a slash, and what follows them.
    fn layout(self) -> Result<(Layout, Operands<'a>)> {
        let mut layout = Layout::default();
        let Some(text) = self.text.strip_prefix('/') else { return Ok((layout, self)) };
        let (word, rest) = first_word(text);
        let (digits, letters) = word.split_at(word.bytes().take_while(u8::is_ascii_digit).count());
        layout.count = self.with(digits).number()?;
        for letter in letters.chars() {
            match letter {
                'd' => layout.radix = Some(Radix::Decimal),
                'u' => layout.radix = Some(Radix::Unsigned),
                'x' => layout.radix = Some(Radix::Hexadecimal),
                't' => layout.radix = Some(Radix::Binary),
                'c' => layout.radix = Some(Radix::Character),
                'f' => layout.content = Content::Reals,
                's' => layout.content = Content::Strings,
                'i' => layout.content = Content::Instructions,
                'b' => layout.unit = Some(Type::Byte),
                'h' => layout.unit = Some(Type::Short),
                'w' => layout.unit = Some(Type::Int),
                'g' => layout.unit = Some(Type::Long),
                _ => return Err(self.usage_error()),
            }
        }
        Ok((layout, self.with(rest)))
    }
}

fn unquote(text: &str) -> &str {
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(text)
}
