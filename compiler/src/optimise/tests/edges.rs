//! Random programs over a handful of variables, so that the same values are compared, checked,
//! aliased and overwritten again and again. That is where a wrong fact would show.

use crate::ir::random::Random;

const PRELUDE: &str = "record Vector { length: int, items: [6]int }
global first: Vector = 6;
global second: Vector = 4;
global table: [6]int;
global g: int;
global fuel: int = 40;
function more() -> bool { fuel = fuel - 1; return fuel > 0; }
function set(place: pointer, value: int) { if value < -2 { return; } place@int = value; }
function clamp(x: int, most: int) -> int { if x < 0 { return 0; } if x > most { return most; } return x; }
function find(v: pointer, x: int) -> int {
    var k = 0;
    while k < v@Vector.length { if v@Vector.items[k] == x { return k; } k = k + 1; }
    g = g + 1;
    return 0;
}
";

/// How each capital letter after a `#` may be spelled. The first choices are the shallow ones.
#[rustfmt::skip]
const GRAMMAR: [(char, usize, &[&str]); 8] = [
    ('V', 5, &["i", "j", "n", "i", "j"]),
    ('K', 9, &["0", "0", "1", "1", "2", "3", "4", "5", "6"]),
    ('R', 6, &["<", "<=", ">", ">=", "==", "!="]),
    ('P', 2, &["w", "nonnull(v)"]),
    ('M', 4, &[
        "g", "cell", "p@int", "table[bounds(#V, 6)]", "table[bounds(#E, 6)]",
        "nonnull(v)@Vector.items[bounds(#V, v@Vector.length)]", "w@Vector.items[bounds(#E, w@Vector.length)]",
        "second.items[#K % 6]",
    ]),
    ('E', 6, &[
        "#V", "#V", "#V", "#K", "#K", "#P@Vector.length", "#M", "#M", "(#V + 1)", "(#V - 1)",
        "(#E - #E)", "(#E + #E)", "(#E * #K)", "(#E % 4)", "(#E / 2)", "(#C ? #E : #E)",
        "clamp(#E, #K)", "find(#P, #E)", "do { #V = #E; } (#E)", "int(long(#E) mod 5L)",
        "int(byte(#E)) / 50", "(#V + 2147483645) / 1000000000",
    ]),
    ('C', 2, &[
        "#V #R #V", "#V #R #K", "#E #R #E", "(#C && #C)", "(#C || #C)", "!(#C)", "((#C) & (#C))",
        "v != null", "#V < #P@Vector.length", "flag",
    ]),
    ('S', 9, &[
        "#V = #E;", "#V = #E;", "#M = #E;", "#M = #E;", "print decimal(#E), \" \";", "i = i + 1;",
        "set(&#M, #E);", "flag = #C;", "if #C { leave out; }", "j = j - 1;", "p = &#M;",
        "v = #C ? &first : &second;", "w = nonnull(v);", "if #C && #C && #C { v = null; }",
        "second.length = clamp(#E, 6);", "set(&first.length, clamp(#E, 6));", "clear table, 1;",
        "copy second, first, 1;", "if #C { #S #S }", "if #C { #S } else { #S #S }",
        "block out { #S #S #S }", "switch #E { case 0 { #S } case 1 { #S } default { #S } }",
        "i = #K; while i < #E && more() { #S #S i = i + 1; }",
        "j = #K; while j >= 0 && more() { #S #S j = j - 1; }", "while #C && more() { #S #S #S }",
        "i = 0; while i <= #K && more() { #S i = i + 1; }",
        "j = 2147483646; while j != 2 && more() { if j < 6 { #S } j = j + 1; } j = #K;",
    ]),
];

pub fn program(seed: u64) -> String {
    let outline = "program main() {
    var i = #K; var j = #K; var n = find(&first, #K) + #K; var cell = 1; var flag = false;
    var v = &first; var w = n > 2 ? &first : &second; var p = &cell;
    block out { #S\n#S\n#S\n}
    block out { #S\n#S\n#S\n}
    print decimal(i), decimal(j), decimal(n), decimal(g), decimal(cell), decimal(table[1]);
}";
    let mut random = Random(seed);
    PRELUDE.to_owned() + &expand(outline, 4, &mut random)
}

fn expand(text: &str, depth: usize, random: &mut Random) -> String {
    let mut parts = text.split('#');
    let mut expanded = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (_, shallow, choices) = GRAMMAR.iter().find(|rule| part.starts_with(rule.0)).unwrap();
        let choice = choices[random.below(if depth == 0 { *shallow } else { choices.len() })];
        expanded += &expand(choice, depth.saturating_sub(1), random);
        expanded += &part[1..];
    }
    expanded
}
