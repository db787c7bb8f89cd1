//! Values and lists of them: `print`, `whatis`, `display`, and the registers and variables.

use pq_source::{Locale, Wording, phrase};
use pq_vm::p::Cell;

use crate::error::{Error, Result};
use crate::expression::{self, Expression};
use crate::session::command::Subject;
use crate::session::context::{Context, Display};
use crate::session::screen::{Screen, Style};
use crate::state::{Value, show_address};
use crate::{Frame, Inspector, Radix, Site, Variable};

/// How many parts of a value are shown when it is asked for, and when it is one of a list.
const IN_FULL: usize = 1000;
const IN_BRIEF: usize = 100;

pub fn print(
    context: &Context,
    expression: &Expression,
    radix: Option<Radix>,
    screen: &mut Screen,
) -> Result {
    screen.equation(&expression.text, &value(context, expression, radix, IN_FULL, screen.locale)?);
    Ok(())
}

fn value(
    context: &Context,
    expression: &Expression,
    radix: Option<Radix>,
    limit: usize,
    locale: Locale,
) -> Result<String> {
    let inspector = context.inspect().with_radix(radix).with_limit(limit).with_folding(locale);
    Ok(inspector.evaluate(expression)?.value.unwrap_or_default())
}

/// Shows the result of the function that has just returned, if it has one.
pub fn show_returned(context: &mut Context, screen: &mut Screen) {
    let place = context.debugger.returned_place();
    let inspector = context.inspect().with_limit(IN_BRIEF).with_folding(screen.locale);
    if let Some(value) = inspector.read("", place.map(Value::Place)).value {
        let label = screen.word(phrase!("Value returned: ", "Valor devuelto: "));
        screen.row(&[(Style::Plain, &label), (Style::Changed, &value)]);
    }
}

pub fn whatis(context: &Context, expression: &Expression, screen: &mut Screen) -> Result {
    let (scope, text) = (context.scope(), &expression.text);
    let place = expression::place(scope, expression)?;
    let type_name = scope.type_name(place);
    let site = match (place.site, &type_name) {
        (Site::Memory(address, _), Some(_)) => {
            let address = show_address(scope.machine, address);
            screen.word(phrase!("address {address}", "la dirección {address}"))
        }
        (site, _) => site.name(scope.machine),
    };
    screen.say(match type_name {
        Some(name) => phrase!(
            "{text} has type {name} and is kept at {site}.",
            "{text} es de tipo {name} y se guarda en {site}."
        ),
        None => phrase!("{text} is {site}.", "{text} es {site}."),
    });
    Ok(())
}

/// Shows a displayed expression. One whose names mean nothing here is shown only on request.
pub fn show_display(context: &Context, display: &Display, requested: bool, screen: &mut Screen) {
    let name = format!("{}: {}", display.number, display.expression.text);
    match value(context, &display.expression, display.radix, IN_BRIEF, screen.locale) {
        Ok(value) => screen.equation(&name, &value),
        Err(Error::OutOfScope { .. } | Error::UnknownName { .. }) if !requested => {}
        Err(error) => screen.equation(&name, &format!("<{}>", error.word(screen.locale))),
    }
}

pub fn show_registers(context: &Context, screen: &mut Screen) {
    let all = context.inspect().registers();
    let is_real = |it: &Variable| matches!(it.scalar, Some(Cell::Real(_)));
    let most = if context.program().is_q() { 4 } else { all.len() };
    let lay_out = |row: &[Variable]| {
        let cells = row.iter().flat_map(|Variable { name, value, .. }| {
            let cell = format!("{name} = {}", value.as_deref().unwrap_or_default());
            let gap = " ".repeat(17usize.saturating_sub(cell.len()).max(2));
            [(style_of(context, name), cell), (Style::Plain, gap)]
        });
        cells.collect::<Vec<_>>()
    };
    // Each bank of registers has as many in a row as fit, not counting the last gap.
    let columns = screen.columns();
    let fits =
        |row| lay_out(row).iter().rev().skip(1).map(|it| it.1.len()).sum::<usize>() <= columns;
    let rows = all.chunk_by(|one, next| is_real(one) == is_real(next)).flat_map(|bank| {
        bank.chunks((2..=most).rfind(|&count| bank.chunks(count).all(fits)).unwrap_or(1))
    });
    for cells in rows.map(lay_out) {
        screen.row(&cells.iter().map(|(style, text)| (*style, &**text)).collect::<Vec<_>>());
    }
}

pub fn show_variables(context: &Context, subject: Subject, screen: &mut Screen) {
    let inspector = context.inspect().with_limit(IN_BRIEF).with_folding(screen.locale);
    let variables = match subject {
        Subject::Globals => inspector.globals(),
        Subject::Arguments => inspector.locals().into_iter().filter(|it| it.is_parameter).collect(),
        _ => own_variables(inspector),
    };
    if !context.program().has_source() {
        screen.say(phrase!(
            "Hand-written code has no variables: try `stack` or `info registers`.",
            "El código escrito a mano no tiene variables: prueba con `stack` o `info registers`."
        ));
    } else if variables.is_empty() {
        screen.say(phrase!("There are none here.", "Aquí no hay ninguna."));
    }
    variables.iter().for_each(|variable| show_variable("", variable, screen));
}

/// The variables under a call in `backtrace full`, less the parameters that its own line has.
pub fn show_locals(context: &Context, frame: Frame, screen: &mut Screen) {
    const INDENT: &str = "        ";
    let inspector = context.debugger.inspect(Some(frame)).with_limit(IN_BRIEF);
    let mut variables = own_variables(inspector.with_folding(screen.locale));
    variables.retain(|variable| !variable.is_parameter);
    if variables.is_empty() {
        screen.say_as(
            Style::Faint,
            phrase!("{INDENT}No locals.", "{INDENT}No tiene variables locales."),
        );
    }
    variables.iter().for_each(|variable| show_variable(INDENT, variable, screen));
}

/// To a user, the globals are the main program's own variables.
fn own_variables(inspector: Inspector) -> Vec<Variable> {
    let globals = inspector.scope.is_main().then(|| inspector.globals());
    [inspector.locals(), globals.unwrap_or_default()].concat()
}

fn show_variable(indent: &str, Variable { name, value, .. }: &Variable, screen: &mut Screen) {
    let missing = screen.word(phrase!("<optimised away>", "<eliminada al optimizar>"));
    screen.equation(&format!("{indent}{name}"), value.as_ref().unwrap_or(&missing));
}

/// The style of a register or a place in memory, which stands out if it has just changed.
pub fn style_of(context: &Context, name: &str) -> Style {
    if context.changed.iter().any(|it| it == name) { Style::Changed } else { Style::Plain }
}
