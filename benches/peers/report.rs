//! Markdown tables, and the table of targets that ends the report.

/// What stands for a figure that was not measured.
const ABSENT: &str = "–";

pub fn print_table(title: &str, heading: &[&str], rows: &[Vec<String>]) {
    if rows.is_empty() {
        return;
    }
    println!("### {title}\n\n| {} |", heading.join(" | "));
    println!("|---|{}", "--:|".repeat(heading.len() - 1));
    for row in rows {
        println!("| {} |", row.join(" | "));
    }
    println!();
}

pub fn row(
    name: &str,
    figures: impl IntoIterator<Item = Option<f64>>,
    digits: usize,
) -> Vec<String> {
    let show = |figure: Option<f64>| figure.map_or(ABSENT.into(), |it| format!("{it:.digits$}"));
    std::iter::once(name.into()).chain(figures.into_iter().map(show)).collect()
}

pub fn ratio(time: Option<f64>, base: Option<f64>) -> Option<f64> {
    Some(time? / base?)
}

pub fn geometric_mean(ratios: impl Iterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<f64> = ratios.map(f64::ln).collect();
    let mean = logarithms.iter().sum::<f64>() / logarithms.len() as f64;
    (!logarithms.is_empty()).then(|| mean.exp())
}

/// The figures that have a target.
#[derive(Default)]
pub struct Targets {
    rows: Vec<Vec<String>>,
    /// Each program's time on the default engine, over the most that it should be.
    engine_overheads: Vec<(String, Option<f64>)>,
}

impl Targets {
    pub fn add(&mut self, what: &str, measured: Option<f64>, at_most: f64) {
        let Some(measured) = measured else { return };
        let verdict = if measured <= at_most { "met" } else { "**missed**" };
        self.rows.push(vec![
            what.into(),
            format!("{measured:.2}"),
            at_most.to_string(),
            verdict.into(),
        ]);
    }

    /// Adds the largest of some named figures.
    pub fn add_worst(&mut self, what: &str, figures: Vec<(String, Option<f64>)>, at_most: f64) {
        let measured = figures.into_iter().filter_map(|(name, figure)| Some((name, figure?)));
        if let Some((name, worst)) = measured.max_by(|one, other| one.1.total_cmp(&other.1)) {
            self.add(&format!("{what}, worst ({name})"), Some(worst), at_most);
        }
    }

    /// Hears of a program that was run on both engines.
    pub fn compare_engines(&mut self, name: &str, auto: Option<f64>, interpreter: Option<f64>) {
        let allowed = interpreter.map(|seconds| 1.2 * seconds + 0.020);
        self.engine_overheads.push((name.into(), ratio(auto, allowed)));
    }

    pub fn print(mut self) {
        let overheads = std::mem::take(&mut self.engine_overheads);
        self.add_worst("Default engine ÷ (1.2 × interpreter + 20 ms)", overheads, 1.0);
        print_table("Targets", &["What", "Measured", "At most", ""], &self.rows);
    }
}
