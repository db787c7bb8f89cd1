//! The table of `pq bench`: a row for each measurement, and under it those for its baseline.

use pq_source::{Locale, escape};

use super::measurement::{Figures, Measurement};
use crate::console::{grouped, milliseconds};

const LONGEST_BAR: f64 = 16.0;

/// What stands for a figure that could not be had.
const ABSENT: &str = "–";

pub(super) fn heading(locale: Locale) -> String {
    row(locale.pick(
        ["", "median", "spread", "warm-up", "instructions", "M/s", "steady M/s", "compile", "time"],
        [
            "",
            "mediana",
            "margen",
            "arranque",
            "instrucciones",
            "M/s",
            "M/s estable",
            "compilar",
            "tiempo",
        ],
    ))
}

/// The rows of one program. With `compares`, each is set against its baseline.
pub(super) fn rows(
    name: &str,
    measurements: &[Measurement],
    compares: bool,
    locale: Locale,
) -> String {
    let all = measurements.iter().flat_map(|it| it.baseline.iter().chain([&it.figures]));
    let slowest = all.map(|it| it.median.as_secs_f64()).fold(0.0, f64::max);
    let mut text = format!("{}\n", escape(name));
    for Measurement { subject, figures, baseline, .. } in measurements {
        let label = format!("{} {}", subject.machine.to_uppercase(), subject.engine);
        text += &figures_row(&label, figures, slowest);
        if let Some(old) = baseline {
            text += &figures_row(locale.pick("  before", "  antes"), old, slowest);
            text += &change_row(figures, old, locale);
        } else if compares {
            text += locale.pick("    not in the baseline\n", "    no está en la referencia\n");
        }
    }
    text
}

fn figures_row(label: &str, figures: &Figures, slowest: f64) -> String {
    let millions = |rate: f64| format!("{:.1}", rate / 1e6);
    row([
        label,
        &milliseconds(figures.median),
        &format!("±{:.0}%", 100.0 * figures.spread.div_duration_f64(figures.median)),
        &milliseconds(figures.warm_up),
        &grouped(figures.instructions),
        &millions(figures.rate()),
        &figures.steady_rate.map_or(ABSENT.into(), millions),
        &milliseconds(figures.compile_time),
        &"█".repeat((LONGEST_BAR * figures.median.as_secs_f64() / slowest).ceil() as usize),
    ])
}

fn change_row(new: &Figures, old: &Figures, locale: Locale) -> String {
    let change = new.change_from(old);
    let percent =
        |change: Option<f64>| change.map_or(ABSENT.into(), |it| format!("{:+.1}%", 100.0 * it));
    // A count is exact, so a small change must not be rounded to none.
    let instructions = match (new.instructions.abs_diff(old.instructions), change.instructions) {
        (0, _) => locale.pick("same", "igual").into(),
        (count, Some(change)) if change.abs() < 0.001 => {
            format!("{}{}", if change < 0.0 { '-' } else { '+' }, grouped(count))
        }
        (_, change) => percent(change),
    };
    let remark = match (change.has_same_input, change.is_within_spread) {
        (false, _) => locale.pick("the input differs", "la entrada es distinta"),
        (true, true) => locale.pick("time within the spread", "tiempo dentro del margen"),
        (true, false) => "",
    };
    let label = locale.pick("  change", "  cambio");
    row([label, &percent(change.time), "", "", &instructions, "", "", "", remark])
}

fn row([label, median, spread, warm_up, count, rate, steady, compile, bar]: [&str; 9]) -> String {
    let times = format!("{median:>12}{spread:>7}{warm_up:>11}");
    let line = format!("  {label:<9}{times}{count:>16}{rate:>9}{steady:>12}{compile:>11}  {bar}");
    format!("{}\n", line.trim_end())
}
