//! From a register or an address back to what the source program calls it, such as `v[3].next`.

use std::collections::VecDeque;

use pq_asm::debug::Form;
use pq_vm::Machine;

use crate::expression::Expression;
use crate::state::{Place, Scope, Site};

/// How many places are looked at for one name, and how many elements of one array.
const MOST_PLACES: usize = 4000;
const MOST_ELEMENTS: i64 = 256;

/// The variable, or the part of one, that is kept at a site. This is a breadth-first search from
/// the variables in scope, through fields, elements and pointers, so the shortest name wins.
pub(super) fn variable_at(scope: Scope, site: Site) -> Option<(String, Place)> {
    let locals = scope.locals().into_iter().map(|it| (it.name.clone(), it));
    let variables = locals.chain(scope.globals());
    let mut queue: VecDeque<(String, Place)> =
        variables.filter_map(|(name, it)| Some((name, scope.variable(it).ok()?))).collect();
    for _ in 0..queue.len() + MOST_PLACES {
        let (name, place) = queue.pop_front()?;
        let (form, whole) = (scope.form(place)?, Expression::as_operand(&name));
        if !matches!(form, Form::Array(..) | Form::Record(_)) && holds(scope, place.site, site) {
            return Some((name, place));
        }
        let pointee = |&shape| scope.pointee(place.site).map(|it| scope.place_at(it, shape));
        match form {
            Form::Record(_) => {
                let fields = scope.fields(place).into_iter();
                queue.extend(fields.map(|(field, place)| (format!("{whole}.{field}"), place)));
            }
            Form::Reference(target) => queue.extend(pointee(target).map(|it| (name, it))),
            // The fields of a record are named straight from a pointer to it.
            Form::Pointer(target) => queue.extend(pointee(target).map(|it| match scope.form(it) {
                Some(Form::Record(_)) => (name, it),
                _ => (format!("*{name}"), it),
            })),
            _ => {
                let Ok(Some(elements)) = scope.elements(place) else { continue };
                if elements.header.is_some_and(|length| holds(scope, length, site)) {
                    return Some((name, place));
                }
                let element =
                    |index| (format!("{whole}[{index}]"), scope.element(&elements, index));
                match index_of(scope, elements.first, site).filter(|&it| it < elements.length) {
                    Some(index) => queue.push_front(element(index)),
                    None if may_point(scope, elements.first) && queue.len() < MOST_PLACES => {
                        queue.extend((0..elements.length.min(MOST_ELEMENTS)).map(element));
                    }
                    None => {}
                }
            }
        }
    }
    None
}

/// Whether a site that is no variable is a register or on the stack, and so only holds a value on
/// its way from one variable to another.
pub(super) fn is_temporary(machine: &Machine, site: Site) -> bool {
    match (machine, site.address()) {
        (_, None) => true,
        (Machine::P(it), Some(address)) => {
            (it.registers().mp..=it.registers().sp).contains(&address)
        }
        (Machine::Q(it), Some(address)) => {
            (i64::from(it.registers().integers[7])..it.segments().z.into()).contains(&address)
        }
    }
}

/// Whether the value at `place` has `site` in it.
fn holds(scope: Scope, place: Site, site: Site) -> bool {
    match (place.extent(scope.machine), site.extent(scope.machine)) {
        (Some(place), Some(site)) => place.contains(&site.start),
        _ => place == site,
    }
}

/// Which element would have `site` in it, in an endless array that starts with `first`.
fn index_of(scope: Scope, first: Place, site: Site) -> Option<i64> {
    let offset = site.address()?.checked_sub(first.site.address()?).filter(|&it| it >= 0)?;
    offset.checked_div(scope.program.size_of(first.shape?))
}

/// Whether a value may lead to others elsewhere in memory.
fn may_point(scope: Scope, place: Place) -> bool {
    !matches!(scope.form(place), Some(Form::Number(_) | Form::Character(_) | Form::Named(..)))
}
