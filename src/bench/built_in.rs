//! The programs that `pq bench` runs when it is given none: some of `benches/kernels`.

macro_rules! kernel {
    ($name:literal, $input:literal) => {
        ($name, include_str!(concat!("../../benches/kernels/", $name)), $input)
    };
}

/// Name, text, and an input that makes for a short run.
const KERNELS: &[(&str, &str, &str)] = &[
    kernel!("fib.luma", "30\n"),
    kernel!("mandelbrot.luma", "120\n"),
    kernel!("strings.luma", "10000\n"),
    kernel!("sieve.em", "200000\n4\n"),
    kernel!("nbody.em", "15000\n"),
    kernel!("matrix.npp", "100\n"),
    kernel!("quicksort.npp", "50000\n"),
    kernel!("fannkuch.jaja", "8\n"),
    kernel!("trees.jaja", "12\n"),
    kernel!("queens.space", "10"),
    kernel!("naive.p", "3\n"),
    kernel!("naive.q.c", "3\n"),
];

/// The name, text and input of each.
pub(super) fn programs() -> impl Iterator<Item = (&'static str, String, &'static str)> {
    KERNELS.iter().map(|&(name, text, input)| (name, with_size(text, input), input))
}

/// Space has no input, so its kernel takes its size from a line of its text.
fn with_size(text: &str, size: &str) -> String {
    let line = text.lines().find(|line| line.starts_with("size = ") && line.ends_with(';'));
    line.map_or(text.into(), |line| text.replace(line, &format!("size = {size};")))
}
